"""``alz fetch-inputs``"""

from pathlib import Path
from typing import Annotated

import typer

from alzcli.cli import shared, terminal

EXAMPLES = (
    "alz fetch-inputs -l Canada --dementia IHME-GBD_2019_DATA.zip",
    "alz fetch-inputs -l study --download-un",
)

DementiaFiles = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[FILE]...", help="The same as --dementia; - takes paths from standard input."
    ),
]


def command(
    files: DementiaFiles = None,
    location: shared.Location = None,
    dementia: shared.Dementia = None,
    population: shared.PopulationFiles = None,
    mortality: shared.Mortality = None,
    proportions: shared.Proportions = None,
    disability_weights: shared.Weights = None,
    life_table: shared.LifeTable = None,
    download_un: shared.DownloadUn = False,
    mixed_share: shared.MixedShare = None,
    year: shared.Year = None,
    preset: shared.Preset = None,
    config: shared.Config = None,
    overrides: shared.Overrides = None,
    workdir: shared.Workdir = None,
    output: shared.Output = None,
    quiet: terminal.Quiet = False,
    verbose: terminal.Verbose = False,
) -> None:
    """Gather inputs from your files and the built-in data.

    Each file's format is told from its content. Without --location, takes the countries in the
    dementia file, or else the United States.
    """
    given = dict(locals(), dementia=[*terminal.input_files(files), *(dementia or ())])
    del given["files"]
    shared.call("fetch_inputs", given)
