"""``alz run``"""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from alzcli import options
from alzcli.assumptions.parsing import Overrides
from alzcli.assumptions.settings import Settings
from alzcli.errors import AlzError
from alzcli.execution.runner import Runner
from alzcli.files.workdir import Destination, PathLike, Paths, Workdir
from alzcli.messages import log, progress
from alzcli.results.digest import Window
from alzcli.steps import (
    build_artifact,
    calibrate,
    engines,
    fetch_inputs,
    mslt,
    selection,
    simulate,
    summarize,
)
from alzcli.steps.from_artifact import Scope
from alzcli.steps.outcome import File, Outcome, conclude

_SECONDS_FOR_A_PLACE = 3.0


@dataclass(frozen=True)
class Request:
    """Every step's checked options. The steps after the first take the assumptions from files."""

    inputs: fetch_inputs.Request
    artifact: build_artifact.Request
    calibration: calibrate.Request
    simulation: simulate.Request
    life_table: mslt.Request | None
    window: Window
    summary: Path


def run(
    location: selection.Locations = None,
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
    draws: int | None = None,
    seed: int = 0,
    sex: str = "both",
    method: str = "ode",
    warmup: int = options.WARMUP,
    samples: int = options.SAMPLES,
    chains: int = options.CHAINS,
    scenario: str | Iterable[str] | None = None,
    engine: str = "cohort",
    simulate_population: str = "affected",
    simulants: int | None = None,
    seeds: int | None = None,
    component: str | Iterable[str] | None = None,
    by: str | Iterable[str] | None = None,
    years: summarize.Years = None,
    total: bool = False,
    preset: str | None = None,
    config: PathLike | None = None,
    overrides: Overrides = None,
    workdir: PathLike | None = None,
    output: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> list[Path]:
    """Do every step, from the inputs to the report, repeating no work that is already done.

    The arguments are those of the steps. ``draws`` is how many are simulated; the artifact has 500,
    or this many if it is more. ``simulate_population`` is ``simulate``'s ``population``. ``output``
    moves the summary. Gives the summary's paths. If some countries fail, the others are finished
    and summarized before the error is raised.
    """
    # Every option is checked before the first step replaces a file.
    inputs = fetch_inputs.Request.of(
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
    window = summarize.window_of(by, years, total)
    summarize.check_apart(window, inputs.codes)
    summarize.check_years(window, inputs.assumptions.time.years.tolist())
    calibration = calibrate.Request.of(Settings(), sex, method, warmup, samples, chains, seed)
    if calibration.method == "si" and inputs.files["proportions"]:
        raise AlzError(
            "--method si models all dementia, so --proportions has no meaning. Drop one."
        )
    scope = replace(Scope.of(Settings(), sex, draws), alone=False)
    simulation = simulate.Request.of(
        scope, engine, scenario, simulate_population, simulants, seeds, component
    )
    scenarios = engines.scenarios_after(calibration.method, simulation.engine.scenarios)
    with_tests = tuple(name for name in scenarios if name != options.BASELINE)
    more_draws = scope.draws if (scope.draws or 0) > options.ARTIFACT_DRAWS else None
    destination = Destination.of(workdir, output)
    request = Request(
        inputs,
        build_artifact.Request(Settings(), more_draws, calibration.seed),
        calibration,
        simulation,
        mslt.Request(scope, with_tests) if with_tests else None,
        window,
        destination.subfolder("summary"),
    )
    folder = destination.folder
    with Runner(folder.pieces, jobs, scheduler, force) as runner, folder.one_run_at_a_time():
        return perform(request, folder, runner)


def perform(request: Request, folder: Workdir, runner: Runner) -> list[Path]:
    fetched = fetch_inputs.perform(request.inputs, Destination(folder))
    inputs, failures = fetched.made, list(fetched.failures.values())
    if inputs:
        log.info(f"Calibrating by the {request.calibration.method} method")

    made: list[File] = []
    outcomes: Iterable[Outcome]
    in_bulk = runner.is_local and isinstance(request.simulation.engine, engines.Cohort)
    with ExitStack() as stack:
        if in_bulk and runner.shares_out(len(inputs), _SECONDS_FOR_A_PLACE):
            # A worker takes a place through every step. The first goes alone, and so compiles the
            # sampler for all.
            work = partial(_in_worker, request, folder, runner.alone())
            outcomes = runner.for_each(work, inputs, _SECONDS_FOR_A_PLACE, first_alone=True)
            advance = stack.enter_context(progress("run: places", len(inputs)))
        else:
            outcomes, advance = [_forecast(request, folder, runner, inputs)], lambda _: None
        for outcome in outcomes:
            made += outcome.made
            failures += outcome.failures.values()
            advance(1)

    written = []
    try:
        if any(file.kind != "artifact" for file in made):
            written = summarize.perform(request.window, made, folder, request.summary, runner)
    except AlzError as error:
        failures.append(error)
    return conclude(written, failures)


def _in_worker(request: Request, folder: Workdir, runner: Runner, inputs: File) -> Outcome:
    outcome = _forecast(request, folder, runner, [inputs])
    return replace(outcome, made=[file for file in outcome.made if file.kind != "artifact"])


def _forecast(request: Request, folder: Workdir, runner: Runner, inputs: list[File]) -> Outcome:
    """From inputs to artifacts and results."""
    usual = Destination(folder)
    failures: dict[str, Exception] = {}

    def made(outcome: Outcome) -> list[File]:
        failures.update(outcome.failures)
        return outcome.made

    if len(inputs) == 1 and len(request.calibration.sexes) > 1:
        artifacts = made(_calibrated(request, usual, runner, inputs[0]))
    else:
        artifacts = made(build_artifact.perform(request.artifact, inputs, usual))
        artifacts = made(calibrate.perform(request.calibration, artifacts, usual, runner))
    results = made(simulate.perform(request.simulation, artifacts, usual, runner))
    if request.life_table:
        simulated = {file.code for file in results}
        artifacts = [file for file in artifacts if file.code in simulated]
        results += made(mslt.perform(request.life_table, artifacts, usual, runner))
    else:
        for earlier in (folder.path("mslt", file.code) for file in results):
            if earlier.is_file():
                log.info(f"Removed {earlier}: it was an earlier run's, and this one tests no one.")
                earlier.unlink()
    return Outcome([*artifacts, *results], failures)


def _calibrated(request: Request, usual: Destination, runner: Runner, inputs: File) -> Outcome:
    """One place's artifact, which stays in memory. If its fit fails, it is written without one."""
    target = usual.folder.path("artifact", inputs.code)
    try:
        built = build_artifact.build(request.artifact, inputs, target)
    except AlzError as error:
        return Outcome([], {inputs.code: error})
    outcome = calibrate.of_unwritten(request.calibration, built, usual.folder, runner)
    if outcome.failures:
        build_artifact.perform(request.artifact, [inputs], usual)
    return outcome
