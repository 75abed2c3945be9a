"""JAX on the CPU, whatever the process's settings are, and compiled code kept between runs.

The cache is our own. JAX's would need settings that hold for the whole process, never rewrites an
entry that was cut, and still traces the model each time.
"""

import os
import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import import_module, metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from alzcli.errors import AlzError
from alzcli.execution import processor
from alzcli.files import atomic
from alzcli.files.checksums import checksum, of_code
from alzcli.files.locks import locked
from alzcli.files.workdir import cache_folder

if TYPE_CHECKING:
    import jax

_HERE = "alzcli.calibration.ode"
_started_in: list[int] = []
"""The process that started JAX's threads."""
_importing = threading.RLock()
"""JAX's modules import each other, which two threads cannot do at once."""
_executables: dict[str, Callable[..., Any]] = {}
_compiling: dict[str, threading.Lock] = {}


@contextmanager
def on_cpu() -> Iterator[None]:
    """In this thread and block, JAX computes in doubles, with its usual settings."""
    if _started_in and _started_in[0] != os.getpid():
        raise AlzError(
            "This process was forked from one that had already calibrated, and JAX would hang in "
            'it. Start workers with multiprocessing.get_context("spawn"), or use jobs=N.'
        )
    with _importing:
        import jax

        device = _cpu()
    with (
        jax.enable_x64(True),
        jax.default_device(device),
        jax.default_prng_impl("threefry2x32"),
        jax.threefry_partitionable(True),
        jax.numpy_rank_promotion("allow"),
        jax.numpy_dtype_promotion("standard"),
        jax.debug_nans(False),
        jax.debug_infs(False),
        jax.disable_jit(False),
    ):
        yield


@cache
def _cpu() -> "jax.Device":
    import jax

    _started_in.append(os.getpid())
    asked = jax.config.values["jax_platforms"]
    try:
        # The platforms that the user named stay first, if they can start at all.
        if asked and "cpu" not in asked.split(","):
            jax.config.update("jax_platforms", f"{asked},cpu")
        with suppress(RuntimeError, AssertionError):
            return jax.devices("cpu")[0]
        jax.config.update("jax_platforms", "cpu")
        return jax.devices("cpu")[0]
    finally:
        jax.config.update("jax_platforms", asked)


def call(name: str, *arguments: Any, **fixed: int | str) -> Any:
    """Call ``module.function`` of this package through XLA, and give NumPy arrays."""
    import jax

    return jax.device_get(executable(name, *arguments, **fixed)(*arguments))


def executable(name: str, *arguments: Any, **fixed: int | str) -> Callable[..., Any]:
    """That function compiled for such arguments, once however many threads ask at a time.

    It goes by name so that, once cached, neither its module nor NumPyro need be imported.
    """
    import jax

    shapes = [np.shape(leaf) for leaf in jax.tree.leaves(arguments)]
    key = checksum(name, fixed, shapes, _settings())
    with _compiling.setdefault(key, threading.Lock()):
        if key not in _executables:
            path = cache_folder() / "compiled" / _machine() / key
            _executables[key] = _load(path) or _compile_once(path, name, arguments, fixed)
    return _executables[key]


def _settings() -> dict[str, str]:
    """JAX's, as they are in this thread. Any of them may change the code that it makes."""
    import jax

    values = jax.config.values
    return {name: repr(values[name]) for name in _setting_names()}


@cache
def _setting_names() -> list[str]:
    """Those that there are at first: compiling imports modules that declare more."""
    import jax

    return sorted(jax.config.values.keys() - {"jax_platforms"})


@cache
def _machine() -> str:
    """All else that compiled code depends on."""
    libraries = [metadata.version(name) for name in ("jax", "jaxlib", "numpyro", "diffrax")]
    source = of_code("calibration/ode", "demography.py")
    return checksum(source, libraries, processor.identity(), os.environ.get("XLA_FLAGS"))[:16]


def _load(path: Path) -> Callable[..., Any] | None:
    from jax.experimental.serialize_executable import deserialize_and_load

    try:
        digest, _, data = path.read_bytes().partition(b"\n")
        if digest.decode() != checksum(np.frombuffer(data, np.uint8)):
            return None
        code, takes, gives = pickle.loads(data)
        return deserialize_and_load(code, takes, gives, backend="cpu", execution_devices=[_cpu()])
    except Exception:  # Whatever is wrong with an entry, compiling again puts it right.
        return None


def _compile_once(
    path: Path, name: str, arguments: tuple[Any, ...], fixed: dict[str, int | str]
) -> Callable[..., Any]:
    """Of several processes that start together, one compiles and the others load its work."""
    with ExitStack() as held:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(locked(path.with_suffix(".compiling")))
        return _load(path) or _compile(path, name, arguments, fixed)


def _compile(
    path: Path, name: str, arguments: tuple[Any, ...], fixed: dict[str, int | str]
) -> Callable[..., Any]:
    import jax
    from jax.experimental.serialize_executable import serialize

    module, _, function = name.partition(".")
    with _importing:
        traced = getattr(import_module(f"{_HERE}.{module}"), function)
    compiled = jax.jit(lambda *values: traced(*values, **fixed)).lower(*arguments).compile()
    data = pickle.dumps(serialize(compiled))
    with suppress(AlzError):  # A cache that cannot be written only costs time.
        atomic.write_bytes(path, checksum(np.frombuffer(data, np.uint8)).encode() + b"\n" + data)
    return compiled
