"""Checks of ``simulate``'s results, from either engine."""

from collections.abc import Iterator

import numpy as np

from alzcli.artifact import keys
from alzcli.artifact.contents import Contents
from alzcli.assumptions.fields import ramp_at
from alzcli.check import STANDARD_ERRORS, Check, relative, skip, worst_cell
from alzcli.demography import AGE_STARTS, FIRST_YEAR, SEXES, Array, ratio
from alzcli.options import BASELINE, TESTING, TREATMENT
from alzcli.results.digest import OPENING_YEARS, Digest
from alzcli.simulation import columns
from alzcli.simulation.cohort import engine as cohort
from alzcli.simulation.draw import KEYS, Setting, as_simulated, select

SUBJECT = "simulate"

DRIFT = 0.20
"""The calibration is a steady state with five-year steps in age; a real population is neither."""
JUDGED_AGES = (AGE_STARTS >= 60) & (AGE_STARTS < 95)
"""Younger groups hold few cases, and the open group's ages are not those of its knot."""
STEPPING = 0.05
"""What half-year steps can do to a rate or a mean stay."""
ROUNDING = 1e-9
_FEWEST_EVENTS = 10


_STAYS = ("years in preclinical per exit", "years in MCI per exit")
_RATES = ("dementia prevalence", "dementia incidence", "excess mortality", "background mortality")
_SCANS, _BLOOD_TESTS = "CSF or PET tests per MCI case", "blood tests per preclinical year"
_POSITIVES, _STARTS, _STOPS = (
    "positives per blood test",
    "treatments per positive",
    "share who stop treatment",
)
_HARMLESS = "health changed by testing alone"
_TOO_FEW = "too few simulants are expected to judge by"


def checks(results: Digest, artifact: Contents | str) -> Iterator[Check]:
    """In place of the artifact, why it is not at hand."""
    yield Check(SUBJECT, "lowest count", results.lowest, 0, rule="at least")
    yield _conservation(results)
    # The si model has no stages to time, and no one to test.
    has_stages = results.stamp.details["method"] != "si"
    if has_stages:
        yield from _testing_and_treatment(results)

    stays, tests = (_STAYS, (_SCANS, _BLOOD_TESTS)) if has_stages else ((), ())
    untreated = next((name for name in (BASELINE, TESTING) if name in results.by_year), None)
    if untreated is None:
        yield from _without(BASELINE, *stays, *_RATES, *tests)
        return
    if results.stamp.details.get("components"):
        reason = "an added component is meant to move the rates"
        yield from skip(SUBJECT, (*stays, *_RATES, *tests), reason)
        return
    if has_stages:
        yield from _time_in_stage(results, untreated)
    if isinstance(artifact, str):
        yield from skip(SUBJECT, (*_RATES, *tests), artifact)
        return
    yield from _rates_by_age(results, untreated, artifact)
    if has_stages:
        yield from _coverage(results, artifact)


def _without(scenario: str, *names: str) -> list[Check]:
    return skip(SUBJECT, names, f"the run lacks the scenario {scenario}")


def _noise(results: Digest, expected: Array | float) -> Array:
    """The Monte Carlo allowance, relative to a count of people summed over the draws."""
    weight = results.stamp.details.get("people_per_simulant")
    if weight is None:
        return np.zeros_like(expected, dtype=float)
    simulants = np.asarray(expected) / weight
    return np.where(
        simulants >= _FEWEST_EVENTS, STANDARD_ERRORS / np.sqrt(np.maximum(simulants, 1)), np.inf
    )


def _share(
    results: Digest,
    name: str,
    count: float,
    expected: float,
    among: float,
    tolerance: float = ROUNDING,
) -> Iterator[Check]:
    """A count against its expectation, as shares of those it arose from, if there are enough."""
    tolerance += float(_noise(results, expected))
    if not (among > 0 and np.isfinite(tolerance)):
        yield from skip(SUBJECT, [name], _TOO_FEW if among > 0 else "the run has none to count")
    else:
        yield relative(SUBJECT, name, count / among, expected / among, tolerance)


def _conservation(results: Digest) -> Check:
    first = "dementia" if results.stamp.details["method"] == "si" else "preclinical"
    worst = 0.0
    for own in results.by_year.values():
        start, end = own["affected_start"], own["affected_end"]
        change = own[f"incident_{first}"] - own["deaths_alzheimers"] - own["deaths_other"]
        change += own.get(columns.MIGRATION, 0)
        gaps = np.concatenate([end - start - change, start[:, 1:] - end[:, :-1]], axis=1)
        worst = np.maximum(worst, np.abs(gaps).max() / max(end.max(), 1.0))
    return Check(SUBJECT, "share of people unaccounted for", float(worst), 0, ROUNDING)


def _testing_and_treatment(results: Digest) -> Iterator[Check]:
    assumed = results.stamp.assumptions
    if lacking := [name for name in (BASELINE, TESTING) if name not in results.by_year]:
        yield from _without(lacking[0], _HARMLESS)
    else:
        yield Check(SUBJECT, _HARMLESS, results.testing_changed, 0)
    if tested := results.by_year.get(TREATMENT) or results.by_year.get(TESTING):
        tests, positives = tested["bbbm_tests"].sum(), tested["bbbm_positives"].sum()
        expected = tests * assumed.testing.sensitivity
        yield from _share(results, _POSITIVES, positives, expected, tests)
    else:
        yield from _without(TESTING, _POSITIVES)
    if treated := results.by_year.get(TREATMENT):
        # Results are by year, so a year's two boundaries are weighted alike.
        uptake = ramp_at(assumed.treatment.uptake_in(results.stamp.code), assumed.time.boundaries)
        by_year, starts = (
            treated["bbbm_positives"].sum(axis=(0, 2)),
            treated["treatment_starts"].sum(),
        )
        lowest, highest = by_year @ np.sort(uptake.reshape(-1, 2), axis=1)
        slack = float(ratio(highest - lowest, highest + lowest)) + ROUNDING
        middle = (lowest + highest) / 2
        yield from _share(results, _STARTS, starts, middle, by_year.sum(), slack)
        stops, expected = (
            treated["treatment_discontinuations"].sum(),
            starts * (1 - assumed.treatment.completion),
        )
        yield from _share(results, _STOPS, stops, expected, starts)
    else:
        yield from _without(TREATMENT, _STARTS, _STOPS)


