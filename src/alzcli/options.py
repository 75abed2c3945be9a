"""The choices, defaults and limits of the commands' options. Cheap to import."""

PRESET_NAMES = ("study-2025", "study-2026", "p-tau217")
SEX_CHOICES = ("female", "male", "both")
METHODS = ("ode", "durations", "si")
ENGINES = ("cohort", "vivarium")
POPULATIONS = ("affected", "all")
STRATA = ("year", "sex", "age", "none")

BASELINE = "baseline"
TESTING = "bbbm_testing"
TREATMENT = "bbbm_testing_and_treatment"
SCENARIOS = (BASELINE, TESTING, TREATMENT)
USUAL_CARE = "usual-care"
STRATEGY_NAMES = (
    *PRESET_NAMES,
    "lecanemab",
    "donanemab",
    "lecanemab-maintenance",
    "delay-1y",
    "delay-5y",
)
USUAL_STRATEGIES = ("study-2025", "study-2026", "lecanemab", "donanemab")
"""Those of a comparison that names none."""
PATIENT_STRATEGIES = ("lecanemab", "donanemab")
PATIENT_STAGES = ("mci", "mild")
CAUSES = ("all", "alzheimers")
COURSES = ("clinic", "calibrated")

ARTIFACT_DRAWS = 500
RESULT_DRAWS = 25
COMPARISON_DRAWS = 200
SENSITIVITY_DRAWS = 50
PATIENT_DRAWS = 500
PLAN_DRAWS = 100
PATIENT_AGE = 71
WARMUP = 500
SAMPLES = 500
CHAINS = 4
SIMULANTS = 20_000

MAX_DRAWS = 5_000
MAX_PATIENT_DRAWS = 100_000
MAX_STRATEGIES = 200
MAX_SEED = 2**32 - 1
