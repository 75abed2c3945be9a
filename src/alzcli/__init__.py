"""Forecast Alzheimer's disease to 2100, and what blood testing and early treatment would change.

Each command of ``alz`` is a function here. The names in ``__all__`` are the whole public
interface; everything in the submodules may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from alzcli._version import __version__
from alzcli.errors import AlzError, CheckFailed

if TYPE_CHECKING:
    from alzcli.steps.build_artifact import build_artifact
    from alzcli.steps.calibrate import calibrate
    from alzcli.steps.compare import compare
    from alzcli.steps.fetch_inputs import fetch_inputs
    from alzcli.steps.inspect import inspect
    from alzcli.steps.load import load
    from alzcli.steps.mslt import mslt
    from alzcli.steps.patient import patient
    from alzcli.steps.plan import plan
    from alzcli.steps.run import run
    from alzcli.steps.sensitivity import sensitivity
    from alzcli.steps.simulate import simulate
    from alzcli.steps.summarize import summarize
    from alzcli.steps.validate import validate

__all__ = [
    "AlzError",
    "CheckFailed",
    "__version__",
    "build_artifact",
    "calibrate",
    "compare",
    "fetch_inputs",
    "inspect",
    "load",
    "mslt",
    "patient",
    "plan",
    "run",
    "sensitivity",
    "simulate",
    "summarize",
    "validate",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `alz --help` and worker processes start quickly.
    if name in __all__:
        return getattr(import_module(f"alzcli.steps.{name}"), name)
    raise AttributeError(f"module 'alzcli' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
