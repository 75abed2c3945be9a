"""An assumption with a 95% interval, and the value that each draw gives it.

The assumption's own value is the median. Each side is normal on the log scale, or on the logit
scale for a share.
"""

from dataclasses import dataclass
from types import UnionType
from typing import Annotated, Union, cast, get_args, get_origin

import numpy as np
from annotated_types import Ge, Gt, Le
from pydantic.fields import FieldInfo

from alzcli.assumptions.fields import WHOLE_STEPS
from alzcli.chance import Z_95
from alzcli.demography import STEP, Array

PREFIX = "uncertainty.intervals."


@dataclass(frozen=True)
class Scale:
    """The values that a number may take."""

    lowest: float
    highest: float
    grid: float
    """Draws are rounded to multiples of this, unless it is 0."""

    @classmethod
    def of(cls, field: FieldInfo) -> "Scale | None":
        """None if the field is not one number."""
        kind, rules = field.annotation, list(field.metadata)
        if get_origin(kind) in (Union, UnionType):  # A number that may be "none".
            kind = get_args(kind)[0]
        if get_origin(kind) is Annotated:
            kind, *inner = get_args(kind)
            rules += [rule for each in inner for rule in getattr(each, "metadata", [each])]
        if kind not in (int, float):
            return None
        grid = 1 if kind is int else STEP if WHOLE_STEPS in rules else 0
        lows = [rule.ge for rule in rules if isinstance(rule, Ge)]
        lows += [cast(float, rule.gt) + grid for rule in rules if isinstance(rule, Gt)]
        highs = [rule.le for rule in rules if isinstance(rule, Le)]
        return cls(np.max([-np.inf, *lows]), np.min([np.inf, *highs]), grid)

    @property
    def is_share(self) -> bool:
        return (self.lowest, self.highest) == (0, 1)

    def problem(self, value: float | None, lower: float, upper: float) -> str | None:
        if value is not None and not lower <= value <= upper:
            return f"give [lower, upper] that hold its value, {value:g}, or change the value too"
        if lower < self.lowest or upper > self.highest:
            return f"its values go only from {self.lowest:g} to {self.highest:g}"
        if self.is_share and not 0 < lower <= upper < 1:
            return "a share is drawn on the logit scale, so give bounds such as 0.001 and 0.999"
        return "it is drawn on the log scale, so give bounds above 0" if lower <= 0 else None

    def draw(self, value: float, lower: float, upper: float, deviates: Array) -> Array:
        points = np.array([lower, value, upper], dtype=float)
        low, middle, high = np.log(points / (1 - points) if self.is_share else points)
        drawn = np.exp(
            middle + np.where(deviates < 0, middle - low, high - middle) * deviates / Z_95
        )
        drawn = drawn / (1 + drawn) if self.is_share else drawn
        if self.grid:
            drawn = np.round(drawn / self.grid) * self.grid
        return np.clip(drawn, self.lowest, self.highest)
