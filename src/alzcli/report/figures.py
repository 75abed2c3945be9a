"""The report's figures. Each is left out if the results lack what it shows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from alzcli import locations
from alzcli.demography import AGE_MIDS, HAS_DEMENTIA, Array, ratio
from alzcli.options import BASELINE, TESTING, TREATMENT
from alzcli.report import drawing, headline
from alzcli.report.drawing import BLUE, GREEN, GREY, ORANGE, RED, Picture
from alzcli.report.headline import rounded
from alzcli.summary.measures import Interval, derive
from alzcli.summary.overview import Overview

_SCENARIOS = {
    BASELINE: ("No blood tests", GREY),
    TESTING: ("Tests only", ORANGE),
    TREATMENT: ("With treatment", BLUE),
}
_SEXES = {"Female": ("Women", BLUE), "Male": ("Men", ORANGE)}
_MOST_COUNTRIES = 30

Line = tuple[str, str, Array | None]
"""A label, a colour, and draws by year."""


@dataclass(frozen=True)
class Section:
    heading: str
    text: str
    pictures: list[Picture]


def sections(overview: Overview, countries: dict[str, dict[str, headline.Figure]]) -> list[Section]:
    with drawing.style():
        drawn = [
            Section(
                "People in each stage",
                "Preclinical people have no symptoms, but a blood test can find the disease. "
                "MCI is mild cognitive impairment."
                if overview.method != "si"
                else "This model has one stage: dementia of any kind.",
                [*_stages(overview)],
            ),
            Section(
                "Scenarios side by side",
                "Testing alone changes no one's health. It does spare some people a spinal fluid "
                "(CSF) test or a brain scan (PET) later.",
                [*_scenarios(overview)],
            ),
            Section(
                "What testing and treatment would avert",
                "Treatment delays the disease. A case is averted when the delay outlasts the "
                "person's life, or the forecast. A DALY is a year of healthy life lost.",
                [*_averted(overview)],
            ),
            Section(
                "True and false positives",
                "Most people tested do not have the disease, so even a small share of wrong "
                "results adds up. Any zigzag is those first tested in one year coming back "
                "together for their next test.",
                [*_positives(overview)],
            ),
            Section("Burden by age and sex", "", [*_burden(overview)]),
            Section(
                "The calibration over its data",
                "Points and bars are the data, and lines and bands the model's fit to them. "
                "Each grid line is ten times the one below.",
                [*_calibration(overview)],
            ),
            Section("Countries compared", "", [*_countries(countries, int(overview.years[-1]))]),
        ]
    return [section for section in drawn if section.pictures]


def _over_time(overview: Overview, title: str, unit: str, lines: list[Line]) -> Iterator[Picture]:
    held = [(label, colour, draws) for label, colour, draws in lines if draws is not None]
    held = [line for line in held if np.nan_to_num(line[2]).any()]
    if not held:
        return
    axes, years, told = drawing.new_axes("Year", unit), overview.years, []
    for label, colour, draws in held:
        mean = drawing.band(axes, years, draws, label if len(lines) > 1 else "", colour).mean
        if len(known := np.flatnonzero(~np.isnan(mean))):
            ends = (f"{rounded(mean[at])} in {years[at]}" for at in known[[0, -1]])
            told.append(f"{label}: from {' to '.join(ends)}.")
    axes.set_ylim(bottom=min(0.0, axes.dataLim.y0))
    if len(years) > 1:
        axes.set_xlim(years[0], years[-1])
    yield drawing.finish(axes, title, f"Line chart of {unit.lower()} by year. {' '.join(told)}")


def _number(overview: Overview, name: str, *scenarios: str, metric: str = "number") -> Array | None:
    """From the first of these scenarios that has it."""
    found = (overview.yearly.get((scenario, name, metric)) for scenario in scenarios)
    return next((draws for draws in found if draws is not None), None)


def _stages(overview: Overview) -> Iterator[Picture]:
    stages = ("Preclinical", GREEN), ("MCI", ORANGE), ("Dementia", BLUE)
    scenario = next(iter(overview.affected), BASELINE)
    which = _SCENARIOS[scenario][0].lower()
    for metric, title, unit in (
        ("number", f"People in each stage ({which})", "People"),
        ("per_100k", "The same, relative to the population", "People per 100,000 aged 30+"),
    ):
        lines: list[Line] = [
            (
                label,
                colour,
                _number(overview, f"person_years_{label.lower()}", scenario, metric=metric),
            )
            for label, colour in stages
        ]
        yield from _over_time(overview, title, unit, lines)


def _scenarios(overview: Overview) -> Iterator[Picture]:
    if len(overview.affected) < 2:
        return
    held = {scenario: _SCENARIOS[scenario] for scenario in overview.affected}
    for title, unit, names in (
        ("People with dementia", "People", ("person_years_dementia",)),
        ("CSF and PET tests", "Tests a year", ("csf_tests", "pet_tests")),
    ):
        lines: list[Line] = [
            (*look, np.sum([overview.affected[scenario][name] for name in names], axis=0))
            for scenario, look in held.items()
        ]
        yield from _over_time(overview, title, unit, lines)


def _averted(overview: Overview) -> Iterator[Picture]:
    def line(label: str, colour: str, name: str) -> Line:
        return label, colour, _number(overview, f"averted_{name}", TREATMENT)

    people = [
        line("Dementia cases", BLUE, "incident_dementia"),
        line("Alzheimer's deaths", RED, "deaths_alzheimers"),
    ]
    yield from _over_time(overview, "Cases and deaths averted", "Averted a year", people)
    yield from _over_time(overview, "DALYs averted", "DALYs a year", [line("DALYs", BLUE, "dalys")])


def _positives(overview: Overview) -> Iterator[Picture]:
    tested = TREATMENT, TESTING
    lines: list[Line] = [
        ("True positives", BLUE, _number(overview, "bbbm_positives", *tested)),
        ("False positives", RED, _number(overview, "susceptible_false_positives", *tested)),
    ]
    yield from _over_time(overview, "Positive blood tests", "Positive tests a year", lines)
    value = _number(overview, "positive_predictive_value", *tested, metric="proportion")
    lines = [("Predictive value", BLUE, None if value is None else 100 * value)]
    title = "Predictive value: positives who have the disease"
    yield from _over_time(overview, title, "Percent of positives", lines)


def _burden(overview: Overview) -> Iterator[Picture]:
    if not overview.affected_by_age:
        return
    measures, scenario = derive(overview.affected_by_age, {}), next(iter(overview.affected_by_age))
    ages, years = AGE_MIDS[HAS_DEMENTIA], len(overview.years)
    for metric, title, unit, per in (
        ("number", "DALYs in an average year", "DALYs a year, per age group", years),
        ("per_100k", "DALYs relative to the population", "DALYs per 100,000 person-years", 1),
    ):
        axes, told = drawing.new_axes("Age (years)", unit), []
        for at, sex in enumerate(overview.sexes):
            draws = np.nan_to_num(measures[scenario, "dalys", metric][:, at, HAS_DEMENTIA]) / per
            mean = drawing.band(axes, ages, draws, *_SEXES[sex]).mean
            told.append(
                f"{_SEXES[sex][0]}: highest, {rounded(mean.max())}, in the group from age "
                f"{ages[mean.argmax()] - 2.5:g}."
            )
        axes.set_ylim(bottom=0)
        yield drawing.finish(axes, title, f"Line chart of {unit} by age. {' '.join(told)}")


def _calibration(overview: Overview) -> Iterator[Picture]:
    if not overview.calibration:
        return
    ages = AGE_MIDS[HAS_DEMENTIA]
    for measure, unit in (("prevalence", "people"), ("incidence", "person-years")):
        axes = drawing.new_axes("Age (years)", f"Cases per 100,000 {unit}")
        fitted, given = (
            100_000
            * ratio(overview.calibration[f"{side} {measure}"], overview.calibration["people"])
            for side in ("fitted", "given")
        )
        for at, sex in enumerate(overview.sexes):
            label, colour = _SEXES[sex]
            drawing.band(axes, ages, fitted[:, at, HAS_DEMENTIA], label, colour)
            data, x = Interval.of(given[:, at, HAS_DEMENTIA]), ages + 0.9 * at - 0.45
            axes.vlines(x, data.lower, data.upper, color=colour, linewidth=1.2)
            axes.plot(x, data.mean, "os"[at], color=colour, markersize=3.5)
        axes.set_yscale("log")
        axes.yaxis.set(
            major_locator=LogLocator(numticks=6),
            minor_locator=NullLocator(),
            major_formatter=FuncFormatter(drawing.short),
        )
        total = float(
            ratio(
                *(overview.calibration[f"{s} {measure}"].mean(0).sum() for s in ("fitted", "given"))
            )
        )
        alt = (
            f"Fitted dementia {measure} by age and sex over its data; in total, {total:.0%} of it."
        )
        yield drawing.finish(axes, f"Dementia {measure}", alt)


def _countries(countries: dict[str, dict[str, headline.Figure]], year: int) -> Iterator[Picture]:
    for key, title, unit, scale in (
        ("rate_last", f"Dementia in {year}, relative to the population", "Per 100,000 aged 30+", 1),
        ("share_averted", "Share of new dementia cases averted", "Percent", 100),
    ):
        held = [
            (found[key], locations.name_of(code))
            for code, found in countries.items()
            if key in found
        ]
        held.sort(key=lambda pair: pair[0].mean)
        if len(held) < 2:
            continue
        if len(held) > _MOST_COUNTRIES:
            held, title = held[-_MOST_COUNTRIES:], f"{title}: the {_MOST_COUNTRIES} highest"
        axes = drawing.new_axes(unit, "", height=max(2.2, 1.1 + 0.26 * len(held)), left=0.29)
        mean, lower, upper = scale * np.array([(f.mean, f.lower, f.upper) for f, _ in held]).T
        axes.hlines(range(len(held)), lower, upper, color=BLUE, linewidth=2, alpha=0.5)
        axes.plot(mean, range(len(held)), "o", color=BLUE)
        axes.set_yticks(range(len(held)), [name[:17] for _, name in held])
        axes.xaxis.set_major_formatter(FuncFormatter(drawing.short))
        axes.set(xlim=(np.fmin(0, np.fmin(lower, mean).min()), None), ylim=(-0.6, len(held) - 0.4))
        alt = (
            f"Dot chart by country, in {unit.lower()}: from {rounded(mean[0])} in {held[0][1]} to "
            f"{rounded(mean[-1])} in {held[-1][1]}."
        )
        yield drawing.finish(axes, title, alt)
