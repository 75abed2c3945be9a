"""Every check that one country's files allow."""

from collections.abc import Iterator
from pathlib import Path

from alzcli.artifact import store
from alzcli.artifact.contents import Contents
from alzcli.check import Check
from alzcli.errors import AlzError, listing
from alzcli.files import parquet
from alzcli.files.stamp import MADE_BY, Stamp
from alzcli.inputs import store as input_store
from alzcli.results import freshness
from alzcli.results.digest import Digest, Window, digest
from alzcli.results.store import Results
from alzcli.validation import life_table, rates, simulation


class Country:
    """A country's files, each read once however many checks and summaries need it."""

    def __init__(self, paths: dict[str, Path], window: Window) -> None:
        """``paths`` is by kind. The files that these were made from are added as they are met."""
        self.paths = dict(paths)
        self.digests: dict[str, Digest] = {}
        self._window = window
        self._artifacts: dict[Path, Contents] = {}

    def read_artifact(self, path: Path) -> Contents:
        key = path.resolve()
        if key not in self._artifacts:
            self._artifacts[key] = store.read(path)
        return self._artifacts[key]

    def read_results(self, file: Results) -> Digest:
        kind = file.stamp.kind
        if kind not in self.digests:
            self.digests[kind] = digest(file, self._window)
            self._adopt_parents(file.path, file.stamp)
        return self.digests[kind]

    def _adopt_parents(self, path: Path, stamp: Stamp) -> None:
        for parent in stamp.parents:
            if place := freshness.place_of(parent, path):
                self.paths.setdefault(parent.kind, place)

    def stale(self, path: Path, stamp: Stamp) -> list[Path]:
        return freshness.changed_parents(path, stamp, self.read_artifact)

    def artifact_behind(self, results: Digest) -> Contents | None:
        """The artifact that these results came from, if it is at hand and still the same."""
        try:
            artifact = self.read_artifact(self.paths["artifact"])
        except (KeyError, AlzError):
            return None
        used = results.stamp.parents[0].checksums
        return artifact if used.items() <= artifact.checksums.items() else None

    def checks(self) -> list[Check]:
        """In the order that data flows, though each file leads to the one before it."""
        found: list[Check] = []
        for kind in ("mslt", "simulate", "artifact", "inputs"):
            if kind in self.paths:
                try:
                    found[:0] = self._of_file(kind, self.paths[kind])
                except AlzError as error:
                    found[:0] = [damaged(kind, error)]
        return found

    def _of_file(self, kind: str, path: Path) -> Iterator[Check]:
        if kind == "inputs":
            file = parquet.Reader(path, (kind,))
            yield changed(kind, file.verify())
            if file.unchanged:
                yield from rates.of_inputs(input_store.read(file))
        elif kind == "artifact":
            artifact = self.read_artifact(path)
            self._adopt_parents(path, artifact.stamp)
            if not artifact.from_ihme:
                yield changed(kind, artifact.unchanged)
                yield stale(kind, self.stale(path, artifact.stamp))
            yield from rates.of_artifact(artifact)
        else:
            results = self.digests.get(kind) or self.read_results(Results(path))
            yield changed(kind, results.unchanged)
            yield stale(kind, self.stale(path, results.stamp))
            if kind == "mslt":
                yield from life_table.checks(results)
            else:
                yield from simulation.checks(results, self.artifact_behind(results))


def damaged(kind: str, error: AlzError) -> Check:
    return Check(kind, "file is damaged", 1, 0, note=str(error))


def changed(kind: str, unchanged: bool) -> Check:
    note = "" if unchanged else f"run `{MADE_BY[kind]}` again"
    return Check(kind, "file changed since it was made", int(not unchanged), 0, note=note)


def stale(kind: str, parents: list[Path]) -> Check:
    note = f"{listing(path.name for path in parents)} changed; run `{MADE_BY[kind]}` again"
    return Check(kind, "file is stale", int(bool(parents)), 0, note=note if parents else "")
