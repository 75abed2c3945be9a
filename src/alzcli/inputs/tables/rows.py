"""Find the table among a file's rows: the header, the data, and the notes around them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice

import pandas as pd

from alzcli.errors import AlzError
from alzcli.inputs.tables import limits
from alzcli.inputs.tables.table import Table, column_name

Row = tuple[int, list[str]]
Keep = Mapping[str, frozenset[str]]
"""Column -> the values of the rows to keep, for files that are too large to hold."""

HEADER_SEARCH_ROWS = 50
_CELLS_AT_ONCE = 400_000

_KNOWN_COLUMN = re.compile(
    r"(measure|location|sex|age|age_group|cause|sequela|metric|year)(_id|_name)?|val|value|upper"
    r"|lower|iso3|iso3_code|age_start|age_end|agegrpstart|draw_?\d+|life_expectancy|ex|healthstate"
    r"|health_state_name|disability_weight|type_label|proportion|gender|age_band|prevalence\w*"
)


class NoTable(AlzError):
    """The file has no header that any reader knows."""


def header_score(cells: list[str]) -> int:
    """How many of these cells are the names of columns that some reader knows."""
    return sum(bool(_KNOWN_COLUMN.fullmatch(column_name(cell[:60]))) for cell in cells[:60])


def to_table(name: str, rows: Iterable[Row], keep: Keep, decimal_mark: str | None) -> Table:
    rows = iter(rows)
    top = list(islice(rows, HEADER_SEARCH_ROWS))
    scores = [header_score(cells) for _, cells in top]
    if max(scores, default=0) < 2:
        raise NoTable(
            f"{name} is not a table that alz knows: no header with columns such as sex, age and "
            "val in its first rows. docs/data.md lists the formats."
        )
    at = scores.index(max(scores))
    header = top[at][1]
    while not header[-1].strip():
        header = header[:-1]
    columns = _column_names(name, header)

    data = _data_rows(name, chain(top[at + 1 :], rows), header)
    skipped: set[str] = set()
    for column, wanted in keep.items():
        if column in columns:
            data = _only(data, columns.index(column), wanted, skipped)

    chunks = []
    while chunk := list(islice(data, 1 + _CELLS_AT_ONCE // len(columns))):
        row_numbers, cells = zip(*chunk, strict=True)
        chunks.append(pd.DataFrame(list(cells), list(row_numbers), columns, dtype="str"))
    if not chunks and not skipped:
        raise AlzError(f"{name} has a header but no rows. Download or save it again.")
    frame = pd.concat(chunks) if chunks else pd.DataFrame(columns=columns, dtype="str")
    return Table(name, frame, decimal_mark, skipped_labels=frozenset(skipped))


def _column_names(name: str, header: list[str]) -> list[str]:
    columns: dict[str, None] = {}
    for position, cell in enumerate(header):
        column = column_name(cell)
        if column in columns and _KNOWN_COLUMN.fullmatch(column):
            raise AlzError(f"{name} has two columns named '{column}'. Remove one.")
        columns[column if column and column not in columns else f"({position + 1})"] = None
    return list(columns)


def _only(rows: Iterator[Row], at: int, wanted: frozenset[str], others: set[str]) -> Iterator[Row]:
    for row in rows:
        label = row[1][at].strip().upper()
        if label in wanted:
            yield row
        else:
            others.add(label)


def _data_rows(name: str, rows: Iterator[Row], header: list[str]) -> Iterator[Row]:
    """The rows that hold data, each as wide as the header."""
    width = len(header)
    first_cells: set[str] = set()
    numbered = None
    for number, cells in rows:
        if number > limits.MAX_ROWS:
            limits.check_rows(name, number)
        if not (len(cells) == width and cells[-1].strip() and cells[1].strip() and not numbered):
            filled = [cell.strip() for cell in cells if cell.strip()]
            if not filled:
                continue
            if _is_note(filled, first_cells, width):
                continue
            if numbered is None:
                # R's write.table numbers the rows, and gives that column no header.
                numbered = len(cells) == width + 1 and cells[0].isdigit() and bool(cells[-1])
            cells = cells[1:] if numbered else cells
            if len(cells) < width or any(cell.strip() for cell in cells[width:]):
                raise AlzError(
                    f"{name}, row {number}: {len(cells)} values under {width} columns. The file "
                    "is cut or was saved wrongly. Download or save it again."
                )
            cells = cells[:width]
        numbered = bool(numbered)
        if cells[1:] != header[1:]:  # Files that were joined end to end repeat it.
            if len(first_cells) < 1000:
                first_cells.add(cells[0].strip())
            yield number, cells


def _is_note(filled: list[str], first_cells: set[str], width: int) -> bool:
    """A footer fills few columns. So does a row that was cut short, but it begins as others do."""
    if len(filled) >= width or len(filled) > max(2, width // 2):
        return False
    return not (filled[0].isdigit() or any(cell.startswith(filled[0]) for cell in first_cells))
