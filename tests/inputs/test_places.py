"""A place is read with its id and its neighbours, and none is left out in silence."""

from pathlib import Path

import pandas as pd
import pytest

import alzcli
from alzcli import locations
from alzcli.inputs.layouts import places
from support import alz, gbd_table, plain_table, save, shared, with_ids

pytestmark = pytest.mark.quick


def download(*names, **ids):
    tables = [gbd_table(name) for name in names]
    tables += [with_ids(gbd_table(name)).assign(location_id=n) for name, n in ids.items()]
    return save(pd.concat(tables))


def countries(path):
    return [each.stem for each in alzcli.fetch_inputs(dementia=path)]


@pytest.mark.parametrize(
    ("code", "names"),
    {
        "ITA": "Republic of Italy",
        "RWA": "Republic of Rwanda",
        "LBY": "State of Libya|Libyan Arab Jamahiriya",
        "MMR": "Republic of the Union of Myanmar|Burma",
        "NIU": "Republic of Niue",
        "MKD": "Macedonia|The former Yugoslav Republic of Macedonia",
        "SWZ": "Swaziland|Kingdom of Swaziland",
        "CPV": "Cape Verde|Republic of Cape Verde",
        "GUY": "Co-operative Republic of Guyana",
        "URY": "Oriental Republic of Uruguay",
        "AUS": "Commonwealth of Australia",
        "KNA": "Federation of Saint Kitts and Nevis|St. Kitts & Nevis",
        "GMB": "The Gambia|Gambia, The",
        "TLS": "East Timor",
        "TWN": "Republic of China",
        "COD": "Congo, Dem. Rep.",
        "AND": "and",
        None: "State of Georgia|State of Mexico|Niger State|Republic of Tatarstan|State of CA",
    }.items(),
)
def test_official_and_older_names(code, names):
    assert {locations.lookup(name) for name in names.split("|")} == {code}


def test_no_name_stands_for_two_countries():
    for code, names in locations._names().items():
        assert {locations.lookup(name) for name in names} == {code}, names


@pytest.mark.parametrize(
    "name",
    [
        "gbd/layouts/population_export.csv",
        "gbd/layouts/missing_age_group.csv",
        "gbd/china_population_forecast.csv",
        "faults/kenya_and_somalia.csv",
    ],
)
def test_gbds_ids_are_those_in_its_files(name):
    pairs = pd.read_csv(shared(name))[["location_name", "location_id"]].drop_duplicates()
    assert all(places.GBD_IDS[locations.lookup(name)] == n for name, n in pairs.to_numpy())


def test_the_continent_of_america_is_no_country(caplog):
    for path in (download("America"), download(America=44560)):
        with pytest.raises(alzcli.AlzError, match=r"no location is a country.*America"):
            countries(path)
    assert countries(download(America=44560, USA=102)) == ["USA"]
    assert "left out America" in caplog.text


@pytest.mark.parametrize(
    "names",
    [
        ("Georgia", "Florida"),
        ("México", "Jalisco"),
        ("Niger", "Kano"),
        ("Luxembourg", "Namur"),
        ("Macedonia", "Crete"),
        ("CA", "TX"),
    ],
)
def test_a_countrys_name_among_states_is_not_guessed_at(names):
    parts = [save(gbd_table(name), f"{at}.csv") for at, name in enumerate(names)]
    for files in (parts, download(*names)):
        for location in (None, names[0]):
            with pytest.raises(alzcli.AlzError, match=f"{names[0]} may be a state or region"):
                alzcli.fetch_inputs(location, dementia=files)


def test_the_same_holds_for_a_plain_table():
    table = pd.concat(plain_table(lambda *_: 1e5, iso3=name) for name in ("Georgia", "Ohio"))
    with pytest.raises(alzcli.AlzError, match="Georgia may be a state"):
        alzcli.fetch_inputs("GEO", population=save(table.rename(columns={"iso3": "location"})))


def test_among_countries_and_their_groups_or_with_its_id_it_is_the_country():
    assert countries(download("Georgia", "Armenia", "Central Asia", "Low SDI")) == ["ARM", "GEO"]
    assert countries(download(Georgia=35, Florida=532)) == ["GEO"]
    assert countries(download("United States of America", "Georgia", "Ohio")) == ["USA"]


def test_a_country_without_demography_is_reported_and_the_others_are_finished():
    path = download("Kenya", "Somalia")
    done = alz("run", path, "--method", "durations", "--draws", 1, code=2)
    assert "no built-in demography for Somalia" in done.stderr
    assert set(pd.read_csv(done.stdout.split()[1]).location) == {"KEN"}
    assert not Path("alz-work/inputs/SOM.parquet").exists()