def _time_in_stage(results: Digest, scenario: str) -> Iterator[Check]:
    total = {name: values.sum() for name, values in results.by_year[scenario].items()}
    disease = results.stamp.assumptions.disease
    if not (total["incident_mci"] and total["incident_dementia"]):
        yield from skip(SUBJECT, _STAYS, "no one left the stage")
        return
    # Deaths and growth thin out the long stays, in which the Weibull's hazard is highest.
    thinning = (total["incident_preclinical"] - total["incident_mci"]) / total[
        "person_years_preclinical"
    ]
    years = np.linspace(0, 100, 2001)
    staying, weight = np.exp(-disease.cumulative_hazard(years)), np.exp(-thinning * years)[1:]
    preclinical = (
        ((staying[1:] + staying[:-1]) / 2 @ weight) * years[1] / (-np.diff(staying) @ weight)
    )
    for name, stage, following, target in (
        (_STAYS[0], "preclinical", "mci", preclinical),
        (_STAYS[1], "mci", "dementia", disease.mci_years),
    ):
        exits = total[f"incident_{following}"]
        if np.isfinite(tolerance := STEPPING + float(_noise(results, exits))):
            yield relative(SUBJECT, name, total[f"person_years_{stage}"] / exits, target, tolerance)
        else:
            yield from skip(SUBJECT, [name], _TOO_FEW)


def _rates_by_age(results: Digest, scenario: str, artifact: Contents) -> Iterator[Check]:
    counts, sexes = results.opening[scenario], results.layout.sexes
    years = np.array(results.layout.years[:OPENING_YEARS])

    def rate(key: str) -> Array:
        values = artifact[key][: results.layout.draws, [SEXES.index(sex) for sex in sexes]]
        return values[..., years - FIRST_YEAR].mean(axis=-1) if key in keys.BY_YEAR else values

    def judged(
        name: str, count: Array, per: Array, target: Array, tolerance: float, repeats: int = 1
    ) -> Iterator[Check]:
        expected, exposure = (per * target).sum(axis=0), per.sum(axis=0)
        allowed = np.where(JUDGED_AGES, tolerance + _noise(results, expected / repeats), np.inf)
        if (np.isfinite(allowed) & (expected > 0)).any():
            value = ratio(count.sum(axis=0), exposure)
            yield worst_cell(SUBJECT, name, sexes, value, ratio(expected, exposure), allowed)
        else:
            yield from skip(SUBJECT, [name], _TOO_FEW)

    people, dementia = counts["population"], counts["person_years_dementia"]
    affected = np.sum([counts[name] for name in columns.PERSON_YEARS], axis=0)
    prevalence = rate(keys.PREVALENCE_ANY) * rate(keys.DEMENTIA_SHARE)
    # The same people are counted in each of the years, so person-years are noisier than events.
    yield from judged("dementia prevalence", dementia, people, prevalence, DRIFT, len(years))
    incident = counts["incident_dementia"]
    yield from judged("dementia incidence", incident, people, rate(keys.FITTED_INCIDENCE), DRIFT)
    excess, background = rate(keys.FITTED_EXCESS_MORTALITY), rate(keys.BACKGROUND_MORTALITY)
    yield from judged("excess mortality", counts["deaths_alzheimers"], dementia, excess, STEPPING)
    yield from judged(
        "background mortality", counts["deaths_other"], affected, background, STEPPING
    )


def _coverage(results: Digest, artifact: Contents) -> Iterator[Check]:
    if baseline := results.by_year.get(BASELINE):
        reaching_mci = baseline["incident_mci"].sum(axis=(1, 2))
        expected = (
            reaching_mci @ (artifact[keys.CSF_RATE] + artifact[keys.PET_RATE])[: len(reaching_mci)]
        )
        tests = baseline["csf_tests"].sum() + baseline["pet_tests"].sum()
        yield from _share(results, _SCANS, tests, expected, reaching_mci.sum())
    else:
        yield from _without(BASELINE, _SCANS)
    if tested := results.by_year.get(TESTING):
        # Tests have no closed form in the results' strata, so the first draw's are worked out anew.
        whole = columns.SUSCEPTIBLE in results.layout.columns
        setting = Setting.of(artifact, results.layout.sexes, whole, results.stamp.assumptions)
        artifact = as_simulated(artifact, results.stamp.assumptions, 1)
        if results.stamp.format_version == 1:  # It opened with the population of 1 July.
            start = setting.time.start_year - FIRST_YEAR
            artifact.tables[keys.OPENING_POPULATION] = artifact[keys.POPULATION][..., start]
        task = cohort.Task(
            setting, (TESTING,), select(artifact, 0, setting.sexes, setting.time, KEYS)
        )
        names = columns.names(setting.treatment, whole)
        expected = cohort.simulate([task])[0]["counts"][names.index("bbbm_tests")].sum()
        tests, years = tested["bbbm_tests"][0].sum(), tested["person_years_preclinical"][0].sum()
        yield from _share(results, _BLOOD_TESTS, tests, expected, years, 0.01)
    else:
        yield from _without(TESTING, _BLOOD_TESTS)
