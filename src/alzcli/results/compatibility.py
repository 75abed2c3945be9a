"""Refuse to put results side by side that do not belong together."""

from collections.abc import Sequence

from alzcli.artifact.contents import BUILD
from alzcli.assumptions import Assumptions
from alzcli.assumptions.intervals import PREFIX
from alzcli.assumptions.schema import sections_read_by
from alzcli.assumptions.use import Step
from alzcli.errors import AlzError
from alzcli.files.stamp import MADE_BY, Stamp
from alzcli.results.family import Family
from alzcli.results.freshness import changed
from alzcli.results.store import Header

_SHARED = tuple(f"{name}." for name in sections_read_by(Step.SIMULATE))


def check(files: Sequence[Header]) -> None:
    first_of: dict[str, Header] = {}
    for file in files:
        other = first_of.setdefault(file.stamp.code, file)
        if other is not file:
            _same_artifact(other, file)

        _same_assumptions(files[0], file)


def check_current(files: Sequence[Header], family: Family) -> None:
    """Refuse a country's results unless they are as alz wrote them, from an artifact as it is."""
    for file in files:
        again = f"Run `{MADE_BY[file.stamp.kind]}` again"
        member = family.member(file.path)
        if not member.unchanged:
            raise AlzError(f"{file.path} was changed after alz wrote it. {again}.")
        if family.digests[file.stamp.kind].checksum != file.checksum:
            raise AlzError(f"Another command replaced {file.path} just now. Repeat this one.")
        if earlier := changed(member.links):
            raise AlzError(
                f"{file.path} is stale: {earlier[0]} has been built or calibrated anew since. "
                f"{again}, or delete the file."
            )


def _same_artifact(one: Header, other: Header) -> None:
    if one.layout.sexes != other.layout.sexes:
        raise AlzError(
            f"{one.path} and {other.path} cover different sexes. Run `alz simulate` and `alz mslt` "
            "with the same --sex."
        )
    mine, theirs = (file.stamp.parents[0].checksums for file in (one, other))
    if mine != theirs:
        cause = "artifacts" if mine[BUILD] != theirs[BUILD] else "calibrations"
        raise AlzError(
            f"{one.path} and {other.path} come from different {cause}, so one is stale. Run "
            "`alz simulate` and `alz mslt` again, on the same artifact."
        )


def _same_assumptions(one: Header, other: Header) -> None:
    if clash := disagreement(one.stamp.assumptions, other.stamp.assumptions):
        raise AlzError(
            f"{one.path} and {other.path} have different assumptions: {clash}. Run `alz simulate` "
            "and `alz mslt` with the same --preset, --config and --set, or summarize the files "
            "apart."
        )


def disagreement(one: Assumptions, other: Assumptions) -> str | None:
    """The first difference that keeps results under these from being put together."""
    mine, theirs = one.itemised(), other.itemised()
    for key, value in mine.items():
        if key.removeprefix(PREFIX).startswith(_SHARED) and value != theirs[key]:
            return f"{key} is {value} in one and {theirs[key]} in the other"
    return None


def joint_stamp(files: Sequence[Header]) -> Stamp:
    """How a country was run: as ``simulate`` records it, with the life table's own assumptions."""
    stamps = {file.stamp.kind: file.stamp for file in files}
    main = stamps.get("simulate") or stamps["mslt"]
    life_table = stamps.get("mslt", main).assumptions.life_table
    assumptions = main.assumptions.model_copy(update={"life_table": life_table})
    return main.model_copy(update={"assumptions": assumptions})


def runs(stamps: dict[str, Stamp]) -> dict[str, dict[str, object]]:
    """For a stamp of several countries: each one's method, and where it differs from the first."""
    first = next(iter(stamps.values())).assumptions.flat()
    return {
        code: {
            "method": stamp.details["method"],
            "seed": stamp.seed,
            "name": stamp.name,
            "not_own": stamp.not_own,
            "assumptions": {k: v for k, v in stamp.assumptions.flat().items() if v != first[k]},
        }
        for code, stamp in stamps.items()
    }
