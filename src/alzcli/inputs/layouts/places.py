"""Which country a place in a file is, going by its name, its id and the places beside it."""

import re
from collections.abc import Collection
from functools import cache

from alzcli import locations

# GBD numbers the countries of each region in a row, from these ids.
_RUNS = {
    6: "CHN PRK TWN",
    10: "KHM IDN LAO MYS MDV MMR PHL LKA THA TLS VNM",
    22: "FJI KIR MHL FSM PNG WSM SLB TON VUT",
    33: "ARM AZE GEO KAZ KGZ MNG TJK TKM UZB",
    43: "ALB BIH BGR HRV CZE HUN MKD MNE POL ROU SRB SVK SVN",
    57: "BLR EST LVA LTU MDA RUS UKR",
    66: "BRN JPN KOR SGP",
    71: "AUS NZL",
    74: "AND AUT BEL CYP DNK FIN FRA DEU GRC ISL IRL ISR ITA LUX MLT NLD NOR PRT ESP SWE CHE GBR",
    97: "ARG CHL URY",
    101: "CAN USA",
    105: "ATG BHS BRB BLZ CUB DMA DOM GRD GUY HTI JAM LCA VCT SUR TTO",
    121: "BOL ECU PER",
    125: "COL CRI SLV GTM HND MEX NIC PAN VEN",
    135: "BRA PRY",
    139: "DZA BHR EGY IRN IRQ JOR KWT LBN LBY MAR PSE OMN QAT SAU SYR TUN TUR ARE YEM",
    160: "AFG BGD BTN IND NPL PAK",
    168: "AGO CAF COG COD GNQ GAB",
    175: "BDI COM DJI ERI ETH KEN MDG MWI MUS MOZ RWA SYC SOM",
    189: "TZA UGA ZMB",
    193: "BWA LSO NAM ZAF SWZ ZWE",
    200: "BEN BFA CMR CPV TCD CIV GMB GHA GIN GNB LBR MLI MRT NER NGA STP SEN SLE TGO",
    298: "ASM",
    305: "BMU",
    320: "COK",
    349: "GRL",
    351: "GUM",
    367: "MCO",
    369: "NRU",
    374: "NIU",
    376: "MNP",
    380: "PLW",
    385: "PRI",
    393: "KNA",
    396: "SMR",
    413: "TKL",
    416: "TUV",
    422: "VIR",
    435: "SSD",
    522: "SDN",
}
GBD_IDS = {code: first + at for first, run in _RUNS.items() for at, code in enumerate(run.split())}
_BY_ID = {str(number): code for code, number in GBD_IDS.items()}

_NEVER_A_COUNTRY = ("america", "the america")
"""What people call the US in speech is a continent in a table."""
_ALSO_A_PART = ("Macedonia", "Holland", "Salvador", "Great Britain", "Britain", "Guiana")
"""Names of regions and cities too, beyond those in ISO 3166-2."""
_GROUP_OF_COUNTRIES = re.compile(
    r"global|world|asia|africa|europe|america|oceania|caribbean|pacific|mediterranean|middle east"
    r"|income|\bsdi\b|regions?$|union|commonwealth|countries|oecd|g20|league|association"
    r"|organi[sz]ation|council|health system"
)


def by_id(label: str) -> str | None:
    return _BY_ID.get(label)


def by_name(label: str) -> str | None:
    return None if label.lower() in _NEVER_A_COUNTRY else locations.lookup(label)


def by_both(name: str, number: str, gbd_ids: bool) -> str | None:
    """``gbd_ids`` says that the table's other ids show it to be GBD's, and not a user's own."""
    named, numbered = by_name(name), by_id(number)
    if named is None:
        return numbered if gbd_ids else None
    if named == numbered or named not in GBD_IDS:
        return named
    beyond_countries = gbd_ids and number.isdecimal() and int(number) > max(GBD_IDS.values())
    return None if beyond_countries or is_shared(name) else named


def in_doubt(names: Collection[str]) -> set[str]:
    """Of a file's places, the countries' names that may well mean something smaller.

    Georgia among countries and their groups is the country. Beside Florida, no one can tell.
    """
    others = [name for name in names if name and not by_name(name)]
    if all(_GROUP_OF_COUNTRIES.search(name.lower()) for name in others):
        return set()
    return {name for name in names if by_name(name) and is_shared(name)}


def is_shared(name: str) -> bool:
    """Whether a country's name or two-letter code is also that of a part of some country."""
    return len(name) == 2 or is_also_a_part(name)


def is_also_a_part(name: str) -> bool:
    return locations.key(name) in _shared_names()


@cache
def _shared_names() -> set[str]:
    import pycountry

    # Puerto Rico or Hong Kong is listed under another country too, but is the same place.
    elsewhere = ("US", "CN", "FR", "NL", "NO", "FI")
    names = {
        part.name
        for part in pycountry.subdivisions
        if part.country_code not in elsewhere or part.type == "State"
    }
    return set(map(locations.key, [*names, *_ALSO_A_PART]))


def lies_within(country: str, name: str, code: str | None, by_name_alone: bool) -> bool:
    """Whether a file's place, which may have been read as the country ``code``, is a part of it."""
    if name.lower() in ("", "global", "world", "total", "all"):
        return False
    return code is None or (by_name_alone and code != country and is_shared(name))


def codes_within(country: str, names: Collection[str]) -> dict[str, str]:
    """Names that differ only in letter case are one place, and all others are kept apart."""
    alike: dict[str, set[str]] = {}
    for name in names:
        alike.setdefault(locations.code_within(country, name), set()).add(name.lower())
    return {
        name: locations.code_within(country, name.lower(), len(alike[code]) > 1)
        for name in names
        for code in [locations.code_within(country, name)]
    }
