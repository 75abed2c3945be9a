"""Every real file is read, with values looked up in it, or refused for its true reason."""

import zipfile

import numpy as np
import pandas as pd
import pytest

import alzcli
from alzcli.inputs import generic_curve
from support import DEMENTIA, fetched, save, shared

pytestmark = pytest.mark.quick

BOTH_SEXES = [
    f"gbd/both_sexes_2019_{name}.csv" for name in ("prevalence", "incidence", "mortality")
]


def test_canada():
    inputs = fetched(dementia=shared("gbd/canada_2019.csv")) * 1e5 / 0.65
    assert list(inputs.loc["prevalence", "Female", 80, 0]) == pytest.approx(
        [13617.28, 10843.27, 16979.45]
    )
    assert inputs.value["incidence", "Male", 95, 0] == pytest.approx(7051.71)
    assert inputs.value["deaths", "Male", 65, 0] == pytest.approx(15.80, abs=0.005)


def test_three_files_of_both_sexes_for_several_countries(caplog):
    paths = alzcli.fetch_inputs(dementia=map(shared, BOTH_SEXES))
    assert [path.stem for path in paths] == ["EST", "FIN", "GBR", "NOR", "USA"]
    assert "women and men were given the same rates" in caplog.text
    inputs = fetched("Finland", dementia=map(shared, BOTH_SEXES)).value * 1e5 / 0.65
    for sex in ("Female", "Male"):
        assert inputs["prevalence", sex, 85, 0] == pytest.approx(20042.33182)
        assert inputs["incidence", sex, 70, 0] == pytest.approx(468.0984777)
        assert inputs["deaths", sex, 95, 0] == pytest.approx(3809.665601)


def test_all_cause_deaths_of_one_year_are_held(caplog):
    inputs = fetched("Norway", mortality=shared("gbd/all_cause_deaths_2019.csv")).value * 1e5
    assert list(inputs["mortality", "Male", 75][[2021, 2100]]) == pytest.approx([3523.572062] * 2)
    assert "ends in 2019" in caplog.text


def test_ihmes_population_forecast():
    inputs = fetched("China", population=shared("gbd/china_population_forecast.csv"))
    assert list(inputs.loc["population", "Female", 80, 2050]) == pytest.approx(
        [38960523.98, 35122695.2, 42328862.0]
    )


def test_a_population_download():
    inputs = fetched("South Korea", population=shared("gbd/layouts/population_export.csv"))
    assert inputs.value["population", "Male", 60, 2021] == pytest.approx(1999200.11)


def test_the_life_table_and_the_disability_weights():
    inputs = fetched(
        life_table=shared("gbd/reference_life_table_2019.csv"),
        disability_weights=shared("gbd/disability_weights_2019.xlsx"),
        overrides={"burden.dementia_severe": [0.9, 0.8, 1]},
    )
    assert inputs.value["life_expectancy", "", 85, 0] == 9.990181244
    assert list(inputs.loc["dementia_severe", "", 0, 0]) == [0.449, 0.304, 0.595]
    assert list(inputs.loc["motor_cognitive_mild", "", 0, 0]) == [0.031, 0.018, 0.05]


@pytest.mark.parametrize(
    ("name", "option", "reason"),
    [
        (
            "counts_only_85_plus.csv",
            "dementia",
            "no dementia prevalence or incidence.*only as counts",
        ),
        ("population_export.csv", "dementia", "no dementia rows"),
        ("gbd2023_population_group.zip", "dementia", "no dementia rows"),
        ("gbd2021_official_country_name.zip", "dementia", "no dementia rows"),
        ("gbd_compare.csv", "dementia", "no dementia rows"),
        ("risk_attributable.csv", "mortality", "'rei' column"),
    ],
)
def test_other_layouts_are_refused_for_their_true_reason(name, option, reason):
    with pytest.raises(alzcli.AlzError, match=f"{name}.*{reason}"):
        alzcli.fetch_inputs(**{option: shared(f"gbd/layouts/{name}")})


def test_an_official_country_name_is_known():
    with zipfile.ZipFile(shared("gbd/layouts/gbd2021_official_country_name.zip")) as archive:
        table = pd.read_csv(archive.open(archive.namelist()[0]))
    # It is found to be about Sweden, and to lack only measures and ages.
    with pytest.raises(alzcli.AlzError, match=r"no dementia .*Add what is missing"):
        alzcli.fetch_inputs("Sweden", dementia=save(table.assign(cause_name=DEMENTIA)))


def test_un_tables_in_the_plain_layout():
    files = {name: shared(f"un/{name}.csv") for name in ("population", "mortality")}
    inputs = fetched("Sweden", **files).value
    assert inputs["mortality", "Female", 80, 2028] == pytest.approx(0.04052645)
    assert inputs["population", "Male", 95, 2100] == pytest.approx(58611 + 8197, abs=1)
    assert 0.3032384 < inputs["mortality", "Female", 95, 2028] < 0.34  # 100+ has 0.49.


@pytest.mark.parametrize("code", ["CAN", "CHN", "DEU", "JPN", "USA"])
def test_built_in_demography_is_close_to_the_uns_own_years_between(code):
    built_in = fetched(code).value
    truth = fetched(
        code, population=shared("un/population.csv"), mortality=shared("un/mortality.csv")
    ).value
    between = list(range(2025, 2100, 10))
    error = (built_in["population"] / truth["population"] - 1).loc[:, :, between].abs()
    print(code, error.mean().round(4), error.max().round(3))
    assert error.mean() < 0.01  # Straight lines within an age group miss by 2 to 9%.
    ratio = (built_in["mortality"] / truth["mortality"]).loc[:, 60:90, 2028]
    assert ratio.mean() == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("measure", ["prevalence", "incidence", "deaths"])
def test_the_generic_curve_is_the_fit_to_gbds_global_pattern(measure):
    table = pd.concat(pd.read_csv(shared(name)) for name in BOTH_SEXES)
    rows = table.query(
        f"cause == {DEMENTIA!r} and location == 'Global' and metric == 'Rate' and val > 0"
    )
    rows = rows[(rows.measure.str.lower() == measure) & (rows.age != "All Ages")].sort_values("age")
    fitted = np.linalg.lstsq(generic_curve.terms()[2:], np.log(rows.val / 1e5))[0]
    np.testing.assert_allclose(generic_curve.LOG_RATE[measure], fitted, atol=1e-4)
    women, men = generic_curve.estimate(measure).layers.swapaxes(0, 1)
    np.testing.assert_allclose((women[0, 2:] / men[0, 2:]), [1.2] * 6 + [1.3] * 6)
    mean, lower, upper = (men + generic_curve.WOMEN * (women - men))[:, 2:]
    np.testing.assert_allclose(mean, rows.val / 1e5, rtol=0.15)
    np.testing.assert_allclose(np.log(upper / lower), np.log(rows.upper / rows.lower), rtol=0.2)


def test_a_download_of_prevalence_with_65_to_74_in_place_of_65_to_69_is_split(caplog):
    path = shared("gbd/layouts/missing_age_group.csv")
    rates = pd.read_parquet(alzcli.fetch_inputs(dementia=path)[0]).query("measure == 'prevalence'")
    assert (rates.query("age_start >= 40").groupby("sex").value.diff().dropna() > 0).all()
    assert "split 65-74 along the generic curve" in caplog.text
