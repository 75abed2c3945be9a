"""``alz patient``"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from alzcli import locations, options
from alzcli.assumptions import Assumptions
from alzcli.assumptions import strategies as named
from alzcli.assumptions.audit import Audit
from alzcli.assumptions.drawn import Drawn
from alzcli.assumptions.parsing import Overrides
from alzcli.assumptions.settings import Settings
from alzcli.assumptions.use import Situation, Step
from alzcli.demography import SEXES, Array
from alzcli.economics import decisions, illustration
from alzcli.economics.patient import PRICE, outcomes
from alzcli.economics.valuation import threshold_of
from alzcli.errors import AlzError, choose, in_range, listing
from alzcli.files.workdir import PathLike, Paths, Workdir, as_paths
from alzcli.messages import log
from alzcli.simulation.patient import LAST_AGE, Natural, Patient, calibrated_rates
from alzcli.steps.appraisal import Appraisal

_PRICES = (PRICE, "prices.infusion", "prices.monitoring", "prices.therapy_diagnosis")


@dataclass(frozen=True)
class _Source:
    """Where the course comes from."""

    code: str
    name: str
    method: str | None
    """Of its calibration, or None for the clinic course."""
    base: Assumptions
    """What earlier steps handed on."""
    draws: int
    drawn: Callable[[Assumptions], Drawn]
    rates: Callable[[int], Any]
    """In a year: all-cause mortality by (sex, age group), or else the calibrated rates by key."""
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
    seed: int | None = None,
    config: PathLike | None = None,
    overrides: Overrides = None,
    workdir: PathLike | None = None,
) -> dict[str, Any]:
    """What a therapy gives and costs for one patient who starts it now, against none.

    ``stage`` is "mci" or "mild", and by default a mix. ``course`` is "clinic", which needs no
    earlier step, or "calibrated", from the place's artifact. On either, a work folder gives the
    place and the assumptions to start from. The figures are discounted, and at
    the assumptions' own values; ``intervals`` has their 95% bounds over the draws. ``icer`` is None
    where ``versus_no_therapy`` has words for it.
    """
    settings = Settings.gather(None, config, overrides).for_patient()
    audit = Audit(settings)
    chosen = named.one(strategy or (None if strategies else "lecanemab"), strategies, settings)
    course, sex = (
        choose("--course", course, options.COURSES),
        choose("--sex", sex, options.SEX_CHOICES),
    )
    sexes = [at for at, each in enumerate(SEXES) if sex in ("both", each.lower())]
    stage = _stage(stage)
    if draws is not None:
        in_range("--draws", draws, 1, options.MAX_PATIENT_DRAWS)
    if seed is not None:
        in_range("--seed", seed, 0, options.MAX_SEED)
    if course == "calibrated":
        source = _calibrated(files, location, Workdir.at(workdir), sexes, draws, seed)
    elif as_paths(files):
        raise AlzError("The clinic course reads no artifact. Add --course calibrated, or drop it.")
    else:
        source = _clinic(location, Workdir.at(workdir), sexes, draws, seed or 0)
    country = locations.country_of(source.code)
    usual = (
        Settings(tuple(each for each in chosen.settings.layers if not each.by_user)).apply().therapy
    )
    given = {
        "stage": stage,
        "strategies": strategies,
        "unusual age": not usual.age_start <= age < usual.age_end,
    }
    at = Situation(
        Step.PATIENT, (country,), source.method, given=frozenset(filter(given.get, given))
    )
    _check(chosen, source.base, age)
    appraisal = Appraisal.of([chosen], source.base, at, audit)
    appraisal.show()
    assumed = appraisal.assumptions[chosen.name]
    drawn, rates = source.drawn(assumed), source.rates(assumed.time.start_year)

    def case(drawn: Drawn, own: slice | None) -> tuple[Patient, Natural]:
        """Without a slice of the draws, at their mean rates."""
        share = drawn["clinic.mci_share"] if stage is None else np.array([[float(stage == "mci")]])
        person = Patient(age, np.array(sexes, dtype=float), share, LAST_AGE - age)
        if course == "clinic":
            return person, Natural.in_clinic(person, rates, drawn)
        part = {key: v[own] if own else v.mean(axis=0, keepdims=True) for key, v in rates.items()}
        return person, Natural.calibrated(person, part, drawn)

    central = outcomes(lambda drawn, _: case(drawn, None), Drawn(assumed, {}), 1, country)
    spread = outcomes(case, drawn, source.draws, country)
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
        "threshold": threshold_of(drawn),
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


def _check(chosen: named.Strategy, base: Assumptions, age: float) -> None:
    resolved = chosen.settings.resolve(base)
    therapy, name = resolved.assumptions.therapy, chosen.name
    if not therapy.is_given:
        raise AlzError(
            f"The strategy {name} has no therapy for people with symptoms. Choose lecanemab, "
            "donanemab, or one of your own that sets therapy.coverage."
        )
    if therapy.age_start <= age < therapy.age_end:
        return
    problem = (
        f"--age {age:g} is outside the ages at which {name} is started, {therapy.age_start} to "
        f"{therapy.age_end - 1}."
    )
    limit = resolved.origin_of(f"therapy.age_{'start' if age < therapy.age_start else 'end'}")
    if limit is None or limit.by_user or not base.therapy.age_start <= age < base.therapy.age_end:
        raise AlzError(f"{problem} Give one of those, or set therapy.age_start or age_end.")
    log.warning(f"{problem} Its trial had no such patients, so this is an extrapolation.")


def _clinic(
    location: str | None, folder: Workdir, sexes: list[int], draws: int | None, seed: int
) -> _Source:
    from alzcli.inputs import builtin

    code, count = _place(location, folder), draws or options.PATIENT_DRAWS
    country = locations.country_of(code)
    if country not in locations.built_in():
        raise AlzError(
            f"There is no built-in mortality for {locations.name_of(country)}. Make its artifact "
            "with `alz run --download-un`, and add --course calibrated."
        )
    name, base = locations.name_of(code), Assumptions()
    if kind := next((k for k in ("artifact", "inputs") if code in folder.existing(k)), None):
        from alzcli.steps import selection

        stamp = selection.stamp_of(folder.path(kind, code), (kind,))
        name, base = stamp.name, stamp.assumptions
    rates = builtin.demography(country).mortality
    return _Source(
        code,
        name,
        None,
        base,
        count,
        lambda assumed: Drawn(assumed, assumed.drawn(seed, count)),
        lambda year: rates.at(np.array([year])).mean[sexes, :, 0],
        [] if code == country else [f"mortality is that of {locations.name_of(country)}"],
    )


def _place(location: str | None, folder: Workdir) -> str:
    """The one that is named, or else the work folder's, or else the United States."""
    held = sorted(folder.places())
    named_places = locations.resolve(location, among=set(held))
    if len(named_places) > 1:
        raise AlzError("A patient lives in one place. Give one --location.")
    if named_places or len(held) == 1:
        return (named_places or held)[0]
    if held:
        log.warning(
            f"{folder.root} holds several places ({listing(held, 6)}), so this is for the United "
            "States. Choose another with --location."
        )
    return "USA"


def _calibrated(
    files: Paths,
    location: str | None,
    folder: Workdir,
    sexes: list[int],
    draws: int | None,
    seed: int | None,
) -> _Source:
    from alzcli.steps import selection

    source, *others = selection.find(("artifact",), files, location, folder)
    if others:
        raise AlzError("A patient lives in one place. Choose it with --location.")
    artifact = selection.read_artifact(source)
    selection.require_stages(artifact, source.path)
    for at in sexes:
        selection.calibrated_sexes(artifact, source.path, [SEXES[at]])
    draws = draws or min(options.PATIENT_DRAWS, artifact.draws)
    selection.draws_to_use(artifact, source.path, draws)
    if seed not in (None, artifact.stamp.seed or 0):
        log.warning(
            f"--seed {seed} has no effect here, because the calibrated course uses the artifact's "
            "draws. Give it to `alz run`."
        )

    return _Source(
        source.code,
        artifact.stamp.name,
        artifact.method,
        artifact.stamp.assumptions,
        draws,
        lambda assumed: Drawn(assumed, artifact.drawn(assumed)),
        lambda year: calibrated_rates(artifact, year, sexes),
        artifact.stamp.borrowed,
    )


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
