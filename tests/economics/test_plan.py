"""`alz plan`: against plain sums of a forecast, and against published figures."""

import numpy as np
import pandas as pd
import pytest

import alzcli
from alzcli.economics.needs import Growth
from browser import seen
from support import BASELINE, CERTAIN, FALLING, SMALL, alz, save, shared

SEVERITIES = ["mild", "moderate", "severe"]


def planned(**options):
    table = pd.read_csv(alzcli.plan(**options)[1])
    return table.pivot(index=["location", "strategy", "year"], columns="measure", values="mean")


@pytest.mark.quick
def test_its_measures_are_plain_sums_of_the_forecast(small):
    settings = {"care.growth": 0.02, "uncertainty.intervals.care.scale": []}
    found = planned(draws=1, overrides=settings).loc["SWE", "usual-care"]
    (path,) = alzcli.simulate(draws=1, scenario=BASELINE)
    own = pd.read_parquet(path).groupby("year").sum(numeric_only=True)
    share = alzcli.inspect(path)["details"]["drawn"]["dementia.alzheimers_share"][0]
    people = own[[f"person_years_{each}" for each in SEVERITIES]] / share
    at_home = np.array([0.92, 0.7, 0.34])
    expected = {
        "people": people.sum(axis=1),
        "severe": people.person_years_severe,
        "new_cases": own.incident_dementia / share,
        "people_with_alzheimers": own.person_years_dementia,
        "in_care_homes": people @ (1 - at_home),
        "informal_hours": people @ (at_home * [8.5, 17.4, 41.5]) * 365.25 / 7,
        "cost_social_care": 1.1827
        * people
        @ [10_500, 27_200, 48_100]
        * 1.02 ** (own.index - 2024.5),
        "cost": found.filter(like="cost_").sum(axis=1),
    }
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, err_msg=name)
    assert all(check["passed"] for check in alzcli.validate() if check["subject"] == "plan")
    assert alzcli.inspect(small / "plan/plan.parquet")["kind"] == "plan"


@pytest.mark.quick
def test_a_drug_changes_only_alzheimers_and_prevention_all_dementia(small):
    found = planned(strategy=["lecanemab", "delay-5y"], draws=1).loc["SWE"].xs(2045, level="year")
    change = found - found.loc["usual-care"]
    assert change.people.lecanemab == pytest.approx(change.people_with_alzheimers.lecanemab)
    relative = (change / found.loc["usual-care"]).loc["delay-5y"]
    assert relative.people == pytest.approx(relative.people_with_alzheimers)

    ending = {"economics.last_year": 2045}
    compared = pd.read_csv(alzcli.compare(strategy="delay-5y", draws=1, overrides=ending)[1])
    cases = planned(strategy="delay-5y", draws=1).new_cases.groupby("strategy").sum()
    assert compared.dementia_cases_averted[1] == pytest.approx(
        cases["usual-care"] - cases["delay-5y"]
    )


@pytest.mark.quick
def test_growth_is_split_into_population_ageing_and_trend():
    population = np.array([[[100, 100]], [[100, 300]]])
    cases = population * np.array([[[0.01, 0.1]], [[0.005, 0.05]]])
    assert [own[1] for own in Growth.of(cases, population, True)] == pytest.approx([11, 9, -15.5])
    assert [own[1] for own in Growth.of(cases, population, False)] == pytest.approx([11, -6.5, 0])


def test_several_places_add_up_by_any_strata_and_a_poor_one_has_few_care_homes(warned):
    alzcli.run(["Kenya", "Peru"], method="durations", draws=1, scenario=BASELINE, overrides=SMALL)
    found = planned(total=True, draws=3).xs((2030, "usual-care"), level=("year", "strategy"))
    np.testing.assert_allclose(found.loc["total"], found.loc["KEN"] + found.loc["PER"])
    assert "economics.gdp_per_head" in warned("An illustration")
    strata = pd.read_csv(alzcli.plan(location="KEN", draws=3, by=["sex", "age"], years=2030)[1])
    assert dict(strata.groupby("measure")["mean"].sum()) == pytest.approx(dict(found.loc["KEN"]))

    poor = planned(location="KEN", overrides={"economics.gdp_per_head": 2000}).iloc[0]
    assert poor.in_care_homes / poor.people == pytest.approx(0.04)
    assert poor.cost / poor.people == pytest.approx(5.48 * 2000**0.85, rel=0.1)


