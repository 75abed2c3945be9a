"""``alz simulate``"""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from alzcli.assumptions.changes import Changes, Overrides
from alzcli.errors import AlzError, in_range
from alzcli.execution.runner import Runner
from alzcli.files.workdir import PathLike, Paths, Workdir
from alzcli.options import MAX_DRAWS, RESULT_DRAWS, SCENARIOS
from alzcli.steps import engines, selection
from alzcli.steps.from_artifact import produce


def simulate(
    files: Paths = None,
    *,
    location: selection.Locations = None,
    draws: int | None = None,
    scenario: str | Iterable[str] | None = None,
    sex: str = "both",
    engine: str = "cohort",
    population: str = "affected",
    simulants: int | None = None,
    seeds: int | None = None,
    component: str | Iterable[str] | None = None,
    histories: PathLike | None = None,
    write_spec: PathLike | None = None,
    preset: str | None = None,
    config: PathLike | None = None,
    overrides: Overrides = None,
    workdir: PathLike | None = None,
    output: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> list[Path]:
    """Forecast the people in each stage, under each scenario.

    ``draws`` is 25 by default, or all that the artifact has if that is fewer. ``simulants``
    (20,000), ``seeds`` (1), ``component``, ``histories`` and ``write_spec`` are for
    ``engine="vivarium"``. Gives the paths of the results; histories and specifications go where
    you asked, and are not among them.
    """
    changes = Changes.gather(preset, config, overrides)
    draws = None if draws is None else in_range("--draws", draws, 1, MAX_DRAWS)
    sexes, folder = selection.sexes(sex), Workdir.at(workdir)
    request = engines.Request.of(
        engine, scenario, population, simulants, seeds, component, histories, write_spec
    )
    sources = selection.find_one_kind("artifact", files, location, folder)
    if len(sources) > 1 and (histories or write_spec):
        raise AlzError(
            "--histories and --write-spec are for one country. Choose it with --location."
        )

    on_cohort = request.engine == "cohort"
    runs_each = 1 if on_cohort else len(request.scenarios or SCENARIOS) * request.seeds
    return produce(
        "simulate",
        engines.COHORT if on_cohort else engines.VIVARIUM,
        partial(engines.cohort_plan if on_cohort else engines.vivarium_plan, request),
        sources,
        sexes=sexes,
        draws=draws,
        tasks_each=(draws or RESULT_DRAWS) * runs_each,
        changes=changes,
        folder=folder,
        output=output,
        runner=Runner(folder.pieces, jobs, scheduler, force),
    )
