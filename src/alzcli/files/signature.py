"""Tell a file's container from its first bytes, never from its name."""

from pathlib import Path

from alzcli.errors import AlzError
from alzcli.text import cannot_open

_SIGNATURES = {
    b"PAR1": "parquet",
    b"\x89HDF\r\n\x1a\n": "hdf",
    b"CDF\x01": "netcdf",
    b"CDF\x02": "netcdf",
    b"CDF\x05": "netcdf",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\x1f\x8b": "gzip",
    b"\xd0\xcf\x11\xe0": "xls",
}

DESCRIPTIONS = {
    "parquet": "a Parquet file",
    "hdf": "an HDF file",
    "netcdf": "a NetCDF file",
    "zip": "a zip archive",
    "gzip": "a gzip file",
    "xls": "an old Excel file",
    "other": "not a file that alz wrote",
}


def of_bytes(head: bytes) -> str:
    return next((kind for start, kind in _SIGNATURES.items() if head.startswith(start)), "other")


def identify(path: Path) -> str:
    """One of the keys of ``DESCRIPTIONS``."""
    try:
        if path.exists() and not path.is_file():
            raise AlzError(f"{path} is a folder or a stream, not a file. Give the file's path.")
        with path.open("rb") as file:
            head = file.read(8)
    except OSError as error:
        raise cannot_open(path, error) from None
    if not head:
        raise AlzError(f"{path} is empty. Make or download it again.")
    return of_bytes(head)
