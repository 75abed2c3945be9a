"""A comparison's costs and QALYs, against sums that are taken without it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import alzcli
from support import BASELINE, TREATMENT

STAGES = ("preclinical", "mci", "mild", "moderate", "severe")
UTILITY = dict(zip(STAGES, (1, 0.80, 0.74, 0.58, 0.38), strict=True))
CARER_LOSS = dict(zip(STAGES, (0, 0.03, 0.05, 0.08, 0.10), strict=True))
NORDIC_EUROS = {
    "health": (0.64 * 5200, 0.72 * 5200, 5200, 4500, 4000),
    "social": (0, 0.72 * 10500, 10500, 27200, 48100),
    "informal": (0, 0.72 * 4600, 4600, 5100, 5800),
}
NO_SCALES = {f"uncertainty.intervals.{key}": [] for key in ("care.scale", "utility.loss_scale")}


def norm(male, age):
    return 0.9508566 + 0.0212126 * male - 0.0002587 * age - 0.0000332 * age**2


def discount(time):
    return 1.03 ** -(time - 2025)


def compared(*strategies, **options):
    paths = alzcli.compare(strategy=strategies, **options)
    return pd.read_parquet(paths[0]).set_index(["strategy", "draw"]), pd.read_csv(paths[1])


@pytest.mark.parametrize(
    ("preset", "paid", "changes"),
    [
        ("study-2025", 0.9 + 0.1 * 0.5 / 5, {"testing.history": "independent"}),
        ("study-2026", 0.95, {"testing.confirm": True, "economics.perspective": "societal"}),
    ],
)
def test_they_are_a_plain_sum_over_the_files_of_simulate_and_mslt(work, preset, paid, changes):
    changes = changes | NO_SCALES | {"time.end_year": 2100}
    ours = compared(preset, draws=3, overrides=changes)[0].loc[preset]

    options = {"preset": preset, "draws": 3, "overrides": changes | {"testing.end_year": 2060}}
    ill = pd.read_parquet(*alzcli.simulate(population="all", **options))
    if "testing.history" in changes:
        well = pd.read_parquet(*alzcli.mslt(**options))
    else:
        tests = ill.tests_of_susceptible
        well = ill.assign(
            bbbm_tests=tests,
            treatment_starts=ill.needless_treatments,
            confirmatory_tests=0.002 * tests,
        )
    sign = ill.scenario.map({TREATMENT: 1, BASELINE: -1}).fillna(0)
    well = well[well.scenario == TREATMENT]

    def extra(values):
        return (values * sign * discount(ill.year + 0.5)).groupby(ill.draw).sum()

    def of_well(name):
        return (well[name] * discount(well.year + 0.5)).groupby(well.draw).sum()

    years = {stage: ill[f"person_years_{stage}"] for stage in STAGES}
    usual = ill[ill.scenario == BASELINE].groupby("draw")[["csf_tests", "pet_tests"]].sum()
    scan = (463 * usual.csf_tests + 4230 * usual.pet_tests) / usual.sum(axis=1)
    starts = extra(ill.treatment_starts) + of_well("treatment_starts")
    costs = {
        "cost_tests": 130 * (extra(ill.bbbm_tests) + of_well("bbbm_tests"))
        + extra(463 * ill.csf_tests + 4230 * ill.pet_tests)
        + scan * (extra(ill.confirmatory_tests) + of_well("confirmatory_tests")),
        "cost_drugs": 32_000 * paid * starts,
        "cost_monitoring": 1213 * starts,
    } | {
        f"cost_{kind}_care": 1.1827 * extra(np.dot(euros, list(years.values())))
        for kind, euros in NORDIC_EUROS.items()
    }
    quality = norm(ill.sex == "Male", ill.age_start + 2.5)
    qalys = extra(quality * sum(UTILITY[s] * years[s] for s in STAGES)) - 0.0011 * starts
    carers = -extra(sum(CARER_LOSS[s] * years[s] for s in STAGES))
    societal = "economics.perspective" in changes
    expected = costs | {
        "cost": sum(costs.values()) - (0 if societal else costs["cost_informal_care"]),
        "qalys": qalys + (carers if societal else 0),
        "carer_qalys": carers,
        "dalys_averted": -extra(ill.ylls + ill.ylds_mci + ill.ylds_dementia),
        "needless_treatments": well.groupby("draw").treatment_starts.sum(),
        "deaths_averted": -(ill.deaths_alzheimers * sign).groupby(ill.draw).sum(),
    }
    for name, values in expected.items():
        np.testing.assert_allclose(ours[name], values, rtol=1e-6, err_msg=name)


def test_equal_strategies_differ_by_exactly_nothing(work):
    Path("mine.toml").write_text(
        '[twin]\nfrom = "study-2026"\n[idle]\ntesting.coverage = [[2040, 0]]\n'
    )
    draws, _ = compared("study-2026", "twin", "idle", strategies="mine.toml", draws=4)
    pd.testing.assert_frame_equal(draws.loc["twin"], draws.loc["study-2026"], check_exact=True)
    for name in ("idle", "usual-care"):
        assert (draws.loc[name, "qalys":"needless_treatments"] == 0).all(axis=None)


def test_net_benefit_is_zero_at_the_break_even_price(work):
    before = compared("study-2026", draws=4)[1].iloc[1]
    price = {"prices.course": float(before.break_even_price)}
    after = compared("study-2026", draws=4, overrides=price)[1].iloc[1]
    assert abs(after.net_benefit) < 1e-9 * abs(before.net_benefit)
    assert after.icer_vs_usual_care == pytest.approx(100_000)


def test_an_exchange_rate_converts_the_built_in_figures_and_never_the_users(work):
    own = NO_SCALES | {"prices.course": 9000, "care.social": [1, 2, 3]}
    dollars = compared("study-2026", draws=2, overrides=own)[1].iloc[1]
    kronor = own | {"economics.currency": "SEK", "economics.exchange_rate": 10}
    kronor = compared("study-2026", draws=2, overrides=kronor)[1].iloc[1]
    for name, factor in {"tests": 10, "health_care": 10, "drugs": 1, "social_care": 1}.items():
        assert kronor[f"cost_{name}"] == pytest.approx(factor * dollars[f"cost_{name}"])
