"""``alz patient``"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from alzcli import locations, options
from alzcli.assumptions import Assumptions
from alzcli.assumptions import strategies as named
from alzcli.assumptions.drawn import Drawn
from alzcli.assumptions.parsing import Overrides
from alzcli.assumptions.settings import Settings
from alzcli.demography import FIRST_YEAR, SEXES, Array
from alzcli.economics import decisions, illustration
from alzcli.economics.patient import PRICE, outcomes
from alzcli.economics.valuation import threshold_of
from alzcli.errors import AlzError, choose, in_range
from alzcli.files.workdir import PathLike, Paths, Workdir, as_paths
from alzcli.messages import log
from alzcli.simulation.patient import LAST_AGE, Natural, Patient

_PRICES = (PRICE, "prices.infusion", "prices.monitoring", "prices.therapy_diagnosis")


@dataclass(frozen=True)
class _Source:
    """Where the course comes from."""

    code: str
    name: str
    drawn: Drawn
    draws: int
    mortality: Array
    """All-cause, by (sex, age group); or else background and excess, each by draw as well."""
    borrowed: list[str]


def patient(
    files: Paths = None,
    *,
    location: str | None = None,
    strategy: str | None = None,
    strategies: PathLike | None = None,
    age: float = options.PATIENT_AGE,
    sex: str = "both",
    stage: str | None = None,
    course: str = "clinic",
    draws: int | None = None,
    seed: int = 0,
    config: PathLike | None = None,
    overrides: Overrides = None,
    workdir: PathLike | None = None,
) -> dict[str, Any]:
    """What a therapy gives and costs for one patient who starts it now, against none.

    ``stage`` is "mci" or "mild", and by default a mix. ``course`` is "clinic", which needs no
    earlier step, or "calibrated", from the place's artifact. The figures are discounted, and at
    the assumptions' own values; ``intervals`` has their 95% bounds over the draws. ``icer`` is None
    where ``versus_no_therapy`` has words for it.
    """
    settings = Settings.gather(None, config, overrides)
    chosen = named.one(strategy or (None if strategies else "lecanemab"), strategies, settings)
    course, sex = (
        choose("--course", course, options.COURSES),
        choose("--sex", sex, options.SEX_CHOICES),
    )
    sexes = [at for at, each in enumerate(SEXES) if sex in ("both", each.lower())]
    stage = _stage(stage)
    if draws is not None:
        in_range("--draws", draws, 1, options.MAX_PATIENT_DRAWS)
    if course == "calibrated":
        source = _calibrated(files, location, workdir, chosen, sexes, draws)
    elif as_paths(files):
        raise AlzError("The clinic course reads no artifact. Add --course calibrated, or drop it.")
    else:
        source = _clinic(
            location, chosen, sexes, draws, in_range("--seed", seed, 0, options.MAX_SEED)
        )
    assumed, country = source.drawn.assumptions, locations.country_of(source.code)
    _check(chosen.name, assumed, age)

    def case(drawn: Drawn, own: slice | None) -> tuple[Patient, Natural]:
        """Without a slice of the draws, at their mean rates."""
        share = drawn["clinic.mci_share"] if stage is None else np.array([[float(stage == "mci")]])
        person = Patient(age, np.array(sexes, dtype=float), share, LAST_AGE - age)
        if course == "clinic":
            return person, Natural.in_clinic(person, source.mortality, drawn)
        rates = source.mortality[:, own] if own else source.mortality.mean(axis=1, keepdims=True)
        return person, Natural.calibrated(person, rates[0], rates[1], drawn)

    central = outcomes(lambda drawn, _: case(drawn, None), Drawn(assumed, {}), 1, country)
    spread = outcomes(case, source.drawn, source.draws, country)
    notes = [
        *source.borrowed,
        illustration.of_care(assumed, source.code),
        illustration.of_prices(assumed, country, _PRICES),
    ]
    about = {
        "location": source.code,
        "name": source.name,
        "strategy": chosen.name,
        "age": age,
        "sex": sex,
        "stage": stage or f"{assumed.clinic.mci_share:.0%} mci",
        "course": course,
        "perspective": assumed.economics.perspective,
        "currency": assumed.economics.currency,
        "threshold": threshold_of(source.drawn),
        "draws": source.draws,
        "illustration": [note for note in notes if note],
    }
    if about["illustration"]:
        log.warning(
            f"An illustration, not an estimate for {source.name}: {'; '.join(filter(None, notes))}."
        )
    return about | _figures(central, spread)


def _stage(stage: str | None) -> str | None:
    if stage and stage.strip().lower() in ("preclinical", "moderate", "severe"):
        raise AlzError(
            f"A therapy is started in MCI or mild dementia, and not in the {stage} stage. Give "
            "--stage mci or mild; for treatment before symptoms, use `alz compare`."
        )
    return None if stage is None else choose("--stage", stage, options.PATIENT_STAGES)


def _check(name: str, assumed: Assumptions, age: float) -> None:
    therapy = assumed.therapy
    if not therapy.is_given:
        raise AlzError(
            f"The strategy {name} has no therapy for people with symptoms. Choose lecanemab, "
            "donanemab, or one of your own that sets therapy.coverage."
        )
    if not therapy.age_start <= age < therapy.age_end:
        raise AlzError(
            f"--age {age:g} is outside the ages at which {name} is started, {therapy.age_start} to "
            f"{therapy.age_end - 1}. Give one of those, or set therapy.age_start or age_end."
        )


def _clinic(
    location: str | None, chosen: named.Strategy, sexes: list[int], draws: int | None, seed: int
) -> _Source:
    from alzcli.inputs import builtin

    code, *others = locations.resolve(location) or ["USA"]
    if others:
        raise AlzError("A patient lives in one place. Give one --location.")
    assumed, draws = chosen.settings.apply(), draws or options.PATIENT_DRAWS
    country = locations.country_of(code)
    if country not in locations.built_in():
        raise AlzError(
            f"There is no built-in mortality for {locations.name_of(country)}. Make its artifact "
            "with `alz run --download-un`, and add --course calibrated."
        )
    rates = builtin.demography(country).mortality.at(assumed.time.years[:1]).mean[sexes, :, 0]
    borrowed = [] if code == country else [f"mortality is that of {locations.name_of(country)}"]
    return _Source(
        code,
        locations.name_of(code),
        Drawn(assumed, assumed.drawn(seed, draws)),
        draws,
        rates,
        borrowed,
    )


def _calibrated(
    files: Paths,
    location: str | None,
    workdir: PathLike | None,
    chosen: named.Strategy,
    sexes: list[int],
    draws: int | None,
) -> _Source:
    from alzcli.artifact import keys
    from alzcli.steps import selection

    source, *others = selection.find(("artifact",), files, location, Workdir.at(workdir))
    if others:
        raise AlzError("A patient lives in one place. Choose it with --location.")
    artifact = selection.read_artifact(source)
    selection.require_stages(artifact, source.path)
    for at in sexes:
        selection.calibrated_sexes(artifact, source.path, [SEXES[at]])
    draws = draws or min(options.PATIENT_DRAWS, artifact.draws)
    selection.draws_to_use(artifact, source.path, draws)
    assumed = chosen.assumptions(artifact.stamp.assumptions)
    background = artifact[keys.BACKGROUND_MORTALITY][..., assumed.time.start_year - FIRST_YEAR]
    rates = np.array([background, artifact[keys.FITTED_EXCESS_MORTALITY]])[:, :, sexes]
    drawn = Drawn(assumed, artifact.drawn(assumed))
    return _Source(source.code, artifact.stamp.name, drawn, draws, rates, artifact.stamp.borrowed)


def _figures(central: dict[str, Array], spread: dict[str, Array]) -> dict[str, Any]:
    def known(value: float) -> float | None:
        return float(value) if np.isfinite(value) else None

    icer, words = decisions.versus(central["extra_cost"][0], central["qalys_gained"][0])
    # A ratio has bounds only if every draw gains health at a cost.
    if (spread["qalys_gained"] > 0).all() and (spread["extra_cost"] > 0).all():
        spread = spread | {"icer": spread["extra_cost"] / spread["qalys_gained"]}
    return {name: known(values[0]) for name, values in central.items()} | {
        "icer": known(icer),
        "versus_no_therapy": words,
        "probability_cost_effective": float((spread["net_benefit"] > 0).mean()),
        "intervals": {
            name: np.percentile(values, [2.5, 97.5]).tolist()
            for name, values in spread.items()
            if len(values) > 1 and np.isfinite(values).all()
        },
    }
