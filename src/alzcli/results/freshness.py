"""Whether a file still follows from the files that it was made from."""

from collections.abc import Callable
from pathlib import Path

from alzcli import locations
from alzcli.artifact import store
from alzcli.artifact.contents import Contents
from alzcli.errors import AlzError
from alzcli.files import parquet
from alzcli.files.stamp import Parent, Stamp
from alzcli.files.workdir import Workdir


def place_of(parent: Parent, child: Path) -> Path | None:
    """Where a parent is now, if it belongs to the child's work folder and is still there."""
    code = parent.name[:3]
    if not (parent.in_workdir and locations.is_code(code)):
        return None
    folder = child.parent.parent if len(child.parts) > 2 else child.resolve().parent.parent
    return Workdir(folder).existing(parent.kind).get(code)


def changed_parents(
    path: Path, stamp: Stamp, read_artifact: Callable[[Path], Contents] = store.read
) -> list[Path]:
    """The parents that no longer hold what this file was made from."""
    changed = []
    for parent in stamp.parents:
        if (place := place_of(parent, path)) is None:
            continue
        try:
            if parent.kind == "artifact":
                now = read_artifact(place).checksums
            else:
                now = {"content": parquet.Reader(place).checksum}
        except AlzError:
            now = {}
        if not parent.checksums.items() <= now.items():
            changed.append(place)
    return changed
