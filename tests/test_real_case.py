"""Canada's GBD download, from end to end."""

import numpy as np
import pandas as pd
import pytest

import alzcli
from support import AGES, BASELINE, DEMENTIA, FITTED, SEXES, age_name, grid, shared


@pytest.fixture(scope="module")
def gbd():
    table = pd.read_csv(shared("gbd/canada_2019.csv")).query(
        f"cause == {DEMENTIA!r} and metric == 'Rate'"
    )
    table["age"] = table.age.replace({f"{a}-{a + 4}": age_name(a) for a in (80, 85, 90)})
    return table.set_index(["measure", "sex", "age"]).sort_index()


@pytest.fixture(scope="module")
def baseline(canada):
    table = pd.read_parquet(canada / "results/CAN.simulate.parquet").query(
        f"scenario == {BASELINE!r}"
    )
    return table.groupby(["year", "sex", "age_start"]).mean(numeric_only=True)


@pytest.mark.parametrize("year", [2025, 2035, 2050])
@pytest.mark.parametrize(
    ("column", "measure"),
    [("person_years_dementia", "Prevalence"), ("incident_dementia", "Incidence")],
)
def test_the_baseline_is_within_a_tenth_of_gbd(gbd, baseline, year, column, measure):
    rates = [gbd.val[measure, sex, age_name(age)] / 1e5 for sex in SEXES for age in AGES]
    expected = 0.65 * baseline.population[year] @ rates
    print("ratio", round(baseline[column][year].sum() / expected, 3))
    assert baseline[column][year].sum() == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("sex", ["Female", "Male", "Both"])
def test_the_interval_of_total_prevalence_is_about_as_wide_as_gbds(canada, gbd, sex):
    path = canada / "artifacts/CAN.hdf"
    cases = grid(path, FITTED + "prevalence_any") * grid(
        path, FITTED + "dementia_conditional_prevalence"
    )
    by_sex = (cases * grid(path, "population.structure")[..., 0]).sum(axis=2)
    total = by_sex.sum(axis=1) if sex == "Both" else by_sex[:, SEXES.index(sex)]
    width = np.ptp(np.percentile(total, [2.5, 97.5])) / total.mean()
    published = gbd.loc["Prevalence", sex, "All ages"]
    ratio = width / ((published.upper - published.lower) / published.val)
    print("ratio", round(ratio, 3))
    assert 0.7 <= ratio <= 1.4


def test_the_run_converges_and_passes_every_check(canada):
    checks = alzcli.validate(workdir=canada)
    assert {"R-hat, female", "effective samples, male", "ODE residual"} <= {
        c["name"] for c in checks
    }
    assert [check for check in checks if not check["passed"]] == []


@pytest.mark.parametrize("stage", ["preclinical", "mci", "dementia"])
def test_nothing_jumps_between_years_and_prevalence_rises_with_age(baseline, stage):
    cells = baseline.groupby(["year", "age_start"]).sum()
    prevalence = (cells[f"person_years_{stage}"] / cells.population).unstack().loc[:, 50:]
    assert prevalence.pct_change().abs().max(axis=None) < 0.06
    assert (prevalence.diff(axis=1).iloc[:, 1:] > 0).all(axis=None)
