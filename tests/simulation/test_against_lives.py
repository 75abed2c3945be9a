"""The engine against whole lives in continuous time: totals within 2%, differences within 3%."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import alzcli
from lives import (
    AGES,
    DRUGS,
    SEX,
    STAGES,
    START,
    STUDIES,
    TIMES,
    Lives,
    Screening,
    prevention,
    therapy,
)
from support import BASELINE, FALLING, TREATMENT, first_draw, totals

SIZE = 1_500_000
AVERTED = ["incident_mci", "incident_dementia", "deaths_alzheimers", "ylls", "ylds_dementia"]
AVERTED += [f"person_years_{stage}" for stage in (*STAGES[1:], "dementia")]
CASES = {
    "study-2025": ("study-2025", {}, {}),
    "study-2026": ("study-2026", {}, {}),
    # It averts few cases. Ending it early removes the noise of those that are put off past 2100.
    "a single screen": (
        "study-2026",
        {"age_start": 70, "age_end": 75, "retest_years": 5, "end_year": 2070},
        {"ages": (70, 75), "retests": [5], "until": 2071},
    ),
    "a specificity of 0.85": (
        "study-2026",
        {"specificity": 0.85, "retest_years": 2},
        {"specificity": 0.85, "retests": [2]},
    ),
}


@pytest.fixture(scope="module")
def artifact(sweden):
    return sweden / "artifacts/SWE.hdf"


@pytest.fixture(scope="module")
def lives(artifact):
    """The first draw has stage lengths of its own."""
    own = Lives(first_draw(artifact), SIZE, seed=1)
    own.totals = pd.Series(own.health(np.arange(SIZE), own.usual))
    return own


def simulated(artifact, preset="study-2025", **settings):
    overrides = {"time.end_year": 2100} | settings
    found = totals(
        *alzcli.simulate(artifact, draws=1, population="all", preset=preset, overrides=overrides)
    )
    return found.assign(scans=found.csf_tests + found.pet_tests)


def assert_near(label, found, expected, tolerance, least=0):
    expected = pd.Series(expected)
    expected = expected[expected != 0]
    print(label, (found[expected.index] / expected - 1).round(4).to_dict())
    assert found[expected.index].to_dict() == pytest.approx(
        expected.to_dict(), rel=tolerance, abs=least
    )


def assert_screening_agrees(found, lives, usual, study, of_totals=0.02):
    screening = Screening(lives, study, lives.rates["hazard_ratio"])
    care, changes = screening.care(), pd.Series(screening.changes(lives.health))
    if "early_sensitivity" in study:
        care |= screening.by_amyloid()
        scans = found.confirmatory_tests + found.confirmatory_tests_of_susceptible
        found = found.assign(confirmations=scans)
    scans = lives.rates["scanned"] * usual.incident_mci
    differences = {**changes[AVERTED], "scans": care["scans"]}
    if study.get("slows_onset"):
        differences["person_years_amyloid"] = changes.person_years_susceptible
    assert_near("usual care", found.loc[BASELINE], {**usual, "scans": scans}, 0.02)
    assert_near(
        "screening",
        found.loc[TREATMENT],
        {**usual + changes, **care, "scans": scans + care["scans"]},
        of_totals,
    )
    assert_near("differences", found.loc[TREATMENT] - found.loc[BASELINE], differences, 0.03)


@pytest.mark.parametrize("case", CASES)
def test_screening(artifact, lives, case):
    preset, testing, study = CASES[case]
    found = simulated(artifact, preset, **{f"testing.{key}": each for key, each in testing.items()})
    assert_screening_agrees(found, lives, lives.totals, STUDIES[preset] | study)


@pytest.mark.parametrize(
    "more", [{}, {"testing.confirm": True}, {"treatment.slows_onset": 1}], ids=str
)
def test_a_test_that_detects_amyloid(artifact, lives, more):
    accuracies = ("sensitivity", "early_sensitivity", "specificity")
    certain = {f"uncertainty.intervals.testing.{name}": [] for name in accuracies}
    found = simulated(artifact, "p-tau217", **certain, **more)
    study = STUDIES["p-tau217"] | {key.partition(".")[2]: value for key, value in more.items()}
    with_amyloid = lives.years(np.arange(SIZE), lives.amyloid[0], lives.onset)
    assert found.person_years_amyloid[BASELINE] == pytest.approx(with_amyloid, rel=0.02)
    assert_screening_agrees(found, lives, lives.totals, study, of_totals=0.03)


def test_a_trend_in_a_country_with_many_migrants():
    alzcli.fetch_inputs("Kuwait", overrides={"trend.onset": FALLING})
    alzcli.build_artifact(draws=25)
    (artifact,) = alzcli.calibrate()
    lives = Lives(first_draw(artifact), SIZE, seed=2, trend=FALLING)
    usual = pd.Series(lives.health(np.arange(SIZE), lives.usual))
    assert_screening_agrees(simulated(artifact, "study-2026"), lives, usual, STUDIES["study-2026"])


@pytest.mark.parametrize("name", DRUGS)
def test_a_therapy_alone_and_after_screening(artifact, lives, name):
    drug = DRUGS[name]
    settings = {
        "coverage": [[2025, 0], [2030, 0.1]],
        "hazard_ratio": drug["ratio"],
        "dropout": drug["dropout"],
        "max_years": drug["length"] if drug["length"] < np.inf else "none",
        **dict(zip(("age_start", "age_end"), drug["ages"], strict=True)),
    }
    certain = {"uncertainty.intervals.therapy.hazard_ratio": []}
    extra = simulated(artifact, therapy=settings, **certain) - simulated(artifact)

    alone = pd.Series(therapy(lives, drug, np.arange(SIZE), lives.usual))
    screening = Screening(lives, STUDIES["study-2025"], lives.rates["hazard_ratio"])
    after = alone + pd.Series(screening.changes(lambda *arm: therapy(lives, drug, *arm)))
    names = [*AVERTED[1:], "therapy_starts", "person_years_on_therapy"]
    for scenario, expected in ((BASELINE, alone), (TREATMENT, after)):
        # Donanemab adds about as many years to mild dementia as it takes, so that is all but 0.
        small = ["person_years_mild"] * (name == "donanemab")
        assert_near(scenario, extra.loc[scenario], expected[names].drop(small), 0.03)
        assert_near(
            scenario, extra.loc[scenario], expected[small], 0, 0.01 * alone.person_years_mci
        )


def test_discounted_qalys_and_costs_with_false_positives(artifact):
    scales = {f"uncertainty.intervals.{key}": [] for key in ("care.scale", "utility.loss_scale")}
    paths = alzcli.compare(
        artifact, strategy="study-2025", draws=1, overrides=scales | {"time.end_year": 2100}
    )
    found = pd.read_csv(paths[1]).iloc[1]

    lives = Lives(first_draw(artifact), SIZE, seed=3)
    study = STUDIES["study-2025"] | {"until": 2061}
    screening = Screening(lives, study, lives.rates["hazard_ratio"])
    discount = 1.03 ** -(TIMES - START)
    quality = discount * (0.9508566 + 0.0212126 * SEX - 0.0002587 * AGES - 0.0000332 * AGES**2)
    years, weighted = (
        np.array(
            list(screening.changes(lambda *arm, per=per: lives.stage_years(*arm, per)).values())
        )
        for per in (discount, quality)
    )
    care = screening.care(discount)
    starts = care["treatment_starts"] + care["needless_treatments"]
    expected = {
        "qalys": weighted @ [1, 1, 0.80, 0.74, 0.58, 0.38] - 0.0011 * starts,
        "carer_qalys": -years @ [0, 0, 0.03, 0.05, 0.08, 0.10],
        "cost_drugs": 32_000 * (0.9 + 0.1 * 0.5 / 5) * starts,
        "cost_monitoring": 1213 * starts,
        "cost_social_care": 1.1827 * years @ [0, 0, 0.72 * 10500, 10500, 27200, 48100],
        "cost_informal_care": 1.1827 * years @ [0, 0, 0.72 * 4600, 4600, 5100, 5800],
    }
    assert_near("valued", found, expected, 0.03)


def test_prevention_with_its_healthy_years(artifact, lives):
    """Half of people join. Other dementias are counted in proportion, and keep people out."""
    Path("mine.toml").write_text(
        "[mine]\nfrom = 'usual-care'\nprices.prevention_year = 100\n"
        "prevention = {coverage = [[2030, 0.5]], hazard_ratio = 0.7, age_start = 55, age_end = 75}"
    )
    scales = {f"uncertainty.intervals.{key}": [] for key in ("care.scale", "utility.loss_scale")}
    settings = scales | {"time.end_year": 2100}
    found = pd.read_csv(
        alzcli.compare(artifact, strategies="mine.toml", draws=1, overrides=settings)[1]
    )

    share = alzcli.inspect(artifact)["details"]["drawn"]["dementia.alzheimers_share"][0]
    discount = 1.03 ** -(TIMES - START)
    quality = discount * (0.9508566 + 0.0212126 * SEX - 0.0002587 * AGES - 0.0000332 * AGES**2)
    (years, members), (weighted, _) = (
        prevention(lives, 0.7, (55, 75), 2030, 5, per) for per in (discount, quality)
    )
    years, weighted = (np.array([own[s] for s in STAGES]) / 2 / share for own in (years, weighted))
    health = [0.64 * 5200, 0.64 * 5200, 0.72 * 5200, 5200, 4500, 4000]
    expected = {
        "qalys": weighted @ [1, 1, 0.80, 0.74, 0.58, 0.38],
        "cost_prevention": 100 * members / 2,
        "cost_health_care": 1.1827 * years @ health,
        "cost_social_care": 1.1827 * years @ [0, 0, 0.72 * 10500, 10500, 27200, 48100],
        "cost_informal_care": 1.1827 * years @ [0, 0, 0.72 * 4600, 4600, 5100, 5800],
    }
    assert_near("prevention", found.iloc[1], expected, 0.03)
