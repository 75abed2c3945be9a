"""``alz fetch-inputs``"""

from pathlib import Path

from alzcli import locations
from alzcli.assumptions.changes import Changes, Overrides
from alzcli.errors import AlzError
from alzcli.files.stamp import Stamp
from alzcli.files.workdir import PathLike, Paths, Workdir, as_paths
from alzcli.inputs import download, given, store
from alzcli.inputs.assemble import Sources, assemble
from alzcli.inputs.estimate import Account
from alzcli.inputs.life_expectancy import life_expectancy
from alzcli.inputs.proportions import alzheimers_share
from alzcli.inputs.weights import disability_weights as read_weights
from alzcli.messages import log, progress
from alzcli.steps.selection import Locations


def fetch_inputs(
    location: Locations = None,
    *,
    dementia: Paths = None,
    population: Paths = None,
    mortality: Paths = None,
    proportions: Paths = None,
    disability_weights: Paths = None,
    life_table: Paths = None,
    download_un: bool = False,
    mixed_share: float | None = None,
    year: int | None = None,
    preset: str | None = None,
    config: PathLike | None = None,
    overrides: Overrides = None,
    workdir: PathLike | None = None,
    output: PathLike | None = None,
) -> list[Path]:
    """Gather each country's inputs, from your files or the built-in data, into one table.

    Without ``location``, takes the countries in the dementia files, or else the United States.
    Nothing is written unless every country can be read. Gives the paths written.
    """
    changes = Changes.gather(preset, config, overrides)
    if mixed_share is not None:
        changes = changes.also("--mixed-share", {"dementia.mixed_share": mixed_share})
    assumptions = changes.apply()
    folder, codes = Workdir.at(workdir), locations.resolve(location)
    dementia_files, people, deaths = as_paths(dementia), as_paths(population), as_paths(mortality)
    if year is not None and not dementia_files:
        raise AlzError("--year chooses among the years of a --dementia file. Give one, or drop it.")
    if download_un and people and deaths:
        raise AlzError("--download-un adds nothing to --population and --mortality. Drop one.")

    def read(role: given.Role, paths: list[Path]) -> given.Given | None:
        if not paths:
            return None
        with progress(f"Reading {role.subject} data"):
            return given.Given(role, paths, codes)

    share = alzheimers_share(as_paths(proportions), assumptions.dementia)
    weights = read_weights(as_paths(disability_weights), assumptions.burden)
    years_left = life_expectancy(as_paths(life_table), assumptions.burden)
    rates = read(given.DEMENTIA, dementia_files)
    codes = codes or (rates.countries() if rates else ["USA"])
    targets = {code: folder.target("inputs", code, output, len(codes) == 1) for code in codes}
    if download_un:
        people = people or download.fetch(download.POPULATION_FILES)
        deaths = deaths or download.fetch(download.MORTALITY_FILES)
    demography = read(given.POPULATION, people), read(given.MORTALITY, deaths)
    sources = Sources(rates, *demography, share, weights, years_left)

    assembled = {code: assemble(sources, code, year, assumptions) for code in codes}
    told: set[str] = set()
    for code, (inputs, accounts) in assembled.items():
        _tell(code, accounts, told)
        stamp = Stamp.new(
            "inputs",
            location=code,
            assumptions=assumptions,
            sources=[account.source() for account in accounts],
            generic_curve=rates is None,
            # A share from a file is confidential; a single assumed one is needed by the si method.
            details={
                "alzheimers_share": None if as_paths(proportions) else assumptions.dementia.share
            },
        )
        store.write(targets[code], inputs, stamp)
    return list(targets.values())


def _tell(code: str, accounts: list[Account], told: set[str]) -> None:
    """Say what was taken from where, in full only for the first of several alike."""
    lines = []
    for account in accounts:
        lines.append(f"  {account.input:<19}{account.origin}")
        lines += [f"    - {note}" for note in account.notes]
    text = "\n".join(lines)
    name = locations.name_of(code)
    log.info(f"Inputs for {name}: as above" if text in told else f"Inputs for {name}\n{text}")
    told.add(text)
    for account in accounts:
        for warning in account.warnings:
            subject = "" if account.built_in else f"{account.origin} ({account.input}): "
            if subject + warning not in told:
                log.warning(subject + warning)
                told.add(subject + warning)
