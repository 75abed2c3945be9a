"""One patient, with and without a therapy: a cohort of the engine, with moves a month apart."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from alzcli.artifact import keys
from alzcli.assumptions.drawn import Drawn
from alzcli.demography import AGE_MIDS, FIRST_YEAR, MIN_AGE, STEP, Array, ratio
from alzcli.simulation import interventions, states, tally
from alzcli.simulation.tally import Tally

if TYPE_CHECKING:
    from alzcli.artifact.contents import Contents

MONTH = 1 / 12
LAST_AGE = 110
_STEPS_IN_PERIOD = 3
"""Half a year is valued together, at its middle. That moves a result by under 0.03%."""


@dataclass(frozen=True)
class Patient:
    age: float
    male: Array
    """(sex): 0 or 1. Each is as likely."""
    mci_share: Array
    """(draw, 1): the rest begin in mild dementia."""
    years: float
    """How long they are followed."""

    @property
    def times(self) -> Array:
        """The middle of each month."""
        return MONTH * (np.arange(round(self.years / MONTH)) + 0.5)


@dataclass(frozen=True)
class Natural:
    """The untreated course. An axis of draws has one entry if they are all alike."""

    stays: Array
    """(stage, draw): mean years in each but the last, if no one died."""
    mortality: Array
    """(period, stage, sex, draw), per person-year."""
    period: Array
    """Of each month."""

    @classmethod
    def in_clinic(cls, patient: Patient, all_cause: Array, drawn: Drawn) -> "Natural":
        """``all_cause`` is by (sex, age group), and is log-linear between their middles."""
        ages, ratios = patient.age + patient.times, drawn.assumptions.clinic.death_ratios
        rates = np.exp([np.interp(ages, AGE_MIDS, own) for own in np.log(all_cause)])
        mortality = np.einsum("xm,s->msx", rates, ratios)[..., np.newaxis]
        return cls(_stays(drawn, "clinic"), mortality, np.arange(len(ages)))

    @classmethod
    def calibrated(cls, patient: Patient, rates: Mapping[str, Array], drawn: Drawn) -> "Natural":
        """``rates`` are as ``calibrated_rates`` gives them."""
        from alzcli.simulation.engine import severity
        from alzcli.simulation.engine.cohorts import GROUP

        stays, by_sex = _stays(drawn, "disease"), []
        moves = np.pad(1 / stays.T, [(0, 0), (0, 1)])
        for sex in range(len(patient.male)):
            own = {key: values[:, sex] for key, values in rates.items()}
            _, excess = severity.of_fitted_rates(own, moves, drawn.assumptions.disease)
            by_sex.append(excess + own[keys.BACKGROUND_MORTALITY][:, GROUP, np.newaxis])
        cells = ((patient.age + patient.times - MIN_AGE) // STEP).astype(int)
        return cls(stays, np.transpose(by_sex, (2, 3, 0, 1)), cells)


def calibrated_rates(artifact: "Contents", year: int, sexes: list[int]) -> dict[str, Array]:
    """What one person's course takes from an artifact, by (draw, sex, age group)."""
    fitted = keys.FITTED_INCIDENCE, keys.FITTED_DEATH_RATE, keys.FITTED_EXCESS_MORTALITY
    background = artifact[keys.BACKGROUND_MORTALITY][..., year - FIRST_YEAR]
    rates = {key: artifact[key] for key in fitted} | {keys.BACKGROUND_MORTALITY: background}
    return {key: values[:, sexes] for key, values in rates.items()}


def _stays(drawn: Drawn, section: str) -> Array:
    """The clinic has stays of its own only in dementia."""
    stages = (stage for stage in states.SYMPTOMATIC if stage.stay)
    keys = [f"{section if stage.is_dementia else 'disease'}.{stage.stay}" for stage in stages]
    return np.array(np.broadcast_arrays(*(drawn[key][:, 0] for key in keys)))


def arms(patient: Patient, natural: Natural, drawn: Drawn, draws: int) -> tuple[Tally, Array]:
    """What the therapy adds; and the untreated's years by (draw, period).

    The patient comes as a new case, in the middle of a first step of two months. Each later
    boundary then stands for the two months around it. The first period is the moment of the start,
    so that what is paid once is not discounted.
    """
    from alzcli.simulation.engine import programmes
    from alzcli.simulation.engine import trace as column
    from alzcli.simulation.engine.before_symptoms import Window
    from alzcli.simulation.engine.with_symptoms import STAGES, Course, Therapy, follow_all

    def by_draw(values: Array) -> Array:
        return np.array(np.broadcast_to(values, (draws, *values.shape[1:])), order="C")

    steps, sexes = len(patient.times) // 2, len(patient.male)
    drug = interventions.therapy(drawn.assumptions.therapy, lambda name: drawn[f"therapy.{name}"])
    rates = by_draw(np.pad(1 / natural.stays.T, [(0, 0), (0, 1)]))
    entering = np.pad(
        np.hstack([patient.mci_share, 1 - patient.mci_share]), [(0, 0), (0, STAGES - 2)]
    )
    everyone, regimen = np.ones(1), programmes.regimen_of(drug, rates, MONTH, 2 * steps)
    therapy = Therapy(Window(0, 1, 0, 1), everyone, everyone, everyone, *regimen)

    monthly = natural.mortality[natural.period[: 2 * steps]]
    surviving = np.exp(-MONTH * (monthly[::2] + monthly[1::2]) / 2).transpose(2, 3, 0, 1)

    years, on_drug = np.zeros((2, sexes, draws, steps, STAGES)), np.zeros((2, draws, steps))
    traces = np.zeros((draws, steps + 1, column.N_COLUMNS))
    traces[:, 0, column.NEW_SYMPTOMS] = 1 / sexes
    for sex, own in enumerate(surviving):
        own = by_draw(np.pad(own, [(0, 0), (1, 0), (0, 0)], constant_values=1.0))
        course = Course(
            by_draw(entering), programmes.chances(rates, MONTH), own, np.zeros(steps + 1)
        )
        for arm, given in enumerate((therapy, programmes.NO_THERAPY)):
            follow_all(traces, by_draw(np.array([[0, steps]])), course, given)
            years[arm, sex] = 2 * MONTH * traces[:, 1:, column.FIRST_STAGE : column.N_STATES]
            on_drug[0] += traces[:, :-1, column.YEARS_ON_THERAPY]
            on_drug[1] += traces[:, :-1, column.YEARS_ON_MAINTENANCE]

    period = 1 + np.arange(steps) // _STEPS_IN_PERIOD
    in_period = np.eye(period[-1] + 1)[period]
    middles = ratio(MONTH * (2 * np.arange(steps) + 1) @ in_period, in_period.sum(axis=0))
    lived = years.swapaxes(3, 4) @ in_period
    terms = tally.terms(patient.male[:, np.newaxis], patient.age + middles)
    gained = np.einsum("xdsp,txp->dstp", lived[0] - lived[1], terms)
    flows = np.zeros((draws, len(tally.FLOWS), len(middles)))
    extra = Tally(middles, np.pad(gained, [(0, 0), (1, 0), (0, 0), (0, 0)]), flows)
    extra["therapy_starts"][:, 0] = 1
    # A step runs from one boundary to the next, so it may lie in two periods.
    extra["years_on_therapy"][:], extra["years_on_maintenance"][:] = (
        on_drug @ (in_period + np.vstack([in_period[:1], in_period[:-1]])) / 2
    )
    return extra, lived[1].sum(axis=(0, 2))
