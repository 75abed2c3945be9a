"""What the user asked to change: a preset, then a TOML file, then single values."""

import json
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from alzcli.assumptions.intervals import PREFIX
from alzcli.assumptions.parsing import (
    BY_LOCATION,
    INTERVALS,
    Overrides,
    flatten,
    parse_setting,
    read_config,
)
from alzcli.assumptions.presets import PRESETS
from alzcli.assumptions.schema import Assumptions, use_of
from alzcli.assumptions.toml import as_toml
from alzcli.assumptions.use import BUILDERS
from alzcli.errors import AlzError, choose

BUILT_IN = "built-in"
"""The origin of a layer that the user did not write."""

_KEYS = tuple(Assumptions().flat())


@dataclass(frozen=True)
class Settings:
    """Layers of values by dotted key, each with the name of its origin. Later layers win."""

    layers: tuple[tuple[str, dict[str, Any]], ...] = ()

    @classmethod
    def gather(
        cls, preset: str | None, config: str | PathLike[str] | None, overrides: Overrides
    ) -> "Settings":
        """Read and check the three options."""
        layers = []
        if preset is not None:
            layers.append(("--preset", PRESETS[choose("--preset", preset, PRESETS)]))
        if config is not None:
            layers.append((str(config), flatten(read_config(Path(config)), str(config))))
        if overrides:
            if not isinstance(overrides, Mapping):
                items = [overrides] if isinstance(overrides, str) else overrides
                overrides = dict(map(parse_setting, items))
            layers.append(("--set", flatten(overrides, "--set")))
        return cls(tuple(layers))

    def also(self, origin: str, values: dict[str, Any]) -> "Settings":
        return Settings((*self.layers, (origin, values)))

    def apply(self, base: Assumptions | None = None, after: str | None = None) -> Assumptions:
        """Change ``base``, refusing to alter what the steps up to ``after`` have already used."""
        base = base or Assumptions()
        values = base.to_dict()
        for origin, layer in self.layers:
            own = _own_figures(values, layer, origin)
            _set_layer(values, layer, _used(after))
            values["economics"]["own_figures"] = own
        try:
            changed = Assumptions.model_validate(values)
        except ValidationError as error:
            raise self._explain(error) from None
        _refuse_used(base, changed, _used(after))
        return changed

    def _explain(self, error: ValidationError) -> AlzError:
        problem = error.errors()[0]
        key = ".".join(str(part) for part in problem["loc"][:2])
        cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        if not key:  # It is between an interval and its value, and says which.
            return AlzError(f"{cause}.")
        if key == INTERVALS:
            key, cause = PREFIX + str(problem["loc"][2]), "give [lower, upper]"
        elif problem["type"] in ("tuple_type", "missing"):
            section, _, name = key.partition(".")
            example = Assumptions().to_dict()[section][name]
            cause = f"it takes the form {json.dumps(example)}"
        for origin, layer in reversed(self.layers):
            for given, value in layer.items():
                if given.startswith(key):
                    return AlzError(
                        f"{origin}: {given} cannot be {value!r}: {cause}. "
                        "`alz config` shows each assumption's form and default."
                    )
        return AlzError(f"The assumption {key} is impossible: {cause}.")


FROM_SURVIVAL = Settings(((BUILT_IN, {"calibration.mortality": "survival"}),))
"""For data that lack incidence or deaths."""


def _set_layer(values: dict[str, dict[str, Any]], layer: dict[str, Any], used: list[str]) -> None:
    # A general value comes before its exceptions by country, and every value before an interval.
    for key in sorted(layer, key=lambda key: (key.startswith(INTERVALS), key)):
        value, intervals = layer[key], values["uncertainty"]["intervals"]
        if key.startswith(PREFIX):
            intervals[key.removeprefix(PREFIX)] = value
            if value in ([], (), None):
                del intervals[key.removeprefix(PREFIX)]
            continue
        section, name, *country = key.split(".")
        # Given again to a later step, as a whole config does, a value keeps the draws it has.
        if use_of(key).built_by not in used:
            intervals.pop(key, None)
        if country:
            values[section][name][country[0]] = value
            continue
        # Otherwise a new general value would do nothing, in silence, for those countries.
        if name + BY_LOCATION in values[section]:
            values[section][name + BY_LOCATION] = {}
        values[section][name] = deepcopy(value)


def _own_figures(values: dict[str, dict[str, Any]], layer: dict[str, Any], origin: str) -> Any:
    """The sums of money that are the user's after this layer, which no exchange rate converts."""
    money = {key for key in layer if key in _KEYS and use_of(key).is_money}
    own = layer.get("economics.own_figures", values["economics"]["own_figures"])
    if not isinstance(own, list | tuple):
        return own
    if origin == BUILT_IN:
        return [key for key in own if key not in money]
    if "economics.own_figures" in layer:  # A whole config lists every price, edited or not.
        money = {key for key in money if layer[key] != Assumptions().value(key)}
    return [*own, *money]


def _used(after: str | None) -> list[str]:
    steps: list[str] = list(BUILDERS)
    return steps[: steps.index(after) + 1] if after else []


def _refuse_used(base: Assumptions, changed: Assumptions, used: list[str]) -> None:
    before = base.itemised()
    for key, value in changed.itemised().items():
        if value != before[key] and (step := use_of(key).built_by) in used:
            raise AlzError(
                f"{key} cannot change to {as_toml(value)} here: `alz {step}` has already used "
                f"{as_toml(before[key])}. Give the new value to `alz {step}` and repeat the "
                "steps after it, or give it to `alz run`."
            )
