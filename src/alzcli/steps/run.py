"""``alz run``"""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from alzcli import options
from alzcli.assumptions.changes import Changes, Overrides
from alzcli.errors import AlzError, in_range
from alzcli.execution.runner import Runner
from alzcli.files.workdir import PathLike, Paths, Workdir
from alzcli.messages import log
from alzcli.steps import engines, selection
from alzcli.steps.build_artifact import build_artifact
from alzcli.steps.calibrate import Request, calibrate
from alzcli.steps.fetch_inputs import fetch_inputs
from alzcli.steps.mslt import mslt
from alzcli.steps.simulate import simulate
from alzcli.steps.summarize import Years, check_years, summarize, summary_folder, window_of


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
    years: Years = None,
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
    location, scenario, component, by, overrides = map(
        _reusable, (location, scenario, component, by, overrides)
    )
    # Every option is checked before the first step replaces a file.
    assumed = Changes.gather(preset, config, overrides).apply()
    check_years(window_of(by, years), assumed.time.years.tolist())
    method = Request.of(sex, method, warmup, samples, chains, seed).method
    engines.Request.of(
        engine, scenario, simulate_population, simulants, seeds, component
    ).scenarios_after(method)
    if draws is not None:
        in_range("--draws", draws, 1, options.MAX_DRAWS)
    if method == "si" and proportions:
        raise AlzError(
            "--method si models all dementia, so --proportions has no meaning. Drop one."
        )
    summary_folder(Workdir.at(workdir), output)
    with Runner(Workdir.at(workdir).pieces, jobs, scheduler, force):
        pass

    shared: dict[str, Any] = {"workdir": workdir}
    workers = shared | {"sex": sex, "jobs": jobs, "scheduler": scheduler, "force": force}
    failures: dict[str, Exception] = {}

    def step(function: Callable[..., list[Path]], files: list[Path], **given: Any) -> list[Path]:
        try:
            return function(files, **given) if files else []
        except AlzError as error:
            failures[function.__name__] = error
            return list(error.written)

    # The later steps take the assumptions from the files.
    inputs = fetch_inputs(
        location,
        dementia=dementia,
        population=population,
        mortality=mortality,
        proportions=proportions,
        disability_weights=disability_weights,
        life_table=life_table,
        download_un=download_un,
        mixed_share=mixed_share,
        year=year,
        preset=preset,
        config=config,
        overrides=overrides,
        **shared,
    )
    in_artifact = draws if draws and draws > options.ARTIFACT_DRAWS else None
    artifacts = step(build_artifact, inputs, draws=in_artifact, seed=seed, **shared)
    log.info(f"Calibrating by the {method} method")
    sampling = {"warmup": warmup, "samples": samples, "chains": chains, "seed": seed}
    artifacts = step(calibrate, artifacts, method=method, **sampling, **workers)
    lives = {"simulants": simulants, "seeds": seeds, "component": component}
    model = {"scenario": scenario, "engine": engine, "population": simulate_population}
    results = step(simulate, artifacts, draws=draws, **model, **lives, **workers)
    if method != "si":
        simulated = [path for path in artifacts if any(r.name[:3] == path.stem for r in results)]
        results += step(mslt, simulated, draws=draws, **workers)
    written = step(summarize, results, by=by, years=years, output=output, **shared)
    return selection.conclude(written, failures)


def _reusable(value: Any) -> Any:
    """An iterator as a list, since each option is read twice."""
    return list(value) if hasattr(value, "__next__") else value
