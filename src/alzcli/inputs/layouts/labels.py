"""What GBD's and other files' labels and ids mean. Each parser gives None for one it lacks."""

import re

from alzcli.demography import MAX_AGE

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

_SEXES = {
    **dict.fromkeys(("m", "male", "males", "man", "men"), "Male"),
    **dict.fromkeys(("f", "female", "females", "woman", "women"), "Female"),
    **dict.fromkeys(("both", "both sexes", "total", "all", "persons", "people"), "Both"),
    **SEX_IDS,  # The UN and ISO 5218 number the sexes as GBD does.
}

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
    label = re.sub(r"^ages? ?| ?(years?|yrs?)( old)?", "", label.lower())
    if label.isdecimal():
        return (int(label), int(label) + 1) if int(label) < MAX_AGE else None
    if match := re.fullmatch(r"(\d{1,3}) ?(?:-|to) ?(\d{1,3})", label):
        return int(match[1]), int(match[2]) + 1
    if match := re.fullmatch(r"(\d{1,3}) ?(?:\+|plus|(?:and|or|&) (?:over|older|above))", label):
        return int(match[1]), MAX_AGE
    if match := re.fullmatch(r"(?:\u2265|>=) ?(\d{1,3})", label):
        return int(match[1]), MAX_AGE
    return None


def sex(label: str) -> str | None:
    return _SEXES.get(label.lower())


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
