"""Built-in figures as their sources give them."""

import pandas as pd
import pytest

import alzcli

pytestmark = pytest.mark.quick


def test_costs_that_were_published_in_euros_stay_as_published():
    def social_care(**settings):
        money = {"economics.currency": "EUR", "economics.exchange_rate": 0.92}
        return alzcli.patient(location="SWE", draws=1, overrides=money | settings)[
            "cost_social_care"
        ]

    assert social_care() == pytest.approx(social_care(care={"social": [10_500, 27_200, 48_100]}))


def test_borrowed_costs_of_care_are_named_in_words():
    found = alzcli.patient(location="Canada", draws=1, overrides="care.set=us")
    assert "care costs are those of the United States" in found["illustration"]


def test_thresholds_are_round(small):
    paths = alzcli.compare(strategy="study-2026", draws=1, overrides="economics.exchange_rate=1.1")
    assert list(pd.read_csv(paths[2], dtype=str).threshold.unique()) == list(
        map(str, range(0, 550_001, 11_000))
    )


def test_donanemab_is_started_at_the_ages_of_its_trial(small, warned):
    def starts(*settings):
        paths = alzcli.compare(strategy="donanemab", draws=1, overrides=settings)
        return pd.read_csv(paths[1]).therapy_starts[1]

    assert starts() == starts("therapy.age_start=60", "therapy.age_end=86")
    assert starts() < starts("therapy.age_start=50", "therapy.age_end=90")
    assert alzcli.patient(strategy="donanemab", age=55, draws=1)["qalys_gained"] > 0
    assert "60 to 85" in warned("extrapolation")
