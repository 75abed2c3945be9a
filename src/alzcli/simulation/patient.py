"""One patient, with and without a therapy, a month at a time."""

from dataclasses import dataclass

import numpy as np

from alzcli.assumptions.drawn import Drawn
from alzcli.demography import AGE_MIDS, Array, group_of, ratio
from alzcli.simulation import course, tally
from alzcli.simulation.tally import Tally

MONTH = 1 / 12
LAST_AGE = 110
_MONTHS_IN_PERIOD = 6
"""They are valued together, at their middle. That moves a result by under 0.03%."""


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
    """(3, draw): mean years in MCI, mild and moderate dementia, if no one died."""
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
    def calibrated(
        cls, patient: Patient, background: Array, excess: Array, drawn: Drawn
    ) -> "Natural":
        """Both rates are by (draw, sex, age group)."""
        mortality = np.array([background, *[background + excess] * 3]).transpose(3, 0, 2, 1)
        return cls(_stays(drawn, "disease"), mortality, group_of(patient.age + patient.times))


def _stays(drawn: Drawn, section: str) -> Array:
    keys = "disease.mci_years", f"{section}.mild_years", f"{section}.moderate_years"
    return np.array(np.broadcast_arrays(*(drawn[key][:, 0] for key in keys)))


def arms(patient: Patient, natural: Natural, drawn: Drawn, draws: int) -> tuple[Tally, Array]:
    """What the therapy adds; and the untreated's years by (draw, period).

    The first period is the moment of the start, so that what is paid once is not discounted.
    """
    times, sexes = patient.times, len(patient.male)
    regimen = course.Regimen.at(times, drawn.assumptions.therapy, drawn.values)
    moving = (MONTH / natural.stays)[:, np.newaxis, np.newaxis]
    half_survival = np.exp(-natural.mortality * MONTH / 2)[:, course.STAGE_OF, np.newaxis]

    # (state, arm, sex, draw), in person-years a month. The first arm is treated.
    people = np.zeros((len(course.STATES), 2, sexes, draws))
    share = patient.mci_share.T[np.newaxis]
    people[:2, 0] = people[2:4, 1] = np.concatenate([share, 1 - share]) * MONTH / sexes
    period = 1 + np.arange(len(times)) // _MONTHS_IN_PERIOD
    years = np.zeros((period[-1] + 1, *people.shape))
    on_drug = np.zeros((period[-1] + 1, draws))
    for month, staying in enumerate(regimen.staying):
        course.move(people, moving * (month > 0), regimen.ratio[month - 1], staying)
        people *= half_survival[natural.period[month]]
        years[period[month]] += people
        on_drug[period[month]] += people[:2, 0].sum(axis=(0, 1)) * regimen.in_course[month]
        people *= half_survival[natural.period[month]]
    years = course.by_stage(years.swapaxes(0, 1)).swapaxes(0, 1)
    middles = ratio(np.bincount(period, times), np.bincount(period))

    terms = tally.terms(patient.male[:, np.newaxis], patient.age + middles)
    gained = terms.transpose(2, 0, 1)[:, np.newaxis] @ (years[:, :, 0] - years[:, :, 1])
    flows = np.zeros((draws, len(tally.FLOWS), len(middles)))
    extra = Tally(
        middles, np.pad(gained.transpose(3, 1, 2, 0), [(0, 0), (1, 0), (0, 0), (0, 0)]), flows
    )
    extra["therapy_starts"][:, 0] = 1
    extra["years_on_therapy"][:] = on_drug.T
    extra["infusions"][:] = extra["years_on_therapy"] * drawn["therapy.infusions"]
    return extra, years[:, :, 1].sum(axis=(1, 2)).T
