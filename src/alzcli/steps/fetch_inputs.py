"""``alz fetch-inputs``"""

from dataclasses import dataclass
from pathlib import Path

from alzcli import locations
from alzcli.assumptions import Assumptions
from alzcli.assumptions.changes import Changes, Overrides
from alzcli.assumptions.intervals import PREFIX
from alzcli.assumptions.words import in_words
from alzcli.errors import AlzError
from alzcli.files import parquet
from alzcli.files.parquet import CONTENT
from alzcli.files.stamp import Stamp
from alzcli.files.workdir import Destination, PathLike, Paths, as_paths
from alzcli.inputs import download, given, store
from alzcli.inputs.assemble import Sources, assemble
from alzcli.inputs.estimate import Account
from alzcli.inputs.life_expectancy import life_expectancy
from alzcli.inputs.proportions import alzheimers_share
from alzcli.inputs.weights import disability_weights as read_weights
from alzcli.messages import log, progress
from alzcli.steps.outcome import File, Outcome
from alzcli.steps.selection import Locations

_OPTIONS = {
    "dementia": "--dementia",
    "population": "--population",
    "mortality": "--mortality",
    "Alzheimer's share": "--proportions",
    "severity split": "--dementia",
    "disability weights": "--disability-weights",
    "life expectancy": "--life-table",
}
_DOWNLOADED = (", ".join(download.POPULATION_FILES), ", ".join(download.MORTALITY_FILES))


@dataclass(frozen=True)
class Request:
    """The checked options."""

    codes: list[str]
    """Empty for the countries in the dementia files."""
    files: dict[str, list[Path]]
    """By the name of their option."""
    download_un: bool
    year: int | None
    assumptions: Assumptions

    @classmethod
    def of(
        cls,
        location: Locations,
        changes: Changes,
        download_un: bool,
        mixed_share: float | None,
        year: int | None,
        **files: Paths,
    ) -> "Request":
        if mixed_share is not None:
            changes = changes.also("--mixed-share", {"dementia.mixed_share": mixed_share})
        assumptions, codes = changes.apply(), locations.resolve(location)
        paths = {name: as_paths(each, patterns=True) for name, each in files.items()}
        if paths["proportions"]:
            assumptions = _with_certain_share(assumptions)
        if year is not None and not paths["dementia"]:
            raise AlzError(
                "--year chooses among the years of a --dementia file. Give one, or drop it."
            )
        if download_un and paths["population"] and paths["mortality"]:
            raise AlzError("--download-un adds nothing to --population and --mortality. Drop one.")
        return cls(codes, paths, download_un, year, assumptions)


def _with_certain_share(assumptions: Assumptions) -> Assumptions:
    """A file's proportions are forgotten once they are in the rates, so no draw can vary them."""
    usual = Assumptions().uncertainty.intervals
    own = {k: v for k, v in assumptions.uncertainty.intervals.items() if k.startswith("dementia.")}
    for key in own:
        if own[key] != usual.get(key):
            raise AlzError(f"{PREFIX}{key} has no meaning with --proportions. Drop one.")
    return Changes().also("--proportions", {PREFIX + key: [] for key in own}).apply(assumptions)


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
    Gives the paths written. If some countries fail, the others are written before the error is
    raised.
    """
    request = Request.of(
        location,
        Changes.gather(preset, config, overrides),
        download_un,
        mixed_share,
        year,
        dementia=dementia,
        population=population,
        mortality=mortality,
        proportions=proportions,
        disability_weights=disability_weights,
        life_table=life_table,
    )
    return perform(request, Destination.of(workdir, output)).paths()


def perform(request: Request, destination: Destination) -> Outcome:
    assumptions = request.assumptions
    log.info(f"Assumptions: {in_words(assumptions)}")
    codes, sources = _read(request)
    targets = destination.targets("inputs", codes)
    # A share from a file is confidential; a single assumed one is needed by the si method.
    share = None if request.files["proportions"] else assumptions.dementia.share
    outcome = Outcome([], {})
    told: set[str] = set()
    for code in codes:
        try:
            inputs, accounts = assemble(sources, code, request.year, assumptions)
        except AlzError as error:
            outcome.failures[code] = error
            continue
        _tell(code, accounts, told)
        _warn_of_lost_data(targets[code], accounts)
        stamp = Stamp.new(
            "inputs",
            location=code,
            assumptions=assumptions,
            sources=[account.source() for account in accounts],
            generic_curve=sources.dementia is None,
            details={"alzheimers_share": share},
        )
        checksum = store.write(targets[code], inputs, stamp)
        outcome.made.append(File("inputs", code, targets[code], {CONTENT: checksum}))
    return outcome


def _read(request: Request) -> tuple[list[str], Sources]:
    """The countries, and every file, read once for all of them."""
    files, assumed, codes = request.files, request.assumptions, request.codes

    def read(role: given.Role, paths: list[Path]) -> given.Given | None:
        if not paths:
            return None
        with progress(f"Reading {role.subject} data"):
            return given.Given(role, paths, codes)

    share = alzheimers_share(files["proportions"], assumed.dementia)
    weights = read_weights(files["disability_weights"], assumed.burden)
    years_left = life_expectancy(files["life_table"], assumed.burden)
    rates = read(given.DEMENTIA, files["dementia"])
    codes = codes or (rates.countries() if rates else ["USA"])
    people, deaths = files["population"], files["mortality"]
    if request.download_un:
        people = people or download.fetch(download.POPULATION_FILES)
        deaths = deaths or download.fetch(download.MORTALITY_FILES)
    demography = read(given.POPULATION, people), read(given.MORTALITY, deaths)
    return codes, Sources(rates, *demography, share, weights, years_left)


def _warn_of_lost_data(target: Path, accounts: list[Account]) -> None:
    """A later run without the user's files would otherwise pass for a what-if on them."""
    try:
        earlier = parquet.Reader(target, ("inputs",)).stamp.sources
    except AlzError:
        return
    now = {account.input: account for account in accounts if account.built_in}
    for source in earlier:
        if not source.built_in and source.input in now and source.input in _OPTIONS:
            option = " ".join(f"{_OPTIONS[source.input]} {n}" for n in source.origin.split(", "))
            if source.origin in _DOWNLOADED:
                option = "--download-un"
            log.warning(
                f"{target} held your {source.input} data, which is now replaced "
                f"({now[source.input].origin}). To keep it, give {option} with every run."
            )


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
