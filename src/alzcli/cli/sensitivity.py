"""``alz sensitivity``"""

from typing import Annotated

from alzcli import options
from alzcli.cli import shared, terminal

EXAMPLES = (
    "alz sensitivity -s study-2026",
    "alz sensitivity -s study-2026 --range prices.course=5000,32000",
    "alz sensitivity --patient -l UK --age 71 -s donanemab",
)

Ranges = Annotated[
    list[str] | None,
    shared.option("--range", value="KEY=VALUE", help="Also try low,high for it. Repeatable."),
]
Draws = Annotated[int | None, shared.draws(options.SENSITIVITY_DRAWS)]


def command(
    files: shared.Files = None,
    location: shared.Location = None,
    strategy: shared.Strategy = None,
    strategies: shared.Strategies = None,
    ranges: Ranges = None,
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
    """Vary one input at a time, and draw tornadoes.

    It calibrates again where it must, and leaves the artifact as it was.
    """
    shared.call("sensitivity", locals())
