"""Prevention as a strategy: its risk factors, its price, and its mixtures."""

from pathlib import Path

import pandas as pd
import pytest

import alzcli
from alzcli.assumptions.prevention import LANCET_2020
from alzcli.assumptions.settings import Settings
from support import shared

pytestmark = pytest.mark.quick
MINE = "[mine]\nfrom = 'usual-care'\nprevention.coverage = [[2025, 0.1], [2030, 0.4]]\n"


def ratio(**prevention):
    return Settings.gather(None, None, {"prevention": prevention}).apply().prevention.ratio


def compared(text, step=alzcli.compare, **options):
    Path("mine.toml").write_text(MINE + text)
    return pd.read_csv(step(strategies="mine.toml", draws=2, **options)[1], index_col="strategy")


def test_attributable_fractions_are_the_published_ones():
    assert 1 - ratio(risk_factors=dict.fromkeys(LANCET_2020, 1)) == pytest.approx(0.397, abs=0.005)
    assert ratio(risk_factors={"x": 0.5}, own_factors={"x": [3, 0.25, 0.4]}) == pytest.approx(0.9)
    us = (
        pd.read_csv(shared("risk_factors.csv")).query("source == 'lee-2022-us'").set_index("factor")
    )
    own = dict(zip(us.index, us[["rr", "prevalence", "communality"]].values.tolist(), strict=True))
    for cut, published in ((1, 0.410), (0.15, 0.073)):
        found = 1 - ratio(risk_factors=dict.fromkeys(own, cut), own_factors=own)
        assert found == pytest.approx(published, abs=0.0006)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["prevention.risk_factors.hypertenson=0.1"], "Did you mean hypertension"),
        (["prevention.risk_factors={smoking = 15}"], "such as 0.15 for 15%"),
        (["prevention.hazard_ratio=0.8", "prevention.delay_years=2"], "Keep one"),
        (["prevention.coverage=[[2030, 0.5]]"], "needs an effect"),
    ],
)
def test_what_cannot_be_is_explained(settings, words):
    with pytest.raises(alzcli.AlzError, match=words):
        Settings.gather(None, None, settings).apply()


def test_a_ratio_of_1_changes_only_costs_and_any_other_has_a_break_even_price(small):
    priced = "prices.prevention_start = 50\nprevention.hazard_ratio = "
    idle = compared(priced + "1").loc["mine"]
    assert idle.cost == idle.cost_prevention > 0 == idle.qalys == idle.dementia_cases_averted
    price = compared(priced + "0.8").break_even_price["mine"]
    even = compared(priced + f"0.8\nprices.prevention_year = {price}").loc["mine"]
    assert even.net_benefit == pytest.approx(0, abs=1e-6 * even.cost_prevention)


def test_with_screening_or_a_drug_each_has_less_left_to_gain(small):
    text = "prevention.hazard_ratio = 0.5\n"
    for other in ("p-tau217", "lecanemab"):
        text += f"[both-{other}]\nfrom = ['mine', '{other}']\n[only-{other}]\nfrom = '{other}'\n"
    found = compared(text)
    for other in ("p-tau217", "lecanemab"):
        added = found.qalys[f"both-{other}"] - found.qalys["mine"]
        assert 0.75 < added / found.qalys[f"only-{other}"] < 0.99
    assert (
        0.8 < found.therapy_starts["both-lecanemab"] / found.therapy_starts["only-lecanemab"] < 0.99
    )


@pytest.mark.slow
def test_a_sensitivity_analysis_tries_its_interval_and_price(small):
    text = "prevention.hazard_ratio = 0.85\nprices.prevention_year = 100\n"
    text += "uncertainty.intervals.prevention.hazard_ratio = [0.76, 0.95]"
    table = compared(text, alzcli.sensitivity)
    assert {"prevention.hazard_ratio", "prices.prevention_year"} < set(table.input)
