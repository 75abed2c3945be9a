"""A comparison in words, for the terminal and the page alike. controls.js says the same."""

import math

from alzcli import messages
from alzcli.economics.comparison import TOO_FEW, Comparison, Option, Row
from alzcli.economics.decisions import EFFICIENT
from alzcli.options import USUAL_CARE
from alzcli.report.headline import rounded
from alzcli.report.html import brief

DRUG_UNITS = {"prices.course": "a course", "prices.therapy_year": "a year"}


def number(value: float) -> str:
    return brief(rounded(value))


def percent(share: float) -> str:
    return f"{math.floor(100 * share + 0.5)}%"


def standing(row: Row) -> str:
    """The ICER on the frontier, or why there is none."""
    if row["status"] != EFFICIENT:
        return str(row["status"])
    return "cheapest" if math.isnan(row["icer"]) else number(row["icer"])


def against_usual_care(row: Row) -> str:
    ratio, words = row["icer_vs_usual_care"], row["versus_usual_care"]
    if row["strategy"] == USUAL_CARE:
        return "-"
    if math.isnan(ratio):
        return str(words)
    return number(ratio) if row["cost"] > 0 else f"saves {number(ratio)} a QALY lost"


def break_even(option: Option, row: Row) -> str:
    prices = ((row[f"break_even_{key.partition('.')[2]}"], DRUG_UNITS[key]) for key in option.drugs)
    words = (
        f"{number(price)} {unit}" if price >= 0 else "none low enough" for price, unit in prices
    )
    return "; ".join(words) or "-"


def answer(comparison: Comparison) -> list[str]:
    """A few sentences, of which the first is the decision."""
    choice, economics = comparison.choice, comparison.options[0].assumptions.economics
    money, rows = economics.currency, comparison.rows

    def amount(value: float) -> str:
        return f"{rounded(value)} {money}"

    def effect(row: Row) -> str:
        health = f"{'gains' if row['qalys'] >= 0 else 'loses'} {rounded(abs(row['qalys']))} QALYs"
        return f"{health} and {'costs' if row['cost'] >= 0 else 'saves'} {amount(abs(row['cost']))}"

    opening = f"If a QALY is worth {amount(comparison.threshold)}, "
    if choice["strategy"] != USUAL_CARE:
        sentences = [
            f"{opening}the best choice is {choice['strategy']}.",
            f"Against usual care it {effect(choice)}.",
        ]
    else:
        sentences = [f"{opening}no strategy is worth its cost, and usual care is the best choice."]
        if gains := [at for at, row in enumerate(rows) if row["qalys"] > 0 and row["cost"] > 0]:
            at = min(gains, key=lambda at: rows[at]["icer_vs_usual_care"])
            sentences.append(
                f"The nearest is {rows[at]['strategy']}, which {effect(rows[at])}, or "
                f"{amount(rows[at]['icer_vs_usual_care'])} a QALY."
            )
            if comparison.options[at].drugs:
                price, unit = (
                    rows[at]["break_even_price"],
                    DRUG_UNITS[comparison.options[at].drugs[-1]],
                )
                sentences.append(
                    f"It would break even with the drug at {amount(price)} {unit}."
                    if price >= 0
                    else "No price of the drug is low enough to change that."
                )
    if comparison.draws > 1:
        sentences.append(
            f"The choice is the best one in {percent(choice['probability_best'])} of "
            f"{comparison.draws:,} draws."
        )
    return sentences


def for_terminal(comparison: Comparison) -> str:
    economics = comparison.options[0].assumptions.economics
    header = ("Strategy", "QALYs", "Cost", "ICER", "Best", "Break-even price")
    rows = [
        (
            option.name,
            number(row["qalys"]),
            number(row["cost"]),
            standing(row).replace("extendedly", "ext."),
            percent(row["probability_best"]),
            break_even(option, row),
        )
        for option, row in zip(comparison.options, comparison.rows, strict=True)
    ]
    title = (
        f"{comparison.name}: differences from usual care, discounted, in "
        f"{economics.currency} ({economics.perspective})"
    )
    lines = ["", title, messages.table(header, rows), "", " ".join(answer(comparison))]
    if any(map(math.isnan, comparison.information.values())):
        lines.append(f"What is worth researching is left out, with {TOO_FEW}.")
    return "\n".join(lines)
