"""The natural history: who enters, how long they stay preclinical, and what follows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from alzcli.artifact import keys
from alzcli.demography import GROUP_YEARS, STEP, STEPS_PER_YEAR, Array, ratio
from alzcli.simulation import columns, forecast, schedules
from alzcli.simulation.cohort import lexis
from alzcli.simulation.cohort.lexis import CELLS, GROUP
from alzcli.simulation.cohort.therapy import Rollout
from alzcli.simulation.draw import Setting


@dataclass(frozen=True)
class Clock:
    """The Weibull clock.

    An *entry* is a boundary at which people are first seen as preclinical. The first few lie
    before the start, for those who were preclinical already.
    """

    initial: Array
    """Their shares, by entry, up to the start."""
    hazard: Array
    """Over the next step, by whole steps in the stage."""
    staying: Array
    """The chance of still being preclinical, likewise, if no one died."""
    staying_by_entry: Array
    """(boundary, entry)"""
    leaving_by_entry: Array
    """(boundary, entry): the chance of reaching MCI in the step that opens there."""

    @classmethod
    def of(cls, setting: Setting) -> "Clock":
        initial = schedules.initial_time_in_stage(setting.disease)[::-1]
        steps = len(setting.time.boundaries)
        hazard = schedules.preclinical_hazard(
            setting.disease, np.arange(len(initial) + steps + CELLS)
        )
        staying = np.exp(hazard - np.cumsum(hazard))
        staying[staying < 1e-100] = 0.0  # Arithmetic on numbers near underflow is slow.
        elapsed = np.arange(steps + 1)[:, None] - np.arange(1 - len(initial), steps + 1)
        by_entry = np.where(elapsed >= 0, staying[elapsed], 0.0)
        return cls(initial, hazard, staying, by_entry, by_entry * -np.expm1(-hazard[elapsed]))


class Later(NamedTuple):
    """People by (sex, boundary, cell); and new dementia by step and opening cell."""

    mci: Array
    dementia: Array
    mild: Array
    moderate: Array
    to_dementia: Array


class History:
    """One draw without treatment.

    Background mortality is the same in the preclinical stage however long one has been in it, so
    it factors out: ``entered`` holds people as if no one had ever died, and ``alive`` is each
    cohort's chance of having survived, times its growth by migration.
    A stage's count is then one matrix product.
    """

    def __init__(
        self, rates: Mapping[str, Array], setting: Setting, clock: Clock, in_full: bool
    ) -> None:
        self._rates, self._setting, self._in_full = rates, setting, in_full
        self.sexes, self.steps = len(setting.sexes), len(setting.time.boundaries)
        # These three are (sex, year, group).
        self._population = rates[keys.POPULATION].swapaxes(1, 2)
        self._background = rates[keys.BACKGROUND_MORTALITY].swapaxes(1, 2)
        self._excess = rates[keys.FITTED_EXCESS_MORTALITY][:, np.newaxis]

        # A half step multiplies each cell by its survival and by its growth through migration.
        migration = rates[keys.MIGRATION].swapaxes(1, 2) @ lexis.MIGRATION_BY_CELL
        migration += rates[keys.OLDEST_MIGRATION].swapaxes(1, 2)[..., GROUP]
        self._growth = np.exp(migration * STEP / 2).repeat(STEPS_PER_YEAR, axis=1)
        self.half_survival = lexis.each_step(np.exp(-self._background * STEP / 2)) * self._growth
        self._dementia_survival = self.half_survival * np.exp(-self._excess * STEP / 2)[..., GROUP]
        survival = lexis.by_cohort(self.sexes, self.steps, 1.0)
        lexis.by_age(survival)[:, 1:, 1:] = (
            self.half_survival[..., :-1] * self.half_survival[..., 1:]
        )
        self.alive = np.ascontiguousarray(lexis.by_age(np.cumprod(survival, axis=1)))

        affected = rates[keys.PREVALENCE_ANY] * rates[keys.OPENING_POPULATION]
        tilt = forecast.tilted(lexis.SPREAD, rates[keys.OPENING_SLOPE])
        self._initial = [(affected * rates[key]) @ lexis.SPREAD * tilt for key in keys.STAGE_SHARES]
        self._susceptible: Array | None = None
        self._arrivals, self._new_cases = self._onsets()

        before = len(clock.initial) - 1
        self.entered = np.zeros((self.sexes, before + self.steps + 1, survival.shape[2]))
        weights = ratio(clock.initial, clock.staying[before::-1])
        self.entered[:, : before + 1, self.steps :] = weights[:, None] * self._initial[0][:, None]
        if not setting.dementia_only:
            arrived = self._arrivals * self.half_survival / self.alive[:, 1:]
            lexis.by_age(self.entered[:, before:])[:, 1:] = arrived
        self.staying = clock.staying_by_entry @ self.entered
        self.leaving = clock.leaving_by_entry @ self.entered

    def _onsets(self) -> tuple[Array, Array]:
        """New cases by step and the cell in which they close it; and by year and age group."""
        if not self._setting.whole_population:
            yearly = self._rates[keys.ENTRIES].swapaxes(1, 2)
            arrivals = (STEP * yearly @ lexis.SPREAD_FROM_MID_STEP).repeat(STEPS_PER_YEAR, axis=1)
            return arrivals, yearly

        trend = self._setting.trend.multiplier(self._setting.time.boundaries + STEP / 2)
        escapes = np.exp(-self._rates[keys.ONSET_HAZARD][:, GROUP] * trend[:, None, None] * STEP)
        turning_30 = self._population[:, :, 0].repeat(STEPS_PER_YEAR, axis=1) * STEP / GROUP_YEARS
        well = self._susceptible = np.zeros_like(self.alive)
        well[:, 0] = (
            (1 - self._rates[keys.PREVALENCE_ANY]) * self._rates[keys.OPENING_POPULATION]
        ) @ lexis.SPREAD
        well[:, 1:, 0] = turning_30 * self.half_survival[..., 0]
        arrivals = np.zeros_like(self.half_survival)
        for step, escaping in enumerate((escapes[..., :-1] + escapes[..., 1:]) / 2):
            at_risk = well[:, step, :-1] * self.half_survival[:, step, :-1]
            arrivals[:, step, 1:] = at_risk * (1 - escaping)
            well[:, step + 1, 1:] = at_risk * escaping * self.half_survival[:, step, 1:]
        return arrivals, lexis.at_mid_step(arrivals[..., 1:])

    def alive_at_mid_step(self, by_cohort: Array) -> Array:
        """Real people by step and opening cell, from a count as if no one died."""
        return (lexis.by_age(by_cohort)[:, :-1] * self.alive[:, :-1] * self.half_survival)[..., :-1]

    def outcomes(self, staying: Array, leaving: Array, rollout: Rollout | None) -> dict[str, Array]:
        """The health columns (sex, year, group), given who stays in and leaves the first stage."""
        preclinical = lexis.by_age(staying) * self.alive
        to_mci = self.alive_at_mid_step(leaving)
        later = self._untreated if leaving is self.leaving else self._later_stages(to_mci)
        result: dict[str, Array] = {}
        if rollout:
            later, result = self._treat(rollout, to_mci, later)
        mci, dementia, mild, moderate, to_dementia = later

        stocks = (preclinical, mci, dementia)
        people = [lexis.grouped(stock) for stock in stocks]
        result |= dict(zip(columns.PERSON_YEARS, map(_person_years, people), strict=True))
        lighter = [_person_years(lexis.grouped(stock)) for stock in (mild, moderate)]
        severe = np.maximum(result["person_years_dementia"] - lighter[0] - lighter[1], 0)
        result |= dict(zip(columns.BY_SEVERITY, (*lighter, severe), strict=True))
        first = "dementia" if self._setting.dementia_only else "preclinical"
        result |= {
            "population": self._population,
            "incident_mci": lexis.at_mid_step(to_mci),
            "incident_dementia": lexis.at_mid_step(to_dementia),
            f"incident_{first}": self._new_cases,
            **self._deaths(stocks, people),
        }
        if self._in_full:
            result[columns.MIGRATION] = self._migrants(stocks)
        for stage, key in (("mci", keys.MCI_WEIGHT), ("dementia", keys.DEMENTIA_WEIGHT)):
            result[f"ylds_{stage}"] = result[f"person_years_{stage}"] * self._rates[key][:, None]
        everyone = np.sum(people, axis=0)[:, ::STEPS_PER_YEAR]
        result |= {"affected_start": everyone[:, :-1], "affected_end": everyone[:, 1:]}
        if self._susceptible is not None:
            result[columns.SUSCEPTIBLE] = _person_years(lexis.grouped(self._susceptible))
        return result

    @cached_property
    def _untreated(self) -> Later:
        return self._later_stages(self.alive_at_mid_step(self.leaving))

    def _later_stages(self, to_mci: Array) -> Later:
        """The chance of moving on in a step is the step over the mean stay, which keeps that."""
        mci, dementia, mild, moderate = np.zeros((4, *self.alive.shape))
        mci[:, 0], dementia[:, 0] = self._initial[1:]
        worse = [self._rates[key][:, GROUP] for key in (keys.MODERATE_SHARE, keys.SEVERE_SHARE)]
        mild[:, 0], moderate[:, 0] = dementia[:, 0] * [1 - worse[0] - worse[1], worse[0]]
        well, ill = self.half_survival, self._dementia_survival
        disease = self._setting.disease
        progressing = STEP / disease.mci_years

        _carry(mci, (1 - progressing) * well[..., :-1] * well[..., 1:], to_mci * well[..., 1:])
        to_dementia = progressing * mci[:, :-1, :-1] * well[..., :-1]
        inflow, surviving = to_dementia * ill[..., 1:], ill[..., :-1] * ill[..., 1:]
        if self._setting.dementia_only:
            inflow = self._arrivals[..., 1:] * ill[..., 1:]
            dementia[:, 1:, 0] = mild[:, 1:, 0] = self._arrivals[..., 0] * ill[..., 0]
        _carry(dementia, surviving, inflow)
        _carry(mild, (1 - STEP / disease.mild_years) * surviving, inflow)
        inflow = STEP / disease.mild_years * mild[:, :-1, :-1] * surviving
        _carry(moderate, (1 - STEP / disease.moderate_years) * surviving, inflow)
        return Later(mci, dementia, mild, moderate, to_dementia)

    def _treat(
        self, rollout: Rollout, to_mci: Array, stages: Later
    ) -> tuple[Later, dict[str, Array]]:
        """The stages with the therapy, and its own columns."""
        mci, dementia, mild, moderate, to_dementia = stages
        well, ill = self.half_survival, self._dementia_survival
        eligible = np.array([mci[:, 1:, 1:] / well[..., 1:], mild[:, 1:, 1:] / ill[..., 1:]])
        earlier = eligible.copy()
        earlier[0] -= to_mci
        starts = rollout.starts(eligible, earlier)
        changes = rollout.changes(starts * well[..., 1:] / self.alive[:, 1:, 1:]) * self.alive

        delayed = (changes[0, :, 1:] / well)[..., 1:] - (changes[0, :, :-1] * well)[..., :-1]
        treated = Later(
            mci + changes[0],
            dementia + changes[1:4].sum(axis=0),
            mild + changes[1],
            moderate + changes[2],
            to_dementia - delayed,
        )
        own = rollout.by_group(starts), _person_years(lexis.grouped(changes[4]))
        return treated, dict(zip(columns.THERAPY, own, strict=True))

    def _migrants(self, stocks: tuple[Array, ...]) -> Array:
        """People migrate after the first half of a step's deaths, and before the second."""
        well, ill = self.half_survival, self._dementia_survival
        early, late = stocks[0] + stocks[1], stocks[2]
        migrated = early[:, :-1] * well + late[:, :-1] * ill
        migrated += (early[:, 1:] / well + late[:, 1:] / ill) * self._growth
        return lexis.yearly(lexis.grouped(migrated * (1 - 1 / self._growth)))

    def _deaths(self, stocks: tuple[Array, ...], people: list[Array]) -> dict[str, Array]:
        def dying(by_group: Array, rate: Array) -> Array:
            """Of those who opened a step, and beside those who closed it."""
            opening, closing = lexis.yearly(by_group[:, :-1]), lexis.yearly(by_group[:, 1:])
            return opening * -np.expm1(-rate * STEP / 2) + closing * np.expm1(rate * STEP / 2)

        both = self._background + self._excess
        share = ratio(self._excess, both)
        with_dementia = dying(people[2], both)
        other = dying(people[0] + people[1], self._background) + (1 - share) * with_dementia
        too_old = (stocks[0][:, 1:, -1] + stocks[1][:, 1:, -1]) / self.half_survival[..., -1]
        too_old += stocks[2][:, 1:, -1] / self._dementia_survival[..., -1]
        other[..., -1] += lexis.yearly(too_old)
        years_left = lexis.grouped(stocks[2][..., :-1] * self._rates[keys.LIFE_EXPECTANCY])
        return {
            "deaths_alzheimers": share * with_dementia,
            "deaths_other": other,
            "ylls": share * dying(years_left, both),
        }


def _person_years(by_boundary: Array) -> Array:
    return lexis.yearly(by_boundary[:, :-1] + by_boundary[:, 1:]) * STEP / 2


def _carry(stock: Array, kept: Array, inflow: Array) -> None:
    """Fill in a stock's later boundaries, everyone moving up a cell with each step."""
    stock[:, 1:, 1:] = inflow
    for by_sex, chances in zip(stock, kept, strict=True):
        for opening, closing, chance in zip(by_sex[:-1, :-1], by_sex[1:, 1:], chances, strict=True):
            closing += opening * chance
