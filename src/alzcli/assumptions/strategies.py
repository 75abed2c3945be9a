"""Strategies: names for ways to test and treat, built in or from the user's file."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from alzcli.assumptions.intervals import PREFIX
from alzcli.assumptions.parsing import Choices, flatten, parse_choices, read_config
from alzcli.assumptions.presets import PRESETS
from alzcli.assumptions.schema import Assumptions, use_of
from alzcli.assumptions.settings import Layer, Origin, Settings
from alzcli.assumptions.toml import as_toml
from alzcli.assumptions.use import Step
from alzcli.errors import AlzError, listing, suggestion
from alzcli.options import MAX_STRATEGIES, USUAL_CARE

_NOTHING = Layer(
    Origin.STRATEGY,
    "a built-in strategy",
    {"testing.coverage": [[2030, 0.0]], "therapy.coverage": [[2025, 0.0]]},
    by_user=False,
)
_LECANEMAB = {
    "therapy.coverage": [[2025, 0.0], [2030, 0.1]],
    "therapy.hazard_ratio": 0.69,
    PREFIX + "therapy.hazard_ratio": [0.57, 0.83],
    "therapy.dropout": 0.069,
    "therapy.max_years": "none",
    "therapy.infusions": 26,
    "prices.therapy_year": 26_500,
}
_DONANEMAB = _LECANEMAB | {
    "therapy.hazard_ratio": 0.61,
    PREFIX + "therapy.hazard_ratio": [0.50, 0.75],
    "therapy.dropout": 0.131,
    "therapy.max_years": 1.5,
    "therapy.infusions": 13,
    "prices.therapy_year": 25_000,  # The mean course, 37,500, over 18 months.
}
_BUILT_IN: dict[str, dict[str, Any]] = {
    USUAL_CARE: {},
    **PRESETS,
    "lecanemab": _LECANEMAB,
    "donanemab": _DONANEMAB,
}


@dataclass(frozen=True)
class Strategy:
    name: str
    settings: Settings
    """All of them: the command's, the strategy's own, and those of --vary."""

    def assumptions(self, base: Assumptions) -> Assumptions:
        """``base`` are the artifact's."""
        return self.settings.apply(base, after=Step.CALIBRATE)


@dataclass(frozen=True)
class _Recipe:
    layers: tuple[Layer, ...]
    from_nothing: bool
    """Whether it starts from usual care, as the built-in ones do, or from the artifact."""


def gather(
    names: str | Iterable[str] | None,
    file: str | PathLike[str] | None,
    vary: Choices,
    settings: Settings,
) -> list[Strategy]:
    """Usual care, then those named: by default all in the file, or else all that are built in."""
    tables = {} if file is None else _read(Path(file))
    choices = parse_choices("--vary", vary)
    _refuse_shared(choices, "--vary")
    chosen = [names] if isinstance(names, str) else list(names or tables)
    recipes = {}
    for name in chosen or ([] if choices else _BUILT_IN):
        name = _known(name, tables, "--strategy")
        recipes[name] = _recipe(name, tables, str(file), ())
    recipes.pop(USUAL_CARE, None)
    if not (recipes or choices):
        raise AlzError(f"{USUAL_CARE} is in every comparison. Name another strategy with -s.")
    recipes = recipes or {"": _Recipe((), from_nothing=False)}

    count = len(recipes)
    for values in choices.values():
        count *= len(values)
    if count > MAX_STRATEGIES:
        raise AlzError(
            f"That makes {count:,} strategies, and the limit is {MAX_STRATEGIES}. Give fewer "
            "values to --vary, or choose among the file's with -s."
        )

    strategies = [_usual_care(settings)]
    for name, recipe in recipes.items():
        own = settings.also(*([_NOTHING] if recipe.from_nothing else []), *recipe.layers)
        for combination in itertools.product(*choices.values()):
            varied = dict(zip(choices, combination, strict=True))
            words = [name, *(f"{_short(k, choices)}={as_toml(v)}" for k, v in varied.items())]
            layers = [Layer(Origin.VARY, "--vary", varied)] if varied else []
            strategies.append(Strategy(" ".join(words).strip(), own.also(*layers)))
    return strategies


