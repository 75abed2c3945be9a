"""All that an engine needs for one draw: the unit of work."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from alzcli.artifact import keys
from alzcli.artifact.contents import Contents
from alzcli.artifact.draws import hazard_ratios_of
from alzcli.assumptions import Assumptions
from alzcli.assumptions.disease import Disease, Time, Trend
from alzcli.assumptions.drawn import Drawn
from alzcli.assumptions.programme import Testing, Treatment
from alzcli.assumptions.symptomatic import Therapy
from alzcli.demography import FIRST_YEAR, GROUP_YEARS, SEXES, YEARS, Array
from alzcli.simulation import forecast, oldest, severity, trend

KEYS = (
    keys.POPULATION,
    keys.OPENING_POPULATION,
    keys.OPENING_SLOPE,
    keys.MODERATE_SHARE,
    keys.SEVERE_SHARE,
    keys.MIGRATION,
    keys.OLDEST_MIGRATION,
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
_STEEPEST = 0.4
"""Before 40 the data have no one ill, and their slope has no bound."""


@dataclass(frozen=True)
class Setting:
    """A run's assumptions, with the values of one draw."""

    location: str
    sexes: tuple[str, ...]
    dementia_only: bool
    """The ``si`` model, in which new cases go straight to dementia."""
    whole_population: bool
    time: Time
    disease: Disease
    testing: Testing
    treatment: Treatment
    # Vivarium specifications hold a setting, so what earlier ones lack needs a default.
    trend: Trend = field(default_factory=Trend)
    therapy: Therapy = field(default_factory=Therapy)

    @classmethod
    def of(
        cls,
        location: str,
        method: str | None,
        sexes: Iterable[str],
        whole_population: bool,
        assumed: Assumptions,
    ) -> "Setting":
        return cls(
            location,
            tuple(sexes),
            method == "si",
            whole_population,
            assumed.time,
            assumed.disease,
            assumed.testing,
            assumed.treatment,
            assumed.trend,
            assumed.therapy,
        )


def select(
    tables: Mapping[str, Array],
    draw: int,
    sexes: tuple[str, ...],
    time: Time,
    wanted: tuple[str, ...],
) -> dict[str, Array]:
    """One draw's arrays by key: without the axis of draws, for these sexes and years only."""
    first = SEXES.index(sexes[0])
    years = slice(time.start_year - FIRST_YEAR, time.end_year - FIRST_YEAR + 1)
    selected = {}
    for key in wanted:
        values = tables[key]
        if key in keys.ONE_ROW:
            values = np.array(values[draw])
        elif key != keys.LIFE_EXPECTANCY:
            values = values[draw, first : first + len(sexes)]
        selected[key] = values[..., years] if key in keys.BY_YEAR else values
    return selected


def as_simulated(
    artifact: Contents, assumed: Assumptions, draws: int, ill: bool = True
) -> Contents:
    """The first draws, with the tables that follow from the run's own assumptions.

    A life table can do without those that are only about the ``ill``, which take longest.
    """
    tables = artifact.first_draws(draws)
    tables[keys.HAZARD_RATIO] = hazard_ratios_of(artifact, assumed)[:draws]
    values = {key: own[:draws] for key, own in artifact.drawn(assumed).items()}
    return replace(artifact, tables=derive(tables, artifact.method, Drawn(assumed, values), ill))


def derive(
    tables: dict[str, Array], method: str | None, drawn: Drawn, ill: bool = True
) -> dict[str, Array]:
    """The same for any draws' tables, with what those draws gave to the uncertain assumptions."""
    tables, assumed = dict(tables), drawn.assumptions
    population, start = tables[keys.POPULATION], assumed.time.start_year
    tables[keys.OPENING_POPULATION] = forecast.opening(population, start)
    tables[keys.OPENING_SLOPE] = np.zeros(population.shape[:-1])
    if method == "ode" and assumed.calibration.preclinical_exit == "two-phase":
        # Its prevalence is each group's mean. Spread evenly, too few would be about to move up.
        affected = tables[keys.PREVALENCE_ANY] * tables[keys.OPENING_POPULATION]
        slopes = np.gradient(np.log(np.maximum(affected, 1e-9)), GROUP_YEARS, axis=-1)
        tables[keys.OPENING_SLOPE][..., :-1] = slopes[..., :-1].clip(-_STEEPEST, _STEEPEST)

    susceptible = (1 - tables[keys.PREVALENCE_ANY])[..., np.newaxis]
    tables[keys.SUSCEPTIBLE_SHARE] = np.broadcast_to(susceptible, population.shape)
    if assumed.trend.onset:
        more = trend.susceptible_factor(
            tables[keys.ONSET_HAZARD], tables[keys.BACKGROUND_MORTALITY], assumed.trend, start
        )
        tables[keys.SUSCEPTIBLE_SHARE] = susceptible * more
        tables[keys.ENTRIES] = tables[keys.ENTRIES] * more * assumed.trend.multiplier(YEARS + 0.5)

    tables[keys.MIGRATION] = tables[keys.OLDEST_MIGRATION] = np.broadcast_to(0.0, population.shape)
    if assumed.demography.migration:
        tables[keys.MIGRATION] = forecast.migration(population, tables[keys.ALL_CAUSE_MORTALITY])
    if not ill:
        return tables

    if assumed.demography.migration:
        tables[keys.OLDEST_MIGRATION] = oldest.net_rates(tables, start, method != "si")
    _, tables[keys.MODERATE_SHARE], tables[keys.SEVERE_SHARE] = severity.settled(
        tables[keys.FITTED_INCIDENCE],
        tables[keys.FITTED_EXCESS_MORTALITY],
        drawn["disease.mild_years"],
        drawn["disease.moderate_years"],
    )
    if method == "si":  # It has one disability weight of its own.
        weight = drawn["disease.si_disability_weight"][..., np.newaxis]
        tables[keys.DEMENTIA_WEIGHT] = np.broadcast_to(weight, population.shape[:-1])
    return tables
