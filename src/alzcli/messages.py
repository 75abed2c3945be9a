"""What the library tells the user on the way: log records, small tables and progress bars."""

import logging
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from alzcli.text import UNPRINTABLE, legible

log = logging.getLogger("alzcli")
_in_worker = threading.Event()


def _as_text(record: logging.LogRecord) -> bool:
    """Messages name files, and a handler can write only valid text."""
    record.msg = legible(record.msg)
    return True


log.addFilter(_as_text)

_VISIBLE = {code: f"\\u{code:04x}" for code in UNPRINTABLE - {ord("\n")}}


def printable(text: str) -> str:
    """Spell out control characters, so that text from a file cannot drive the terminal."""
    return legible(text).translate(_VISIBLE)


def table(header: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Lay out plain text in columns; all but the first ``left`` are aligned to the right."""
    lines = [header, *rows]
    widths = [max(len(line[i]) for line in lines) for i in range(len(header))]

    def pad(i: int, cell: str) -> str:
        return cell.ljust(widths[i]) if i < left else cell.rjust(widths[i])

    return "\n".join(
        ("  " + "  ".join(pad(i, cell) for i, cell in enumerate(line))).rstrip() for line in lines
    )


def hide_progress() -> None:
    """For a worker process, which shares its terminal with the command's own bar."""
    _in_worker.set()


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Show a bar on a terminal, unless the log is quiet. Yields a function that advances it."""
    if _in_worker.is_set() or not (sys.stderr.isatty() and log.isEnabledFor(logging.INFO)):
        yield lambda done: None
        return

    from rich import progress as bars
    from rich.console import Console

    columns = [
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(bar_width=24),
        *([bars.MofNCompleteColumn()] if total else []),
        bars.TimeElapsedColumn(),
    ]
    console = Console(stderr=True)
    with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(printable(label), total=total)
        yield lambda done: bar.advance(task, done)
