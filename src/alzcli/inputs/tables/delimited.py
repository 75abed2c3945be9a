"""CSV and its relatives, read as a stream."""

import csv
import io
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import IO

from alzcli import text
from alzcli.errors import AlzError
from alzcli.inputs.tables import limits, rows
from alzcli.inputs.tables.table import Table

Opener = Callable[[], IO[bytes]]

# Semicolons and tabs are what spreadsheets write where the comma is the decimal mark.
_DECIMAL_MARK = {",": ".", ";": None, "\t": None, "|": None}


def read(name: str, open_bytes: Opener, keep: rows.Keep) -> Table:
    with open_bytes() as file:
        encodings = text.encodings(file.read(200))
    for encoding in encodings:
        try:
            with io.TextIOWrapper(open_bytes(), encoding=encoding) as file:
                return _parse(name, _lines(name, file), keep)
        except UnicodeError:
            continue
    raise AlzError(f"{name} is cut, or is not valid {encodings[0]} text. Save it again as UTF-8.")


def _lines(name: str, file: IO[str]) -> Iterator[str]:
    size = 0
    while line := file.readline(limits.MAX_LINE):
        size += len(line)
        if size > limits.MAX_BYTES:
            limits.check_bytes(name, size)
        if len(line) == limits.MAX_LINE or "\0" in line:
            raise rows.NoTable(
                f"{name} is corrupt or is not a table: it holds binary data or a line of over "
                f"{limits.MAX_LINE:,} characters. Download it again, or see docs/data.md."
            )
        yield line.removesuffix("\x1a")  # The end-of-file mark of old Windows programs.


def _parse(name: str, lines: Iterator[str], keep: rows.Keep) -> Table:
    top = list(islice(lines, rows.HEADER_SEARCH_ROWS))

    def score(delimiter: str) -> int:
        return max((rows.header_score(line.split(delimiter)) for line in top), default=0)

    delimiter = max(_DECIMAL_MARK, key=score)
    reader = csv.reader(chain(top, lines), delimiter=delimiter, skipinitialspace=True)
    try:
        numbered = ((reader.line_num, cells) for cells in reader)
        return rows.to_table(name, numbered, keep, _DECIMAL_MARK[delimiter])
    except csv.Error:
        raise AlzError(
            f"{name}, row {reader.line_num}: a quotation mark is never closed. The file is cut or "
            "was saved wrongly. Download or save it again."
        ) from None
