"""Real regimens and the rules of an appraisal, each against a closed form or a plain sum."""

import numpy as np
import pandas as pd
import pytest

import alzcli

pytestmark = pytest.mark.quick

STEADY = {
    "clinic.death_ratios": [1e-9] * 4,
    "disease.mci_years": 30,
    "clinic.mild_years": 30,
    "therapy.dropout": 0,
    "therapy.hazard_ratio": 0,
    "economics.discount_costs": 0,
    "economics.horizon_years": 10,
}
"""A patient who takes the drug for all of ten years."""


def one(strategy="lecanemab", **changes):
    return alzcli.patient(strategy=strategy, draws=1, overrides=STEADY | changes)


def compared(strategy="lecanemab", **settings):
    """The strategy's row, and its resources by year."""
    paths = alzcli.compare(strategy=strategy, draws=1, overrides=settings)
    used = pd.read_csv(paths[0].with_name("resources.csv")).query("strategy == @strategy")
    return pd.read_csv(paths[1]).iloc[1], used.pivot(index="year", columns="measure", values="mean")


def test_maintenance_halves_the_price_and_the_infusions_after_18_months():
    whole = 26_500 + 26 * 78.35
    assert one()["cost_drugs"] == pytest.approx(10 * whole, rel=1e-6)
    found = one("lecanemab-maintenance")
    assert found["cost_drugs"] == pytest.approx((1.5 + 8.5 / 2) * whole, rel=1e-6)
    assert found["years_on_therapy"] == pytest.approx(10)

    price = found["break_even_price"]
    even = {"prices.therapy_year": price, "prices.maintenance_year": price / 2}
    assert one("lecanemab-maintenance", **even)["net_benefit"] == pytest.approx(0, abs=1e-6)


def test_a_patents_end_lowers_the_drugs_price_alone():
    found = one(**{"prices.drug_index": [[2028.99, 1], [2029, 0.2]]})
    assert found["cost_drugs"] == pytest.approx(26_500 * (4 + 6 * 0.2) + 260 * 78.35, rel=1e-6)


def test_each_drug_has_its_own_aria_at_the_loss_and_cost_that_are_set():
    for drug, share in (("lecanemab", 0.126), ("donanemab", 0.24)):
        usual, harmed = one(drug), one(drug, **{"therapy.aria_qaly_loss": 0.1, "prices.aria": 500})
        assert usual["aria_cases"] == pytest.approx(share)
        assert usual["qalys_gained"] - harmed["qalys_gained"] == pytest.approx(0.1 * share)
        assert harmed["extra_cost"] - usual["extra_cost"] == pytest.approx(500 * share)


def test_the_health_perspective_leaves_out_social_care_and_carers_may_be_counted(small):
    payer, _ = compared()
    health, used = compared(economics={"perspective": "health", "discount_costs": 0.03})
    assert health.cost == pytest.approx(payer.cost - payer.cost_social_care)
    assert used.cost @ 1.03 ** -(used.index - 2024.5) == pytest.approx(health.cost)
    assert health.qalys == payer.qalys
    with_carers, _ = compared(economics={"perspective": "health", "carer_qalys": True})
    assert with_carers.qalys == pytest.approx(payer.qalys + payer.carer_qalys)
    without, _ = compared(economics={"perspective": "societal", "carer_qalys": False})
    assert without.qalys == payer.qalys


def test_a_populations_resources_add_up_to_its_costs(small):
    index = [[2025, 1], [2045, 0.5]]
    row, used = compared("lecanemab-maintenance", prices={"drug_index": index, "aria": 100})
    discount = 1.03 ** -(used.index - 2024.5)
    first_doses = used.infusions / 26  # Maintenance has half of the infusions and of the price.
    prices = 26_500 * np.interp(used.index + 0.5, *np.transpose(index))
    assert (prices * first_doses + 78.35 * used.infusions) @ discount == pytest.approx(
        row.cost_drugs
    )
    starts = used.people_starting_therapy
    assert starts @ discount * (1213 + 12.6) == pytest.approx(row.cost_monitoring)
    assert used.people_on_therapy.sum() == pytest.approx(row.years_on_therapy)

    # Only those who started within the last 18 months have the first dose.
    recent = starts[2040] * 0.5 + starts[2039] * 0.875 + starts[2038] * 0.125
    at_first_dose = 2 * first_doses[2040] - used.people_on_therapy[2040]
    assert 0.8 * recent < at_first_dose < recent

    row, used = compared("study-2026")
    assert used.blood_tests.sum() == pytest.approx(row.blood_tests)
    assert used.people_on_treatment.sum() == pytest.approx(row.treatments * (8.1 + 0.45) / 12)


def test_a_horizon_cuts_every_sum_and_members_share_the_budget(small):
    _, whole = compared()
    row, used = compared(economics={"horizon_years": 5, "members": 2e6, "discount_costs": 0})
    assert list(used.index) == list(range(2025, 2030))
    assert row.cost == pytest.approx(whole.cost[:5].sum())
    assert row.therapy_starts == pytest.approx(whole.people_starting_therapy[:5].sum())
    np.testing.assert_allclose(used.cost_per_member_per_month, used.cost / 24e6)


def test_a_change_that_is_only_about_money_simulates_nothing_again(small):
    compared("lecanemab-maintenance")
    pieces = set((small / "pieces").rglob("*"))
    compared(
        "lecanemab-maintenance",
        prices={"drug_index": [[2030, 0.5]], "maintenance_year": 1, "aria": 1},
        therapy={"infusions": 1, "maintenance_infusions": 1, "aria": 0.5, "aria_qaly_loss": 0.5},
        economics={"horizon_years": 5, "members": 10, "perspective": "health", "carer_qalys": True},
    )
    assert set((small / "pieces").rglob("*")) == pieces
