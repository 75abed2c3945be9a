"""How ``simulate`` splits a run into tasks for each engine, and joins their pieces."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from alzcli import options
from alzcli.artifact.contents import Contents
from alzcli.demography import AGE_ENDS, AGE_STARTS
from alzcli.errors import AlzError, choose, in_range
from alzcli.execution.work import Piece, Work
from alzcli.files import parquet
from alzcli.files.workdir import PathLike
from alzcli.messages import log
from alzcli.results import store as results
from alzcli.simulation import columns
from alzcli.simulation.cohort import engine as cohort
from alzcli.simulation.draw import KEYS, Setting, as_simulated, select
from alzcli.simulation.vivarium import custom, histories, sizes, specification
from alzcli.simulation.vivarium import engine as vivarium
from alzcli.steps.from_artifact import Order

COHORT = Work("cohort", "draws", cohort.simulate, seconds=0.04, batch=5, vectorised=True)
VIVARIUM = Work("vivarium", "runs", vivarium.simulate, seconds=30.0)


@dataclass(frozen=True)
class Request:
    """The checked options."""

    engine: str
    scenarios: tuple[str, ...]
    """Empty for all that have a meaning."""
    whole_population: bool
    simulants: int
    seeds: int
    components: tuple[custom.Custom, ...]
    histories: Path | None
    write_spec: Path | None

    @classmethod
    def of(
        cls,
        engine: str,
        scenario: str | Iterable[str] | None,
        population: str,
        simulants: int | None,
        seeds: int | None,
        component: str | Iterable[str] | None = None,
        histories: PathLike | None = None,
        write_spec: PathLike | None = None,
    ) -> "Request":
        engine = choose("--engine", engine, options.ENGINES)
        names = [component] if isinstance(component, str) else list(component or ())
        own = {"simulants": simulants, "seeds": seeds, "component": names or None}
        for name, value in (own | {"histories": histories, "write-spec": write_spec}).items():
            if value is not None and engine != "vivarium":
                raise AlzError(
                    f"--{name} is for individual lives. Add --engine vivarium, or drop it."
                )
        if write_spec is not None and Path(write_spec).suffix not in (".yaml", ".yml"):
            raise AlzError(f"--write-spec {write_spec} must end in .yaml, as Vivarium requires.")
        if histories is not None and Path(histories).is_dir():
            raise AlzError(
                f"--histories {histories} is a folder. Give a file, such as lives.parquet."
            )
        given = [scenario] if isinstance(scenario, str) else scenario or ()
        chosen = {choose("--scenario", name, options.SCENARIOS) for name in given}
        return cls(
            engine,
            tuple(name for name in options.SCENARIOS if name in chosen),
            choose("--population", population, options.POPULATIONS) == "all",
            in_range(
                "--simulants", options.SIMULANTS if simulants is None else simulants, 1, 10**7
            ),
            in_range("--seeds", 1 if seeds is None else seeds, 1, 10_000),
            tuple(map(custom.load, dict.fromkeys(names))),
            None if histories is None else Path(histories),
            None if write_spec is None else Path(write_spec),
        )

    def scenarios_after(self, method: str | None) -> tuple[str, ...]:
        if method != "si":
            return self.scenarios or options.SCENARIOS
        if others := [name for name in self.scenarios if name != options.BASELINE]:
            raise AlzError(
                f"--scenario {others[0]} has no meaning after the si method, which has no "
                "preclinical stage to test or treat. Run the baseline, or calibrate by ode."
            )
        return (options.BASELINE,)


def _begin(request: Request, artifact: Contents, order: Order) -> tuple[Setting, results.Layout]:
    setting = Setting.of(artifact, list(order.sexes), request.whole_population, order.assumptions)
    layout = results.Layout(
        list(columns.names(setting.treatment, setting.whole_population)),
        list(request.scenarios_after(artifact.method)),
        setting.time.years.tolist(),
        list(order.sexes),
        AGE_STARTS.tolist(),
        AGE_ENDS.tolist(),
        order.draws,
    )
    return setting, layout


def cohort_plan(request: Request, artifact: Contents, order: Order) -> Any:
    setting, layout = _begin(request, artifact, order)
    artifact = as_simulated(artifact, setting.disease)
    scenarios = tuple(layout.scenarios)
    tasks = [
        cohort.Task(setting, scenarios, select(artifact, draw, order.sexes, setting.time, KEYS))
        for draw in range(order.draws)
    ]

    def write(pieces: Iterator[Piece]) -> list[Path]:
        counts = (piece["counts"] for piece in pieces)
        return [results.write(order.target, order.stamped(engine="cohort"), layout, counts)]

    return tasks, write


def vivarium_plan(request: Request, artifact: Contents, order: Order) -> Any:
    setting, layout = _begin(request, artifact, order)
    artifact = as_simulated(artifact, setting.disease)
    tasks = []
    for draw in range(order.draws):
        rates = select(artifact, draw, order.sexes, setting.time, sizes.KEYS)
        if request.simulants < (fewest := sizes.fewest_simulants(rates, setting)):
            raise AlzError(
                f"--simulants {request.simulants} is too few to fill the age groups, which takes "
                f"about {fewest:,} here. Give 1,000 or more."
            )
        shared = request.simulants, request.components, request.histories is not None, rates
        data = specification.one_draw(artifact, draw)
        tasks += [
            specification.Task(
                setting, scenario, draw, f"{order.stamp.seed}.{seed}", *shared, *data
            )
            for scenario, seed in product(layout.scenarios, range(request.seeds))
        ]
    if request.write_spec:
        last_scenario = tasks[(len(layout.scenarios) - 1) * request.seeds]
        log.info(f"Wrote {specification.write(last_scenario, request.write_spec)[0]}")

    weights = [task.people_per_simulant / request.seeds for task in tasks]
    stamp = order.stamped(
        engine="vivarium",
        simulants=request.simulants,
        seeds=request.seeds,
        people_per_simulant=float(np.mean(weights)),
        components=[str(component) for component in request.components],
    )

    def write(pieces: Iterator[Piece]) -> list[Path]:
        pooled = np.zeros((order.draws, len(layout.columns), *layout.shape))
        runs = product(range(order.draws), enumerate(layout.scenarios), range(request.seeds))

        def pool() -> Iterator[Any]:
            for (draw, (at, scenario), seed), weight, piece in zip(
                runs, weights, pieces, strict=True
            ):
                pooled[draw, :, at] += piece["counts"] / request.seeds
                run = {"scenario": scenario, "draw": draw, "seed": seed, "people": weight}
                yield request.histories and histories.as_table(piece, location=stamp.code, **run)

        if request.histories:
            parquet.write(
                request.histories, stamp.child("histories", parents=stamp.parents), pool()
            )
            log.info(f"Wrote {request.histories}")
        else:
            list(pool())
        return [results.write(order.target, stamp, layout, pooled)]

    return tasks, write
