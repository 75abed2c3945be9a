"""Keep an HDF file from running code.

pandas and PyTables unpickle attributes and object columns, and a pickle can call any function
that it names. Python raises an audit event for each name before importing it, whichever library
is unpickling, so one hook covers them all.
"""

import pickle
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from alzcli.errors import AlzError

_PLAIN_DATA = {
    *(
        (f"numpy.{core}.{module}", name)
        for core in ("core", "_core")
        for module, name in (
            ("multiarray", "_reconstruct"),
            ("multiarray", "scalar"),
            ("numeric", "_frombuffer"),
        )
    ),
    ("numpy", "ndarray"),
    ("numpy", "dtype"),
    ("_codecs", "encode"),
}

_state = threading.local()


def _on_audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "pickle.find_class" and arguments not in _PLAIN_DATA:
        refused = getattr(_state, "refused", None)
        if refused is not None:
            refused.append(".".join(arguments))
            raise pickle.UnpicklingError("not plain data")


@cache
def _install() -> None:
    sys.addaudithook(_on_audit)


@contextmanager
def plain_data_only(path: Path) -> Iterator[None]:
    """Within the block, this thread unpickles nothing but lists, strings, numbers and arrays."""
    _install()
    outer = getattr(_state, "refused", None)
    refused = _state.refused = []
    try:
        yield
    finally:
        _state.refused = outer
        # PyTables swallows the hook's exception, so the refusal is raised again here.
        if refused:
            raise AlzError(
                f"{path} holds a pickled Python object ({refused[0]}), which could run code; "
                "nothing was run. Save its tables again as plain numbers and text."
            ) from None
