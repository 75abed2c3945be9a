"""A strategy's tally: the cohort engine and the life table, for a block of draws."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from alzcli.artifact import keys
from alzcli.assumptions import Assumptions
from alzcli.assumptions.data import Uncertainty
from alzcli.assumptions.drawn import Drawn
from alzcli.assumptions.fields import ramp_at
from alzcli.assumptions.schema import sections_read_by
from alzcli.assumptions.use import Step
from alzcli.demography import AGE_MIDS, Array, ratio
from alzcli.options import BASELINE, TREATMENT
from alzcli.simulation import life_table, tally
from alzcli.simulation.cohort.engine import Columns, Draw
from alzcli.simulation.draw import KEYS, Setting, derive, select

_SIMULATED = sections_read_by(Step.SIMULATE, Step.MSLT)
TABLES = (
    *(key for key in KEYS if key in (*keys.BUILT, *keys.CALIBRATED) and key != keys.HAZARD_RATIO),
    keys.ALL_CAUSE_MORTALITY,
    keys.FITTED_INCIDENCE,
)


@dataclass(frozen=True)
class Block:
    """Some draws of an artifact."""

    location: str
    method: str | None
    sexes: tuple[str, ...]
    tables: dict[str, Array]


@dataclass(frozen=True)
class Task:
    block: Block
    drawn: Drawn
    hazard_ratios: Array

    @property
    def world(self) -> tuple[object, ...]:
        """Tasks that agree in this share their natural history."""
        assumed = self.drawn.assumptions
        drawn = [(k, v.tolist()) for k, v in self.drawn.values.items() if k.startswith("disease.")]
        return (
            id(self.block),
            assumed.disease,
            assumed.demography,
            assumed.trend,
            assumed.time,
            drawn,
        )


def as_simulated(drawn: Drawn) -> Drawn:
    """Only what bears on the counts. New tests and starts end with ``economics.last_year``."""
    assumed = drawn.assumptions
    last = assumed.economics.last_year
    sections = {name: getattr(assumed, name) for name in (*_SIMULATED, "calibration")}
    for name in ("testing", "therapy"):
        ending = {"end_year": min(sections[name].end_year or last, last)}
        sections[name] = sections[name].model_copy(update=ending)
    values = {key: own for key, own in drawn.values.items() if key.partition(".")[0] in _SIMULATED}
    return Drawn(Assumptions(**sections, uncertainty=Uncertainty(intervals={})), values)


def run(tasks: list[Task]) -> list[dict[str, Array]]:
    """A ``Tally``'s ``years`` and ``flows`` for each task."""
    return [
        piece for _, own in groupby(tasks, lambda task: task.world) for piece in _run(list(own))
    ]


def _run(tasks: list[Task]) -> list[dict[str, Array]]:
    block, time = tasks[0].block, tasks[0].drawn.assumptions.time
    draws = len(tasks[0].hazard_ratios)
    tables = derive(block.tables, block.method, tasks[0].drawn)
    assumed = [
        [t.drawn.assumptions.in_draw(t.drawn.values, n) for n in range(draws)] for t in tasks
    ]
    male = np.array([[sex == "Male"] for sex in block.sexes], dtype=float)
    terms = tally.terms(male, AGE_MIDS)

    years = np.zeros((len(tasks), draws, len(tally.STAGES), len(terms), len(time.years)))
    flows = np.zeros((len(tasks), draws, len(tally.FLOWS), len(time.years)))
    well = [_susceptible(tables, block, own) for own in assumed]
    for n in range(draws):
        rates = select(tables, n, block.sexes, time, tuple(k for k in KEYS if k in tables))
        settings = [
            Setting.of(block.location, block.method, block.sexes, False, own[n]) for own in assumed
        ]
        history = Draw(rates, settings[0], in_full=False)
        for at, (task, setting) in enumerate(zip(tasks, settings, strict=True)):
            scenario = TREATMENT if assumed[at][n].screens else BASELINE
            ill = history.scenarios(setting, float(task.hazard_ratios[n]), (scenario,))[scenario]
            lived = np.array([ill[f"person_years_{stage}"] for stage in tally.STAGES])
            years[at, n] = np.tensordot(lived, terms, ((1, 3), (1, 2))).swapaxes(1, 2)
            flows[at, n] = _flows(ill, well[at][n], rates, assumed[at][n], len(time.years))
    return [{"years": own, "flows": counts} for own, counts in zip(years, flows, strict=True)]


def _susceptible(
    tables: dict[str, Array], block: Block, by_draw: list[Assumptions]
) -> list[dict[str, Array]]:
    """Each draw's columns of the life table, by year."""
    if not by_draw[0].screens:
        return [{} for _ in by_draw]
    tasks = [life_table.Task.of(tables, n, block.sexes, own) for n, own in enumerate(by_draw)]
    found = []
    for piece, own in zip(life_table.run(tasks), by_draw, strict=True):
        tests, positives, *_, scans = piece["counts"].sum(axis=(2, 3))
        times = own.time.years + own.life_table.ramp_time
        starts = positives * ramp_at(own.treatment.uptake_in(block.location), times)
        found.append({"tests": tests, "positives": positives, "scans": scans, "starts": starts})
    return found


def _flows(
    ill: Columns, well: dict[str, Array], rates: dict[str, Array], assumed: Assumptions, years: int
) -> list[Array]:
    nothing = np.zeros(years)

    def total(*names: str) -> Array:
        return sum((ill[name].sum(axis=(0, 2)) for name in names if name in ill), nothing)

    scans = total("confirmatory_tests") + well.get("scans", 0)
    # A country that is given neither test on reaching MCI has no mix, and takes half of each.
    csf = ratio(rates[keys.CSF_RATE], rates[keys.CSF_RATE] + rates[keys.PET_RATE], otherwise=0.5)
    treatments = total("treatment_starts") + well.get("starts", 0)
    flows = {
        "dementia_cases": total("incident_dementia"),
        "deaths": total("deaths_alzheimers"),
        "dalys": total("ylls", "ylds_mci", "ylds_dementia"),
        "blood_tests": total("bbbm_tests") + well.get("tests", 0),
        "confirmatory_tests": scans,
        "csf_tests": total("csf_tests") + csf * scans,
        "pet_tests": total("pet_tests") + (1 - csf) * scans,
        "false_positives": well.get("positives", nothing),
        "treatments": treatments,
        "needless_treatments": well.get("starts", nothing),
        "courses": treatments * assumed.treatment.paid_share,
        "therapy_starts": total("therapy_starts"),
        "years_on_therapy": total("person_years_on_therapy"),
        "infusions": total("person_years_on_therapy") * assumed.therapy.infusions,
    }
    return [flows[name] for name in tally.FLOWS]
