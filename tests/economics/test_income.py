"""Costs of care and the threshold by a country's income, and real growth in the price of care."""

import pandas as pd
import pytest

import alzcli

pytestmark = pytest.mark.quick


def patient(location="Kenya", **settings):
    return alzcli.patient(location=location, draws=1, overrides=settings)


@pytest.mark.parametrize(
    ("gdp", "share"), [(1035, 0.24), (2000, 0.35), (12_535, 0.58), (46_000, 0.68)]
)
def test_gdp_scales_the_worlds_costs_and_sets_the_threshold(gdp, share):
    world, own = patient(), patient(economics={"gdp_per_head": gdp})
    mean = 0.504 * 17_700 + 0.303 * 26_600 + 0.193 * 31_600
    assert own["cost_social_care"] / world["cost_social_care"] == pytest.approx(
        5.48 * gdp**0.85 / mean
    )
    assert own["threshold"] == pytest.approx(share * gdp)
    assert "economics.gdp_per_head" in world["illustration"][0]
    assert "scaled to GDP" in own["illustration"][0]


def test_it_leaves_a_countrys_own_costs_and_the_users_own_threshold(warned):
    usual = patient("Sweden")
    own = patient(
        "Sweden", economics={"gdp_per_head": 60_000, "currency": "SEK", "exchange_rate": 10}
    )
    assert own["cost_social_care"] == pytest.approx(10 * usual["cost_social_care"])
    assert own["threshold"] == 408_000
    assert patient("Sweden", economics={"gdp_per_head": 60_000, "threshold": 5})["threshold"] == 5
    assert "no effect" in warned("economics.gdp_per_head")


@pytest.mark.parametrize(("gdp", "words"), [(2.1e12, "national total"), (46, "not thousands")])
def test_a_gdp_that_is_not_per_head_in_dollars_is_refused(gdp, words):
    with pytest.raises(alzcli.AlzError, match=words):
        patient(economics={"gdp_per_head": gdp})


def test_growth_in_care_prices_at_the_discount_rate_cancels_it(small):
    def cost(**settings):
        paths = alzcli.compare(strategy="lecanemab", draws=1, overrides=settings)
        return pd.read_csv(paths[1]).cost_social_care[1]

    assert cost(care={"growth": 0.03}) == pytest.approx(cost(economics={"discount_costs": 0}))
