import numpy as np
import pandas as pd
import pytest

import alzcli
from support import BASELINE, TESTING, TREATMENT


def summary(**options):
    table = pd.read_parquet(alzcli.summarize(**options)[0])
    return table.set_index(list(table.columns[1:-3])).sort_index()[["mean", "lower", "upper"]]


def interval(draws):
    return pytest.approx([draws.mean(), *np.percentile(draws, [2.5, 97.5])])


def test_sums_differences_and_ratios_are_taken_within_each_draw(work):
    affected, well = (
        pd.read_parquet(work / f"results/SWE.{kind}.parquet")
        .query("2030 <= year <= 2050")
        .groupby(["scenario", "draw"])
        .sum(numeric_only=True)
        for kind in ("simulate", "mslt")
    )
    baseline, treated, well = affected.loc[BASELINE], affected.loc[TREATMENT], well.loc[TREATMENT]
    averted = baseline - treated
    tests = treated.bbbm_tests + well.bbbm_tests
    starts = treated.treatment_starts + well.treatment_starts
    expected = {
        ("dalys", "number"): treated.ylls + treated.ylds_mci + treated.ylds_dementia,
        ("deaths_alzheimers", "per_100k"): 1e5 * treated.deaths_alzheimers / treated.population,
        ("averted_dalys", "number"): averted.ylls + averted.ylds_mci + averted.ylds_dementia,
        ("averted_incident_dementia", "proportion"): averted.incident_dementia
        / baseline.incident_dementia,
        ("life_years_gained", "number"): -averted.filter(regex="years_(pre|mci|dem)").sum(axis=1),
        ("susceptible_false_positives", "number"): well.false_positives,
        ("total_bbbm_tests", "number"): tests,
        ("total_treatment_starts", "number"): starts,
        ("positive_predictive_value", "proportion"): treated.bbbm_positives
        / (treated.bbbm_positives + well.false_positives),
        ("tests_per_dementia_case_averted", "number"): tests / averted.incident_dementia,
        ("treatments_per_dementia_case_averted", "number"): starts / averted.incident_dementia,
    }
    found = summary(by="none", years="2030-2050").loc[TREATMENT]
    for key, draws in expected.items():
        assert list(found.loc[key]) == interval(draws), key


def test_strata_put_the_life_tables_single_ages_into_groups(work):
    found = summary(by=["age", "sex", "year"], years=2040)
    rows = pd.read_parquet(work / "results/SWE.mslt.parquet")
    rows = rows.query(
        f"scenario == {TESTING!r} and year == 2040 and sex == 'Male' and 65 <= age_start < 70"
    )
    key = TESTING, 2040, "Male", 65, 70, "susceptible_bbbm_tests", "number"
    assert list(found.loc[key]) == interval(rows.groupby("draw").bbbm_tests.sum())
    assert found.notna().all(axis=None)


def test_the_csv_and_the_parquet_hold_the_same_table(work):
    table, csv, _ = alzcli.summarize()
    pd.testing.assert_frame_equal(pd.read_csv(csv), pd.read_parquet(table))
    columns = "location,scenario,year,measure,metric,mean,lower,upper"
    assert csv.read_text().startswith(columns + "\nSWE,baseline,2025,population,number,")


def test_a_ratio_without_a_denominator_has_no_row(work):
    years = (
        summary().xs("positive_predictive_value", level="measure").index.get_level_values("year")
    )
    assert years.min() == 2030


def test_more_draws_in_the_life_table_serve_its_own_measures(work, caplog):
    before = summary(by="none").loc[TREATMENT]
    alzcli.mslt(draws=30)
    after = summary(by="none").loc[TREATMENT]
    pd.testing.assert_frame_equal(before.loc["total_bbbm_tests"], after.loc["total_bbbm_tests"])
    assert (before != after).loc["susceptible_bbbm_tests", "number"].all()
    assert "the 4 draws of both" in caplog.text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"preset": "study-2026"}, "different assumptions: testing.age_start is 60 in one and 65"),
        ({"sex": "male"}, "different sexes"),
    ],
)
def test_results_that_do_not_belong_together_are_refused(work, options, words):
    alzcli.mslt(draws=4, **options)
    with pytest.raises(alzcli.AlzError, match=words):
        alzcli.summarize()


def test_results_of_two_calibrations_are_refused(work):
    alzcli.calibrate(method="durations")
    alzcli.mslt(draws=4)
    with pytest.raises(alzcli.AlzError, match="different calibrations"):
        alzcli.summarize()


def test_results_stay_fresh_when_only_the_other_sex_is_calibrated(work):
    alzcli.calibrate(method="durations", sex="female")
    (path,) = alzcli.mslt()
    alzcli.calibrate(method="durations", sex="male")
    assert "Women only" in alzcli.summarize(path)[2].read_text()


def test_one_draw_has_no_interval(work, caplog):
    caplog.set_level("INFO", "alzcli")
    _, csv, report = alzcli.summarize(alzcli.mslt(draws=1), by="none")
    assert all(line.endswith(",,") for line in csv.read_text().splitlines()[1:])
    assert "none (1 draw)" in caplog.text
    assert "they have no intervals" in report.read_text()
    assert all(check["passed"] for check in alzcli.validate(csv))


def test_by_age_has_no_ratio_of_one_ages_tests_to_its_cases(work):
    def ratios(by):
        return summary(by=by).index.get_level_values("measure").str.contains("_per_dementia").sum()

    assert (ratios("age"), ratios("sex")) == (0, 4)


def test_the_age_standardized_rate_is_on_whos_population_of_all_ages(work):
    percent = [7.61, 7.15, 6.59, 6.04, 5.37, 4.55, 3.72, 2.96, 2.21, 1.52, 0.91, 0.44, 0.15, 0.045]
    table = pd.read_parquet(work / "results/SWE.simulate.parquet").query("year == 2050")
    sums = table.groupby(["scenario", "draw", "age_start"]).sum(numeric_only=True)
    rates = 1e5 * (sums.incident_dementia / sums.population).unstack() @ percent / 100.035
    found, metric = summary(), "age_standardized_per_100k"
    assert list(found.loc[BASELINE, 2050, "incident_dementia", metric]) == interval(rates[BASELINE])
    averted = found.loc[TREATMENT, 2050, "averted_incident_dementia", metric]
    assert list(averted) == interval(rates[BASELINE] - rates[TREATMENT])
    assert metric not in summary(by="age").index.get_level_values("metric")
