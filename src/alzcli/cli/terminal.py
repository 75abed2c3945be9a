"""Standard output is for paths and findings; everything else goes to standard error."""

import logging
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from alzcli.errors import AlzError
from alzcli.messages import log, printable

_LABELS = {logging.WARNING: ("Warning:", "33"), logging.ERROR: ("Error:", "1;31")}


class _Handler(logging.Handler):
    """Plain text, never markup. Messages are wrapped on a terminal, and are one line otherwise."""

    def emit(self, record: logging.LogRecord) -> None:
        label, colour = _LABELS.get(record.levelno, ("", ""))
        text = printable(f"{label} {record.getMessage()}" if label else record.getMessage())
        if sys.__stderr__ and sys.__stderr__.isatty():
            text = wrap(text, os.get_terminal_size(sys.__stderr__.fileno()).columns or 80)
            if label and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb":
                text = f"\x1b[{colour}m{label}\x1b[0m{text[len(label) :]}"
        print(text, file=sys.stderr)


def wrap(text: str, width: int | None = None) -> str:
    """Fold long lines at spaces, under their own indent."""
    width = width or shutil.get_terminal_size().columns

    def fold(line: str) -> str:
        indent = " " * (len(line) - len(line.lstrip(" -")) + 2)
        return textwrap.fill(
            line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )

    return "\n".join(fold(line) if len(line) > width else line for line in text.split("\n"))


def start() -> None:
    log.handlers = [_Handler()]
    log.propagate = False
    log.setLevel(logging.INFO)
    if hasattr(sys.stdout, "reconfigure") and (sys.stdout.encoding or "").lower() != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")


def is_verbose() -> bool:
    return log.isEnabledFor(logging.DEBUG)


def error(message: str) -> None:
    log.error(message)


def print_paths(paths: Iterable[Path]) -> None:
    for path in paths:
        print(path)


def input_files(arguments: list[Path] | None) -> list[Path]:
    """The files named, with ``-`` standing for the paths on standard input."""
    files = []
    for argument in arguments or ():
        if str(argument) != "-":
            files.append(argument)
        elif piped := [Path(line.rstrip("\r\n")) for line in sys.stdin if line.strip()]:
            files += piped
        else:
            raise AlzError("No paths came on standard input. Did the command before this one fail?")
    return files


def _be_quiet(given: bool) -> bool:
    if given:
        log.setLevel(logging.WARNING)
    return given


def _be_verbose(given: bool) -> bool:
    if given:
        log.setLevel(logging.DEBUG)
    return given


Quiet = Annotated[
    bool, typer.Option("--quiet", "-q", callback=_be_quiet, help="Show only warnings and errors.")
]
Verbose = Annotated[
    bool, typer.Option("--verbose", "-v", callback=_be_verbose, help="Show a traceback on errors.")
]
