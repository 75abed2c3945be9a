"""Single years and other fine ages are joined, and no gap is papered over."""

import numpy as np
import pandas as pd
import pytest

import alzcli
from support import AGES, SEXES, age_name, fetched, gbd_table, plain_table, rate, save, shared

pytestmark = pytest.mark.quick


def people(age):
    """With a bulge at 62, which no smooth weights would have."""
    return 60_000 - 500 * age + 200_000 * (age == 62)


def by_year_of_age(values, last=95, is_open=True):
    rows = [("SWE", sex, a, a + 1, 2021, values(a)) for sex in SEXES for a in range(last + 1)]
    table = pd.DataFrame(rows, columns=["iso3", "sex", "age_start", "age_end", "year", "value"])
    return table.assign(age_end=table.age_end.mask(is_open & (table.age_start == last)))


def as_gbd(table, **columns):
    shared = {"location": "Sweden", "measure": "Population", "metric": "Number", "val": table.value}
    return table[["sex", "year"]].assign(**shared, **columns)


def names(table):
    return table.age_start.astype(str) + np.where(table.age_end.isna(), " plus", "")


def ids(table):
    return (table.age_start + 48).mask(table.age_end.isna(), 235).mask(table.age_start == 0, 28)


def as_un(table):
    table = table.query("sex == 'Male'")
    span, thousands = (table.age_end - table.age_start).fillna(-1), table.value / 1000
    return pd.DataFrame(
        {"ISO3_code": "SWE", "Time": 2021, "AgeGrpStart": table.age_start, "AgeGrpSpan": span}
    ).assign(PopMale=thousands, PopFemale=thousands)


SINGLE = by_year_of_age(people)
LAYOUTS = {
    "plain": (SINGLE, 95),
    "plain, open from 97": (by_year_of_age(people, 97), 97),
    "plain, to 110": (by_year_of_age(people, 110, is_open=False), 110),
    "names": (as_gbd(SINGLE, age=names(SINGLE)), 95),
    "ids": (as_gbd(SINGLE, age_group_id=ids(SINGLE)), 95),
    "both": (as_gbd(SINGLE, age_group_id=ids(SINGLE), age_group_name=names(SINGLE)), 95),
    "UN": (as_un(by_year_of_age(people, 100)), 100),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_single_years_are_added_up(layout):
    table, last = LAYOUTS[layout]
    found = fetched("SWE", population=save(table)).value["population", "Male", :, 2021]
    expected = [sum(map(people, range(a, a + 5 if a < 95 else last + 1))) for a in AGES]
    np.testing.assert_allclose(found, expected)


@pytest.mark.parametrize("name", ["population_single_years", "population_single_years_plain"])
def test_the_uk_has_45_million_adults(name):
    table = pd.read_csv(shared("faults/population_single_years_plain.csv"))
    found = fetched("GBR", population=shared(f"faults/{name}.csv")).value["population"]
    # The file is of 2019, and the inputs begin two years of growth later.
    growth = found[:, :, 2021].sum() / table.query("age_start >= 30").value.sum()
    assert 1.01 < growth < 1.025
    dated = fetched("GBR", population=save(table.assign(year=2021))).value["population"]
    assert dated[:, :, 2021].sum() == table.query("age_start >= 30").value.sum()


def test_rates_by_single_year_are_weighted_by_the_population():
    def deaths(age):
        return 0.05 * np.exp(0.1 * (age - 80))

    path, ages = save(by_year_of_age(deaths), "deaths.csv"), np.arange(60, 65)
    own = fetched("SWE", mortality=path, population=save(SINGLE)).value["mortality"]
    assert own["Male", 60, 2021] == pytest.approx(np.average(deaths(ages), weights=people(ages)))
    # With the UN's people, the survivors at 90-94 are mostly at its younger end.
    built_in = fetched("SWE", mortality=path).value["mortality"]
    assert deaths(91) < built_in["Male", 90, 2021] < deaths(92)


def test_a_missing_single_year_is_named():
    with pytest.raises(alzcli.AlzError, match=r"lacks the age group 65-69 \(age 67\)"):
        fetched("SWE", population=save(SINGLE.query("age_start != 67")))


def test_numbers_that_could_be_years_or_ids_are_not_guessed():
    table = as_gbd(SINGLE, age=SINGLE.age_start).assign(location=93, measure=44, metric=1)
    with pytest.raises(alzcli.AlzError, match="could be years or GBD's age ids"):
        fetched("SWE", population=save(table.replace({"sex": {"Male": 1, "Female": 2}})))


@pytest.mark.parametrize("gone", [[70], [75], [80], [90], [95], [70, 85]], ids=str)
def test_an_open_group_never_replaces_finer_data_around_a_gap(gone):
    table = gbd_table()
    table = pd.concat([table, table[table.age == "70+ years"].assign(age="80+ years")])
    labels = ", ".join(age_name(age).removesuffix(" years") for age in gone)
    with pytest.raises(alzcli.AlzError) as caught:
        fetched(dementia=save(table[~table.age.isin(map(age_name, gone))]))
    assert f" {labels}. Download" in str(caught.value)


@pytest.mark.parametrize("column", ["age_start", "age_end"])
def test_an_age_that_is_no_number_is_named_by_its_cell(column):
    table = plain_table(lambda sex, age, year: rate("Deaths", sex, age + 10)).astype(object)
    table.loc[3, column] = "4O"
    with pytest.raises(alzcli.AlzError, match=f"data.csv, row 5, column {column}: this is not"):
        fetched("SWE", mortality=save(table))
