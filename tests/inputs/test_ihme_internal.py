"""IHME's internal files. We have no real ones: these are built to their description."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import xarray as xr

import alzcli
from support import (
    AGE_IDS,
    AGES,
    CERTAIN,
    SEXES,
    alz,
    fetched,
    grid,
    open_artifact,
    rate,
    refused,
    save,
)

DRAWS = 12
SECRET, MIXED = 0.61873529, 0.17352941


def forecast(path, variable, level, **options):
    """Every axis scales the values in its own way, so a wrong selection shows."""
    factors = {
        "draw": {n: 1 + n / 100 for n in reversed(range(DRAWS))},
        "year_id": {year: 1 + (year - 2022) / 100 for year in range(2022, 2051)},
        "sex_id": {1: 1, 2: 1.1, 3: 2.1},
        "scenario": {-1: 2, 0: 1, 1: 3},
        "age_group_id": {22: 9, 10: 0.5} | {number: age / 80 for age, number in AGE_IDS.items()},
        "location_id": {102: 3, 93: 1},
    }
    data = xr.DataArray(level)
    for axis, values in factors.items():
        data = data * xr.DataArray(list(values.values()), {axis: list(values)})
    data.rename(variable).to_netcdf(path, **options)
    return path


def get_draws():
    rows = [
        (
            93,
            2023,
            2 - SEXES.index(sex),
            AGE_IDS.get(age, age),
            number,
            3,
            rate(name, sex, min(age, 95)) * factor,
        )
        for sex in SEXES
        for age in (*AGES, 27, 33, 164)
        for name, number, factor in (
            ("Prevalence", 5, 1),
            ("Incidence", 6, 1),
            ("Prevalence", 9, 0.5),
            ("Deaths", 7, 9),
        )
    ]
    labels = ["location_id", "year_id", "sex_id", "age_group_id", "measure_id", "metric_id"]
    table = pd.DataFrame(rows, columns=[*labels, "mean"])
    draws = {f"draw_{n}": table["mean"] * (1 + n / 100) for n in sorted(range(DRAWS), key=str)}
    return table[labels].assign(**draws)


def proportions():
    ages = [*(f"{age} to {age + 4}" for age in range(40, 95, 5)), "95 plus", "All Age"]
    kinds = {"Alzheimer's disease": SECRET, "Mixed dementia": MIXED, "Vascular dementia": 0.1}
    rows = [(sex, age, *kind) for sex in SEXES for age in ages for kind in kinds.items()]
    return pd.DataFrame(rows, columns=["sex", "age_group_name", "type_label", "proportion"])


def weights():
    means = {"dementia_mild": 0.07, "dementia_mod": 0.4, "dementia_sev": 0.5, "motor_mild": 0.01}
    means |= {"motor_cog_mild": 0.03, "asthma": 0.02}
    draws = {f"draw{n}": np.array(list(means.values())) * (1 + n / 100) for n in range(DRAWS + 3)}
    return pd.DataFrame({"healthstate": list(means)} | draws)


@pytest.mark.parametrize("kind", ["csv", "parquet", "hdf", "table.hdf"])
def test_draws_stay_draws_matched_by_number(kind):
    for name, table in (("envelope", get_draws()), ("weights", weights())):
        writers = {
            "csv": table.to_csv,
            "parquet": table.to_parquet,
            "hdf": lambda path, table=table: table.to_hdf(path, key="draws"),
            "table.hdf": lambda path, table=table: table.to_hdf(path, key="draws", format="table"),
        }
        writers[kind](f"{name}.{kind}")
    alzcli.fetch_inputs(
        dementia=f"envelope.{kind}",
        disability_weights=f"weights.{kind}",
        population=forecast("population_agg.nc", "population", 3e5),
        mortality=forecast("mortality_all.nc", "value", 0.05),
        overrides=CERTAIN,
    )
    (path,) = alzcli.build_artifact()
    by_draw = 1 + np.arange(DRAWS) / 100
    women_at_80 = {
        "cause.alzheimers.prevalence": 0.65 * 0.11 * by_draw,
        "cause.alzheimers.excess_mortality_rate": 0.055 * by_draw,
        "cause.alzheimers.mci_disability_weight": 0.02 * by_draw / (1 - 0.01 * by_draw),
        "population.structure": 3.3e5
        * np.outer(by_draw, 1 + np.clip(np.arange(-1, 79), 0, 28) / 100),
    }
    for key, expected in women_at_80.items():
        np.testing.assert_allclose(grid(path, key)[:, 0, 10], expected)
    deaths = grid(path, "cause.all_causes.cause_specific_mortality_rate")
    np.testing.assert_allclose(deaths[:, 1, 13, 1], 0.05 * 95 / 80 * by_draw)


def test_a_forecast_without_the_country_or_cut_short_is_refused():
    path = Path(forecast("population_agg.nc", "population", 3e5))
    with pytest.raises(alzcli.AlzError, match="no population rows for Spain, only for SWE, USA"):
        fetched("Spain", population=path)
    with pytest.raises(alzcli.AlzError, match="no all-cause death rows"):
        fetched("SWE", mortality=path)
    for format in ("NETCDF4", "NETCDF3_64BIT"):
        forecast(path, "population", 3e5, format=format)
        assert fetched("SWE", population=path).value["population", "Male", 80, 2022] > 3e5
        path.write_bytes(path.read_bytes()[:-30_000])
        with pytest.raises(alzcli.AlzError, match="cut or corrupt NetCDF"):
            fetched("SWE", population=path)


@pytest.mark.parametrize("first", ["tables, netCDF4", "netCDF4, tables"])
def test_the_two_hdf5_libraries_work_in_either_order(first):
    forecast("people.nc", "population", 3e5)
    script = (
        f"import {first}, alzcli\n"
        "for _ in range(2):\n"
        "    alzcli.fetch_inputs('SWE', population='people.nc')\n"
        "    alzcli.build_artifact()\n"
        "    alzcli.calibrate(method='durations')\n"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    assert grid("alz-work/artifacts/SWE.hdf", "population.structure")[0, 1, 10, 1] == pytest.approx(
        3e5
    )


def test_proportions_multiply_the_rates_and_reach_no_output():
    files = ["--dementia", save(get_draws(), "envelope.csv"), "--proportions", save(proportions())]
    done = alz(
        "run",
        *files,
        "--mixed-share",
        0.94,
        "--method",
        "durations",
        "--verbose",
        "--set",
        "time.end_year=2035",
    )
    share = SECRET + 0.94 * MIXED
    artifact = Path("alz-work/artifacts/SWE.hdf")
    assert grid(artifact, "cause.alzheimers.prevalence")[0, 0, 10] == pytest.approx(0.11 * share)

    parquets = list(Path("alz-work").rglob("*.parquet"))
    told = done.stdout + done.stderr + alz("inspect", "--json").stdout
    told += Path("alz-work/summary/report.html").read_text()
    told += "".join(str(pq.read_metadata(path).metadata) for path in parquets)
    for secret in (SECRET, MIXED, share):
        assert str(secret)[:6] not in told.replace("base64", "")

    opened = open_artifact(artifact)
    tables = [*map(pd.read_parquet, parquets), *map(opened.load, opened.keys)]
    numbers = [
        t.select_dtypes(float).to_numpy().ravel() for t in tables if isinstance(t, pd.DataFrame)
    ]
    numbers += [np.load(path)["counts"].ravel() for path in Path("alz-work/pieces").rglob("*.npz")]
    # Neither the proportions, nor the other factor of the product.
    for hidden in (
        SECRET,
        MIXED,
        share,
        rate("Prevalence", "Female", 85),
        rate("Incidence", "Male", 85),
    ):
        assert not np.isclose(np.concatenate(numbers), hidden, rtol=1e-9, atol=0).any()
    assert "confidential" in refused("calibrate", "--method", "si")


@pytest.mark.parametrize(
    ("spoil", "option"),
    [
        (lambda table: table.drop(0), "--proportions"),
        (lambda table: table.assign(proportion=table.proportion + 1), "--proportions"),
        (lambda table: pd.concat([table, table.assign(proportion=MIXED)]), "--proportions"),
        (lambda table: table.assign(age_group_name=table.proportion), "--proportions"),
        (lambda table: table.replace(0.1, "0,5"), "--proportions"),
        (lambda table: table.set_axis(table.iloc[0], axis=1), "--proportions"),
        (lambda table: table, "--dementia"),
    ],
)
def test_no_error_quotes_a_proportion(spoil, option):
    done = alz("fetch-inputs", option, save(spoil(proportions())), "--verbose", code=2)
    assert "data.csv" in done.stderr
    assert "6187" not in done.stderr
    assert "1735" not in done.stderr


def test_a_forecast_whose_name_is_not_utf_8():
    path = Path(forecast("people.nc", "population", 3e5)).rename(os.fsdecode(b"pr\xe9vision.nc"))
    found = fetched("SWE", population=path).value["population", "Male", 80, 2022]
    assert found == pytest.approx(3e5 * 1.055)
