"""Checksums of content, which stay the same when equal numbers are written again."""

import hashlib
import json
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xxhash
from pydantic import BaseModel


def checksum(*values: Any) -> str:
    """A 128-bit hash of arrays, dataclasses, assumptions and plain values, however nested."""
    digest = xxhash.xxh3_128()
    _feed(digest, values)
    return digest.hexdigest()


def _feed(digest: xxhash.xxh3_128, value: Any) -> None:
    if isinstance(value, np.ndarray):
        digest.update(f"{value.dtype.str}{value.shape}".encode())
        digest.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
    elif isinstance(value, bytes):
        digest.update(value)
    elif isinstance(value, BaseModel):
        digest.update(value.model_dump_json().encode())
    elif is_dataclass(value):
        _feed(digest, {field.name: getattr(value, field.name) for field in fields(value)})
    elif isinstance(value, dict):
        _feed(digest, sorted(value.items()))
    elif isinstance(value, list | tuple):
        digest.update(b"[")
        for item in value:
            _feed(digest, item)
        digest.update(b"]")
    elif hasattr(value, "to_csv"):  # A pandas table that a user added to an artifact.
        digest.update(value.to_csv().encode())
    else:
        digest.update(json.dumps(value).encode() + b",")


def sha256(path: Path) -> str:
    """A file as ``sha256sum`` would name it."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def of_code(*parts: str) -> str:
    """Of these folders and files of the package's own source."""
    roots = [Path(__file__).parent.parent / part for part in parts]
    files = [file for root in roots for file in sorted(root.rglob("*.py")) or [root]]
    return checksum([np.fromfile(file, np.uint8) for file in files])
