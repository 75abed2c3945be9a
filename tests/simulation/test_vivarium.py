"""The Vivarium engine: against the cohort engine, simulant by simulant, and in Vivarium's tools."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import alzcli
from support import (
    BASELINE,
    FALLING,
    FITTED,
    PRESETS,
    ROOT,
    TESTING,
    TREATMENT,
    alz,
    open_artifact,
    refused,
    totals,
)  # fmt: skip

SMALL = {"engine": "vivarium", "draws": 1, "simulants": 4000}
TINY = ["--engine", "vivarium", "--draws", 1, "--simulants", 1000, "--set", "time.end_year=2027"]
EVENTS = ["incident_mci", "incident_dementia", "deaths_alzheimers", "deaths_other", "bbbm_tests"]
EVENTS += ["incident_preclinical", "bbbm_positives", "treatment_starts", "csf_tests", "pet_tests"]
EVENTS += ["confirmatory_tests", "therapy_starts"]


@pytest.fixture(scope="module", params=PRESETS)
def runs(request, sweden, tmp_path_factory):
    """Both engines' results to 2045, and the histories."""
    folder = tmp_path_factory.mktemp("engines")
    options = {"preset": request.param, "overrides": {"time.end_year": 2045}, "workdir": folder}
    if request.param != PRESETS[0]:
        options["scenario"] = [BASELINE, TREATMENT]
        options["overrides"] |= {
            "testing.specificity": 0.5,
            "testing.confirm": True,
            "testing.end_year": 2043,
            "trend.onset": FALLING,
            "therapy.coverage": [[2025, 0.2], [2030, 0.9]],
            "therapy.hazard_ratio": 0.3,
            "therapy.dropout": 0.3,
            "therapy.max_years": 2,
        }
    artifact = shutil.copytree(sweden / "artifacts", folder / "artifacts") / "SWE.hdf"
    (cohort,) = alzcli.simulate(artifact, draws=1, output=folder / "cohort.parquet", **options)
    (lives,) = alzcli.simulate(artifact, histories=folder / "lives.parquet", **SMALL, **options)
    return cohort, lives, pd.read_parquet(folder / "lives.parquet")


def assert_within_noise(lives, cohort, by):
    """Events are Poisson. A sum of amounts has at most its largest amount times that variance."""
    weight = alzcli.inspect(lives)["details"]["people_per_simulant"]
    ours, expected = (
        pd.read_parquet(path).groupby(["scenario", *by]).sum(numeric_only=True) / weight
        for path in (lives, cohort)
    )
    # One person's years in a stage: at most one in a year, and about twice the mean stay overall.
    years = 1 if "year" in by else 12
    amounts = dict.fromkeys(EVENTS, 1) | {
        "ylls": 25,
        "ylds_dementia": 0.3 * years,
        "ylds_mci": 0.03 * years,
    }
    amounts |= dict.fromkeys(expected.filter(like="person_years"), years)
    amounts |= dict.fromkeys(expected.filter(regex="of_susceptible|false_|needless"), 1)
    for column, amount in amounts.items():
        error = np.sqrt(amount * (expected[column] + 3 * amount))
        assert ((ours[column] - expected[column]).abs() <= 4 * error).all(), column


@pytest.mark.parametrize("by", [[], ["year"], ["sex", "age_start"]])
def test_agrees_with_the_cohort_engine_within_monte_carlo_error(runs, by):
    assert_within_noise(runs[1], runs[0], by)


def test_a_therapy_is_started_once_with_symptoms_and_stops_when_it_must(runs):
    lives = runs[2].dropna(subset="therapy_time")
    assert (len(lives) > 1000) == totals(runs[0]).therapy_starts.any()
    assert (lives.entry_age + lives.therapy_time - lives.entry_time).between(50, 90).all()
    assert not (
        (lives.therapy_time < lives.mci_time) | (lives.therapy_time > lives.moderate_time)
    ).any()
    years = lives.therapy_stop_time - lives.therapy_time
    assert not ((years > 2) | (lives.therapy_stop_time > lives.moderate_time)).any()
    assert (years[lives.therapy_dropped_out] <= 1).all()