def test_after_proportions_it_is_for_alzheimers_alone(warned):
    rows = [(sex, f"{age} to {age + 4}" if age < 95 else "95 plus", "Alzheimer's disease", 0.6)
            for sex in ("Female", "Male") for age in range(40, 100, 5)]  # fmt: skip
    shares = save(pd.DataFrame(rows, columns=["sex", "age_group_name", "type_label", "proportion"]))
    alzcli.run("Sweden", proportions=shares, method="durations", draws=1, overrides=SMALL)
    found = planned(draws=1, overrides={"prevention.lag_years": 1})
    np.testing.assert_allclose(found.people, found.people_with_alzheimers)
    assert warned("for Alzheimer's alone")
    assert warned("usual care has no programme")
    with pytest.raises(alzcli.AlzError, match="all dementia cannot be worked out"):
        alzcli.plan(cause="all")


def test_the_si_method_already_counts_all_dementia(small):
    alzcli.calibrate(method="si")
    found = planned(draws=1)
    own = pd.read_parquet(*alzcli.simulate(draws=1)).groupby("year").person_years_dementia.sum()
    np.testing.assert_allclose(found.people, own)
    np.testing.assert_allclose(
        planned(draws=1, cause="alzheimers").people, found.people_with_alzheimers
    )


def test_the_report_opens_with_plain_sentences_and_fits_a_phone(work):
    paths = alz(
        "plan", "-s", "delay-5y", "--set", f"trend.onset={FALLING}", "--draws", 5
    ).stdout.split()
    page = seen(work / "plan/report.html", 360)
    assert [text[:7] for text in page["answer"]] == ["In 2025", "By 2035", "By 2050"]
    assert page["overflow"] == 0
    assert len(page["pictures"]) == 7
    for words in ("The trend in risk", "care.in_homes", "--dementia or --cases", "(hypothetical)"):
        assert words in page["text"]
    assert pd.read_excel(paths[2])["mean"].to_numpy() == pytest.approx(
        pd.read_csv(paths[1])["mean"]
    )


def test_the_published_figures_for_the_us_and_finland():
    files = [
        shared(f"gbd/both_sexes_2019_{n}.csv") for n in ("prevalence", "incidence", "mortality")
    ]
    settings = CERTAIN | {"time.start_year": 2021}
    inputs = alzcli.fetch_inputs(["US", "Finland"], dementia=files, overrides=settings)
    alzcli.build_artifact(draws=50)
    alzcli.calibrate()
    people = planned().people.xs("usual-care", level="strategy").unstack()
    print(people[[2021, 2025, 2050]])
    assert people[2050]["USA"] == pytest.approx(10.5e6, rel=0.03)  # Nichols 2022
    for path in inputs:
        given = pd.read_parquet(path).set_index(["measure", "sex", "age_start"])
        rates, population = given.loc["prevalence"].value / 0.65, given.loc["population"]
        cases = population.join(rates.rename("rate")).eval("value * rate")
        cases = cases.groupby(population.year.to_numpy()).sum()
        assert people[2050][path.stem] / people[2021][path.stem] == pytest.approx(
            cases[2050] / cases[2021], rel=0.02
        )

    found = planned(location="US", strategy=["delay-1y", "delay-5y"]).loc["USA"]
    change = (found.people.unstack(0).T / found.people["usual-care"] - 1).T
    print(change.loc[[2026, 2031, 2056, 2070]], found.loc["usual-care", 2025])
    assert list(change["delay-5y"][[2026, 2031, 2056]]) == pytest.approx(
        [-0.29, -0.42, -0.43], abs=0.04
    )
    assert change["delay-1y"][2070] == pytest.approx(-0.086, abs=0.01)
    today = found.loc["usual-care", 2025]
    assert today.in_care_homes / today.people == pytest.approx(0.26, abs=0.01)
