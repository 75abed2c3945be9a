"""The options that several commands take. The library checks their values."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

import alzcli
from alzcli import options
from alzcli.cli import terminal
from alzcli.errors import AlzError


def call(name: str, given: dict[str, Any]) -> None:
    """Pass a command's options, by name, to the library function of the same name."""
    arguments = {key: value for key, value in given.items() if key not in ("quiet", "verbose")}
    if "more_dementia" in arguments:  # A shell puts all but the first of `--dementia *.zip` there.
        more = terminal.input_files(arguments.pop("more_dementia"))
        arguments["dementia"] = [*(arguments["dementia"] or ()), *more]
    if "files" in arguments:
        arguments["files"] = terminal.input_files(arguments["files"])
    function: Callable[..., list[Path]] = getattr(alzcli, name)
    terminal.print_paths(function(**arguments))


def option(*flags: str, value: str | Iterable[str] | None = None, help: str) -> Any:
    """``value`` is what stands for the value in the help: a word, or the choices."""
    metavar = value if value is None or isinstance(value, str) else "|".join(value)
    return typer.Option(*flags, metavar=metavar, help=help)


def draws(usual: int) -> Any:
    return option("--draws", value="N", help=f"Use draws 0 to N-1.  [default: {usual}]")


def _count(text: str) -> float:
    """A number of people, which may have its thousands marked."""
    if re.fullmatch(r"[1-9]\d{0,2}([,\s'_]\d{3})+", text.strip()):
        return float(re.sub(r"\D", "", text))
    if not re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+", text.strip()):
        with suppress(ValueError):
            return float(text)
    raise AlzError(
        f"--cases cannot be '{text}'. Give the number of people in digits, such as 150000."
    )


def _files(flag: str, help: str) -> Any:
    return option(flag, value="FILE", help=f"{help} Repeatable.")


Files = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[FILE]...",
        help="Files in place of the work folder's; - takes their paths from standard input.",
    ),
]
DementiaFiles = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[FILE]...", help="The same as --dementia; - takes paths from standard input."
    ),
]
Location = Annotated[
    list[str] | None,
    option("--location", "-l", value="COUNTRY", help="A name, a code, study or all. Repeatable."),
]
Workdir = Annotated[
    Path | None,
    option(
        "--workdir", "-w", value="DIR", help="The work folder.  [default: $ALZ_WORKDIR or alz-work]"
    ),
]
Output = Annotated[Path | None, option("--output", "-o", value="PATH", help="Write here instead.")]
Json = Annotated[bool, option("--json", help="Print JSON, for scripts.")]

Preset = Annotated[
    str | None, option("--preset", value=options.PRESET_NAMES, help="Testing and treatment.")
]
Config = Annotated[
    Path | None, option("--config", value="FILE", help="Assumptions in TOML; see `alz config`.")
]
Overrides = Annotated[
    list[str] | None, option("--set", value="KEY=VALUE", help="Change one assumption. Repeatable.")
]

Jobs = Annotated[
    int | None, option("--jobs", "-j", value="N", help="Cores to use.  [default: all]")
]
Scheduler = Annotated[
    str | None, option("--scheduler", value="ADDRESS", help="Run on this Dask cluster.")
]
Force = Annotated[bool, option("--force", help="Compute again what is already done.")]

