"""Why our ICERs differ from IPECAD's: `python benchmarks/ipecad.py`. A few seconds.

A small Markov model first reproduces IPECAD's published results from its inputs. It then takes on
our choices one at a time, and ends as `alz patient`. Each step's share of the gap is its part of
the change in the log of the ICER, so the shares add up, but depend a little on their order.
"""

import json
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import alzcli
from alzcli.assumptions import Assumptions
from alzcli.economics.care import SETS
from measure import CANADA

FOLDER = CANADA.parent.with_name("ipecad")
STAGES = ("mci", "mil", "mod", "sev")
SCENARIOS = {
    "base": ("icer_base", None, {}),
    "starting in mild dementia": ("icer_base", "mild", {}),
    "waning by 30% a year": ("waning_30", None, {"yearly_loss": 0.3}),
    "stopping at 2 years": (
        "stop_2y_no_effect", None, {"max_years": 2, "after_years": 0, "waning_years": 0}
    ),
    "the same, with a lasting effect": (
        "stop_2y_sustained", None, {"max_years": 2, "after_years": 50}
    ),
}  # fmt: skip


@dataclass(frozen=True)
class Choices:
    """As IPECAD makes them."""

    improving: bool = True
    skipping: bool = True
    institutions: bool = True
    paid_to_the_stop: bool = False
    steps_a_year: int = 1
    wanes_from_the_start: bool = False
    wanes_in_logs: bool = True
    dropouts_keep_the_effect: bool = True


CHANGES = {
    "No one improves": {"improving": False},
    "No one skips a stage": {"skipping": False},
    "No one stops the drug on entering an institution": {"institutions": False},
    "The last year of a course is paid in full": {"paid_to_the_stop": True},
    "Continuous time": {"steps_a_year": 24},
    "The effect wanes from the first month": {"wanes_from_the_start": True},
    "What wanes is 1 - HR, and not log HR": {"wanes_in_logs": False},
    "Those who drop out lose the effect": {"dropouts_keep_the_effect": False},
}


def moves(given, how, year, ratio):
    """(stage, stage), in one step, among those who survive it."""
    chances = np.array([[given.get(f"p.{a}_{b}", 0) for b in STAGES] for a in STAGES], dtype=float)
    chances = chances if how.improving else np.triu(chances)
    if not how.skipping:  # Those who would skip moderate dementia enter it.
        chances[1, 2:] = chances[1, 2:].sum(), 0
    since = year if how.wanes_from_the_start else year // 1
    powers = np.ones((4, 4))
    left = (1 - given["tx_waning"]) ** since
    powers[0, 1] = powers[1, 2:] = ratio**left if how.wanes_in_logs else 1 - (1 - ratio) * left
    chances = 1 - (1 - chances) ** (powers / how.steps_a_year)
    return chances + np.diag(1 - chances.sum(axis=1))


def arm(given, how, mci_share, treated):
    """Discounted QALYs and costs. People are (on the drug, finished, untreated) x stage, at home,
    and in the last row in an institution."""
    step, stops = 1 / how.steps_a_year, 2 if given["p.tx_discontinuation2"] else np.inf
    value = {
        (kind, place): sum(
            np.array([given[f"{kind}.{stage}_{part}{place}"] for stage in STAGES]) for part in parts
        )
        for kind, parts in (("u", ("pt", "ic")), ("c", ("hc", "sc", "ic")))
        for place in ("", "_i")
    }
    utility, cost = (np.array([value[kind, ""]] * 3 + [value[kind, "_i"]]) for kind in "uc")
    entering = np.array([given[f"p.{stage}_i"] for stage in STAGES])
    if not how.institutions:  # Their costs are kept, as means over all settings.
        entering, cost = 0 * entering, np.sum(SETS["us"], axis=0)[1:]
    people = np.zeros((4, 4))
    people[0 if treated else 2, :2] = mci_share, 1 - mci_share
    qalys, spent = treated * given["u.Tx_start"], treated * given["c.Tx_start"]
    ratios = given["rr.tx_mci_mil"], given["rr.tx_mci_mil_dis"], 1, 1
    for at in range(28 * how.steps_a_year):
        year, before = (at + 0.5) * step, people
        rates = given["background_rate_by_cycle"][int(year)]
        alive = people * np.exp(-step * rates * np.array([given[f"hr.mort_{s}"] for s in STAGES]))
        moving = np.array([moves(given, how, year, ratio) for ratio in ratios])
        placed = alive * (1 - (1 - entering) ** step)
        people = np.einsum("rs,rst->rt", alive - placed, moving)
        people[3] += np.einsum("rs,rst->t", placed, moving)
        staying = (1 - given["p.tx_discontinuation1"] * (year < 1)) ** step
        people[1 if how.dropouts_keep_the_effect else 2] += people[0] * (1 - staying)
        people[0] *= staying
        people[1, 2:] += people[0, 2:]
        people[0, 2:] = 0
        on_drug = people[0].sum()
        if (at + 1) * step >= stops:
            people[1], people[0] = people[1] + people[0], 0
        on_drug = before[0].sum() + (on_drug if how.paid_to_the_stop else people[0].sum())
        weight = step / 2 * 1.03 ** -(at * step)
        qalys += weight * ((before + people) * utility).sum()
        spent += weight * (((before + people) * cost).sum() + on_drug * given["c.Tx"])
    return np.array([qalys, spent])


def icer(given, how, stage):
    share = 0 if stage else Assumptions().clinic.mci_share
    qalys, cost = arm(given, how, share, True) - arm(given, how, share, False)
    return cost / qalys


def decomposed():
    """ICERs by step and scenario."""
    inputs, table = json.loads((FOLDER / "inputs.json").read_text()), {}
    for label, (name, stage, therapy) in SCENARIOS.items():
        how = Choices()
        table[label] = own = {"IPECAD": icer(inputs[name], how, stage)}
        for change, values in CHANGES.items():
            own[change] = icer(inputs[name], how := replace(how, **values), stage)
        settings = {"economics.perspective": "societal", "prices.therapy_diagnosis": 0}
        theirs = {
            "utility.norm": [1, 0, 0, 0],
            "utility.stages": [1, *(inputs[name][f"u.{each}_pt"] for each in STAGES)],
        }
        for change, utilities in (("Our engine and death rates", theirs), ("Utility by age", {})):
            overrides = settings | utilities | {"therapy": therapy}
            own[change] = alzcli.patient(location="US", stage=stage, draws=1, overrides=overrides)[
                "icer"
            ]
    return pd.DataFrame(table)


if __name__ == "__main__":
    icers = decomposed()
    published = pd.read_csv(FOLDER / "summary.csv", index_col="scenario").icer
    print(icers.round(-2).to_string(), end="\n\n")
    print("Published:", published[[name for name, *_ in SCENARIOS.values()]].round(-2).tolist())
    steps = np.log(icers).diff().iloc[1:]
    print((100 * steps / steps.sum()).round().astype(int).to_string())
