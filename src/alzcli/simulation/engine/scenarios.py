"""One draw's usual care, and the scenarios and strategies that are tried on it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from alzcli.artifact import keys
from alzcli.demography import STEP, STEPS_PER_YEAR, Array
from alzcli.options import BASELINE, TESTING, TREATMENT
from alzcli.simulation import outputs
from alzcli.simulation.draw import Setting, of_sex
from alzcli.simulation.engine import programmes
from alzcli.simulation.engine import trace as column
from alzcli.simulation.engine.cohorts import ILL_NOT_CARRIED, add_differences
from alzcli.simulation.engine.usual_care import UsualCare, new_sums
from alzcli.simulation.outputs import Counts

_OF_THE_TEST = [
    column.TESTS,
    column.TESTS + 1,
    column.POSITIVES,
    column.POSITIVES + 1,
    column.SCANS,
]
"""These do not depend on treatment, which only the positive get."""


class Draw:
    def __init__(self, rates: Mapping[str, Array], setting: Setting) -> None:
        self._rates, self._setting = rates, setting
        self.usual_care = [
            UsualCare(of_sex(rates, at), setting) for at in range(len(setting.sexes))
        ]
        self._background = np.array([sex.background for sex in self.usual_care])

    def differences(
        self, setting: Setting, hazard_ratio: float, with_phases: bool = False
    ) -> Array:
        """What a setting's programmes add to usual care: (sex, boundary, age group, column)."""
        rates = {**self._rates, keys.HAZARD_RATIO: np.array(hazard_ratio)}
        screening = programmes.screening(setting, rates, self.usual_care[0].hazards, with_phases)
        therapy, sums = (
            programmes.therapy(setting),
            np.array([new_sums(setting)] * len(self.usual_care)),
        )
        for own, sex in zip(sums, self.usual_care, strict=True):
            add_differences(own, sex.cohorts, screening, therapy)
        return sums

    def scenarios(self, wanted: tuple[str, ...]) -> list[Counts]:
        setting, hazard_ratio = self._setting, float(self._rates[keys.HAZARD_RATIO])
        usual = np.array([sex.sums() for sex in self.usual_care])
        untested = setting.testing.model_copy(update={"coverage": ((0, 0.0),)})
        sums = {BASELINE: usual + self.differences(replace(setting, testing=untested), 1.0)}
        if set(wanted) != {BASELINE}:
            sums[TREATMENT] = usual + self.differences(setting, hazard_ratio, TREATMENT in wanted)
            sums[TESTING] = sums[BASELINE].copy()
            sums[TESTING][..., _OF_THE_TEST] = sums[TREATMENT][..., _OF_THE_TEST]
        for own in sums.values():  # Rounding can leave a count just under 0.
            np.maximum(own[..., :ILL_NOT_CARRIED], 0, out=own[..., :ILL_NOT_CARRIED])
        return [self.counts(sums[name], setting) for name in wanted]

    def results(self, wanted: tuple[str, ...]) -> Array:
        """(column, scenario, year, sex, age group)"""
        found = self.scenarios(wanted)
        values = [[each.value(own) for own in found] for each in outputs.of_run(self._setting)]
        return np.array(values).swapaxes(2, 3).copy()

    def counts(self, sums: Array, setting: Setting) -> Counts:
        """Sums, or differences of sums, by year."""
        january, july = sums[:, ::STEPS_PER_YEAR], sums[:, 1::STEPS_PER_YEAR]
        stocks = np.s_[..., : column.N_STATES]
        yearly = january[:, :-1] + july
        yearly[stocks] = (
            july[stocks] + (january[:, :-1][stocks] + january[:, 1:][stocks]) / 2
        ) * STEP
        by_name = dict(zip(column.COLUMNS, np.moveaxis(yearly, -1, 0), strict=False))

        ill = sums[..., column.PRECLINICAL : column.N_STATES].sum(axis=-1)
        rate, lost = self._background * STEP / 2, -sums[:, :-1, :, ILL_NOT_CARRIED]
        deaths = (
            ill[:, :-1] * -np.expm1(-rate) + ill[:, 1:] * np.expm1(rate)
            if setting.migration
            else lost
        )
        return Counts(
            by_name
            | {
                "excess_deaths": by_name["early_deaths"] + by_name["late_deaths"],
                "years_of_life_lost": by_name["early_years_lost"] + by_name["late_years_lost"],
                "other_deaths": deaths[:, ::STEPS_PER_YEAR] + deaths[:, 1::STEPS_PER_YEAR],
                "migrants": (deaths - lost)[:, ::STEPS_PER_YEAR]
                + (deaths - lost)[:, 1::STEPS_PER_YEAR],
                "ill_on_1_january": ill[:, :-1:STEPS_PER_YEAR],
                "ill_on_31_december": ill[:, STEPS_PER_YEAR::STEPS_PER_YEAR],
            },
            self._rates,
            setting,
        )
