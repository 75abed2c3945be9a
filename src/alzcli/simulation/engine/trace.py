"""What is recorded of a cohort: its *trace*, an array (age cell, column).

The first columns count people, or tests, at the boundary at which the cohort is in that cell. The
others count what happens in the step that follows.
"""

from alzcli.demography import CELL_STARTS
from alzcli.simulation import states

CELLS = len(CELL_STARTS) + 1
"""One more than there are ages, for those who have just reached the age that no one lives past."""

STATES = (states.SUSCEPTIBLE, *states.ILL)
BLOOD_TESTING = (
    "first_tests", "tests_of_susceptible", "tests_of_preclinical",
    *(f"positive_tests_of_{state}" for state in states.TESTED),
    *(f"treatments_of_{state}" for state in states.TESTED),
    "treatments_before_symptoms",
)  # fmt: skip
"""Positive tests are those of the blood, before any confirmation. The last counts the treated who
would have reached MCI in their lives without treatment."""
AT_BOUNDARIES = (*STATES, states.AMYLOID, *BLOOD_TESTING, "prevention_starts")
AT_MID_STEP = (
    "onsets", "new_symptoms", "scans", "years_of_full_effect", "years_of_waning_effect",
    "new_dementia", "therapy_starts", "years_on_therapy", "years_on_maintenance",
    "years_in_prevention",
)  # fmt: skip
IN_HALF_STEPS = ("early_deaths", "early_years_lost", "late_deaths", "late_years_lost")
"""From Alzheimer's: in the first half of the step, and then in the second, a cell older."""
COLUMNS = (*AT_BOUNDARIES, *AT_MID_STEP, *IN_HALF_STEPS)

# Compiled code needs each column's position as a constant.
SUSCEPTIBLE, PRECLINICAL, FIRST_STAGE = range(3)
AMYLOID, PREVENTION_STARTS = map(COLUMNS.index, (states.AMYLOID, "prevention_starts"))
FIRST_TESTS, TESTS, POSITIVES, TREATMENTS, TREATED_BEFORE_SYMPTOMS = (
    COLUMNS.index(BLOOD_TESTING[at]) for at in (0, 1, 3, 6, 9)
)
(
    ONSETS, NEW_SYMPTOMS, SCANS, FULL_EFFECT, WANING_EFFECT,
    NEW_DEMENTIA, THERAPY_STARTS, YEARS_ON_THERAPY, YEARS_ON_MAINTENANCE, YEARS_IN_PREVENTION,
) = map(COLUMNS.index, AT_MID_STEP)  # fmt: skip
EARLY_DEATHS, EARLY_YEARS_LOST, LATE_DEATHS, LATE_YEARS_LOST = map(COLUMNS.index, IN_HALF_STEPS)
N_STATES, N_AT_BOUNDARIES, N_COLUMNS = len(STATES), len(AT_BOUNDARIES), len(COLUMNS)
