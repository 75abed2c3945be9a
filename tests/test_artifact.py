"""Draws, the artifact as Vivarium sees it, and the artifacts of IHME's own tools."""

import numpy as np
import pandas as pd
import pytest

import alzcli
from alzcli.artifact import store
from support import CERTAIN, FITTED, fingerprint, gbd_table, grid, open_artifact, rate, save, totals

GBD = "cause.alzheimers_disease_and_other_dementias."
ENTRIES = "susceptible_to_bbbm_transition_count"
BUILT = [
    *(
        f"population.{name}"
        for name in (
            "location",
            "structure",
            "age_bins",
            "theoretical_minimum_risk_life_expectancy",
        )
    ),
    "cause.all_causes.cause_specific_mortality_rate",
    *(
        f"cause.alzheimers.{name}"
        for name in (
            "prevalence",
            "population_incidence_rate",
            "excess_mortality_rate",
            "mci_disability_weight",
        )
    ),
    *(
        GBD + name
        for name in ("disability_weight", "cause_specific_mortality_rate", "restrictions")
    ),
    "testing_rates.csf",
    "testing_rates.pet",
    "treatment.relative_risk",
]
CALIBRATED = [
    *(
        FITTED + name
        for name in (
            "prevalence_any",
            "population_incidence_any",
            "population_incidence_dementia",
            "excess_mortality_rate",
            "background_mortality_rate",
            "cause_specific_mortality_rate",
            "bbbm_conditional_prevalence",
            "mci_conditional_prevalence",
            "dementia_conditional_prevalence",
            "ode_errors",
        )
    ),
    "population.scaling_factor",
    f"cause.alzheimers.{ENTRIES}",
]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    alzcli.fetch_inputs(
        dementia=save(gbd_table(), folder / "gbd.csv"), workdir=folder, overrides=CERTAIN
    )
    return alzcli.build_artifact(workdir=folder)[0]


def test_vivarium_opens_every_key(sweden):
    from vivarium.artifact import Artifact

    artifact = open_artifact(sweden / "artifacts/SWE.hdf")
    assert set(artifact.keys) == {*BUILT, *CALIBRATED, "metadata.keyspace", "metadata.alz"}
    assert artifact.load("population.location") == "Sweden"
    assert artifact.load("population.age_bins").index[-1][:2] == (95, 125)
    table = artifact.load(FITTED + "prevalence_any")
    assert table.index.names == ["sex", "age_start", "age_end", "year_start", "year_end"]
    assert list(table) == [f"draw_{draw}" for draw in range(50)]
    filtered = Artifact(artifact.path, ["draw == 3", "year_start == 2030"]).load(
        "population.structure"
    )
    assert filtered.shape == (28, 1)


def test_every_table_has_the_mark_without_which_pandas_2_cannot_open_it(sweden):
    with pd.HDFStore(sweden / "artifacts/SWE.hdf", "r") as store:
        assert {store.get_node(key)._v_attrs.pandas_version for key in store} == {"0.15.2"}


def test_draws_keep_the_mean_the_interval_and_the_correlation(built):
    draws = grid(built, "cause.alzheimers.prevalence")
    assert draws.shape == (500, 2, 14)
    assert not draws[..., :2].any()
    assert draws[:, 0, 10].mean() == pytest.approx(0.65 * rate("Prevalence", "Female", 80))
    logs = np.log(draws[:, 0, 2:])
    np.testing.assert_allclose(logs.std(axis=0), np.log(1.25 / 0.8) / 3.92, rtol=0.01)
    assert np.corrcoef(logs.T)[np.triu_indices(12, 1)].mean() == pytest.approx(0.5, abs=0.03)


def test_weights_and_test_rates_have_their_published_spread(built):
    def spread(key, row=0):
        draws = open_artifact(built).load(key).iloc[row]
        return [draws.mean(), *np.percentile(draws, [2.5, 97.5])]

    assert spread("cause.alzheimers.mci_disability_weight") == pytest.approx(
        [0.021, 0.013, 0.032], abs=0.001
    )
    assert spread(GBD + "disability_weight", 13)[0] == pytest.approx(0.308)
    assert spread("testing_rates.csf") == pytest.approx([0.405, 0.2025, 0.6075], rel=0.03)
    assert spread("treatment.relative_risk") == pytest.approx([0.5, 0.405, 0.595], abs=0.002)


def test_the_first_draws_are_already_balanced(built):
    ratios = open_artifact(built).load("treatment.relative_risk").iloc[0]
    assert np.histogram(ratios[:25], 5, (0.4, 0.6))[0].min() >= 4


def test_building_the_same_again_keeps_the_calibration_and_another_seed_does_not(work):
    before = fingerprint(work)
    alzcli.build_artifact(draws=50)
    assert fingerprint(work) == before
    (path,) = alzcli.build_artifact(draws=50, seed=1)
    assert FITTED + "prevalence_any" not in open_artifact(path)


