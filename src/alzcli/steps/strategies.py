"""What ``compare`` and ``sensitivity`` share: from an artifact to each strategy's tally."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from alzcli import locations
from alzcli.artifact.contents import Contents
from alzcli.artifact.draws import hazard_ratios_of
from alzcli.assumptions import Assumptions, strategies
from alzcli.assumptions.audit import Audit
from alzcli.assumptions.drawn import Drawn
from alzcli.assumptions.parsing import Choices
from alzcli.assumptions.use import Situation, Step
from alzcli.economics import illustration
from alzcli.economics.valuation import threshold_of
from alzcli.errors import listing
from alzcli.execution.work import Job, Piece, Result, Work
from alzcli.files.checksums import checksum
from alzcli.files.stamp import Stamp
from alzcli.files.workdir import PathLike
from alzcli.messages import log
from alzcli.options import USUAL_CARE
from alzcli.results import compatibility
from alzcli.simulation import strategy
from alzcli.simulation.draw import RATES
from alzcli.simulation.tally import Tally
from alzcli.steps import selection
from alzcli.steps.appraisal import Appraisal
from alzcli.steps.from_artifact import Scope
from alzcli.steps.outcome import File

BLOCK = 25
"""Draws in a task."""
_LATER_COLUMNS = ("identical_to", "strategies", "best_strategy", "best_existing_strategy")
"""They come last, so that the columns of earlier releases keep their places."""
_WORK = Work(
    "strategies", "blocks of draws", strategy.run, seconds=0.1, vectorised=True, releases_gil=True
)


@dataclass(frozen=True)
class Request:
    """The checked options."""

    scope: Scope
    strategies: list[strategies.Strategy]
    usual_draws: int
    audit: Audit

    @classmethod
    def of(
        cls,
        scope: Scope,
        names: str | Iterable[str] | None,
        file: PathLike | None,
        vary: Choices,
        usual_draws: int,
    ) -> "Request":
        chosen = strategies.gather(names, file, vary, scope.settings)
        return cls(scope, chosen, usual_draws, Audit(scope.settings))

    @property
    def work(self) -> Work:
        """A batch is a block's strategies, which share its natural histories."""
        return replace(_WORK, batch=min(len(self.strategies), 12))

    @property
    def blocks(self) -> int:
        return -(-(self.scope.draws or self.usual_draws) // BLOCK)


@dataclass(frozen=True)
class Place:
    """One place's artifact, checked against the request. It does not hold the tables."""

    source: File
    stamp: Stamp
    """For the output, with usual care's assumptions."""
    sexes: tuple[str, ...]
    draws: int
    appraisal: Appraisal
    situation: Situation

    @classmethod
    def of(
        cls,
        request: Request,
        source: File,
        artifact: Contents,
        countries: tuple[str, ...],
        kind: str,
        target: Path,
    ) -> "Place":
        """``countries`` are those of all the command's places."""
        selection.require_stages(artifact, source.path)
        sexes = selection.calibrated_sexes(artifact, source.path, request.scope.sexes)
        draws = request.scope.draws or min(request.usual_draws, artifact.draws)
        draws = selection.draws_to_use(artifact, source.path, draws)
        at = Situation(Step.COMPARE, countries, artifact.method)
        appraisal = Appraisal.of(request.strategies, artifact.stamp.assumptions, at, request.audit)
        stamp = artifact.stamp.child(
            kind,
            assumptions=appraisal.assumptions[USUAL_CARE],
            parents=[selection.artifact_parent(artifact, source.path, sexes, target)],
            details={"method": artifact.method, "sexes": sexes, "draws": draws},
        )
        return cls(source, stamp, tuple(sexes), draws, appraisal, at)

    @property
    def assumptions(self) -> dict[str, Assumptions]:
        """By strategy, with usual care first."""
        return self.appraisal.assumptions

    @property
    def country(self) -> str:
        return locations.country_of(self.stamp.code)

    def drawn(self, artifact: Contents, assumptions: Assumptions) -> Drawn:
        return Drawn(assumptions, artifact.drawn(assumptions)).part(slice(self.draws))

    def illustration(self, prices: dict[str, list[str]]) -> list[str]:
        """What is not the place's own. ``prices`` are those that each strategy pays."""
        notes = [
            *self.stamp.borrowed,
            illustration.of_care(self.stamp.assumptions, self.stamp.code),
            *(
                illustration.of_prices(self.assumptions[n], self.country, own)
                for n, own in prices.items()
            ),
        ]
        return [note for note in dict.fromkeys(notes) if note]

    def job(
        self,
        artifact: Contents,
        cases: Sequence[Drawn],
        finish: Callable[[Iterator[Tally]], Result],
    ) -> Job[Result]:
        """``finish`` gets each case's tally in turn. Those that differ only in value run once."""
        distinct: dict[str, tuple[Drawn, np.ndarray]] = {}
        names = []
        for case in cases:
            simulated = strategy.as_simulated(case), hazard_ratios_of(artifact, case.assumptions)
            names.append(checksum(simulated))
            distinct.setdefault(names[-1], simulated)

        tasks = []
        for first in range(0, self.draws, BLOCK):
            own = slice(first, min(first + BLOCK, self.draws))
            tables = artifact.first_draws(own.stop, first)
            block = strategy.Block(
                self.stamp.code,
                artifact.method,
                self.sexes,
                {key: tables[key] for key in RATES},
            )
            tasks += [
                strategy.Task(block, drawn.part(own), ratios[own])
                for drawn, ratios in distinct.values()
            ]
        position = {name: at for at, name in enumerate(distinct)}
        order = [at for name in names for at in range(position[name], len(tasks), len(distinct))]
        return Job(tasks, partial(_gather, len(tasks) // len(distinct), finish), order)


def _gather(
    blocks: int, finish: Callable[[Iterator[Tally]], Result], pieces: Iterator[Piece]
) -> Result:
    def tallies() -> Iterator[Tally]:
        while own := list(islice(pieces, blocks)):
            years, flows = (np.concatenate([p[name] for p in own]) for name in ("years", "flows"))
            yield Tally(np.arange(flows.shape[-1]) + 0.5, years, flows)

    return finish(tallies())


def warn_of_illustrations(notes: dict[str, list[str]], places: list[Place]) -> None:
    """``notes`` are by code."""
    alike: dict[str, list[str]] = {}
    for place in places:
        alike.setdefault("; ".join(notes[place.stamp.code]), []).append(place.stamp.name)
    for text, names in alike.items():
        if text:
            log.warning(f"An illustration, not an estimate for {listing(names, 6)}: {text}.")
    horizons = {
        (p.stamp.assumptions.time.end_year, p.stamp.assumptions.economics.last_year) for p in places
    }
    for end, last in sorted(horizons):
        if end - last < 25:
            log.warning(
                f"The run ends in {end} and new starts in {last}, so part of their benefit is cut "
                "off. Set an earlier economics.last_year or a later time.end_year."
            )


def joint_stamp(places: list[Place], notes: dict[str, list[str]], missing: list[str]) -> Stamp:
    """With usual care's assumptions in the first place, and how each strategy's differ."""
    first = places[0].stamp
    usual = first.assumptions.itemised()
    sources = {each.model_dump_json(): each for place in places for each in place.stamp.sources}
    return first.child(
        first.kind,
        location=first.code if len(places) == 1 else None,
        sources=list(sources.values()),
        generic_curve=any(place.stamp.generic_curve for place in places),
        parents=[parent for place in places for parent in place.stamp.parents],
        details={
            "locations": [place.stamp.code for place in places],
            "illustration": notes,
            "strategies": {
                name: {key: value for key, value in own.itemised().items() if value != usual[key]}
                for name, own in places[0].assumptions.items()
            },
            "runs": compatibility.runs({place.stamp.code: place.stamp for place in places}),
            **first.details,
            **({"missing": missing} if missing else {}),
        },
    )


def as_table(place: Place, columns: dict[str, Any], notes: list[str]) -> pa.Table:
    """Each row also says its place, what makes it an illustration, whether its strategy is
    hypothetical, and the terms in which it is valued. NaN is left empty."""
    arrays = {name: pa.array(values, from_pandas=True) for name, values in columns.items()}
    arrays = {
        n: each.cast(pa.float64()) if each.type == pa.null() else each for n, each in arrays.items()
    }
    rows = len(next(iter(arrays.values())))
    added = {name: arrays.pop(name) for name in _LATER_COLUMNS if name in arrays}
    if "strategy" in arrays:
        invented = [name for name, own in place.assumptions.items() if own.is_hypothetical]
        added["hypothetical"] = pc.is_in(arrays["strategy"], pa.array(invented, pa.string()))
    economics = place.stamp.assumptions.economics
    terms = {
        "currency": economics.currency,
        "perspective": economics.perspective,
        "threshold": threshold_of(Drawn(place.stamp.assumptions, {})),
        "discount_costs": economics.discount_costs,
        "discount_health": economics.discount_health,
    }
    return pa.table(
        {
            "location": pa.repeat(place.stamp.code, rows),
            **arrays,
            "illustration": pa.repeat("; ".join(notes), rows),
            **added,
            **{name: pa.repeat(value, rows) for name, value in terms.items() if name not in arrays},
        }
    )
