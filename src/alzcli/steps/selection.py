"""Which files, sexes and draws a step is about, and how its countries' outcomes are reported."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from alzcli import locations
from alzcli.artifact import store
from alzcli.artifact.contents import BUILD, Contents
from alzcli.demography import SEXES
from alzcli.errors import AlzError, choose, listing
from alzcli.files import parquet, signature
from alzcli.files.stamp import MADE_BY, Parent, Stamp
from alzcli.files.workdir import Paths, Workdir, as_paths
from alzcli.messages import log
from alzcli.options import RESULT_DRAWS, SEX_CHOICES
from alzcli.results import freshness

Locations = str | Iterable[str] | None


def stamp_of(path: Path, kinds: tuple[str, ...]) -> Stamp:
    if kinds == ("artifact",) or ("artifact" in kinds and signature.identify(path) == "hdf"):
        return store.read_stamp(path)
    return parquet.Reader(path, kinds).stamp


def find(
    kinds: tuple[str, ...], files: Paths, location: Locations, folder: Workdir
) -> dict[tuple[str, str], Path]:
    """By country and kind: the files given, or else those in the work folder."""
    codes = locations.resolve(location)
    found: dict[tuple[str, str], Path] = {}
    for path in as_paths(files):
        stamp = stamp_of(path, kinds)
        other = found.setdefault((stamp.code, stamp.kind), path)
        if not other.samefile(path):
            raise AlzError(
                f"{other} and {path} are both for {locations.name_of(stamp.code)}. Give one."
            )
    where = "among the files given"
    if not found:
        where = f"in {folder.root}"
        found = {
            (code, kind): path for kind in kinds for code, path in folder.existing(kind).items()
        }

    missing = [code for code in codes if not any((code, kind) in found for kind in kinds)]
    if missing or not found:
        what = " or ".join(kinds[:2]) + " results" * (kinds[0] == "simulate")
        whose = f" for {listing(map(locations.name_of, missing))}" if missing else ""
        flags = "".join(f" -l {code}" for code in missing)
        raise AlzError(
            f"Found no {what}{whose} {where}. Run `{MADE_BY[kinds[0]]}{flags}` first, or "
            f"`alz run{flags}` for every step."
        )
    return {key: path for key, path in found.items() if not codes or key[0] in codes}


def find_one_kind(kind: str, files: Paths, location: Locations, folder: Workdir) -> dict[str, Path]:
    return {code: path for (code, _), path in find((kind,), files, location, folder).items()}


def check_country(path: Path, stamp: Stamp, code: str) -> None:
    if stamp.code != code:
        raise AlzError(
            f"{path} holds {locations.name_of(stamp.code)}, not what its name says. Rename it."
        )


def warn_if_stale(path: Path, stamp: Stamp) -> None:
    for earlier in freshness.changed_parents(path, stamp):
        log.warning(f"{path} is older than {earlier}. `{MADE_BY[stamp.kind]}` would renew it.")


def sexes(choice: str) -> list[str]:
    choice = choose("--sex", choice, SEX_CHOICES)
    return [sex for sex in SEXES if choice in ("both", sex.lower())]


def calibrated_sexes(artifact: Contents, path: Path, wanted: list[str]) -> list[str]:
    ready = [sex for sex in wanted if sex in artifact.fits]
    lacking = [sex.lower() for sex in wanted if sex not in ready]
    command = f"alz calibrate --sex {lacking[0]}" if len(lacking) == 1 else "alz calibrate"
    if not ready:
        raise AlzError(
            f"{path} is not calibrated for {' or '.join(lacking)}. Run `{command}` first."
        )
    if lacking:
        log.warning(f"{path}: skipped {lacking[0]}, which is not calibrated. Run `{command}`.")
    return ready


def draws_to_use(artifact: Contents, path: Path, draws: int | None) -> int:
    if draws is None:
        return min(RESULT_DRAWS, artifact.draws)
    if draws > artifact.draws:
        raise AlzError(
            f"--draws {draws} is more than the {artifact.draws} in {path}. Ask for fewer, or run "
            f"`alz build-artifact --draws {draws}` and `alz calibrate` first."
        )
    return draws


def parent(kind: str, path: Path, code: str, checksums: dict[str, str], child: Path) -> Parent:
    """The record of a file that ``child`` is being made from."""
    folder = Workdir.holding(path, kind, code)
    beside = folder is not None and child.resolve().parent.parent == folder.root
    return Parent(kind=kind, name=path.name, checksums=checksums, in_workdir=beside)


def artifact_parent(artifact: Contents, path: Path, used: list[str], child: Path) -> Parent:
    parts = {part: artifact.checksums[part] for part in (BUILD, *used)}
    return parent("artifact", path, artifact.stamp.code, parts, child)


def conclude(written: Iterable[Path], failures: Mapping[str, Exception]) -> list[Path]:
    """Give the paths, or raise one error for all the countries that failed."""
    paths = list(written)
    if not failures:
        return paths
    errors = [error for error in failures.values() if isinstance(error, AlzError)]
    if len(errors) < len(failures):
        raise next(error for error in failures.values() if not isinstance(error, AlzError))
    combined = errors[0]
    if len(messages := list(dict.fromkeys(map(str, errors)))) > 1:
        combined = type(min(errors, key=lambda error: error.exit_code))("\n".join(messages))
    combined.written = tuple(paths)
    raise combined
