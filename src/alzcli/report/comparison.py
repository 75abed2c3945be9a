"""The report of a comparison."""

import base64
import hashlib
import math
from dataclasses import dataclass
from importlib import resources
from typing import Any

import numpy as np

from alzcli import locations
from alzcli.assumptions import Assumptions
from alzcli.assumptions.intervals import PREFIX
from alzcli.assumptions.toml import as_toml
from alzcli.economics.comparison import TOO_FEW, Comparison
from alzcli.economics.valuation import KINDS
from alzcli.files.stamp import Stamp
from alzcli.report import decision, decision_figures, html
from alzcli.report.chart import Picture
from alzcli.report.headline import Figure
from alzcli.report.programme import in_words

MOST_IN_FULL = 12
"""Places beyond these have only their answer, so that the page still opens at once."""


@dataclass(frozen=True)
class Place:
    """What the page says of one place. It keeps no draws but those of its controls."""

    code: str
    name: str
    answer: list[str]
    illustration: list[str]
    details: dict[str, Any] | None

    @classmethod
    def of(cls, comparison: Comparison, in_full: bool) -> "Place":
        details = _details(comparison) if in_full else None
        return cls(
            comparison.code,
            comparison.name,
            decision.answer(comparison),
            comparison.illustration,
            details,
        )


def _details(comparison: Comparison) -> dict[str, Any]:
    rows = []
    for option, row in zip(comparison.options, comparison.rows, strict=True):
        figures = {
            name: Figure(name, row[name], row[f"{name}_lower"], row[f"{name}_upper"])
            for name in (*option.valued.outcomes, "net_benefit")
        }
        total = option.valued.budget["total"][0]
        first = int(np.argmax(total != 0))
        words = {
            "name": option.name,
            "chosen": row is comparison.choice,
            "standing": decision.standing(row),
            "versus": decision.against_usual_care(row),
            "best": decision.percent(row["probability_best"]),
            "break_even": decision.break_even(option, row),
            "five_years": decision.number(total[first : first + 5].sum()),
            "from_year": comparison.years[first],
        }
        rows.append(figures | words)
    pictures: dict[str, list[Picture]] = decision_figures.pictures(comparison)
    return {
        "rows": rows,
        "pictures": pictures,
        "threshold": comparison.threshold,
        "evpi": comparison.evpi,
        "information": comparison.information,
        "too_few": any(map(math.isnan, comparison.information.values())),
        "drugs": {
            key: unit
            for key, unit in decision.DRUG_UNITS.items()
            if any(key in each.drugs for each in comparison.options)
        },
        "care_set": comparison.options[0].assumptions.care.set_for(
            locations.country_of(comparison.code)
        ),
        "data": [
            {
                "qalys": option.valued.outcomes["qalys"].tolist(),
                "cost": option.valued.outcomes["cost"].tolist(),
                "drugs": [
                    {
                        "key": key,
                        "unit": decision.DRUG_UNITS[key],
                        "units": option.valued.units[key].tolist(),
                        "spent": option.valued.spent[key].tolist(),
                    }
                    for key in option.drugs
                ],
            }
            for option in comparison.options
        ],
    }


def render(
    places: list[Place], strategies: dict[str, Assumptions], stamps: dict[str, Stamp], draws: int
) -> str:
    """``strategies`` are the first place's, with usual care first."""
    script = resources.files("alzcli.report").joinpath("templates/controls.js").read_text("utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return html.render(
        "comparison.html",
        places=places,
        assumed=next(iter(strategies.values())),
        programmes={
            name: in_words(own, list(stamps))[1:] for name, own in list(strategies.items())[1:]
        },
        parameters=parameters(strategies),
        stamps=stamps,
        sources=html.sources(stamps),
        draws=draws,
        kinds=KINDS,
        too_few=TOO_FEW,
        script={"text": script, "hash": f"sha256-{digest}"},
    )


def parameters(strategies: dict[str, Assumptions]) -> list[tuple[str, list[tuple[str, str]], str]]:
    """Each assumption: its key; each value with the strategies that have it; and its source."""
    values = {name: own.itemised() for name, own in strategies.items()}
    rows = []
    for key in Assumptions().flat():
        if key in ("uncertainty.intervals", "economics.own_figures"):
            continue
        by_strategy = {
            name: as_toml(own[key])
            + (" (95%: {:g} to {:g})".format(*own[PREFIX + key]) if own[PREFIX + key] else "")
            for name, own in values.items()
        }
        rows.append((key, html.by_value(by_strategy, len(values)), Assumptions.source(key)))
    return rows
