"""``alz inspect``"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

import alzcli
from alzcli.cli import shared, terminal
from alzcli.messages import printable

EXAMPLES = ("alz inspect alz-work/artifacts/SWE.hdf", "alz mslt | alz inspect - --json")

Files = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[FILE]...", help="By default, every file in the work folder."),
]


def command(
    files: Files = None,
    as_json: shared.Json = False,
    workdir: shared.Workdir = None,
    quiet: terminal.Quiet = False,
    verbose: terminal.Verbose = False,
) -> None:
    """Show what a file is, and where it came from.

    With --json, prints a line of JSON for each file, with every assumption.
    """
    from alzcli.files.workdir import Workdir

    for path in terminal.input_files(files) or Workdir.at(workdir).files():
        facts = alzcli.inspect(path)
        print(json.dumps(facts) if as_json else terminal.wrap(printable("\n".join(_lines(facts)))))


def _lines(facts: dict[str, Any]) -> Iterator[str]:
    from alzcli.assumptions import Assumptions
    from alzcli.assumptions.presets import describe
    from alzcli.inputs.generic_curve import CAVEAT

    def line(label: str, value: object) -> str:
        return f"  {label:<13}{value}"

    details = facts["details"]
    yield facts["path"]
    yield line(
        "kind", f"{facts['kind']}, format {facts['format_version']}, alz {facts['alz_version']}"
    )
    problems = [word for word in ("stale", "changed") if facts[word]]
    yield line("state", " and ".join(problems) + " since it was made" if problems else "current")
    yield line("location", facts["location"] or ", ".join(details["locations"]))
    if facts["generic_curve"]:
        yield line("caution", CAVEAT)
    for name in (
        "rows",
        "seed",
        "draws",
        "method",
        "engine",
        "simulants",
        "seeds",
        "sexes",
        "scenarios",
    ):
        if (value := (facts | details).get(name)) is not None:
            yield line(name, ", ".join(value) if isinstance(value, list) else value)
    for sex, fit in details.get("calibration", {}).items():
        found = "".join(
            f", {name} {value:.4g}" for name, value in fit.get("diagnostics", {}).items()
        )
        yield line("calibration", f"{sex}: {fit['method']}{found}")
    preset, changes = describe(Assumptions.model_validate(facts["assumptions"]))
    yield line(
        "assumptions", preset + "".join(f", {key}={value}" for key, value in changes.items())
    )
    for parent in facts["parents"]:
        sums = ", ".join(f"{part} {value[:12]}" for part, value in parent["checksums"].items())
        yield line("made from", f"{parent['name']} ({sums})")
    yield "  sources"
    for source in facts["sources"]:
        yield f"    {source['input']}: {source['origin']}"
        digests = [f"sha256 {digest}" for digest in source["sha256"]]
        yield from (
            f"      - {text}" for text in (source["credit"], *digests, *source["notes"]) if text
        )
    if "keys" in facts:
        yield from ("  keys", *(f"    {key}" for key in facts["keys"]))
    else:
        yield line(
            "columns", ", ".join(facts["columns"][:40]) + " ..." * (len(facts["columns"]) > 40)
        )
    yield ""
