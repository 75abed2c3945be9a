"""What GBD's and other files' labels and ids mean. Each parser gives None for one it lacks."""

import re

from alzcli import locations
from alzcli.demography import MAX_AGE

_AGE_IDS = {
    **{11 + i: (30 + 5 * i, 35 + 5 * i) for i in range(10)},
    30: (80, 85), 31: (85, 90), 32: (90, 95),
    21: (80, MAX_AGE), 160: (85, MAX_AGE), 235: (95, MAX_AGE),
}  # fmt: skip

_SEXES = {
    **dict.fromkeys(("1", "m", "male", "males", "men"), "Male"),
    **dict.fromkeys(("2", "f", "female", "females", "women"), "Female"),
    **dict.fromkeys(("3", "both", "both sexes", "total"), "Both"),
}

_MEASURES = {
    **dict.fromkeys(("1", "deaths", "death", "mortality"), "deaths"),
    **dict.fromkeys(("5", "prevalence", "prevalent cases"), "prevalence"),
    **dict.fromkeys(("6", "incidence", "new cases", "incident cases"), "incidence"),
    **dict.fromkeys(("9", "excess mortality", "excess mortality rate"), "excess_mortality"),
    **dict.fromkeys(("44", "population"), "population"),
}

_METRICS = {"1": "number", "2": "percent", "3": "rate"}

_LOCATION_IDS = {str(number): code for code, number in locations.GBD_IDS.items()}

SHARED_NAMES = {"GEO": "35", "MEX": "130", "NER": "213"}
"""GBD's ids of the countries that share their name with a state that it also estimates."""


def age(label: str) -> tuple[int, int] | None:
    """[start, end) of "75-79 years", "40 to 44", "95 plus", or an age id.

    Excel turns only labels under 15 into dates, and the model starts at 30, so those need no
    repair: they are unknown here and left out like any other unused group.
    """
    label = re.sub(r"^ages? ?| ?(years?|yrs?)( old)?", "", label.lower())
    if label.isdecimal():
        return _AGE_IDS.get(int(label))
    if match := re.fullmatch(r"(\d{1,3}) ?(?:-|to) ?(\d{1,3})", label):
        return int(match[1]), int(match[2]) + 1
    if match := re.fullmatch(r"(\d{1,3}) ?(?:\+|plus|and over|and older)", label):
        return int(match[1]), MAX_AGE
    return None


def sex(label: str) -> str | None:
    return _SEXES.get(label.lower())


def measure(label: str) -> str | None:
    return _MEASURES.get(label.lower().replace("_", " "))


def metric(label: str) -> str | None:
    label = label.lower()
    return label if label in _METRICS.values() else _METRICS.get(label)


def cause(label: str) -> str | None:
    """``dementia`` or ``all``. A code page or a spreadsheet may have mangled the apostrophe."""
    label = label.lower()
    if label == "543" or re.fullmatch(r"alzheimer.{0,6} disease (and|&) other dementias", label):
        return "dementia"
    return "all" if label in ("294", "all causes") else None


def severity(label: str) -> str | None:
    """The severity that a sequela of dementia stands for."""
    level, _, rest = label.lower().partition(" ")
    return level if level in ("mild", "moderate", "severe") and cause(rest) == "dementia" else None


def location(label: str) -> str | None:
    return _LOCATION_IDS.get(label) if label.isdecimal() else locations.lookup(label)
