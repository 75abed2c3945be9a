"""A check, and how a table of cells is reduced to its worst one."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from alzcli.demography import AGE_STARTS, Array, age_label, ratio

STANDARD_ERRORS = 4.0
"""Of Monte Carlo error. A run has about a hundred noisy cells, so a sound one fails once in 150."""


@dataclass(frozen=True)
class Check:
    subject: str
    name: str
    value: float
    target: float
    tolerance: float = 0.0
    rule: str = "within"
    """Or "at most", "at least" or "under", for which the target is the limit."""
    note: str = ""
    skipped: bool = False
    """If so, the note says why."""

    @property
    def verdict(self) -> str:
        if self.skipped:
            return "skipped"
        return "pass" if self.passed else "FAIL"

    @property
    def passed(self) -> bool:
        """False only for a check that was made, and failed."""
        return self.skipped or bool(
            {
                "within": abs(self.value - self.target) <= self.tolerance,
                "at most": self.value <= self.target,
                "at least": self.value >= self.target,
                "under": self.value < self.target,
            }[self.rule]
        )

    @property
    def found(self) -> str:
        """The value, with enough digits to tell it from a target that it misses."""
        for digits in range(4, 10):
            text = f"{self.value:.{digits}g}"
            if self.passed or text != f"{self.target:.{digits}g}":
                break
        return text

    @property
    def wanted(self) -> str:
        """The target and tolerance in words."""
        if self.rule != "within":
            return f"{self.rule} {self.target:.4g}"
        return f"{self.target:.4g}" + (f" +/- {self.tolerance:.2g}" if self.tolerance else "")


def skip(subject: str, names: Iterable[str], reason: str) -> list[Check]:
    return [Check(subject, name, np.nan, np.nan, note=reason, skipped=True) for name in names]


def relative(subject: str, name: str, value: float, target: float, tolerance: float) -> Check:
    return Check(subject, name, float(value), float(target), float(abs(target) * tolerance))


def worst_cell(
    subject: str, name: str, sexes: list[str], value: Array, target: Array, tolerance: Array
) -> Check:
    """Of cells (sex, age group), the one furthest out for its relative tolerance.

    Cells with no target, or an infinite tolerance, are not judged.
    """
    allowed = np.where(
        (target > 0) & np.isfinite(tolerance), target * np.nan_to_num(tolerance, posinf=0), 0
    )
    excess = np.where(allowed > 0, ratio(np.abs(value - target), allowed), -1.0)
    cell = np.unravel_index(np.nan_to_num(excess, nan=np.inf).argmax(), excess.shape)
    note = f"worst: {sexes[cell[0]].lower()} {age_label(AGE_STARTS[cell[1]])}"
    return Check(
        subject, name, float(value[cell]), float(target[cell]), float(allowed[cell]), note=note
    )
