"""What ``simulate`` and ``mslt`` share: from a calibrated artifact to a file of results."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from alzcli.artifact import store
from alzcli.artifact.contents import Contents
from alzcli.assumptions import Assumptions
from alzcli.assumptions.changes import Changes
from alzcli.execution.runner import Runner
from alzcli.execution.work import Job, Piece, Work
from alzcli.files.stamp import Stamp
from alzcli.files.workdir import PathLike, Workdir
from alzcli.steps import selection


@dataclass(frozen=True)
class Order:
    """One country's run, checked against its artifact."""

    source: Path
    target: Path
    assumptions: Assumptions
    sexes: tuple[str, ...]
    draws: int
    stamp: Stamp

    def stamped(self, **details: Any) -> Stamp:
        return self.stamp.model_copy(update={"details": self.stamp.details | details})


Plan = Callable[[Contents, Order], tuple[list[Any], Callable[[Iterator[Piece]], Iterable[Path]]]]
"""Gives a country's tasks, and a function that writes their pieces. That function should not hold
on to the artifact, so that memory does not grow with the number of countries in flight."""


def produce(
    kind: str,
    work: Work,
    plan: Plan,
    sources: dict[str, Path],
    *,
    sexes: list[str],
    draws: int | None,
    tasks_each: int,
    changes: Changes,
    folder: Workdir,
    output: PathLike | None,
    runner: Runner,
) -> list[Path]:
    targets = {code: folder.target(kind, code, output, len(sources) == 1) for code in sources}
    written: dict[str, Iterable[Path]] = {}

    def prepare(code: str) -> Job:
        source, target = sources[code], targets[code]
        artifact = store.read(source)
        selection.check_country(source, artifact.stamp, code)
        selection.warn_if_stale(source, artifact.stamp)
        ready = selection.calibrated_sexes(artifact, source, sexes)
        count = selection.draws_to_use(artifact, source, draws)
        assumptions = changes.apply(artifact.stamp.assumptions, after="calibrate")
        stamp = artifact.stamp.child(
            kind,
            assumptions=assumptions,
            parents=[selection.artifact_parent(artifact, source, ready, target)],
            details={"method": artifact.method},
        )
        tasks, write = plan(
            artifact, Order(source, target, assumptions, tuple(ready), count, stamp)
        )
        return Job(tasks, lambda pieces: written.update({code: write(pieces)}))

    with runner:
        failures = runner.run(work, {code: partial(prepare, code) for code in sources}, tasks_each)
    return selection.conclude(
        (path for code in sources for path in written.get(code, ())), failures
    )
