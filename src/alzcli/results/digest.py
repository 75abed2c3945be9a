"""One pass over a file of results, keeping only the sums that summaries and checks need."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from alzcli.demography import N_GROUPS, Array, group_of
from alzcli.files.stamp import Stamp
from alzcli.options import BASELINE, TESTING
from alzcli.results.store import Layout, Results
from alzcli.simulation.columns import HEALTH

Counts = dict[str, dict[str, Array]]
"""By scenario and column. The first axis of each array is the draw."""

OPENING_YEARS = 5
"""The span over which a run is compared with the rates that it started from."""


@dataclass(frozen=True)
class Window:
    """What a summary covers."""

    by: tuple[str, ...] = ()
    years: tuple[int, int] | None = None

    def of(self, years: list[int]) -> slice:
        first, last = self.years or (years[0], years[-1])
        return slice(first - years[0], last - years[0] + 1)


@dataclass(frozen=True)
class Digest:
    path: Path
    checksum: str
    stamp: Stamp
    layout: Layout
    unchanged: bool
    strata: Counts
    """(draw, year, sex, age group) within the window, with length 1 where not asked for."""
    by_year: Counts
    """(draw, year, sex), for all years."""
    by_age: Counts
    """(draw, sex, age group), within the window."""
    opening: Counts
    """The same, for the first ``OPENING_YEARS``."""
    youngest: Counts
    """(1, year): the youngest age, summed over the draws."""
    lowest: float
    testing_changed: float
    """The largest change that testing alone made to any health outcome."""


def digest(file: Results, window: Window) -> Digest:
    layout = file.layout
    years = window.of(layout.years)
    to_groups = np.eye(N_GROUPS)[group_of(np.array(layout.age_starts))]
    summed = tuple(
        2 + at for at, name in enumerate(("year", "sex", "age")) if name not in window.by
    )
    health = [at for at, name in enumerate(layout.columns) if name in HEALTH]
    compared = [layout.scenarios.index(s) for s in (BASELINE, TESTING) if s in layout.scenarios]

    sums: list[Array] = []
    youngest = np.zeros((1, len(layout.columns), *layout.shape[:2]))
    lowest, changed = np.inf, 0.0
    for draw, counts in enumerate(file.draws()):
        grouped = (counts.reshape(-1, len(to_groups)) @ to_groups).reshape(*counts.shape[:-1], -1)
        chosen = grouped[:, :, years]
        own = (
            chosen.sum(axis=summed, keepdims=True),
            grouped.sum(axis=4),
            chosen.sum(axis=2),
            grouped[:, :, :OPENING_YEARS].sum(axis=2),
        )
        sums = sums or [np.empty((layout.draws, *part.shape)) for part in own]
        for by_draw, part in zip(sums, own, strict=True):
            by_draw[draw] = part
        youngest += counts[..., 0].sum(axis=3)
        lowest = np.minimum(lowest, counts.min())
        if len(compared) == 2:
            difference = counts[health, compared[0]] - counts[health, compared[1]]
            changed = np.maximum(changed, np.abs(difference).max())

    def named(by_draw: Array) -> Counts:
        return {
            scenario: dict(zip(layout.columns, by_draw[:, :, at].swapaxes(0, 1), strict=True))
            for at, scenario in enumerate(layout.scenarios)
        }

    strata, by_year, by_age, opening = map(named, sums)
    return Digest(
        file.path,
        file.checksum,
        file.stamp,
        layout,
        bool(file.unchanged),
        strata,
        by_year,
        by_age,
        opening,
        named(youngest),
        float(lowest),
        float(changed),
    )
