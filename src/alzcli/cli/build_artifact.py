"""``alz build-artifact``"""

from typing import Annotated

from alzcli import options
from alzcli.cli import shared, terminal

EXAMPLES = (
    "alz build-artifact",
    "alz build-artifact -l Japan --draws 1000 --seed 7",
)

Draws = Annotated[
    int | None,
    shared.option(
        "--draws", value="N", help=f"Draws to make.  [default: {options.ARTIFACT_DRAWS}]"
    ),
]


def command(
    files: shared.Files = None,
    location: shared.Location = None,
    draws: Draws = None,
    seed: shared.Seed = 0,
    preset: shared.Preset = None,
    config: shared.Config = None,
    overrides: shared.Overrides = None,
    workdir: shared.Workdir = None,
    output: shared.Output = None,
    quiet: terminal.Quiet = False,
    verbose: terminal.Verbose = False,
) -> None:
    """Turn the inputs into draws, in a Vivarium artifact."""
    shared.call("build_artifact", locals())
