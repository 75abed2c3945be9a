"""Data frames in place of files."""

import pandas as pd
import pytest

import alzcli
from support import fetched, gbd_table, plain_table, save

pytestmark = pytest.mark.quick

PEOPLE = plain_table(lambda sex, age, year: 3000.0 * (130 - age) + 100 * (sex == "Male"))


def test_a_frame_gives_what_its_file_gives_and_is_left_as_it_was():
    rates = gbd_table()
    expected = fetched(dementia=save(rates), population=save(PEOPLE, "people.csv"))
    wide = PEOPLE.pivot(index=["age_start", "age_end"], columns=["sex", "year"], values="value")
    halves = [rates[rates.sex == "Male"], save(rates[rates.sex == "Female"])]
    for dementia, population in ((rates, PEOPLE), (halves, wide)):
        pd.testing.assert_frame_equal(fetched(dementia=dementia, population=population), expected)
    pd.testing.assert_frame_equal(rates, gbd_table())


def test_its_origin_and_checksum_are_recorded():
    def source(frame):
        return alzcli.inspect(*alzcli.fetch_inputs("SWE", population=frame))["sources"][0]

    assert source(PEOPLE)["origin"] == "the population data frame"
    assert source(PEOPLE)["sha256"] == source(PEOPLE.copy())["sha256"]
    assert source(PEOPLE)["sha256"] != source(PEOPLE.assign(value=PEOPLE.value + 1))["sha256"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (PEOPLE.assign(value=-PEOPLE.value), "the population data frame, row 1 .*negative"),
        (PEOPLE[:0], "has no rows"),
        (PEOPLE.drop(columns="value"), "no column that is plainly"),
        (PEOPLE.value, "population= takes a path.*not a Series"),
    ],
)
def test_it_gets_the_same_checks(data, words):
    with pytest.raises(alzcli.AlzError, match=words):
        alzcli.fetch_inputs("SWE", population=data)
