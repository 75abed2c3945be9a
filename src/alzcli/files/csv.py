"""CSV in which a user's text stays text, whatever spreadsheet opens it."""

from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

_FORMULA = r"^\s*[-=+@]"


def add(file: BinaryIO, rows: pa.Table) -> None:
    """Append rows, after the header if they are the first.

    A spreadsheet takes text that begins with = + - or @ for a formula, so it gets an apostrophe
    in front. Quotation marks are used only if some text needs them.
    """
    if not file.tell():
        file.write((",".join(rows.column_names) + "\n").encode())
    quoted = False
    for at, field in enumerate(rows.schema):
        if pa.types.is_string(field.type):
            distinct = pc.unique(rows[at])
            if pc.any(pc.match_substring_regex(distinct, _FORMULA)).as_py():
                text = pc.replace_substring_regex(rows[at], _FORMULA, "'\\0")
                rows = rows.set_column(at, field, text)
            quoted |= bool(pc.any(pc.match_substring_regex(distinct, '[",;\r\n\t]')).as_py())
    style = "needed" if quoted else "none"
    pyarrow.csv.write_csv(
        rows, file, pyarrow.csv.WriteOptions(include_header=False, quoting_style=style)
    )


def read(file: BinaryIO) -> pa.Table:
    """What ``add`` wrote, with users' text as they gave it."""
    names = ("location", "strategy", "input", "identical_to", "comparator")
    options = pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()))
    rows = pyarrow.csv.read_csv(file, convert_options=options)
    for at, field in enumerate(rows.schema):
        if pa.types.is_string(field.type):
            text = pc.replace_substring_regex(rows[at], f"^'({_FORMULA[1:]})", "\\1")
            rows = rows.set_column(at, field, text)
    return rows
