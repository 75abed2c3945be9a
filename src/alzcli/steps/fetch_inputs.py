"""``alz fetch-inputs``"""

from dataclasses import dataclass, replace
from pathlib import Path

from alzcli import locations
from alzcli.assumptions import Assumptions
from alzcli.assumptions.audit import Audit
from alzcli.assumptions.intervals import PREFIX
from alzcli.assumptions.parsing import Overrides
from alzcli.assumptions.settings import Layer, Origin, Resolved, Settings, adjusted
from alzcli.assumptions.use import Situation, Step
from alzcli.assumptions.words import in_words
from alzcli.demography import LAST_YEAR
from alzcli.errors import AlzError, in_range
from alzcli.files import parquet
from alzcli.files.parquet import CONTENT
from alzcli.files.stamp import Stamp
from alzcli.files.workdir import Destination, PathLike, Paths, as_paths
from alzcli.inputs import dementia as dementia_rates
from alzcli.inputs import download, given, store
from alzcli.inputs.assemble import Sources, assemble
from alzcli.inputs.estimate import Account
from alzcli.inputs.life_expectancy import life_expectancy
from alzcli.inputs.proportions import alzheimers_share
from alzcli.inputs.weights import disability_weights as read_weights
from alzcli.messages import log, printable, progress
from alzcli.steps import selection
from alzcli.steps.outcome import File, Outcome
from alzcli.steps.selection import Locations
from alzcli.text import clean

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
    """Empty for the places in the files."""
    names: dict[str, str]
    """What the user called those that are not countries."""
    within: str | None
    cases: float | None
    files: dict[str, list[Path]]
    """By the name of their option."""
    download_un: bool
    year: int | None
    resolved: Resolved

    @property
    def assumptions(self) -> Assumptions:
        return self.resolved.assumptions

    @classmethod
    def of(
        cls,
        location: Locations,
        settings: Settings,
        download_un: bool,
        mixed_share: float | None,
        year: int | None,
        within: str | None,
        cases: float | None,
        **files: Paths,
    ) -> "Request":
        if mixed_share is not None:
            settings = settings.also(
                Layer(Origin.SET, "--mixed-share", {"dementia.mixed_share": mixed_share})
            )
        resolved = settings.resolve()
        country, names = _places(location, within)
        codes = list(names) if country else locations.resolve(location)
        if not country and (parts := [code for code in codes if "-" in code]):
            raise AlzError(f"{parts[0]} is not a country. Add --within {parts[0][:3]}.")
        paths = {name: as_paths(each, patterns=True) for name, each in files.items()}
        if paths["proportions"]:
            resolved = replace(resolved, assumptions=_with_certain_share(resolved.assumptions))
        if cases is not None:
            _check_cases(cases, year, codes, bool(paths["dementia"]), country)
        elif year is not None and not paths["dementia"]:
            raise AlzError(
                "--year is that of a --dementia file, or of --cases. Give one of those, or drop it."
            )
        if country and not (paths["dementia"] or paths["population"]):
            raise AlzError(
                "A place --within a country needs its own population. Give --population, or a "
                "--dementia download with both counts and rates."
            )
        if download_un and paths["population"] and paths["mortality"]:
            raise AlzError("--download-un adds nothing to --population and --mortality. Drop one.")
        return cls(codes, names, country, cases, paths, download_un, year, resolved)


def _places(location: Locations, within: str | None) -> tuple[str | None, dict[str, str]]:
    """The country of --within, and the places in it that --location names, by code."""
    if within is None:
        return None, {}
    if (country := locations.lookup(within)) is None:
        raise AlzError(f"--within {within} is no country that alz knows. See `alz locations`.")
    names = {}
    for name in map(clean, locations.typed(location)):
        if locations.lookup(name) == country:
            names[country] = locations.name_of(country)
        elif name.startswith(f"{country}-") and locations.is_code(name):
            names[name] = name
        elif name.lower() != "all":
            names[locations.code_within(country, name)] = name
    return country, names


def _check_cases(
    cases: float, year: int | None, codes: list[str], has_files: bool, within: str | None
) -> None:
    if has_files:
        raise AlzError("--cases and --dementia both say how much dementia there is. Drop one.")
    if len(codes) > 1 or not (codes or within):
        raise AlzError("--cases is the total of one place. Name it with one --location.")
    if not 0 < cases < float("inf"):
        raise AlzError(f"--cases cannot be {cases:g}. Give the number of people with dementia.")
    if year is not None:
        in_range("--year", year, 1950, LAST_YEAR)


