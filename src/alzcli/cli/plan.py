"""``alz plan``"""

from typing import Annotated

from alzcli import options
from alzcli.cli import shared, terminal

EXAMPLES = (
    "alz plan",
    "alz plan -s delay-5y -s lecanemab --set economics.gdp_per_head=46000",
    "alz plan --total --by year --by sex",
)

Cause = Annotated[
    str | None,
    shared.option("--cause", value=options.CAUSES, help="Which dementia to count.  [default: all]"),
]
Draws = Annotated[int | None, shared.draws(options.PLAN_DRAWS)]


def command(
    files: shared.Files = None,
    location: shared.Location = None,
    strategy: shared.Strategy = None,
    strategies: shared.Strategies = None,
    vary: shared.Vary = None,
    cause: Cause = None,
    by: shared.By = None,
    years: shared.Years = None,
    total: shared.Total = False,
    draws: Draws = None,
    sex: shared.Sex = "both",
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
    """Forecast care needs and their cost, for all dementia.

    It gives people by severity, care-home places, carers' hours and cost by sector, under usual
    care and any strategies.
    """
    shared.call("plan", locals())
