"""Population and all-cause mortality, from the user's files or the built-in data."""

import numpy as np

from alzcli import locations
from alzcli.assumptions.disease import Time
from alzcli.demography import MIN_AGE
from alzcli.errors import AlzError
from alzcli.inputs import builtin, cells, interpolation, regroup
from alzcli.inputs.estimate import Account, Estimate, Series
from alzcli.inputs.given import Given
from alzcli.inputs.layouts import un

MAX_MORTALITY = 5.0
MIN_MORTALITY_AT_80 = 0.001
"""Per person-year. The UN's forecast for Japanese women falls to just under 0.005."""
_YEAR_LIMITS = (1900, 2200)


def population(given: Given | None, code: str, time: Time) -> tuple[Series, Account]:
    if given is None:
        return builtin.demography(code).population, Account("population", builtin.ORIGIN, un.CREDIT)
    records, account = given.about(code)
    block = cells.gather(records, "population", MIN_AGE, account)
    _check_years(block)
    if not block.is_count or block.estimate.mean.max() <= MAX_MORTALITY:
        raise AlzError(f"{block.label} holds rates, not people. Give numbers of people.")
    pattern = builtin.pattern(code)
    estimate = regroup.counts(block, code, account)
    _check_size(block, estimate.mean / pattern.population.at(block.years).mean.sum((0, 1)), code)
    deaths = pattern.mortality.at(np.arange(block.years[0], block.years[-1] + 1)).mean
    layers = interpolation.population_by_year(estimate.layers, block.years, deaths)
    return _series(block, estimate.with_layers(layers), time, account)


def mortality(
    given: Given | None, code: str, own_population: Series | None, time: Time
) -> tuple[Series, Account]:
    if given is None:
        return builtin.demography(code).mortality, Account("mortality", builtin.ORIGIN, un.CREDIT)
    records, account = given.about(code)
    block = cells.gather(records, "all-cause mortality", MIN_AGE, account)
    _check_years(block)
    shape = builtin.pattern(code).mortality.at(block.years).mean
    estimate = regroup.rates(block, code, own_population, shape, account)
    regroup.check_plausible(block, estimate, MIN_MORTALITY_AT_80, MAX_MORTALITY)
    layers = interpolation.rates_by_year(estimate.layers, block.years)
    return _series(block, estimate.with_layers(layers), time, account)


def _check_years(block: cells.Block) -> None:
    bad = (block.years < _YEAR_LIMITS[0]) | (block.years > _YEAR_LIMITS[1])
    block.refuse_where(
        np.broadcast_to(bad, block.estimate.mean.shape), "the year is impossible. Use four digits."
    )


def _check_size(block: cells.Block, relative: np.ndarray, code: str) -> None:
    """The UN's own files count in thousands, and that unit is easily lost on the way."""
    size = float(np.median(relative.sum(axis=(0, 1))))
    if code in locations.built_in() and not 0.002 < size < 20:
        raise AlzError(
            f"{block.label} is {size:.2g} times the UN's figure for this country. "
            "Give numbers of people, not thousands."
        )


def _series(
    block: cells.Block, estimate: Estimate, time: Time, account: Account
) -> tuple[Series, Account]:
    series = Series(int(block.years[0]), estimate)
    if series.last_year < time.end_year:
        account.warn(f"it ends in {series.last_year}, and is held at that year from then on.")
    if series.first_year > time.start_year:
        account.warn(f"it starts in {series.first_year}, which stands in for the years before.")
    return series, account
