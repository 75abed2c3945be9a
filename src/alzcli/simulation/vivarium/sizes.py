"""How many real people a run stands for. It imports nothing of Vivarium."""

from collections.abc import Mapping

import numpy as np

from alzcli.artifact import keys
from alzcli.demography import GROUP_YEARS, Array
from alzcli.simulation.draw import Setting

KEYS = (
    keys.POPULATION,
    keys.OPENING_POPULATION,
    keys.PREVALENCE_ANY,
    keys.ENTRIES,
    *keys.STAGE_SHARES,
)
ENTRY_STAGES = ("susceptible", "preclinical", "mci", "dementia")

_NEGLIGIBLE_SHARE = 0.001


def starting(rates: Mapping[str, Array], setting: Setting) -> Array:
    """People at the start, by (entry stage, sex, age group)."""
    affected = rates[keys.PREVALENCE_ANY]
    susceptible = (1 - affected) * setting.whole_population
    shares = [susceptible, *(affected * rates[key] for key in keys.STAGE_SHARES)]
    return np.stack(shares) * rates[keys.OPENING_POPULATION]


def entering(rates: Mapping[str, Array], setting: Setting) -> Array:
    """People who enter in a year, by the same axes and year."""
    people = np.zeros((len(ENTRY_STAGES), *rates[keys.ENTRIES].shape))
    if setting.whole_population:
        people[0, :, 0] = rates[keys.POPULATION][:, 0] / GROUP_YEARS
    else:
        first = "dementia" if setting.dementia_only else "preclinical"
        people[ENTRY_STAGES.index(first)] = rates[keys.ENTRIES]
    return people


def fewest_simulants(rates: Mapping[str, Array], setting: Setting) -> int:
    """Enough for one in each sex and age group that holds a thousandth of the people or more."""
    people = starting(rates, setting).sum(axis=0)
    shares = people / people.sum()
    return int(np.ceil(1 / shares[shares >= _NEGLIGIBLE_SHARE].min()))
