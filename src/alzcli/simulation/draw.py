"""All that an engine needs for one draw: the unit of work."""

from dataclasses import dataclass, replace

import numpy as np

from alzcli.artifact import keys
from alzcli.artifact.contents import Contents
from alzcli.assumptions import Assumptions
from alzcli.assumptions.disease import Disease, Time
from alzcli.assumptions.programme import Testing, Treatment
from alzcli.demography import FIRST_YEAR, SEXES, Array

KEYS = (
    keys.POPULATION,
    keys.BACKGROUND_MORTALITY,
    keys.ENTRIES,
    keys.PREVALENCE_ANY,
    *keys.STAGE_SHARES,
    keys.ONSET_HAZARD,
    keys.FITTED_EXCESS_MORTALITY,
    keys.MCI_WEIGHT,
    keys.DEMENTIA_WEIGHT,
    keys.LIFE_EXPECTANCY,
    *keys.ONE_ROW,
)


@dataclass(frozen=True)
class Setting:
    """What is the same for every draw of a run."""

    location: str
    sexes: tuple[str, ...]
    dementia_only: bool
    """The ``si`` model, in which new cases go straight to dementia."""
    whole_population: bool
    time: Time
    disease: Disease
    testing: Testing
    treatment: Treatment

    @classmethod
    def of(
        cls, artifact: Contents, sexes: list[str], whole_population: bool, assumed: Assumptions
    ) -> "Setting":
        return cls(
            artifact.stamp.code,
            tuple(sexes),
            artifact.method == "si",
            whole_population,
            assumed.time,
            assumed.disease,
            assumed.testing,
            assumed.treatment,
        )


def select(
    artifact: Contents, draw: int, sexes: tuple[str, ...], time: Time, wanted: tuple[str, ...]
) -> dict[str, Array]:
    """One draw's arrays by key: without the axis of draws, for these sexes and years only."""
    first = SEXES.index(sexes[0])
    years = slice(time.start_year - FIRST_YEAR, time.end_year - FIRST_YEAR + 1)
    selected = {}
    for key in wanted:
        values = artifact[key]
        if key in keys.ONE_ROW:
            values = np.array(values[draw])
        elif key != keys.LIFE_EXPECTANCY:
            values = values[draw, first : first + len(sexes)]
        selected[key] = values[..., years] if key in keys.BY_YEAR else values
    return selected


def as_simulated(artifact: Contents, disease: Disease) -> Contents:
    """The ``si`` model has one disability weight of its own."""
    if artifact.method != "si":
        return artifact
    weight = np.full_like(artifact[keys.DEMENTIA_WEIGHT], disease.si_disability_weight)
    return replace(artifact, tables=artifact.tables | {keys.DEMENTIA_WEIGHT: weight})
