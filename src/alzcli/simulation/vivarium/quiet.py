"""Vivarium within another program, whose logging it must leave alone."""

from typing import Any

from vivarium.engine.framework.logging import LoggingManager


class QuietLogging(LoggingManager):
    """Vivarium's own manager replaces loguru's handlers, for good, with one on standard output."""

    def configure_logging(self, simulation_name: str, *_: Any, **__: Any) -> None:
        self._simulation_name = simulation_name
