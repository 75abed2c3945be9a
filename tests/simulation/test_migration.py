"""Migration, the trend in onset, and a forecast that stays on its data."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import alzcli
from alzcli.assumptions.disease import Trend
from alzcli.simulation import forecast, trend
from support import AGES, BASELINE, FALLING, FITTED, HEALTH, grid, plain_table, save, totals

TO_2100 = {"time.end_year": 2100}


def test_the_rate_of_a_population_that_is_known_to_have_two_percent_a_year():
    ages, years = np.arange(30, 100)[:, None] + 0.5, np.arange(80)
    single = np.exp(0.01 * (years - ages) + (0.02 - 0.005) * ages)
    rates = forecast.migration(single.reshape(14, 5, 80).sum(axis=1), np.full((14, 80), 0.005))
    np.testing.assert_allclose(rates[AGES <= 80], 0.02)
    assert not rates[AGES > 80].any()


def test_no_one_migrates_once_the_forecast_is_held():
    people = plain_table(lambda sex, age, year: (130 - age) * (year - 500), range(2021, 2041))
    alzcli.run("SWE", population=save(people), method="durations", draws=1)
    for kind in ("simulate", "mslt"):
        table = pd.read_parquet(f"alz-work/results/SWE.{kind}.parquet")
        assert table.net_migration[table.net_migration != 0].index.size
        assert table.year[table.net_migration != 0].max() == 2040
    skipped = {check["name"] for check in alzcli.validate() if check["skipped"]}
    assert "dementia prevalence after 2040" in skipped


@pytest.mark.parametrize(("country", "tolerance"), [("China", 0.03), ("Qatar", 0.1)])
def test_dementia_stays_on_its_fitted_rate_and_no_group_overflows(country, tolerance):
    alzcli.run(country, scenario=BASELINE, draws=25)
    (artifact,), (results,) = (list(Path().rglob(name)) for name in ("*.hdf", "*.simulate.*"))
    table = pd.read_parquet(results)
    rate = grid(artifact, FITTED + "prevalence_any") * grid(
        artifact, FITTED + "dementia_conditional_prevalence"
    )
    fitted = rate[table.draw, (table.sex == "Male").astype(int), (table.age_start - 30) // 5]
    yearly = table.assign(fitted=fitted * table.population).query("age_start < 95").groupby("year")
    np.testing.assert_allclose(yearly.person_years_dementia.sum(), yearly.fitted.sum(), tolerance)
    assert (table.filter(regex="years_(pre|mci|dem)").sum(axis=1) <= table.population).all()

    if country == "Qatar":
        alzcli.simulate(scenario=BASELINE, overrides={"demography.migration": False})
        failed = {check["name"] for check in alzcli.validate(results) if not check["passed"]}
        assert {"dementia over its fitted rate", "people with the disease per person"} <= failed


def test_with_migration_the_whole_population_keeps_to_the_forecast(work):
    table = pd.read_parquet(*alzcli.simulate(draws=1, population="all", overrides=TO_2100))
    table = table.query(f"scenario == {BASELINE!r}")
    people = table.assign(counted=table.filter(regex="years_(sus|pre|mci|dem)").sum(axis=1))
    yearly = people.groupby("year")[["counted", "population"]].sum()
    np.testing.assert_allclose(yearly.counted, yearly.population, rtol=0.02)


@pytest.mark.parametrize("step", [alzcli.simulate, alzcli.mslt])
def test_a_trend_of_one_changes_nothing(work, step):
    plain = pd.read_parquet(*step(draws=2))
    flat = pd.read_parquet(*step(draws=2, overrides={"trend.onset": [[2020, 1], [2050, 1]]}))
    pd.testing.assert_frame_equal(plain, flat, check_exact=True)


def test_the_susceptible_share_rises_as_in_the_lives_of_a_whole_population():
    hazard, random = 0.03 * np.exp(0.09 * (AGES - 80)), np.random.default_rng(0)
    found = trend.susceptible_factor(hazard, np.zeros((14, 80)), Trend(onset=FALLING), 2025)
    for group, year in [(8, 2040), (12, 2060), (12, 2100)]:
        age = AGES[group] + 5 * random.random(200_000)
        allowance = random.exponential(size=len(age))
        spent = np.zeros((2, len(age)))
        for ago in np.arange(0.125, 65, 0.25):
            then = hazard[np.maximum(age - ago - 30, 0).astype(int) // 5] * (age - ago > 30) / 4
            spent += [then, then * np.interp(year + 0.5 - ago, *np.transpose(FALLING))]
        without, falling = (spent < allowance).mean(axis=1)
        assert found[group, year - 2021] == pytest.approx(falling / without, rel=0.02)
    assert found[12, -1] > 1.5


def test_a_falling_trend_spares_as_many_as_it_does_with_the_whole_population(work):
    def spared(population):
        without, falling = (
            totals(*alzcli.simulate(draws=2, population=population, overrides=TO_2100 | own))
            for own in ({}, {"trend.onset": FALLING})
        )
        return (1 - falling / without).loc[BASELINE, HEALTH]

    pd.testing.assert_series_equal(spared("affected"), spared("all"), rtol=0.05)
