"""Stamped Parquet files, written and read one row group at a time."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from alzcli.errors import AlzError
from alzcli.files import atomic, signature
from alzcli.files.checksums import checksum
from alzcli.files.stamp import FORMATS, Stamp, damaged, parse_stamp, wrong_kind

CONTENT = "content"
_STAMP = b"alz"
_CHECKSUM = b"alz.checksum"


def write(path: Path, stamp: Stamp, parts: Iterable[pa.Table]) -> str:
    """Write each part as a row group, with two in memory at a time. Gives the file's checksum."""
    parts = iter(parts)
    part: pa.Table | None = next(parts)
    assert part is not None
    schema = part.schema.with_metadata({_STAMP: stamp.model_dump_json()})
    labels = [field.name for field in schema if not pa.types.is_floating(field.type)]
    content = ""
    with (
        atomic.replacing(path) as file,
        pq.ParquetWriter(
            file, schema, use_dictionary=labels, write_statistics=labels, write_page_checksum=True
        ) as writer,
        ThreadPoolExecutor(1) as background,
    ):
        while part is not None:
            # Arrow encodes without the GIL, so the next part is made meanwhile.
            writing = background.submit(writer.write_table, part, max(len(part), 1))
            content = _extend(content, part)
            part = next(parts, None)
            writing.result()
        whole = checksum(content, schema.metadata[_STAMP].hex())
        writer.add_key_value_metadata({_CHECKSUM: whole})
    return whole


def _extend(content: str, part: pa.Table) -> str:
    """The checksum so far, with one more part. It is part of the format, and must not change."""
    return checksum(content, part.column_names, *map(_as_numbers, part.columns))


def _as_numbers(column: pa.ChunkedArray) -> np.ndarray:
    values = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    if pa.types.is_primitive(values.type):
        numbers = values.to_numpy(zero_copy_only=False)
        return numbers.astype(float) if numbers.dtype == object else numbers
    text = values.cast(pa.large_string())
    _, offsets, letters = text.buffers()
    ends = np.frombuffer(offsets, np.int64)[text.offset : text.offset + len(text) + 1]
    used = np.frombuffer(letters or b"", np.uint8)[ends[0] : ends[-1]]
    return np.concatenate([(ends - ends[0]).view(np.uint8), used])


class Reader:
    """A stamped Parquet file. It stays open, so a writer that replaces it does not disturb us."""

    def __init__(self, path: Path, kinds: tuple[str, ...] = tuple(FORMATS)) -> None:
        self.path = path
        found = signature.identify(path)
        if found != "parquet":
            raise wrong_kind(path, signature.DESCRIPTIONS[found], kinds)
        with self._reading():
            self._file = pq.ParquetFile(path, page_checksum_verification=True, pre_buffer=False)
            metadata = self._file.metadata.metadata or {}
            self.columns: list[str] = self._file.schema_arrow.names
        if _STAMP not in metadata:
            raise wrong_kind(path, "a Parquet file that alz did not write", kinds)
        self._stamp_bytes = metadata[_STAMP]
        self.stamp = parse_stamp(self._stamp_bytes, path, kinds)
        self.checksum: str = metadata.get(_CHECKSUM, b"").decode(errors="replace")
        self.rows: int = self._file.metadata.num_rows
        self.unchanged: bool | None = None
        """Whether the content is as alz wrote it. Known once every part has been read."""

    @property
    def checksums(self) -> dict[str, str]:
        """By part, as an artifact has them."""
        return {CONTENT: self.checksum}

    def parts(self) -> Iterator[pa.Table]:
        content = ""
        for group in range(self._file.num_row_groups):
            with self._reading():
                part = self._file.read_row_group(group, use_threads=False)
                content = _extend(content, part)
            yield part
        self.unchanged = checksum(content, self._stamp_bytes.hex()) == self.checksum

    def verify(self) -> bool:
        """Read it all, to learn whether it is as alz wrote it."""
        for _ in self.parts():
            pass
        return bool(self.unchanged)

    def table(self) -> pa.Table:
        return pa.concat_tables([self._file.schema_arrow.empty_table(), *self.parts()])

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except AlzError:
            raise
        except (pa.ArrowException, OSError, ValueError):
            raise damaged(self.path, "its Parquet data cannot be read") from None