Dementia = Annotated[
    list[Path] | None, _files("--dementia", "Prevalence, with any incidence and deaths.")
]
PopulationFiles = Annotated[list[Path] | None, _files("--population", "Population by year.")]
Mortality = Annotated[list[Path] | None, _files("--mortality", "All-cause mortality by year.")]
Proportions = Annotated[list[Path] | None, _files("--proportions", "Dementia subtypes.")]
Weights = Annotated[list[Path] | None, _files("--disability-weights", "Disability weights.")]
LifeTable = Annotated[list[Path] | None, _files("--life-table", "Reference life expectancy.")]
DownloadUn = Annotated[
    bool, option("--download-un", help="Use the UN's yearly forecasts (330 MB, fetched once).")
]
MixedShare = Annotated[
    float | None,
    option(
        "--mixed-share", value="SHARE", help="Count this much of mixed dementia as Alzheimer's."
    ),
]
Year = Annotated[
    int | None, option("--year", value="YEAR", help="Of your data.  [default: the latest]")
]
Columns = Annotated[
    list[str] | None,
    option("--columns", value="NAME=HEADING", help="What headings mean: age=Alter,male=Hommes."),
]
Sheet = Annotated[
    list[str] | None, option("--sheet", value="NAME", help="Read only this sheet. Repeatable.")
]
Within = Annotated[
    str | None, option("--within", value="COUNTRY", help="The places are parts of this country.")
]
Cases = Annotated[
    float | None,
    typer.Option(
        "--cases",
        metavar="N",
        parser=_count,
        help="People with any dementia, in place of --dementia.",
    ),
]

Draws = Annotated[int | None, draws(options.RESULT_DRAWS)]
Seed = Annotated[int, option("--seed", value="N", help="The same seed gives the same numbers.")]
Sex = Annotated[str, option("--sex", value=options.SEX_CHOICES, help="Whom to model.")]

Method = Annotated[str, option("--method", value=options.METHODS, help="How to calibrate.")]
Warmup = Annotated[int, option("--warmup", value="N", help="Warm-up iterations of each chain.")]
Samples = Annotated[int, option("--samples", value="N", help="Samples kept from each chain.")]
Chains = Annotated[int, option("--chains", value="N", help="Chains of the ode method's sampler.")]

Scenario = Annotated[
    list[str] | None,
    option("--scenario", value=options.SCENARIOS, help="Repeatable.  [default: all]"),
]
Engine = Annotated[
    str, option("--engine", value=options.ENGINES, help="Expected counts, or individual lives.")
]
Simulants = Annotated[
    int | None,
    option(
        "--simulants", value="N", help=f"Vivarium: at the start.  [default: {options.SIMULANTS}]"
    ),
]
Seeds = Annotated[
    int | None, option("--seeds", value="N", help="Vivarium: runs to pool.  [default: 1]")
]
Component = Annotated[
    list[str] | None,
    option("--component", value="MODULE.CLASS", help="Vivarium: add a component. Repeatable."),
]

Strategy = Annotated[
    list[str] | None,
    option(
        "--strategy",
        "-s",
        value="NAME",
        help=f"{', '.join(options.STRATEGY_NAMES)}, or one in --strategies. Repeatable.",
    ),
]
Strategies = Annotated[
    Path | None, option("--strategies", value="FILE", help="Strategies of your own, in TOML.")
]

Vary = Annotated[
    list[str] | None,
    option("--vary", value="KEY=VALUE", help="A strategy for each of a,b,c. Repeatable."),
]
Patient = Annotated[
    bool, option("--patient", help="For each patient who starts a therapy now, not the population.")
]
Age = Annotated[
    float | None,
    option(
        "--age", value="YEARS", help=f"A patient's, at the start.  [default: {options.PATIENT_AGE}]"
    ),
]
Stage = Annotated[
    str | None,
    option(
        "--stage",
        value=options.PATIENT_STAGES,
        help="A patient's, at the start.  [default: 55% MCI]",
    ),
]
Course = Annotated[
    str | None,
    option(
        "--course",
        value=options.COURSES,
        help="A patient's rates: IPECAD's, or the artifact's.  [default: clinic]",
    ),
]
ClinicSeed = Annotated[
    int | None, option("--seed", value="N", help="Of the clinic course's draws.  [default: 0]")
]
Total = Annotated[bool, option("--total", help="Add the sum of the places.")]
By = Annotated[
    list[str] | None, option("--by", value=options.STRATA, help="Repeatable.  [default: year]")
]
Years = Annotated[
    str | None, option("--years", value="FIRST-LAST", help="Summarize only these years.")
]