def one(name: str | None, file: str | PathLike[str] | None, settings: Settings) -> Strategy:
    """The one that is named, or the only one in the file."""
    if name and name.strip().lower() == USUAL_CARE:
        return _usual_care(settings)
    _, chosen, *others = gather(name, file, None, settings)
    if others:
        raise AlzError(f"{file} has several strategies. Choose one with --strategy.")
    return chosen


def _usual_care(settings: Settings) -> Strategy:
    return Strategy(USUAL_CARE, settings.shared().also(_NOTHING))


def _short(key: str, keys: Iterable[str]) -> str:
    """Without its section, unless another key that is varied would then read the same."""
    name = key.partition(".")[2]
    return key if sum(other.endswith(f".{name}") for other in keys) > 1 else name


def _read(path: Path) -> dict[str, Mapping[str, Any]]:
    tables = read_config(path)
    if not tables:
        raise AlzError(f"{path} holds no strategy. Begin each with its name, as in [from-65].")
    for name, table in tables.items():
        if not isinstance(table, Mapping) or name in Assumptions.model_fields or not name.strip():
            raise AlzError(
                f"{path}: '{name}' is not a strategy. Begin each with its name, as in [from-65]; "
                "assumptions that all share go in --config."
            )
        if name.strip().lower() in _BUILT_IN:
            raise AlzError(
                f"{path}: '{name}' is a built-in strategy. Give yours another name, with "
                f'from = "{name}" in it.'
            )
    return tables


def _known(name: Any, tables: Mapping[str, Any], origin: str) -> str:
    if isinstance(name, str) and name in tables:
        return name
    if (plain := str(name).strip().lower()) in _BUILT_IN:
        return plain
    known = [*_BUILT_IN, *tables]
    raise AlzError(
        f"{origin}: there is no strategy '{name}'.{suggestion(str(name), known)} Choose from: "
        f"{listing(known, 20)}; or describe it in a file for --strategies."
    )


def _recipe(name: str, tables: Mapping[str, Any], file: str, waiting: tuple[str, ...]) -> _Recipe:
    if name in _BUILT_IN:
        layer = Layer(Origin.STRATEGY, f"the built-in {name}", _BUILT_IN[name], by_user=False)
        return _Recipe((layer,), from_nothing=True)
    if name in waiting or len(waiting) > MAX_STRATEGIES:
        loop = " from ".join([*waiting[waiting.index(name) if name in waiting else -3 :], name])
        raise AlzError(f"{file}: `from` goes round in a loop: {loop}. Remove one of those.")
    origin = f"{file}, [{name}]"
    table = {key.strip().lower(): value for key, value in tables[name].items()}
    sources = table.pop("from", [])
    parents = [
        _recipe(_known(source, tables, f"{origin}, from"), tables, file, (*waiting, name))
        for source in (sources if isinstance(sources, list) else [sources])
    ]
    own = flatten(table, origin)
    _refuse_shared(own, origin)
    # A parent that is reached twice counts where it comes last.
    inherited = [layer for parent in parents for layer in parent.layers]
    last = {layer.label: layer for layer in reversed(inherited)}
    layers = [*reversed(last.values()), Layer(Origin.STRATEGY, origin, own)]
    return _Recipe(tuple(layers), bool(parents) and all(each.from_nothing for each in parents))


def _refuse_shared(keys: Iterable[str], origin: str) -> None:
    if shared := next((key for key in keys if not use_of(key).by_strategy), None):
        sections = [f"{name}.*" for name, section in Assumptions() if section.use.by_strategy]
        raise AlzError(
            f"{origin}: {shared} is shared by all strategies, which may differ only in "
            f"{listing(sections)}. Give it with --set, or vary it with "
            "`alz sensitivity --range`."
        )
