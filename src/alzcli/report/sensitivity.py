"""Tornadoes, for the page and the terminal."""

import math
from typing import Any

from alzcli import messages
from alzcli.assumptions import Assumptions
from alzcli.assumptions.drawn import Drawn
from alzcli.economics import decisions, tornado
from alzcli.economics.tornado import Trial
from alzcli.economics.valuation import threshold_of
from alzcli.files.stamp import Stamp
from alzcli.report import html
from alzcli.report.chart import BLUE, ORANGE, Chart, Picture
from alzcli.report.decision import number

_MOST_SECTIONS = 40


def _by_strategy(trials: list[Trial]) -> dict[str, list[Trial]]:
    found: dict[str, list[Trial]] = {}
    for trial in trials:
        found.setdefault(trial.strategy, []).append(trial)
    return found


def _icer(trial: Trial) -> str:
    ratio, words = decisions.versus(trial.means["cost"], trial.means["qalys"])
    return words if math.isnan(ratio) or trial.means["cost"] < 0 else number(ratio)


def _tornado(trials: list[Trial], outcome: str, title: str, unit: str) -> Picture:
    base, bars = tornado.bars(trials, outcome)
    middle, bars = base.means[outcome], [bar for bar in bars if bar.swing] or bars
    chart = Chart(unit, rows=[bar.input for bar in bars])
    for y, bar in enumerate(bars):
        # The longest first, so that two values on one side both show.
        for at, trial in sorted(
            enumerate(bar.trials), key=lambda pair: -abs(pair[1].means[outcome] - middle)
        ):
            style, label = (ORANGE, "Later value") if at else (BLUE, "First or only value")
            chart.segment([middle, trial.means[outcome]], y, style, 14, label)
    chart.guide([middle] * 2, [-0.5, len(bars)], "Base case")
    alt = f"Tornado chart of {unit}, around {number(middle)}. The widest bar is {bars[0].input}."
    return chart.picture(title, alt)


def _verdict(trials: list[Trial]) -> str:
    base, bars = tornado.bars(trials, "net_benefit")
    worth = base.means["net_benefit"] > 0
    flips = [
        f"{trial.input} at {trial.value}"
        for bar in bars
        for trial in bar.trials
        if (trial.means["net_benefit"] > 0) != worth
    ]
    return (
        f"It is {'' if worth else 'not '}worth its cost, with a net benefit of "
        f"{number(base.means['net_benefit'])}. "
        + (f"That turns with {'; or '.join(flips)}." if flips else "No one input turns that.")
    )


def render(
    by_place: dict[str, list[Trial]], notes: dict[str, list[str]], stamps: dict[str, Stamp]
) -> str:
    first = next(iter(stamps.values()))
    money = first.assumptions.economics.currency
    sections: list[dict[str, Any]] = []
    for code, trials in by_place.items():
        for name, own in _by_strategy(trials).items():
            section = {
                "place": stamps[code].name,
                "strategy": name,
                "illustration": notes[code],
            }
            base, bars = tornado.bars(own, "net_benefit")
            rows, pictures = [], []
            if len(sections) < _MOST_SECTIONS:
                rows = [
                    (each, _icer(each)) for each in (base, *(t for bar in bars for t in bar.trials))
                ]
                pictures = [
                    _tornado(own, "net_benefit", "Net benefit", f"Net benefit ({money})"),
                    _tornado(own, "qalys", "Health", "QALYs gained"),
                ]
            sections.append(
                section | {"verdict": _verdict(own), "rows": rows, "pictures": pictures}
            )
    return html.render(
        "sensitivity.html",
        sections=sections,
        places=len(by_place),
        economics=first.assumptions.economics,
        threshold=threshold_of(Drawn(first.assumptions, {})),
        draws=first.details["draws"],
        sources=html.sources(stamps),
    )


def for_terminal(place: str, trials: list[Trial], assumed: Assumptions) -> str:
    lines = []
    for name, own in _by_strategy(trials).items():
        rows = [
            (
                bar.input,
                ", ".join(t.value for t in bar.trials),
                ", ".join(number(t.means["net_benefit"]) for t in bar.trials),
            )
            for bar in tornado.bars(own, "net_benefit")[1]
        ]
        header = ("Input", "Values", f"Net benefit ({assumed.economics.currency})")
        lines += [
            "",
            f"{place}, {name}",
            messages.table(header, rows, left=2),
            _verdict(own),
        ]
    return "\n".join(lines)