def test_both_engines_write_one_schema(runs):
    cohort, lives = (pd.read_parquet(path) for path in runs[:2])
    pd.testing.assert_series_equal(cohort.dtypes, lives.dtypes)
    pd.testing.assert_frame_equal(cohort.iloc[:, :8], lives.iloc[:, :8])
    summaries = [pd.read_parquet(alzcli.summarize(path, by="none")[0]) for path in runs[:2]]
    pd.testing.assert_frame_equal(*(summary.iloc[:, :4] for summary in summaries))


def test_a_run_passes_validation_with_wider_tolerances(runs):
    checks = {check["name"]: check for check in alzcli.validate(runs[1])}
    assert all(check["passed"] for check in checks.values())
    assert 0.01 < checks["positives per blood test"]["tolerance"] < 0.2


def test_a_simulant_lives_the_same_life_until_treatment_changes_it(runs):
    lives = {
        name: own.set_index("simulant").drop(columns="scenario")
        for name, own in runs[2].groupby("scenario")
    }
    baseline, treatment = lives[BASELINE], lives[TREATMENT]
    life = baseline.columns.drop(baseline.filter(regex="test|positive|treatment").columns)
    if TESTING in lives:
        assert lives[TESTING].bbbm_tests.sum() > 100
        pd.testing.assert_frame_equal(baseline[life], lives[TESTING][life])
    treated = treatment.treatment_time.notna()
    pd.testing.assert_frame_equal(baseline.loc[~treated, life], treatment.loc[~treated, life])
    before, after = (each.mci_time[treated].fillna(np.inf) for each in (baseline, treatment))
    assert (after >= before).all()
    assert (after > before).sum() > 10


def test_histories_add_up_to_the_results(runs):
    lives = runs[2].query(f"scenario == {TREATMENT!r}")
    expected = totals(runs[1]).loc[TREATMENT]
    # Migration moves a simulant's weight from the first of these to the second.
    weights = np.sort(lives[["people", "people_at_exit"]], axis=1).T
    for events, total in (
        (lives.dementia_time.notna(), expected.incident_dementia),
        (lives.bbbm_tests, expected.bbbm_tests),
    ):
        least, most = weights @ events
        assert least < total < most
    assert lives.people_at_exit @ (lives.cause_of_death == "alzheimers") == pytest.approx(
        expected.deaths_alzheimers
    )
    assert (lives.people_at_exit - lives.people).sum() == pytest.approx(expected.net_migration)
    assert not (
        lives.death_time < lives[["entry_time", "mci_time", "last_test_time"]].max(axis=1)
    ).any()


def test_without_deaths_the_time_to_mci_is_weibull(work):
    artifact = open_artifact(work / "artifacts/SWE.hdf")
    for key in ("background_mortality_rate", "excess_mortality_rate"):
        artifact.replace(FITTED + key, 0 * artifact.load(FITTED + key))
    options = {
        "scenario": BASELINE,
        "overrides": {"time.end_year": 2045},
        "histories": "lives.parquet",
    }
    alzcli.simulate(**SMALL | {"simulants": 8000}, **options)
    lives = pd.read_parquet("lives.parquet").query("2025 < entry_time < 2030 and entry_age < 100")
    stay = (lives.mci_time - lives.preclinical_time).fillna(np.inf)
    # A stay is a whole number of steps: the true one, rounded.
    years = np.arange(0.5, 15, 0.5)
    scale = alzcli.inspect(artifact.path)["details"]["drawn"]["disease.weibull_scale"][0]
    expected = stats.weibull_min.cdf(years + 0.25, 1.22, scale=scale)
    gap = [(stay <= n).mean() for n in years] - expected
    assert len(stay) > 3000
    assert np.abs(gap).max() < stats.kstwo.isf(0.001, len(stay))


@pytest.mark.parametrize(
    ("method", "population", "sex"),
    [
        ("si", "affected", "both"),
        ("si", "all", "both"),
        ("durations", "affected", "male"),
        ("durations", "all", "both"),
        ("ode", "all", "both"),
    ],
)
def test_the_other_models_agree_on_both_engines(work, method, population, sex):
    alzcli.calibrate(method=method)
    options = {
        "population": population,
        "scenario": BASELINE,
        "sex": sex,
        "overrides": {"time.end_year": 2030},
    }
    (cohort,) = alzcli.simulate(draws=1, output="cohort.parquet", **options)
    (lives,) = alzcli.simulate(**SMALL | {"simulants": 20_000}, **options)
    assert_within_noise(lives, cohort, ["year"])


