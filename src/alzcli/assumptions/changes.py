"""What the user asked to change: a preset, then a TOML file, then single values."""

import json
import tomllib
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from alzcli import locations
from alzcli.assumptions.intervals import PREFIX
from alzcli.assumptions.presets import PRESETS
from alzcli.assumptions.schema import Assumptions, use_of
from alzcli.assumptions.toml import as_toml
from alzcli.assumptions.use import BUILDERS
from alzcli.errors import AlzError, choose, suggestion
from alzcli.text import read_text

Overrides = Mapping[str, Any] | Iterable[str] | None
Choices = Mapping[str, Iterable[Any]] | Iterable[str] | None

BUILT_IN = "built-in"
"""The origin of a layer that the user did not write."""

_KEYS = tuple(Assumptions().flat())
_BY_LOCATION = "_by_location"
_INTERVALS = PREFIX.rstrip(".")


@dataclass(frozen=True)
class Changes:
    """Layers of values by dotted key, each with the name of its origin. Later layers win."""

    layers: tuple[tuple[str, dict[str, Any]], ...] = ()

    @classmethod
    def gather(
        cls, preset: str | None, config: str | PathLike[str] | None, overrides: Overrides
    ) -> "Changes":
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

    def also(self, origin: str, values: dict[str, Any]) -> "Changes":
        return Changes((*self.layers, (origin, values)))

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
        if key == _INTERVALS:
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


FROM_SURVIVAL = Changes(((BUILT_IN, {"calibration.mortality": "survival"}),))
"""For data that lack incidence or deaths."""


def _set_layer(values: dict[str, dict[str, Any]], layer: dict[str, Any], used: list[str]) -> None:
    # A general value comes before its exceptions by country, and every value before an interval.
    for key in sorted(layer, key=lambda key: (key.startswith(_INTERVALS), key)):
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
        if name + _BY_LOCATION in values[section]:
            values[section][name + _BY_LOCATION] = {}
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


def read_config(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        remedy = "`alz config` prints a file to start from"
        if "table declaration" in str(error):
            remedy = 'A name with spaces or accents goes in quotes, as in ["from 65"]'
        raise AlzError(f"{path} is not valid TOML: {error}. {remedy}.") from None


def parse_setting(setting: str) -> tuple[str, Any]:
    key, equals, text = setting.partition("=")
    if not equals:
        raise AlzError(f"--set {setting} has no value. Write it as testing.specificity=0.95.")
    try:
        return key.strip(), tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return key.strip(), text.strip()


def flatten(values: Mapping[str, Any], origin: str, prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in values.items():
        key = prefix + name.strip().lower()
        table, _, country = key.rpartition(".")
        if (key + ".").startswith(PREFIX):
            flat |= _intervals(key, value, origin)
        elif table in _KEYS and table.endswith(_BY_LOCATION):
            flat[f"{table}.{_country(country, table, origin)}"] = value
        elif key in _KEYS and key.endswith(_BY_LOCATION):
            if not isinstance(value, Mapping):
                raise AlzError(f"{origin}: {key} needs a country, as in {key}.SWE=...")
            flat[key] = {_country(place, key, origin): each for place, each in value.items()}
        elif key in _KEYS:
            flat[key] = value
        elif isinstance(value, Mapping) and key in Assumptions.model_fields:
            flat |= flatten(value, origin, key + ".")
        else:
            same_name = [known for known in _KEYS if known.endswith("." + country)]
            hint = suggestion(key, same_name or [*_KEYS, *Assumptions.model_fields])
            raise AlzError(
                f"{origin}: there is no assumption {key}.{hint} `alz config` lists them."
            )
    return flat


def parse_choices(option: str, given: Choices) -> dict[str, list[Any]]:
    """Several values for each of some assumptions, from "key=a,b,c" or a mapping."""
    if not isinstance(given, Mapping):
        settings = [given] if isinstance(given, str) else given or ()
        pairs = [(key, _parse_list(text)) for key, _, text in (s.partition("=") for s in settings)]
    else:
        pairs = [
            (key, list(v) if isinstance(v, Iterable) and not isinstance(v, str) else [v])
            for key, v in given.items()
        ]
    choices: dict[str, list[Any]] = {}
    for key, values in pairs:
        if not values:
            raise AlzError(f"{option} {key} has no values. Write it as testing.age_start=60,65.")
        own = choices.setdefault(next(iter(flatten({key: values[0]}, option))), [])
        own += [value for at, value in enumerate(values) if value not in [*own, *values[:at]]]
    return choices


def _parse_list(text: str) -> list[Any]:
    try:
        return list(tomllib.loads(f"values = [{text}]")["values"])
    except (tomllib.TOMLDecodeError, RecursionError):
        return [parse_setting(f"={part}")[1] for part in text.split(",")]


def _intervals(key: str, value: Any, origin: str) -> dict[str, Any]:
    """A table of intervals adds to those that there are; an empty one removes them all."""
    if isinstance(value, Mapping) and value:
        flat: dict[str, Any] = {}
        for name, each in value.items():
            flat |= _intervals(f"{key}.{name.strip().lower()}", each, origin)
        return flat
    if key == _INTERVALS and value != {}:
        raise AlzError(f"{origin}: {key} needs a key, as in {PREFIX}disease.mci_years=[3, 5].")
    if key != _INTERVALS and (own := key.removeprefix(PREFIX)) not in _KEYS:
        raise AlzError(
            f"{origin}: there is no assumption {own} to give an interval.{suggestion(own, _KEYS)} "
            "`alz config` lists them."
        )
    return {key: value}


def _country(text: str, key: str, origin: str) -> str:
    if code := locations.lookup(text):
        return code
    raise AlzError(f"{origin}: {key} names '{text}', which is no country. See `alz locations`.")
