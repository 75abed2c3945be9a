"""Limits on users' files, far above real use. A GBD download has at most 500,000 rows a file."""

from alzcli.errors import AlzError

MAX_BYTES = 2_000_000_000
"""On disk, and again when unpacked."""
MAX_ROWS = 5_000_000
MAX_LINE = 1_000_000
MAX_MEMBERS = 1_000
MAX_SHEETS = 500
MAX_COLUMNS = 10_000
MAX_CELLS = 250_000_000
"""In a sheet, empty ones included, or in a table with types."""


def check_bytes(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise _too_large(name, f"{MAX_BYTES / 1e9:g} GB, packed or unpacked")


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise _too_large(name, f"{MAX_ROWS:,} rows")


def check_members(name: str, members: int) -> None:
    if members > MAX_MEMBERS:
        raise _too_large(name, f"{MAX_MEMBERS:,} files in an archive")


def check_sheets(name: str, sheets: int) -> None:
    if sheets > MAX_SHEETS:
        raise _too_large(name, f"{MAX_SHEETS:,} sheets")


def check_cells(name: str, rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise _too_large(name, f"{MAX_COLUMNS:,} columns")
    if rows * columns > MAX_CELLS:
        raise _too_large(name, f"{MAX_CELLS:,} cells")


def _too_large(name: str, limit: str) -> AlzError:
    return AlzError(
        f"{name} is over the limit of {limit}. Keep only the locations and causes that you need."
    )