def test_a_key_that_the_user_added_survives_calibration(work):
    path = work / "artifacts/SWE.hdf"
    exposure = open_artifact(path).load("cause.alzheimers.prevalence")
    open_artifact(path).write("risk_factor.smoking.exposure", exposure)
    alzcli.calibrate(method="si")
    pd.testing.assert_frame_equal(
        open_artifact(path).load("risk_factor.smoking.exposure"), exposure
    )


def as_ihme_writes_it(ours, path, calibrated, leave_out=()):
    """Built to the description of IHME's artifacts; we have no real one."""
    source = open_artifact(ours)
    with pytest.warns(UserWarning, match="Building new artifact"):
        target = open_artifact(path)
    absent = [FITTED + "background_mortality_rate", FITTED + "cause_specific_mortality_rate"]
    for key in BUILT + CALIBRATED * calibrated:
        value = source.load(key)
        if key in (*absent, *leave_out):
            continue
        if key == GBD + "cause_specific_mortality_rate" and calibrated:
            value = source.load(absent[1])
        if isinstance(value, pd.DataFrame) and "draw_0" in value:
            value = value[sorted(value)[:50]]
            if "year_start" in value.index.names:
                value = value.query("year_start <= 2050").iloc[::-1]
        if key == "population.structure":
            young = value.query("age_start == 30").rename({30.0: 25.0, 35.0: 30.0})
            value = pd.concat({"Sweden": pd.concat([young, value])}, names=["location"])
        if key.endswith(ENTRIES):
            value = value.query("age_start < 95")
        elif key in CALIBRATED:
            oldest = value.query("age_start == 95").rename({95.0: 100.0, 125.0: 105.0})
            value = pd.concat([value.rename({125.0: 100.0}), oldest * 0.5])
        target.write(FITTED + ENTRIES if key.endswith(ENTRIES) else key, value)
    return path


def test_a_calibrated_ihme_artifact_gives_the_same_results(tmp_path, caplog):
    alzcli.fetch_inputs("Sweden", overrides=CERTAIN | {"calibration.preclinical_exit": "constant"})
    alzcli.build_artifact(draws=50)
    (ours,) = alzcli.calibrate()
    theirs = as_ihme_writes_it(ours, tmp_path / "sweden.hdf", calibrated=True)
    options = {"draws": 12, "overrides": {"time.end_year": 2047}}
    for step in (alzcli.simulate, alzcli.mslt):
        expected = totals(*step(ours, **options))
        # Net migration is a small remainder of large flows, so it is held to a billionth of those.
        found = totals(*step(theirs, **options))
        pd.testing.assert_frame_equal(found, expected, rtol=1e-9, atol=1e-4)
    for told in (caplog.text, alzcli.summarize()[2].read_text()):
        assert "sweden.hdf" in told
        assert "stop at 90-94" in told

    held = pd.read_parquet(*alzcli.simulate(theirs, draws=1)).groupby("year").population.sum()
    assert held[2049] != held[2050] == held[2100]


def test_an_ihme_artifact_is_calibrated_into_the_work_folder_and_left_unchanged(sweden, tmp_path):
    """Its excess mortality is already the whole excess, so none is added."""
    (ours,) = alzcli.calibrate(
        sweden / "artifacts/SWE.hdf", overrides={"calibration.mortality": "deaths"}, output="ours"
    )
    theirs = as_ihme_writes_it(ours, tmp_path / "sweden.hdf", calibrated=False)
    before = theirs.read_bytes()
    with pytest.raises(alzcli.AlzError, match="not calibrated"):
        alzcli.simulate(theirs)
    alzcli.calibrate(theirs, sex="female")
    (path,) = alzcli.calibrate(theirs, sex="male")
    assert theirs.read_bytes() == before
    ratio = grid(path, FITTED + "prevalence_any").mean(0) / grid(
        ours, FITTED + "prevalence_any"
    ).mean(0)
    np.testing.assert_allclose(ratio[:, 4:12], 1, atol=0.08)
    with pytest.raises(alzcli.AlzError, match="only Alzheimer's part"):
        alzcli.calibrate(theirs, method="si")


def test_an_ihme_artifact_that_lacks_a_key_is_refused_by_its_name(sweden, tmp_path):
    path = as_ihme_writes_it(
        sweden / "artifacts/SWE.hdf", tmp_path / "x.hdf", True, ["testing_rates.pet"]
    )
    with pytest.raises(alzcli.AlzError, match=r"x\.hdf lacks testing_rates\.pet"):
        alzcli.simulate(path)


def test_the_most_draws_that_are_allowed_open_in_vivarium():
    alzcli.fetch_inputs()
    (path,) = alzcli.build_artifact(draws=5000)
    ours, names = store.read(path), [f"draw_{n}" for n in range(5000)]
    assert ours.unchanged
    for key in ("cause.alzheimers.prevalence", "treatment.relative_risk"):
        table = open_artifact(path).load(key)
        assert list(table.columns) == names
        np.testing.assert_array_equal(table.to_numpy().T.ravel(), ours[key].ravel())
    last = type(open_artifact(path))(path, ["draw == 4999"]).load(key)
    assert last.to_numpy().item() == ours[key][-1]
