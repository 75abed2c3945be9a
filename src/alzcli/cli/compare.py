"""``alz compare``"""

from typing import Annotated

from alzcli import options
from alzcli.cli import shared, terminal

EXAMPLES = (
    "alz compare",
    "alz compare -s study-2026 --vary testing.age_start=55,60,65,70",
    "alz compare --patient -l UK --age 71 -s lecanemab -s donanemab",
    "alz compare --strategies mine.toml --set economics.threshold=50000",
)

Comparator = Annotated[
    str | None,
    shared.option("--comparator", value="NAME", help="Also set each strategy against this one."),
]
Draws = Annotated[int | None, shared.draws(options.COMPARISON_DRAWS)]


def command(
    files: shared.Files = None,
    location: shared.Location = None,
    strategy: shared.Strategy = None,
    strategies: shared.Strategies = None,
    vary: shared.Vary = None,
    comparator: Comparator = None,
    draws: Draws = None,
    sex: shared.Sex = "both",
    patient: shared.Patient = False,
    age: shared.Age = None,
    stage: shared.Stage = None,
    course: shared.Course = None,
    seed: shared.ClinicSeed = None,
    preset: shared.Preset = None,
    config: shared.Config = None,
    overrides: shared.Overrides = None,
    workdir: shared.Workdir = None,
    output: shared.Output = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    force: shared.Force = False,
    quiet: terminal.Quiet = False,
    verbose: terminal.Verbose = False,
) -> None:
    """Say which strategy is worth its cost, and how sure that is.

    Each is set against usual care, on the same draws of a calibrated artifact. With --patient, no
    earlier step is needed.
    """
    shared.call("compare", locals())
