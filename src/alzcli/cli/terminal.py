"""Standard output is for paths and findings; everything else goes to standard error."""

import io
import logging
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from alzcli.errors import AlzError
from alzcli.messages import log, printable

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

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


class _Output(io.FileIO):
    """Standard output as a pipe or a file. After a failure, the rest of it is dropped."""

    failed = False

    def write(self, data: "ReadableBuffer", /) -> int:
        try:
            if not self.failed:
                return super().write(data)
        except OSError as error:
            self.failed = True
            if not isinstance(error, BrokenPipeError):  # A reader such as `head` has enough.
                raise AlzError(
                    f"Cannot write to standard output: {error.strerror}. Send it somewhere else."
                ) from None
        return memoryview(data).nbytes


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
    # A path that is not valid text must come out of a pipe as the bytes that went in.
    if sys.stdout is sys.__stdout__ and sys.stdout and not sys.stdout.isatty():
        encoding = sys.stdout.encoding
        errors = "surrogateescape" if encoding.lower() == "utf-8" else "backslashreplace"
        output = io.BufferedWriter(_Output(sys.stdout.fileno(), "w", closefd=False))
        sys.stdout = io.TextIOWrapper(output, encoding, errors, line_buffering=True)
    elif isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(errors="surrogateescape")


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
