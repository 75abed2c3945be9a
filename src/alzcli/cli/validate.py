"""``alz validate``"""

import json
import logging
import math
from itertools import groupby
from typing import Any

import alzcli
from alzcli import messages
from alzcli.cli import shared, terminal
from alzcli.errors import CheckFailed

EXAMPLES = ("alz validate", "alz validate -l Canada --json")


def command(
    files: shared.Files = None,
    location: shared.Location = None,
    as_json: shared.Json = False,
    workdir: shared.Workdir = None,
    quiet: terminal.Quiet = False,
    verbose: terminal.Verbose = False,
) -> None:
    """Check a run against its data and assumptions.

    Exits 3 if a check fails. With --quiet, prints only the failures.
    """
    records = alzcli.validate(terminal.input_files(files), location=location, workdir=workdir)
    failed = [record for record in records if not record["passed"]]
    if as_json:
        print(json.dumps([{k: _finite(v) for k, v in each.items()} for each in records], indent=2))
    else:
        quiet = not messages.log.isEnabledFor(logging.INFO)
        for code, own in groupby(failed if quiet else records, lambda record: record["location"]):
            print(messages.printable(_table(code, list(own))), end="\n\n")
        if not (quiet or failed):
            print(f"All {len(records)} checks passed.")
    if failed:
        raise CheckFailed(
            f"{len(failed)} of {len(records)} checks failed. docs/validation.md explains each."
        )


def _finite(value: Any) -> Any:
    """JSON has no NaN."""
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _table(code: str | None, records: list[dict[str, Any]]) -> str:
    from alzcli import locations
    from alzcli.check import Check

    rows, notes = [], []
    for subject, own in groupby(records, lambda record: record["subject"]):
        rows.append((subject, "", "", ""))
        for record in own:
            check = Check(**{k: v for k, v in record.items() if k not in ("location", "passed")})
            verdict = "pass" if check.passed else "FAIL"
            rows.append((f"  {check.name}", f"{check.value:.4g}", check.wanted, verdict))
            if check.note and not check.passed:
                notes.append(terminal.wrap(f"  {subject}, {check.name}: {check.note}"))
    title = locations.name_of(code) if code else "All countries"
    return "\n".join([title, messages.table(("", "Value", "Target", ""), rows), *notes])
