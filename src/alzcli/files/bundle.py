"""A stamped table with the CSV files and the page that go with it, replaced as one."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from alzcli.files import atomic, parquet
from alzcli.files.checksums import sha256
from alzcli.files.stamp import Stamp

TABLES = ("summary.parquet", "draws.parquet", "sensitivity.parquet")


@contextmanager
def writing(
    folder: Path, names: Sequence[str], stamp: Stamp
) -> Iterator[tuple[parquet.Writer, list[BinaryIO]]]:
    """The first name is the table's, and the block gets the other files in their order."""
    with (
        atomic.replacing_all(folder, names) as (table, *others),
        parquet.Writer(table, stamp) as writer,
    ):
        yield writer, others
        # Several renames are not one, so the table also records which files belong with it.
        for name, file in zip(names[1:], others, strict=True):
            file.flush()
            writer.companions[name] = sha256(Path(file.name))


def table_of(path: Path) -> Path:
    """The stamped table that a CSV file or a page was written with, or else the path itself."""
    if path.suffix not in (".csv", ".html"):
        return path
    beside = [table for name in TABLES if (table := path.with_name(name)).is_file()]
    if len(beside) > 1:
        beside = [table for table in beside if path.name in parquet.Reader(table).companions]
    return beside[0] if beside else path
