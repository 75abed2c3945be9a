"""The one schema of results that both engines fill."""

from alzcli.assumptions.programme import Treatment

STAGES = ("preclinical", "mci", "dementia")
PERSON_YEARS = tuple(f"person_years_{stage}" for stage in STAGES)
INCIDENT = tuple(f"incident_{stage}" for stage in STAGES)
HEALTH = (
    *PERSON_YEARS,
    *INCIDENT,
    "deaths_alzheimers",
    "deaths_other",
    "ylls",
    "ylds_mci",
    "ylds_dementia",
)
"""What testing alone cannot change."""
STOCKS = ("affected_start", "affected_end")
"""People in any stage on 1 January, and at the end of 31 December."""
CARE = (
    "csf_tests",
    "pet_tests",
    "bbbm_tests",
    "bbbm_positives",
    "treatment_starts",
    "treatment_discontinuations",
    "treatment_months",
    "person_years_full_effect",
    "person_years_waning_effect",
)
MIGRATION = "net_migration"
"""Of people with the disease: arrivals less departures."""
SUSCEPTIBLE = "person_years_susceptible"
SEVERITIES = ("mild", "moderate", "severe")
BY_SEVERITY = tuple(f"person_years_{level}" for level in SEVERITIES)
"""They add up to ``person_years_dementia``."""
THERAPY = ("therapy_starts", "person_years_on_therapy")
_ADDED = (MIGRATION, "confirmatory_tests", *BY_SEVERITY, *THERAPY)
"""Columns that format 1 lacks come last, so that the others keep their places."""


def names(treatment: Treatment, whole_population: bool) -> tuple[str, ...]:
    """The columns of a run, in order."""
    care = [name for name in CARE if name != "treatment_months" or treatment.course_months]
    well = [SUSCEPTIBLE] if whole_population else []
    return ("population", *HEALTH, *care, *STOCKS, *well, *_ADDED)
