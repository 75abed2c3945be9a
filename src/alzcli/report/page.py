"""Fill in the report's template. Jinja escapes every value, users' text among them."""

from typing import Any

from alzcli import locations
from alzcli._version import __version__
from alzcli.assumptions import Assumptions
from alzcli.assumptions.fields import Ramp
from alzcli.check import Check
from alzcli.errors import listing
from alzcli.report import course, headline
from alzcli.report.findings import Findings


def render(findings: Findings) -> str:
    import jinja2

    from alzcli.report import figures

    together = findings.together
    stamp = findings.stamps[together.codes[0]]
    names = {code: locations.name_of(code) for code in findings.stamps}
    found = headline.figures(together)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("alzcli.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["rounded"] = headline.rounded
    environment.filters["brief"] = lambda text: text.replace(" million", "M").replace(
        " billion", "bn"
    )
    return environment.get_template("template.html").render(
        version=__version__,
        names=names,
        place=names[stamp.code] if len(together.codes) == 1 else f"{len(together.codes)} countries",
        left_out=[name for code, name in names.items() if code not in together.codes],
        generic=[names[code] for code in findings.generic],
        period=findings.period.replace("-", "\u2013"),
        overview=together,
        stamp=stamp,
        assumed=stamp.assumptions,
        figure=found,
        headline=headline.shown(found),
        countries=findings.headlines,
        sections=figures.sections(together, findings.headlines),
        survivals=course.survivals(together, stamp.assumptions),
        risks=course.risks(together),
        covered=course.coverage([each.assumptions for each in findings.stamps.values()]),
        checks=_checks(findings),
        check_count=sum(map(len, findings.checks.values())) - len(findings.skipped),
        skipped=len(findings.skipped),
        failed=len(findings.failed),
        programme=_programme(stamp.assumptions, list(names)),
        assumptions=_assumptions(findings),
        recipes=findings.recipes,
        sources=_sources(findings),
    )


def _checks(findings: Findings) -> list[tuple[str, Check]]:
    """Every check that failed or was skipped, and of each other kind the closest to failing."""
    alike: dict[tuple[str, str], list[tuple[str, Check]]] = {}
    for code, checks in findings.checks.items():
        for check in checks:
            alike.setdefault((check.subject, check.name), []).append((code, check))

    def closeness(pair: tuple[str, Check]) -> float:
        check = pair[1]
        if check.rule == "within":
            return abs(check.value - check.target) / (check.tolerance or 1)
        return -abs(check.value - check.target)

    steps = ["inputs", "artifact", "calibration", "simulate", "mslt"]
    return [
        pair
        for _, pairs in sorted(alike.items(), key=lambda item: steps.index(item[0][0]))
        for pair in [each for each in pairs if each[1].verdict != "pass"]
        or [max(pairs, key=closeness)]
    ]


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _ramp(points: Ramp) -> str:
    years = (f"mid-{year // 1:g}" if year % 1 == 0.5 else f"{year:g}" for year, _ in points)
    steps = [f"{_percent(share)} in {year}" for year, (_, share) in zip(years, points, strict=True)]
    return ", ".join(steps) if len(steps) > 1 else steps[0].replace(" in ", " from ")


def _effect(lowest: float, highest: float) -> str:
    """A range of hazard ratios in words."""
    rate = "the rate of progression to MCI"
    if lowest == highest == 1:
        return f"Does not change {rate}"
    if lowest < 1 < highest:
        return f"Multiplies {rate} by {lowest:g} to {highest:g}"
    changes = dict.fromkeys(map(_percent, sorted(abs(1 - ratio) for ratio in (lowest, highest))))
    return f"{'Cuts' if highest <= 1 else 'Raises'} {rate} by {' to '.join(changes)}"


def _programme(assumed: Assumptions, codes: list[str]) -> list[tuple[str, str]]:
    """The assumptions that matter most, in words."""
    testing, treatment, disease = assumed.testing, assumed.treatment, assumed.disease
    own = [code for code in codes if code in treatment.uptake_by_location]
    uptake = [f"{locations.name_of(code)}: {_ramp(treatment.uptake_in(code))}" for code in own]
    if len(own) < len(codes):
        uptake.append(("elsewhere: " if own else "") + _ramp(treatment.uptake))
    confirmed = "; CSF or PET must confirm a positive result" if testing.confirm else ""
    ends = f"; no tests after {testing.end_year}" if testing.end_year else ""
    retest = dict.fromkeys(
        f"{years:g}" for years in (min(testing.retest_years), max(testing.retest_years))
    )
    return [
        ("Course of the disease", f"On average {disease.preclinical_years:g} years preclinical, "
         f"then {disease.mci_years:g} years of MCI, then dementia"),
        ("Who is tested", f"Ages {testing.age_start} to {testing.age_end - 1}, again "
         f"{' to '.join(retest)} years after a negative result"),
        ("Share who take tests", _ramp(testing.coverage) + ends),
        ("The test", f"{_percent(testing.sensitivity)} sensitive, "
         f"{_percent(testing.specificity)} specific{confirmed}"),
        ("Positives who start treatment", "; ".join(uptake)),
        ("The treatment", f"{_effect(*treatment.hazard_ratio)} for "
         f"{treatment.full_effect_years:g} years, then fades over {treatment.waning_years:g}; "
         f"{_percent(1 - treatment.completion)} stop early"),
    ]  # fmt: skip


def _by_value(values: dict[str, Any], everyone: int) -> list[tuple[Any, str]]:
    """Each distinct value, with the countries that have it unless all do."""
    codes: dict[str, list[str]] = {}
    for code, value in values.items():
        codes.setdefault(repr(value), []).append(code)
    return [
        (values[own[0]], "" if len(own) == everyone else listing(own, 30)) for own in codes.values()
    ]


def _assumptions(findings: Findings) -> list[tuple[str, list[tuple[Any, str]]]]:
    flat = {code: stamp.assumptions.flat() for code, stamp in findings.stamps.items()}
    return [
        (key, _by_value({code: own[key] for code, own in flat.items()}, len(flat)))
        for key in next(iter(flat.values()))
    ]


def _sources(findings: Findings) -> list[tuple[Any, str]]:
    by_input: dict[str, dict[str, Any]] = {}
    for code, stamp in findings.stamps.items():
        for source in stamp.sources:
            # Counts of ignored rows belong in the terminal and the files, not before a ministry.
            notes = [note for note in source.notes if "ignored" not in note]
            by_input.setdefault(source.input, {})[code] = source.model_copy(update={"notes": notes})
    return [row for own in by_input.values() for row in _by_value(own, len(findings.stamps))]
