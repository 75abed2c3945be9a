"""Numba's compiler, with a cache that is safe to share.

Numba's own cache lies beside the source, does not notice a change in another module, and trusts
what it reads. So it is pointed at a folder that is named after all that the code depends on, and
that is checked and filled under a lock. If that cannot be written, the code is only not kept.
"""

import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba

from alzcli.execution import processor
from alzcli.files.checksums import checksum, of_code
from alzcli.files.locks import locked
from alzcli.files.workdir import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
# Sums may be taken in any order, so that they use vector instructions.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
}
_one_at_a_time = threading.Lock()


def inner(function: Function) -> Function:
    """For a function that only compiled code calls."""
    return cast(Function, numba.njit(function, forceinline=True, **_OPTIONS))


def entry(function: Function) -> Function:
    """For a function that Python calls. It must always be given the same types."""
    ready: list[Callable[..., Any]] = []

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if not ready:
            with _one_at_a_time:
                ready[:] = ready or [_load_or_compile(function, arguments)]
        return ready[0](*arguments)

    return cast(Function, call)


def _load_or_compile(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    config: Any = numba.config
    if config.DISABLE_JIT:
        return function
    signature = tuple(map(numba.typeof, arguments))
    try:
        with _checked(cache_folder() / "compiled" / _version() / function.__name__) as folder:
            usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
            try:
                dispatcher = numba.njit(function, cache=True, **_OPTIONS)
            finally:
                config.CACHE_DIR = usual
            dispatcher.compile(signature)
    except OSError:
        dispatcher = numba.njit(function, **_OPTIONS)
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher


@contextmanager
def _checked(folder: Path) -> Iterator[Path]:
    """The folder, emptied unless it is as the last process to compile there left it."""
    record = folder.with_suffix(".checksum")

    def contents() -> bytes:
        return checksum([path.read_bytes() for path in sorted(folder.glob("*/*"))]).encode()

    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder.with_suffix(".lock")):
        recorded = record.read_bytes() if record.exists() else b""
        if recorded != contents():
            shutil.rmtree(folder)
        yield folder
        if recorded != (now := contents()):
            record.write_bytes(now)


@cache
def _version() -> str:
    source = of_code("simulation/engine", "simulation/states.py", "demography.py")
    libraries = numba.__version__, llvmlite.__version__
    return checksum(source, __file__, libraries, processor.identity())[:16]
