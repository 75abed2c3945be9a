"""What GBD's and other files' labels and ids mean. Each parser gives None for one it lacks."""

import re

from alzcli.demography import MAX_AGE
from alzcli.inputs import synonyms

AGE_IDS = {
    **{str(11 + i): (30 + 5 * i, 35 + 5 * i) for i in range(10)},
    "30": (80, 85), "31": (85, 90), "32": (90, 95), "33": (95, 100),
    "21": (80, MAX_AGE), "160": (85, MAX_AGE), "235": (95, MAX_AGE), "48": (100, MAX_AGE),
    **{str(48 + age): (age, age + 1) for age in range(1, 100)},
}  # fmt: skip
SEX_IDS = {"1": "Male", "2": "Female", "3": "Both"}
MEASURE_IDS = {
    "1": "deaths", "5": "prevalence", "6": "incidence", "9": "excess_mortality", "44": "population",
}  # fmt: skip
METRIC_IDS = {"1": "number", "2": "percent", "3": "rate"}
CAUSE_IDS = {"543": "dementia", "294": "all"}

YEARS = re.compile(
    r"(?<!\d)((?:1[789]|2[01])\d\d)(?:-\d\d-\d\d(?: 00:00:00)?| ?[-/] ?(\d{4}|\d\d))?(?!\d)"
)
"""A year, a date, or a period such as 2008-11."""

_MEASURES = {
    **dict.fromkeys(("deaths", "death", "mortality"), "deaths"),
    **dict.fromkeys(("prevalence", "prevalent cases"), "prevalence"),
    **dict.fromkeys(("incidence", "new cases", "incident cases"), "incidence"),
    **dict.fromkeys(("excess mortality", "excess mortality rate"), "excess_mortality"),
    "population": "population",
    **MEASURE_IDS,  # No measure has a number for its name, so one can only be an id.
}


def age(label: str) -> tuple[int, int] | None:
    """[start, end) of "75-79 years", "40 to 44", "95 plus", or the single year "67".

    Excel turns only labels under 15 into dates, and the model starts at 30, so those need no
    repair: they are unknown here and left out like any other unused group.
    """
    label = re.sub(r"^(age[sd]? ?|y_?(?=\d|ge))|[ *\u2020\u2021]+$", "", label.lower())
    label = re.sub(r" ?(years?|yrs?|y\b)( old| of age)?", "", label)
    if label.isdecimal():
        return (int(label), int(label) + 1) if int(label) < MAX_AGE else None
    if match := re.fullmatch(r"(\d{1,3}) ?(?:-|to) ?(\d{1,3})", label):
        return int(match[1]), min(int(match[2]) + 1, MAX_AGE)
    upwards = r"(\d{1,3}) ?(?:\+|plus|(?:(?:and|or|&) )?(?:over|older|above|more|up))"
    if match := re.fullmatch(rf"{upwards}|(?:\u2265|>=?|ge|over|above) ?(\d{{1,3}})", label):
        return int(match[1] or match[2]), MAX_AGE
    return None


def any_age(label: str) -> tuple[int, int] | None:
    """Also a band such as "Under 65"."""
    match = re.fullmatch(r"(?:<|under|less than|y_lt) ?(\d{1,2})(?: years?)?", label.lower())
    return (0, int(match[1])) if match else age(label)


def year(label: str) -> int | None:
    """The first year in a text. A period is known by its middle."""
    if not (match := YEARS.search(label)):
        return None
    first, last = match[1], match[2] or match[1]
    return (int(first) + max(int(first), int(first[: 4 - len(last)] + last))) // 2


def sex(label: str) -> str | None:
    """The UN, ISO 5218 and the US Census number the sexes as GBD does, the last with 0 for both."""
    numbered = (SEX_IDS | {"0": "Both"}).get(label)
    return numbered or synonyms.meaning(label.removesuffix("+"), synonyms.SEXES)


def measure(label: str) -> str | None:
    return _MEASURES.get(label.lower().replace("_", " "))


def metric(label: str) -> str | None:
    label = label.lower()
    return label if label in METRIC_IDS.values() else METRIC_IDS.get(label)


def cause(label: str) -> str | None:
    """``dementia`` or ``all``. A code page or a spreadsheet may have mangled the apostrophe."""
    label = label.lower()
    if re.fullmatch(r"alzheimer.{0,6} disease (and|&) other dementias", label):
        return "dementia"
    return "all" if label == "all causes" else CAUSE_IDS.get(label)


def severity(label: str) -> str | None:
    """The severity that a sequela of dementia stands for."""
    level, _, rest = label.lower().partition(" ")
    return level if level in ("mild", "moderate", "severe") and cause(rest) == "dementia" else None
