"""The rules of a decision, against dampack's answers and a closed form."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from alzcli.economics import decisions, information
from support import shared

pytestmark = pytest.mark.quick

STATUS = {"ND": "efficient", "D": "dominated", "ED": "extendedly dominated"}
NAMES = ["Chemo", "Radio", "Surgery"]


@pytest.fixture(scope="module")
def psa():
    return pd.read_csv(shared("decisions/dampack_psa_draws.csv"))


def net_benefit(psa, threshold):
    return threshold * psa.filter(like="effect_").to_numpy() - psa.filter(like="cost_").to_numpy()


@pytest.mark.parametrize("name", ["icer_cases", "dampack_psa_icers"])
def test_dominance_and_icers_are_dampacks_in_any_order(name):
    for case, rows in pd.read_csv(shared(f"decisions/{name}.csv")).groupby("case"):
        rows = rows.sample(frac=1, random_state=0)
        status, icer = decisions.frontier(rows.Cost.to_numpy(), rows.Effect.to_numpy())
        assert status == list(rows.Status.map(STATUS)), case
        np.testing.assert_allclose(icer, rows.ICER, rtol=1e-9, err_msg=case)


@given(
    st.lists(st.tuples(st.integers(0, 50), st.integers(0, 50)), min_size=1, max_size=8, unique=True)
)
def test_a_strategy_is_efficient_if_it_is_best_at_some_threshold(strategies):
    cost, effect = np.array(strategies, dtype=float).T
    status, icer = decisions.frontier(cost, effect)
    for threshold in np.geomspace(1e-3, 1e3, 501) * np.pi:
        best = (threshold * effect - cost).argmax()
        assert status[best] == "efficient"
        assert not icer[best] > threshold
    for at, word in enumerate(status):
        beaten = ((cost <= cost[at]) & (effect >= effect[at])).sum() > 1
        assert (word == "dominated") == beaten


def test_acceptability_and_evpi_of_a_table_that_can_be_worked_by_hand():
    table = np.array([[0, 10, 4], [0, -8, 4], [0, 6, 6], [0, -4, -2]], dtype=float)
    assert list(decisions.probability_best(table)) == [1 / 4, 1.5 / 4, 1.5 / 4]
    assert decisions.evpi(table) == (10 + 4 + 6 + 0) / 4 - 3


def test_extended_dominance_is_followed_back_as_far_as_it_goes():
    # Once the third goes, the second is beaten by the fourth too.
    cost, effect = np.array([[0, 10, 30, 40, 40, 50], [0, 1, 2, 10, 10, 9]], dtype=float)
    status, icer = decisions.frontier(cost, effect)
    assert [word[:3] for word in status] == ["eff", "ext", "ext", "eff", "dom", "dom"]
    assert icer[3] == 4


@pytest.mark.parametrize(
    ("cost", "effect", "words"),
    [(-1, 2, "dominant"), (1, -2, "dominated"), (1, 0, "dominated"), (0, 0, "the same")],
)
def test_words_stand_in_for_a_ratio_that_has_no_meaning(cost, effect, words):
    ratio, found = decisions.versus(cost, effect)
    assert (np.isnan(ratio), found) == (True, words)


def test_acceptability_and_evpi_are_dampacks(psa):
    expected = pd.read_csv(shared("decisions/dampack_psa_expected.csv"))
    for threshold, rows in expected.groupby("wtp"):
        rows, table = rows.set_index("strategy").loc[NAMES], net_benefit(psa, threshold)
        np.testing.assert_allclose(decisions.probability_best(table), rows.prob_best, atol=1e-12)
        assert decisions.evpi(table) == pytest.approx(rows.evpi.iloc[0], rel=1e-9)


def test_evppi_is_within_two_percent_of_evpi_of_vois(psa):
    for row in pd.read_csv(shared("decisions/dampack_psa_evppi.csv")).itertuples():
        table = net_benefit(psa, row.wtp)
        found = information.evppi(table, psa[row.parameters].to_numpy())
        print(row.parameters, round((found - row.voi_gam) / decisions.evpi(table), 4))
        assert found == pytest.approx(row.voi_gam, abs=0.02 * decisions.evpi(table))


def test_the_closed_form():
    x, y, unused = stats.norm.ppf(stats.qmc.Sobol(3, rng=0).random(2**14)).T
    table = np.stack([0 * x, 1000 + 3000 * x + 4000 * y], axis=1)
    assert decisions.probability_best(table)[1] == pytest.approx(0.5793, abs=0.002)
    assert decisions.evpi(table) == pytest.approx(1534.47, rel=0.002)
    assert information.evppi(table, x) == pytest.approx(762.71, rel=0.005)
    assert information.evppi(table, y) == pytest.approx(1145.38, rel=0.005)
    assert information.evppi(table, unused) == 0
    assert information.evppi(table, (x > 0).astype(float)) == pytest.approx(697, rel=0.01)
