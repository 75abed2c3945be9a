"""``alz locations``"""

from typing import Annotated

import typer

from alzcli import locations
from alzcli.cli import terminal
from alzcli.errors import AlzError

EXAMPLES = ("alz locations", "alz locations korea", "alz locations study")

Search = Annotated[
    str | None, typer.Argument(metavar="[TEXT]", help="Part of a name, a code, or 'study'.")
]


def command(
    text: Search = None, quiet: terminal.Quiet = False, verbose: terminal.Verbose = False
) -> None:
    """List or search the countries."""
    if text is None:
        codes = sorted(locations.built_in(), key=locations.name_of)
    else:
        codes = list(locations.STUDY) if text.lower() == "study" else locations.search(text)
    if not codes:
        raise AlzError(f"No country is like '{text}'. `alz locations` lists them.")
    for code in codes:
        note = "" if code in locations.built_in() else "  (needs --download-un or your own files)"
        print(f"{code}  {locations.name_of(code)}{note}")
