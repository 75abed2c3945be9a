"""A therapy in a population: the laws that it must keep."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import alzcli
from support import BASELINE, HEALTH, TESTING, totals

LECANEMAB = {"coverage": [[2025, 0], [2030, 0.1]], "hazard_ratio": 0.69}
DONANEMAB = LECANEMAB | {"hazard_ratio": 0.61, "dropout": 0.131, "max_years": 1.5}


def simulated(**therapy):
    overrides = {"time.end_year": 2100} | {f"therapy.{k}": value for k, value in therapy.items()}
    overrides["uncertainty.intervals.therapy.hazard_ratio"] = []
    (path,) = alzcli.simulate(draws=1, overrides=overrides)
    assert [check for check in alzcli.validate(path) if not check["passed"]] == []
    return path


@pytest.mark.parametrize("ratio", [0.05, 3])
def test_a_strong_drug_for_everyone_keeps_people_conserved(work, ratio):
    therapy = {"coverage": [[2020, 1]], "age_end": 100, "hazard_ratio": ratio}
    (path,) = alzcli.simulate(draws=1, overrides={"therapy": therapy})
    checks = {check["name"]: check["passed"] for check in alzcli.validate(path)}
    assert checks["share of people unaccounted for"]
    assert checks["lowest count"]
    table = totals(path)
    assert table.therapy_starts[BASELINE] > 0.95 * table.incident_mci[BASELINE]


def test_it_acts_in_every_scenario_and_a_hazard_ratio_of_one_changes_no_health(work):
    usual = totals(simulated())
    assert not usual[["therapy_starts", "person_years_on_therapy"]].any(axis=None)
    pd.testing.assert_frame_equal(totals(simulated(hazard_ratio=0.1, max_years=1)), usual)
    idle = totals(simulated(**LECANEMAB | {"hazard_ratio": 1}))
    pd.testing.assert_frame_equal(idle[HEALTH], usual[HEALTH], rtol=1e-14, atol=0)
    assert idle.therapy_starts[BASELINE] == idle.therapy_starts[TESTING] > 0

    changes = {"therapy.hazard_ratio": 1, "economics.discount_health": 0}
    row = pd.read_csv(alzcli.compare(strategy="donanemab", draws=1, overrides=changes)[1]).iloc[1]
    assert row.life_years == row.cost_social_care == 0 < row.cost
    assert row.qalys == pytest.approx(-0.0011 * row.therapy_starts, rel=0.3)


def test_no_one_is_paid_for_after_stopping(work):
    table = pd.read_parquet(simulated(**DONANEMAB, end_year=2040))
    assert table.year[table.therapy_starts > 0].max() == 2040
    assert table.year[table.person_years_on_therapy > 0].max() == 2042
    assert set(table.age_start[table.therapy_starts > 0]) == set(range(50, 90, 5))
    assert not totals(simulated(**LECANEMAB, dropout=1)).person_years_on_therapy.any()


def test_two_drugs_in_one_strategy_each_have_a_break_even_price(work):
    Path("mine.toml").write_text('[both]\nfrom = ["study-2026", "donanemab"]')
    options = {"strategies": "mine.toml", "strategy": ["study-2026", "donanemab", "both"]}

    def rows(**prices):
        path = alzcli.compare(**options, draws=2, overrides={"prices": prices} if prices else None)
        return pd.read_csv(path[1]).set_index("strategy")

    before = rows(therapy_diagnosis=0, course=0, therapy_year=1000)
    assert before.qalys["both"] == pytest.approx(before.qalys.iloc[1:3].sum(), rel=0.03)
    assert np.isnan(before.break_even_course["donanemab"])
    for drug in ("course", "therapy_year"):
        prices = {"therapy_diagnosis": 0, "course": 0, "therapy_year": 1000}
        after = rows(**prices | {drug: float(before[f"break_even_{drug}"]["both"])})
        assert abs(after.net_benefit["both"]) < 1e-9 * abs(before.net_benefit["both"])


def test_sensitivity_shows_what_the_effect_after_a_course_does(work):
    alzcli.calibrate(method="durations")
    table = pd.read_csv(alzcli.sensitivity(strategy="donanemab", draws=1)[1]).fillna("")
    qalys = table[table.outcome == "qalys"].set_index(["input", "value"])["mean"]
    after = qalys["effect after a course"]
    assert after["none"] < 0.6 * qalys["base case", ""] < 0.6 * after["lasts"]
    assert {"therapy.hazard_ratio", "prices.therapy_year"} < set(table.input)
    assert "prices.course" not in set(table.input)
