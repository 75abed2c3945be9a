"""What every method starts from and ends with, for one sex."""

from dataclasses import dataclass

import numpy as np

from alzcli.artifact import keys
from alzcli.artifact.contents import Contents
from alzcli.demography import SEXES, Array


@dataclass(frozen=True)
class Observed:
    """Axes: draw, age group, and for the last two, year. Rates are per person-year."""

    prevalence: Array
    incidence: Array
    excess_mortality: Array
    population: Array
    all_cause_mortality: Array

    @classmethod
    def of(cls, artifact: Contents, sex: str) -> "Observed":
        wanted = (
            keys.PREVALENCE,
            keys.INCIDENCE,
            keys.EXCESS_MORTALITY,
            keys.POPULATION,
            keys.ALL_CAUSE_MORTALITY,
        )
        return cls(*(artifact[key][:, SEXES.index(sex)] for key in wanted))

    def background_mortality(self, death_rate: Array) -> Array:
        return np.maximum(self.all_cause_mortality - death_rate[..., np.newaxis], 0.0)


@dataclass(frozen=True)
class Consistent:
    """Axes: draw, age group."""

    prevalence_any: Array
    stage_shares: tuple[Array, Array, Array]
    """Preclinical, MCI and dementia, among those with any stage."""
    onset_hazard: Array
    incidence: Array
    excess_mortality: Array
    death_rate: Array
    entries: Array | None = None
    """New cases a year, also by year. By default, the hazard times the susceptible."""

    def tables(self, observed: Observed) -> dict[str, Array]:
        """By key of the artifact."""
        per_person = self.onset_hazard * (1 - self.prevalence_any)
        entries = per_person[..., np.newaxis] * observed.population
        return {
            keys.PREVALENCE_ANY: self.prevalence_any,
            keys.SCALING_FACTOR: self.prevalence_any,
            **dict(zip(keys.STAGE_SHARES, self.stage_shares, strict=True)),
            keys.ONSET_HAZARD: self.onset_hazard,
            keys.FITTED_INCIDENCE: self.incidence,
            keys.FITTED_EXCESS_MORTALITY: self.excess_mortality,
            keys.FITTED_DEATH_RATE: self.death_rate,
            keys.BACKGROUND_MORTALITY: observed.background_mortality(self.death_rate),
            keys.ENTRIES: entries if self.entries is None else self.entries,
        }
