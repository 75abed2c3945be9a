"""One population, written in layouts that no one has shown to the reader."""

import random

import numpy as np
import pandas as pd
import pytest

from support import AGES, SEXES, fetched

pytestmark = pytest.mark.quick

YEARS = (2022, 2023)
WORDS = {
    "sex": ["Sex", "GENDER"],
    "age": ["Age", "Age group", "AGE (years)"],
    "year": ["Year", "TIME_PERIOD", "REF_DATE"],
    "value": ["Value", "Population", "OBS_VALUE", "Number"],
}
SEX_WORDS = [("Females", "Males", "Total"), ("Women", "Men", "Both sexes"), ("F", "M", "T")]
AGE_WORDS = [("{}-{}", "95+"), ("{} to {} years", "95 and over"), ("Aged {}-{}", "95 or more")]


def people(sex, age, year):
    return 1000 * (130 - age) + 37 * (year - 2000) + 500 * (sex == "Male")


def written(seed):
    rng = random.Random(seed)
    sexes = dict(zip((*SEXES, "Both"), rng.choice(SEX_WORDS), strict=True))
    band, oldest = rng.choice(AGE_WORDS)
    table = pd.DataFrame(
        [
            (
                sexes[sex],
                oldest if age == 95 else band.format(age, age + 4),
                year,
                people(sex, age, year),
            )
            for sex in SEXES
            for age in [25, *AGES]
            for year in YEARS
        ],
        columns=list(WORDS),
    )
    for name, total in (("sex", sexes["Both"]), ("age", rng.choice(["Total", "All ages"]))):
        if rng.random() < 0.6:
            others = [each for each in ("sex", "age", "year") if each != name]
            table = pd.concat(
                [table, table.groupby(others).value.sum().reset_index().assign(**{name: total})]
            )
    order = rng.sample(["sex", "age", "year"], 3)
    across, down = order[: (count := rng.randrange(3))], order[count:]
    names = {name: rng.choice(words) for name, words in WORDS.items()}
    is_thousands = rng.random() < 0.3
    table = table.sample(frac=1, random_state=seed)
    table["value"] = table.value / 1000 if is_thousands else table.value
    wide = (
        table.pivot(index=down, columns=across, values="value") if across else table.set_index(down)
    )
    if len(across) == 2 and rng.random() < 0.5:
        wide = wide.sort_index(axis=1)
        upper, lower = zip(*wide.columns, strict=True)
        merged = [own if not at or own != upper[at - 1] else "" for at, own in enumerate(upper)]
        header = [[names[each] for each in down] + merged, [""] * len(down) + list(lower)]
    else:
        wide = wide.sample(frac=1, axis=1, random_state=seed)
        flat = [" ".join(map(str, own)) if len(across) == 2 else own for own in wide.columns]
        header = [[names.get(each, each) for each in (*down, *flat)]]
    title = [["Table 1: residents" + " (thousands)" * is_thousands], []]
    lines = [*title, *header, *wide.reset_index().to_numpy(object).tolist(), ["Source: us"]]
    grid = pd.DataFrame(
        [line + [""] * (len(header[0]) - len(line)) for line in lines], dtype=object
    )
    if rng.random() < 0.3:
        grid.to_excel("people.xlsx", header=False, index=False)
        return "people.xlsx"
    grid.to_csv(
        "people.csv", header=False, index=False, sep="," if is_thousands else rng.choice(",;\t")
    )
    return "people.csv"


@pytest.mark.parametrize("seed", range(40))
def test_the_same_numbers_come_back(seed):
    found = fetched("Here", within="US", population=written(seed)).loc["population"].value
    cells = [(sex, age, year) for sex in SEXES for age in AGES for year in YEARS]
    np.testing.assert_allclose(found[cells], [people(*cell) for cell in cells])
