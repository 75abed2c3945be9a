"""The cohort engine against lives in continuous time, and the laws that it must keep."""

import numpy as np
import pandas as pd
import pytest

import alzcli
from lives import Lives
from support import (
    BASELINE,
    FALLING,
    HEALTH,
    PRESETS,
    TESTING,
    TREATMENT,
    first_draw,
    totals,
)  # fmt: skip

ALL_YEARS = {"time.end_year": 2100}
STRATA = ["draw", "year", "sex", "age_start"]


def scenarios(**options):
    (path,) = alzcli.simulate(draws=2, **options)
    table = pd.read_parquet(path).drop(columns="location").set_index(["scenario", *STRATA])
    return [table.loc[name] for name in (BASELINE, TESTING, TREATMENT)]


@pytest.mark.parametrize(
    ("preset", "country", "trend"), [(PRESETS[0], "Sweden", []), (PRESETS[1], "Kuwait", FALLING)]
)
def test_totals_and_averted_outcomes_match_individual_lives(preset, country, trend):
    """Kuwait has many migrants, and the first draw has stage lengths of its own."""
    alzcli.fetch_inputs(country, preset=preset, overrides={"trend.onset": trend})
    alzcli.build_artifact(draws=25)
    (artifact,) = alzcli.calibrate()
    engine = totals(*alzcli.simulate(draws=1))
    lives = Lives(first_draw(artifact, trend), preset, 2101, size=2_500_000, seed=1)
    runs = {BASELINE: (False, False), TESTING: (True, False), TREATMENT: (True, True)}
    expected = pd.DataFrame({name: lives.totals(*run) for name, run in runs.items()}).T
    if preset == "study-2025":
        assert "treatment_months" not in engine
        del expected["treatment_months"]
    engine = engine[expected.columns]

    averted = ["incident_mci", "incident_dementia", "deaths_alzheimers", "ylls", "ylds_dementia"]
    averted += ["person_years_preclinical", "person_years_dementia"]
    ours, theirs = (
        (each.loc[BASELINE] - each.loc[TREATMENT])[averted] for each in (engine, expected)
    )
    print("totals", (engine / expected - 1).abs().max().round(4).to_dict())
    print("averted", (ours / theirs - 1).round(4).to_dict())
    pd.testing.assert_frame_equal(engine, expected, rtol=0.02, check_names=False)
    pd.testing.assert_series_equal(ours, theirs, rtol=0.05)


@pytest.mark.parametrize("population", ["affected", "all"])
@pytest.mark.parametrize("preset", PRESETS)
def test_people_are_conserved(work, preset, population):
    for table in scenarios(preset=preset, population=population, overrides=ALL_YEARS):
        assert (table.drop(columns="net_migration") >= 0).all(axis=None)
        yearly = table.groupby(["draw", "sex", "year"]).sum()
        change = yearly.incident_preclinical - yearly.deaths_alzheimers - yearly.deaths_other
        change += yearly.net_migration
        start = yearly.affected_start.groupby(["draw", "sex"]).transform("first")
        np.testing.assert_allclose(
            yearly.affected_end, start + change.groupby(["draw", "sex"]).cumsum(), 1e-9
        )


def test_the_run_starts_from_prevalence_times_population(work):
    rates = first_draw(work / "artifacts/SWE.hdf")
    start = scenarios()[0].loc[(0, 2025), "affected_start"].to_numpy().reshape(2, 14)
    np.testing.assert_allclose(start, rates["prevalence"] * rates["opening"])


@pytest.mark.parametrize("preset", PRESETS)
def test_testing_alone_changes_no_health_outcome(work, preset):
    baseline, testing, _ = scenarios(preset=preset)
    pd.testing.assert_frame_equal(baseline[HEALTH], testing[HEALTH], check_exact=True)
    assert testing.bbbm_positives.sum() > 0
    assert testing.csf_tests.sum() < baseline.csf_tests.sum()


def test_a_hazard_ratio_of_one_averts_nothing(work):
    alzcli.build_artifact(draws=50, overrides={"treatment.hazard_ratio": 1})
    alzcli.calibrate()
    baseline, _, treated = scenarios()
    assert treated.treatment_starts.sum() > 0
    pd.testing.assert_frame_equal(baseline[HEALTH], treated[HEALTH], check_exact=True)


@pytest.mark.parametrize(
    "overrides",
    [
        {
            "testing.coverage": [[2020, 1]],
            "testing.sensitivity": 1,
            "treatment.uptake": [[2020, 1]],
        },
        {"testing.coverage": [[2030, 0]]},
        {"testing.age_start": 30, "testing.age_end": 100, "treatment.delay_years": 0},
        {"testing.age_start": 70, "testing.age_end": 71, "testing.sensitivity": 0},
        {
            "treatment.full_effect_years": 50,
            "treatment.waning_years": 0,
            "treatment.completion": 0.5,
        },
        {"treatment.full_effect_years": 0, "treatment.waning_years": 0, "treatment.completion": 1},
        {"time.end_year": 2025, "testing.coverage": [[2025, 0.5]]},
    ],
)
def test_extreme_assumptions_give_results_that_validate(work, overrides):
    (path,) = alzcli.simulate(draws=1, overrides=overrides)
    checks = alzcli.validate([path, *alzcli.mslt(draws=1, overrides=overrides)])
    assert [check for check in checks if not check["passed"]] == []


def test_full_coverage_tests_every_preclinical_person_in_the_range_at_once(work):
    overrides = {"testing.coverage": [[2025, 1]], "testing.sensitivity": 1, "time.end_year": 2025}
    rates = first_draw(work / "artifacts/SWE.hdf")
    preclinical = rates["prevalence"] * rates["shares"][0] * rates["opening"]
    tests = scenarios(overrides=overrides)[1].loc[0].bbbm_tests.groupby("age_start").sum()
    assert set(tests[tests > 0].index) == {60, 65, 70, 75}
    # July adds only a few new cases, and at 60 those who have aged in.
    assert 1 < tests[[65, 70, 75]].sum() / preclinical[:, 7:10].sum() < 1.05


def test_the_whole_population_gives_about_the_same_affected_counts(work):
    affected, everyone = (
        scenarios(population=who)[0].groupby("year").sum().loc[:2050] for who in ("affected", "all")
    )
    np.testing.assert_allclose(everyone[HEALTH], affected[HEALTH], rtol=0.1)
    people = everyone.filter(regex="person_years_(sus|pre|mci|dem)").sum(axis=1)
    assert people[2025] == pytest.approx(everyone.population[2025], rel=0.01)
    assert "person_years_susceptible" not in affected


def test_one_sex_alone_gives_the_same_numbers(work):
    both, men = scenarios()[2], scenarios(sex="male")[2]
    pd.testing.assert_frame_equal(both.query("sex == 'Male'"), men, rtol=1e-9)
