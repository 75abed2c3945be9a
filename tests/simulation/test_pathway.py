"""An end to the programme, confirmatory tests and severity."""

import numpy as np
import pandas as pd
import pytest

import alzcli
from support import BASELINE, HEALTH, TREATMENT, totals

SEVERITIES = [f"person_years_{level}" for level in ("mild", "moderate", "severe")]


def treated(step, **testing):
    paths = step(draws=2, overrides={"testing": testing} if testing else None)
    assert [check for check in alzcli.validate(paths) if not check["passed"]] == []
    table = pd.read_parquet(*paths)
    return table[table.scenario == TREATMENT]


@pytest.mark.parametrize("step", [alzcli.simulate, alzcli.mslt])
def test_no_test_is_given_after_the_last_year_and_none_before_it_changes(work, step):
    always, ending = treated(step), treated(step, end_year=2045)
    assert ending.year[ending.bbbm_tests > 0].max() == 2045
    pd.testing.assert_frame_equal(always[always.year <= 2045], ending[ending.year <= 2045])


def test_confirmation_is_a_blood_test_of_the_product_of_the_two_accuracies(work):
    ill, well = (treated(step, confirm=True) for step in (alzcli.simulate, alzcli.mslt))
    np.testing.assert_allclose(ill.confirmatory_tests, 0.9 * ill.bbbm_tests)
    np.testing.assert_allclose(ill.bbbm_positives, 0.9 * 0.95 * ill.bbbm_tests)
    np.testing.assert_allclose(well.confirmatory_tests, 0.1 * well.bbbm_tests)
    np.testing.assert_allclose(well.false_positives, 0.1 * 0.11 * well.bbbm_tests)
    for found, step in ((ill, alzcli.simulate), (well, alzcli.mslt)):
        same = treated(step, sensitivity=0.9 * 0.95, specificity=1 - 0.1 * 0.11)
        pd.testing.assert_frame_equal(found.assign(confirmatory_tests=0.0), same)


def test_severities_add_up_to_dementia_and_at_equal_mortality_move_no_other_column(work):
    equal = {"disease.death_weights": [1, 1, 1]}
    usual = pd.read_parquet(*alzcli.simulate(draws=2, overrides=equal))
    faster = pd.read_parquet(*alzcli.simulate(draws=2, overrides=equal | {"disease.mild_years": 2}))
    for table in (usual, faster):
        np.testing.assert_allclose(table[SEVERITIES].sum(axis=1), table.person_years_dementia)
    pd.testing.assert_frame_equal(
        usual.drop(columns=SEVERITIES), faster.drop(columns=SEVERITIES), rtol=1e-9, atol=1e-9
    )
    assert faster.person_years_mild.sum() < 0.7 * usual.person_years_mild.sum()


def test_each_age_starts_with_the_mix_that_it_keeps(canada):
    table = pd.read_parquet(canada / "results/CAN.simulate.parquet")
    table = table.query(f"scenario == {BASELINE!r} and 65 <= age_start < 95")
    sums = table.groupby(["year", "age_start"]).sum(numeric_only=True)
    shares = sums[SEVERITIES].div(sums.person_years_dementia, axis=0)
    np.testing.assert_allclose(shares.loc[2025], shares.loc[2050], atol=0.02)


def test_another_hazard_ratio_needs_no_new_artifact(work):
    ratio = {"treatment.hazard_ratio": [0.1, 0.9]}
    changed = totals(*alzcli.simulate(draws=3, overrides=ratio))
    alzcli.build_artifact(draws=50, overrides=ratio)
    alzcli.calibrate()
    pd.testing.assert_frame_equal(changed[HEALTH], totals(*alzcli.simulate(draws=3))[HEALTH])
