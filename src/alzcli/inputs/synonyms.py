"""The words that tables use for what alz reads. To read another office's files, add words here.

Each entry is a meaning with a regular expression for it, in lower case. The first that fits wins.
"""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

PLACES = (
    "ctyname", "county", "city", "municipality", "district", "localauthority", "state", "stname",
    "province", "iso3", "iso3code", "location", "locationname", "country", "place", "name",
    "areaname", "area", "geo", "region", "geography",
)  # fmt: skip
"""Of two such columns with as many different labels, the earlier is the place."""

KEYS = {
    "sex": "sex(name)?|gender",
    "age": "x|ages?(group|grp|band|range|class)?(name|(in)?years|x)?",
    "age_start": "age(start|from|min)|start|from",
    "age_end": "age(end|to|max)|end|to",
    "year": "years?(id)?|time(period)?|refdate|(reference)?period|date",
    "place": "|".join(PLACES),
    "level": "sumlev|(geo)?level",
    "measure": "measure(name)?|indicator",
    "cause": "cause(name)?|disease|condition|diagnosis",
    "unit": "units?|uom|scalarfactor|metric(name)?",
}
"""Columns that label a row, by their whole heading without spaces or punctuation."""

SEXES = {
    "Both": "both( sexes| genders)?|total( - (gender|sex))?|tot|t|all( persons| people| sexes)?"
    "|overall|persons|people|(fe)?males? and (fe)?males?|(wo)?men and (wo)?men",
    "Female": "f|fem|females?|wom[ae]n",
    "Male": "m|males?|m[ae]n",
}
QUANTITIES = {
    "excess_mortality": "excess mortality",
    "prevalence": "prevalence|prev",
    "incidence": "incidence",
    "death_rate": "mx|(central )?(death|mortality) rates?|mortality",
    "deaths": "deaths?",
    "cases": "cases",
    "population": "population|pop(est(imate)?)?|members|residents|inhabitants|enrol?lees"
    "|beneficiaries|n|sample( size)?|participants|denominator",
    "value": "(obs )?value|val|estimate|rate|number|count",
}
PARTS = {
    "lower": "lower|low|lci|lcl",
    "upper": "upper|high|uci|ucl",
    "error": "se|standard error|std err(or)?",
    "interval": "ci|ui|(confidence|uncertainty) interval",
}
CAUSES = {
    "dementia": "alzheimer.{0,6} disease (and|&) (other|related) dementias|adrd"
    "|((all.cause|all|any) )?dementias?(?<!'s dementia)(?<!disease dementia)",
    "alzheimers": "alzheimer('?s)?( disease)?( dementia)?|ad",
    "all": "all.causes?",
}


class Unit(NamedTuple):
    name: str
    scale: float
    """What a number is divided by."""
    metric: str | None
    """Whether it makes the number a rate or a count, if it says."""


PERCENT = Unit("percent", 100, "rate")
UNITS = {
    Unit("per 100,000", 100_000, "rate"): "per ?(100[ ,.]?000|100k)",
    Unit("per 10,000", 10_000, "rate"): "per ?10[ ,.]?000",
    Unit("per 1,000", 1_000, "rate"): "per ?(1[ ,.]?000|thousand)|\u2030",
    Unit("per million", 1_000_000, "rate"): "per million",
    PERCENT: r"(?<!\d)(?<!\d )%|percent(age)?|per cent|pct|pc|per ?100(?![ ,.]?\d)",
    Unit("per person", 1, "rate"): "proportion|fraction|per person",
    Unit("millions", 1e-6, "number"): "millions?",
    Unit("thousands", 1e-3, "number"): r"thousands?|ths|(?<![\d,.])(x ?1,?|1,?|')?000s?(?!\d)",
}
PLAIN_UNITS = {
    Unit("people", 1, "number"): "number|nr|persons|people|counts?",
    Unit("as they are", 1, None): "units?|rate|",
}
"""These are units only in a column of units."""

OTHER_ROWS = {
    "total": "(grand )?total.*|overall|all( ages?| years)?|999|(median|average|mean) age"
    "|age.standardi[sz]ed|crude|medium|median|principal|reference",
    "unknown": "unknown( age)?|(y_)?unk|not (stated|known|specified)|missing",
    "open": "open.ended.*|y_open",
}
"""Labels that are no age, sex or group of their own. A central variant counts as a total."""

FILLER = (
    r"of|the|in|with|for|at|mid|years?|yrs?|old|ages?|aged|group|civ|estimated?|weighted|crude"
    r"|observed|mean|point|population|rates?|number|count|value|n|bound|limit|ci|ui|confidence"
    r"|interval|(\b1 )?(january|july)( 1\b)?"
)
"""Words in a heading that do not change what it holds."""


def meaning(label: str, table: Mapping[T, str]) -> T | None:
    """What a whole label means."""
    return next((each for each, words in table.items() if re.fullmatch(words, label.lower())), None)


def without(text: str, words: str) -> str:
    return re.sub(rf"(?<![a-z])(?:{words})(?![a-z])", " ", text)


def take(text: str, table: Mapping[Any, str]) -> tuple[Any, str]:
    """The first meaning that has words in the text, and the text without them."""
    for each, words in table.items():
        if (rest := without(text, words)) != text:
            return each, rest
    return None, text
