"""Blood tests of people without symptoms, and CSF or PET tests on reaching MCI."""

import numpy as np
import pandas as pd
from vivarium.engine.framework.engine import Builder
from vivarium.engine.framework.event import Event
from vivarium.engine.framework.population import SimulantData

from alzcli.artifact import keys
from alzcli.demography import STEP, Array
from alzcli.options import BASELINE
from alzcli.simulation import schedules
from alzcli.simulation.vivarium.base import STAGE, SUSCEPTIBLE, InRun, draw_value

_TIMES = ("first_test_time", "last_test_time", "positive_time", "last_scan_time")


class BloodTesting(InRun):
    @property
    def time_step_prepare_priority(self) -> int:
        return 3

    def setup(self, builder: Builder) -> None:
        super().setup(builder)
        self._random = builder.randomness.get_stream("blood_testing")
        columns = [
            "testing_propensity",
            "next_test_time",
            "bbbm_tests",
            "confirmatory_tests",
            *_TIMES,
        ]
        builder.population.register_initializer(
            self.initialize, columns, ["age", "entry_stage", self._random]
        )
        self._seed = builder.randomness.get_seed
        self._is_lifelong = self.setting.testing.history == "lifelong"

    def initialize(self, simulants: SimulantData) -> None:
        propensity = self._random.get_draw(simulants.index, "propensity")
        people = propensity.to_frame("testing_propensity").assign(
            next_test_time=-np.inf,
            bbbm_tests=0,
            confirmatory_tests=0,
            **dict.fromkeys(_TIMES, np.nan),
        )
        if self._is_lifelong and "cells" in simulants.user_data:
            ages = self.population_view.get(simulants.index, "age").to_numpy()
            people["next_test_time"], people["positive_time"] = self._earlier_tests(
                ages, propensity.to_numpy()
            )
        self.population_view.initialize(people)

    def _earlier_tests(self, ages: Array, propensity: Array) -> tuple[Array, Array]:
        """Take new simulants through the tests that they had while they were susceptible.

        Gives when the next is due, and the time of any false positive.
        """
        testing, random = self.setting.testing, np.random.default_rng(self._seed("earlier tests"))
        due, positive = np.full(len(ages), -np.inf), np.full(len(ages), np.nan)
        for time in self.setting.time.boundaries[: self.step + 1]:
            if not (testing.is_open(time) and (coverage := self._coverage(time))):
                continue
            then = ages - (self.mid_step - time)
            in_range = (testing.age_start <= then) & (then < testing.age_end)
            (tested,) = np.nonzero(in_range & (propensity < coverage) & (due <= time))
            due[tested] = time + random.choice(testing.retest_years, len(tested))
            wrong = tested[random.random(len(tested)) < testing.false_positive_share]
            due[wrong], positive[wrong] = np.inf, time
        return due, positive

    def _coverage(self, time: float) -> float:
        in_run = time >= self.setting.time.start_year and self.scenario != BASELINE
        return float(self.setting.testing.covered(np.array(time))) if in_run else 0.0

    def _later(self, index: pd.Index, chances: Array, purpose: str) -> pd.Series:
        steps = self._random.choice(index, list(range(len(chances))), chances, purpose)
        return self.now + STEP * steps

    def on_time_step_prepare(self, event: Event) -> None:
        testing, coverage = self.setting.testing, self._coverage(self.now)
        if not (coverage and testing.is_open(np.array(self.now))):
            return
        wanted = [STAGE, "age", "preclinical_time", "testing_propensity", "next_test_time"]
        people = self.population_view.get(event.index, wanted)
        people = people[
            people[STAGE].isin(["preclinical", *[SUSCEPTIBLE] * self._is_lifelong])
            & people["age"].between(testing.age_start, testing.age_end, inclusive="left")
            & (people["testing_propensity"] < coverage)
            & (people["next_test_time"] <= self.now)
        ]
        if self._is_lifelong:
            self._test(people.index)
            return
        # They were being tested while susceptible, so their next test is not due at once.
        part_way = people.index[
            (people["preclinical_time"] > self.now - STEP)
            & (people["age"] - STEP >= testing.age_start)
            & (people["testing_propensity"] < self._coverage(self.now - STEP))
        ]
        first_test = self._later(part_way, schedules.wait_chances(testing), "wait")
        self.record(part_way, next_test_time=first_test)
        self._test(people.index.difference(part_way[first_test > self.now]))

    def _test(self, index: pd.Index) -> None:
        testing = self.setting.testing
        result = self._random.get_draw(index, "result")
        is_ill = self.population_view.get(index, STAGE) != SUSCEPTIBLE
        positive = result < np.where(
            is_ill, testing.true_positive_share, testing.false_positive_share
        )
        scanned = (
            result < np.where(is_ill, testing.sensitivity, 1 - testing.specificity)
        ) & testing.confirm
        retest = self._later(index, schedules.retest_chances(testing), "retest")
        self.record(
            index,
            bbbm_tests=lambda old: old["bbbm_tests"] + 1,
            first_test_time=lambda old: old["first_test_time"].fillna(self.now),
            last_test_time=self.now,
            confirmatory_tests=lambda old: old["confirmatory_tests"] + scanned,
            last_scan_time=lambda old: old["last_scan_time"].mask(scanned, self.now),
            positive_time=np.where(positive, self.now, np.nan),
            next_test_time=np.where(positive, np.inf, retest),
        )


class CsfPetTesting(InRun):
    """Adds ``csf_test`` and ``pet_test``: whether each was given, at ``mci_time``."""

    @property
    def time_step_priority(self) -> int:
        return 6

    def setup(self, builder: Builder) -> None:
        super().setup(builder)
        self._csf, self._pet = (
            draw_value(builder, keys.CSF_RATE),
            draw_value(builder, keys.PET_RATE),
        )
        self._random = builder.randomness.get_stream("csf_or_pet")
        builder.population.register_initializer(self.initialize, ["csf_test", "pet_test"])

    def initialize(self, simulants: SimulantData) -> None:
        untested = {"csf_test": False, "pet_test": False}
        self.population_view.initialize(pd.DataFrame(untested, index=simulants.index))

    def on_time_step(self, event: Event) -> None:
        wanted = ["mci_time", "positive_time", "testing_propensity"]
        people = self.population_view.get(event.index, wanted)
        either = self._csf + self._pet
        tested = event.index[
            (people["mci_time"] == self.mid_step)
            & people["positive_time"].isna()
            & (people["testing_propensity"] < either)
        ]
        csf = self._random.get_draw(tested) * either < self._csf
        self.record(tested, csf_test=csf, pet_test=~csf)
