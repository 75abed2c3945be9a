"""``alz validate``"""

from dataclasses import asdict
from typing import Any

from alzcli import locations
from alzcli.check import Check
from alzcli.errors import AlzError
from alzcli.files import parquet
from alzcli.files.workdir import PathLike, Paths, Workdir, as_paths
from alzcli.messages import progress
from alzcli.results import freshness
from alzcli.results.digest import Window
from alzcli.steps import selection
from alzcli.validation import country

_KINDS = ("inputs", "artifact", "simulate", "mslt")


def validate(
    files: Paths = None, *, location: selection.Locations = None, workdir: PathLike | None = None
) -> list[dict[str, Any]]:
    """Check the files given and those they were made from, or else the whole work folder.

    Gives a record for each check, with ``location``, ``subject``, ``name``, ``value``, ``target``,
    ``tolerance``, ``rule``, ``note`` and ``passed``. A failed check raises nothing.
    """
    folder, given = Workdir.at(workdir), as_paths(files)
    # What `summarize` prints may be piped here; its CSV and report stand for the Parquet file.
    summaries = [path for path in given if path.name == "summary.parquet"]
    if summaries:
        given = [path for path in given if path.name not in ("summary.csv", "report.html")]
    others = [path for path in given if path not in summaries]
    if not given and not locations.resolve(location):
        summaries = [path for path in [folder.summary / "summary.parquet"] if path.exists()]

    by_country: dict[str, dict[str, Any]] = {}
    for each in selection.find(_KINDS, others, location, folder):
        by_country.setdefault(each.code, {})[each.kind] = each.path

    records = []
    with progress("validate: countries", len(by_country)) as advance:
        for code, paths in by_country.items():
            records += [_record(code, check) for check in country.Country(paths, Window()).checks()]
            advance(1)
    for path in summaries:
        try:
            file = parquet.Reader(path, ("summary",))
            checks = [
                country.changed("summary", file.verify()),
                country.stale("summary", freshness.changed_parents(path, file.stamp)),
            ]
        except AlzError as error:
            checks = [country.damaged("summary", error)]
        records += [_record(None, check) for check in checks]
    return records


def _record(code: str | None, check: Check) -> dict[str, Any]:
    numbers = {name: float(getattr(check, name)) for name in ("value", "target", "tolerance")}
    return {"location": code, **asdict(check), **numbers, "passed": check.passed}