@pytest.mark.parametrize(
    ("history", "population"), [("lifelong", "all"), ("independent", "affected")]
)
def test_both_histories_of_a_poor_test_agree_on_both_engines(work, history, population):
    testing = {
        "coverage": [[2025, 0.8]],
        "specificity": 0.7,
        "retest_years": [1, 2],
        "history": history,
    }
    settings = {"time.end_year": 2031, "testing": testing, "treatment.uptake": [[2025, 0.6]]}
    options = {"population": population, "scenario": TREATMENT, "overrides": settings}
    (cohort,) = alzcli.simulate(draws=1, output="cohort.parquet", **options)
    (lives,) = alzcli.simulate(**SMALL | {"simulants": 20_000}, **options)
    assert ("false_positives" in totals(lives)) == (population == "all")
    assert_within_noise(lives, cohort, ["year"])


def test_seeds_are_pooled_and_jobs_change_no_number(work):
    for jobs in (1, 2):
        alz("simulate", *TINY, "--scenario", BASELINE, "--seeds", 2, "--jobs", jobs, "--force",
            "-o", f"{jobs}.parquet", "--histories", "lives.parquet",
            "--set", "demography.migration=false")  # fmt: skip
    pd.testing.assert_frame_equal(
        pd.read_parquet("1.parquet"), pd.read_parquet("2.parquet"), check_exact=True
    )
    lives = pd.read_parquet("lives.parquet")
    first, second = (own.entry_age.to_numpy()[:1000] for _, own in lives.groupby("seed"))
    assert (first != second).all()
    assert lives.people @ lives.mci_time.notna() == pytest.approx(
        totals("1.parquet").incident_mci.sum()
    )


def test_the_example_component_raises_the_hazard_of_mci(work):
    shutil.copy(ROOT / "examples/risk_factor.py", ".")
    options = [
        *TINY,
        "--scenario",
        BASELINE,
        "--simulants",
        10_000,
        "--seeds",
        2,
        "--set",
        "time.end_year=2025",
    ]
    alz("simulate", *options, "-o", "plain.parquet")
    done = alz("simulate", *options, "--component", "risk_factor.Carriers", "-o", "risk.parquet")
    assert done.stdout == "risk.parquet\n"
    plain, risk = (totals(name).incident_mci.sum() for name in ("plain.parquet", "risk.parquet"))
    # A quarter of people at twice the hazard, less a little for those used up.
    assert risk / plain == pytest.approx(1.22, abs=0.06)


def test_the_specification_runs_in_vivariums_own_tools(work):
    from vivarium.engine import InteractiveContext

    alz("simulate", *TINY, "--scenario", TESTING, "--write-spec", "model.yaml")
    with np.errstate():
        simulation = InteractiveContext("model.yaml")
        simulation.take_steps(2)
    assert simulation.current_time == pd.Timestamp("2026-01-01")
    assert set(simulation.get_population("alzheimers")) == {"preclinical", "mci", "dementia"}

    subprocess.run(["simulate", "run", "model.yaml", "-o", "out"], check=True, capture_output=True)
    (closing,) = Path("out").rglob("step_closing.parquet")
    results = work / "results/SWE.simulate.parquet"
    weight = alzcli.inspect(results)["details"]["people_per_simulant"]
    assert weight * pd.read_parquet(closing).deaths_other.sum() == pytest.approx(
        totals(results).deaths_other.sum()
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--component", "nowhere.Thing"], "No module named 'nowhere'"),
        (["--component", "Thing"], "my_module.MyComponent"),
        (["--component", "pathlib.Path"], "vivarium.engine.Component"),
        (["--component", "faulty.Faulty"], "faulty.Faulty() failed: ZeroDivisionError"),
        (["--simulants", 20], "too few to fill the age groups"),
    ],
)
def test_a_bad_component_or_too_few_simulants_get_a_clear_message(work, arguments, words):
    Path("faulty.py").write_text(
        "from vivarium.engine import Component\n"
        "class Faulty(Component):\n    def on_time_step(self, event):\n        1 / 0\n"
    )
    assert words in refused("simulate", *TINY, "--scenario", BASELINE, *arguments)