def _with_certain_share(assumptions: Assumptions) -> Assumptions:
    """A file's proportions are forgotten once they are in the rates, so no draw can vary them."""
    usual = Assumptions().uncertainty.intervals
    own = {k: v for k, v in assumptions.uncertainty.intervals.items() if k.startswith("dementia.")}
    for key in own:
        if own[key] != usual.get(key):
            raise AlzError(f"{PREFIX}{key} has no meaning with --proportions. Drop one.")
    return adjusted({PREFIX + key: [] for key in own}, assumptions)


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
    within: str | None = None,
    cases: float | None = None,
    preset: str | None = None,
    config: PathLike | None = None,
    overrides: Overrides = None,
    workdir: PathLike | None = None,
    output: PathLike | None = None,
) -> list[Path]:
    """Gather each country's inputs, from your files or the built-in data, into one table.

    Without ``location``, takes the countries in the dementia files, or else the United States.
    With ``within``, the places are regions or cities of that country. ``cases`` is one total of all
    dementia in ``year``, in place of files. Gives the paths written. If some places fail, the
    others are written before the error is raised.
    """
    request = Request.of(
        location,
        Settings.gather(preset, config, overrides),
        download_un,
        mixed_share,
        year,
        within,
        cases,
        dementia=dementia,
        population=population,
        mortality=mortality,
        proportions=proportions,
        disability_weights=disability_weights,
        life_table=life_table,
    )
    return perform(request, Destination.of(workdir, output), Situation(Step.FETCH_INPUTS)).paths()


def perform(request: Request, destination: Destination, at: Situation, *later: Step) -> Outcome:
    """``later`` are the steps that the same command goes on to, for the audit of its settings."""
    assumptions = request.assumptions
    log.info(f"Assumptions: {in_words(assumptions)}")
    codes, sources = _read(request)
    targets = destination.targets("inputs", codes)
    # A share from a file is confidential; a single assumed one is needed by the si method.
    share = None if request.files["proportions"] else assumptions.dementia.share
    outcome = Outcome([], {})
    told: set[str] = set()
    audit, at = Audit(Settings()), replace(at, countries=tuple(map(locations.country_of, codes)))
    for code in codes:
        name = _name(code, request, sources)
        try:
            inputs, accounts = assemble(sources, code, name, request.year, assumptions)
        except AlzError as error:
            outcome.failures[code] = error
            continue
        _tell(name, accounts, told)
        given_data = frozenset(account.input for account in accounts if not account.built_in)
        details = {"alzheimers_share": share} | dementia_rates.described(inputs)
        allowed = selection.as_the_data_allow(request.resolved, name, details)
        audit.check(allowed, replace(at, given=given_data), *later)
        _warn_of_lost_data(targets[code], accounts)
        stamp = Stamp.new(
            "inputs",
            location=code,
            place_name=None if code == locations.country_of(code) else name,
            assumptions=allowed.assumptions,
            sources=[account.source() for account in accounts],
            generic_curve=sources.dementia is None and sources.cases is None,
            not_own=[text for account in accounts for text in account.not_own],
            details=details,
        )
        checksum = store.write(targets[code], inputs, stamp)
        outcome.made.append(File("inputs", code, targets[code], {CONTENT: checksum}))
    return outcome


def _name(code: str, request: Request, sources: Sources) -> str:
    if code == locations.country_of(code):
        return locations.name_of(code)
    files = filter(None, (sources.dementia, sources.population))
    return next(filter(None, (each.name_of(code) for each in files)), None) or request.names[code]


def _read(request: Request) -> tuple[list[str], Sources]:
    """The places, and every file, read once for all of them."""
    files, assumed, codes = request.files, request.assumptions, request.codes

    def read(role: given.Role, paths: list[Path]) -> given.Given | None:
        if not paths:
            return None
        with progress(f"Reading {role.subject} data"):
            return given.Given(role, paths, codes, request.within)

    share = alzheimers_share(files["proportions"], assumed.dementia)
    weights = read_weights(files["disability_weights"], assumed.burden)
    years_left = life_expectancy(files["life_table"], assumed.burden)
    rates = read(given.DEMENTIA, files["dementia"])
    if not (codes or rates) and request.within:
        codes = given.Given(given.POPULATION, files["population"], [], request.within).places()
    codes = codes or (rates.places() if rates else ["USA"])
    if request.cases and len(codes) > 1:
        raise AlzError("--cases is the total of one place. Name it with one --location.")
    people, deaths = files["population"], files["mortality"]
    if request.download_un:
        people = people or download.fetch(download.POPULATION_FILES)
        deaths = deaths or download.fetch(download.MORTALITY_FILES)
    demography = read(given.POPULATION, people), read(given.MORTALITY, deaths)
    return codes, Sources(rates, *demography, share, weights, years_left, request.cases)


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
            elif not source.sha256:
                option = "--cases"
            log.warning(
                f"{target} held your {source.input} data, which is now replaced "
                f"({now[source.input].origin}). To keep it, give {option} with every run."
            )


def _tell(name: str, accounts: list[Account], told: set[str]) -> None:
    """Say what was taken from where, in full only for the first of several alike."""
    lines = []
    for account in accounts:
        lines.append(f"  {account.input:<19}{account.origin}")
        lines += [f"    - {note}" for note in account.notes]
    text = "\n".join(lines)
    name = printable(name)
    log.info(f"Inputs for {name}: as above" if text in told else f"Inputs for {name}\n{text}")
    told.add(text)
    for account in accounts:
        for warning in account.warnings:
            subject = "" if account.built_in else f"{account.origin} ({account.input}): "
            if subject + warning not in told:
                log.warning(subject + warning)
                told.add(subject + warning)
