"""``alz mslt``"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from alzcli.artifact.contents import Contents
from alzcli.assumptions.changes import Changes, Overrides
from alzcli.errors import AlzError, in_range
from alzcli.execution.runner import Runner
from alzcli.execution.work import Piece, Work
from alzcli.files.workdir import PathLike, Paths, Workdir
from alzcli.options import MAX_DRAWS, RESULT_DRAWS
from alzcli.results import store as results
from alzcli.simulation import life_table
from alzcli.steps import selection
from alzcli.steps.from_artifact import Order, produce

_WORK = Work("mslt", "draws", life_table.run, seconds=0.0002, batch=50, vectorised=True)


def mslt(
    files: Paths = None,
    *,
    location: selection.Locations = None,
    draws: int | None = None,
    sex: str = "both",
    preset: str | None = None,
    config: PathLike | None = None,
    overrides: Overrides = None,
    workdir: PathLike | None = None,
    output: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> list[Path]:
    """Count tests, false positives and needless treatments among people without the disease.

    ``draws`` is 25 by default, or all that the artifact has if that is fewer. Gives the paths of
    the results.
    """
    changes = Changes.gather(preset, config, overrides)
    draws = None if draws is None else in_range("--draws", draws, 1, MAX_DRAWS)
    sexes, folder = selection.sexes(sex), Workdir.at(workdir)
    return produce(
        "mslt",
        _WORK,
        _plan,
        selection.find_one_kind("artifact", files, location, folder),
        sexes=sexes,
        draws=draws,
        tasks_each=draws or RESULT_DRAWS,
        changes=changes,
        folder=folder,
        output=output,
        runner=Runner(folder.pieces, jobs, scheduler, force),
    )


def _plan(artifact: Contents, order: Order) -> Any:
    if artifact.method == "si":
        raise AlzError(
            f"{order.source} was calibrated by the si method, which has no preclinical stage to "
            "test for, so the life table has no meaning. Run `alz calibrate --method ode` first."
        )
    assumed = order.assumptions
    ages = life_table.ages(assumed.testing)
    layout = results.Layout(
        list(life_table.columns(assumed.testing)),
        list(life_table.SCENARIOS),
        assumed.time.years.tolist(),
        list(order.sexes),
        ages.tolist(),
        (ages + 1).tolist(),
        order.draws,
    )

    def write(pieces: Iterator[Piece]) -> list[Path]:
        counts = (life_table.with_treatment(p["counts"], order.stamp.code, assumed) for p in pieces)
        return [results.write(order.target, order.stamp, layout, counts)]

    return [
        life_table.Task.of(artifact, d, order.sexes, assumed) for d in range(order.draws)
    ], write
