"""Intervals on one stage's utility or cost."""

import numpy as np
import pytest

import alzcli
from alzcli.assumptions.drawn import Drawn
from alzcli.assumptions.settings import Settings
from alzcli.assumptions.toml import to_toml

pytestmark = pytest.mark.quick
PREFIX = "uncertainty.intervals."


def drawn(settings, key):
    assumed = Settings.gather(None, None, settings).apply()
    return Drawn(assumed, assumed.drawn(0, 2000)).by_stage(key)


def test_one_stage_has_its_interval_and_the_others_stay():
    found = drawn({PREFIX + "utility.stages.moderate": [0.5, 0.65]}, "utility.stages")
    assert np.percentile(found[:, 3], [2.5, 50, 97.5]) == pytest.approx(
        [0.5, 0.58, 0.65], abs=0.003
    )
    assert (np.delete(found, 3, axis=1) == [1, 0.8, 0.74, 0.38]).all()


def test_no_draw_makes_a_worse_stage_better_than_a_milder_one():
    wide = {PREFIX + f"utility.stages.{stage}": [0.2, 0.95] for stage in ("mci", "mild", "severe")}
    found = drawn(wide, "utility.stages")
    assert (np.diff(found) <= 0).all()
    assert (found[:, 3] == 0.58).all()
    assert (found[:, [1, 2, 4]].std(axis=0) > 0.05).all()
    costs = {"care.social": [10, 20, 30], PREFIX + "care.social.mild": [1, 100]}
    assert drawn(costs, "care.social").max(axis=0).tolist() == [20, 20, 30]


def test_a_patients_results_follow_each_draws_value(tmp_path):
    own = {"care.social": [5000, 20_000, 40_000], "uncertainty.intervals": {}}
    own |= {PREFIX + "care.social.severe": [30_000, 50_000]}
    found = alzcli.patient(overrides=own, draws=1000)["intervals"]["extra_cost"]
    ends = [
        alzcli.patient(
            overrides=own | {"care.social.severe": cost, PREFIX + "care.social.severe": []}, draws=1
        )
        for cost in (50_000, 30_000)
    ]
    assert found == pytest.approx([each["extra_cost"] for each in ends], rel=1e-3)

    assumed = Settings.gather(None, None, own).apply()
    (tmp_path / "all.toml").write_text(to_toml(assumed))
    assert Settings.gather(None, "all.toml", None).apply() == assumed


def test_what_cannot_be_is_explained(warned):
    for settings, words in (
        ({PREFIX + "utility.stages": [0.5, 0.9]}, "as in utility.stages.mild"),
        ({PREFIX + "utility.stages.mild": [0.1, 0.2]}, "hold its value, 0.74"),
        ({PREFIX + "utility.stages.mold": [0.1, 0.2]}, "Did you mean utility.stages.mild"),
        ({"care.social.mild": 5}, "Give the whole list"),
    ):
        with pytest.raises(alzcli.AlzError, match=words):
            alzcli.patient(overrides=settings)
    alzcli.patient(overrides={PREFIX + "care.social.mild": [1, 2]}, draws=1)
    assert 'its value is "none"' in warned("care.social.mild")
