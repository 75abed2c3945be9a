"""``alz build-artifact``"""

from pathlib import Path

from alzcli.artifact import draws as sampling
from alzcli.artifact import store
from alzcli.artifact.contents import BUILD, Contents
from alzcli.assumptions.changes import Changes, Overrides
from alzcli.errors import AlzError, in_range
from alzcli.files import atomic, parquet
from alzcli.files.workdir import PathLike, Paths, Workdir
from alzcli.inputs import store as input_store
from alzcli.messages import log, progress
from alzcli.options import ARTIFACT_DRAWS, MAX_DRAWS, MAX_SEED
from alzcli.steps import selection


def build_artifact(
    files: Paths = None,
    *,
    location: selection.Locations = None,
    draws: int | None = None,
    seed: int = 0,
    preset: str | None = None,
    config: PathLike | None = None,
    overrides: Overrides = None,
    workdir: PathLike | None = None,
    output: PathLike | None = None,
) -> list[Path]:
    """Turn inputs into draws, in an HDF file that Vivarium's ``Artifact`` opens.

    ``draws`` is 500 by default, or as many as the inputs bring if that is fewer. An artifact that
    would come out the same is left as it is, with its calibration. Gives the artifacts' paths.
    """
    changes = Changes.gather(preset, config, overrides)
    draws = None if draws is None else in_range("--draws", draws, 1, MAX_DRAWS)
    seed = in_range("--seed", seed, 0, MAX_SEED)
    folder = Workdir.at(workdir)
    sources = selection.find_one_kind("inputs", files, location, folder)
    targets = {code: folder.target("artifact", code, output, len(sources) == 1) for code in sources}

    failures: dict[str, Exception] = {}
    with progress("build-artifact: countries", len(sources)) as advance:
        for code, source in sources.items():
            try:
                _write(_build(code, source, targets[code], changes, draws, seed), targets[code])
            except AlzError as error:
                failures[code] = error
            advance(1)
    return selection.conclude((targets[code] for code in sources if code not in failures), failures)


def _build(
    code: str, source: Path, target: Path, changes: Changes, draws: int | None, seed: int
) -> Contents:
    file = parquet.Reader(source, ("inputs",))
    selection.check_country(source, file.stamp, code)
    assumptions = changes.apply(file.stamp.assumptions, after="fetch-inputs")
    inputs = input_store.read(file)

    most, measure = sampling.available(inputs) or (MAX_DRAWS, "")
    if draws is None:
        draws = min(ARTIFACT_DRAWS, most)
        if draws < ARTIFACT_DRAWS:
            log.info(f"{source}: {measure} has {most} draws, so the artifact has as many.")
    elif draws > most:
        raise AlzError(
            f"--draws {draws} is more than the {most} of {measure} in {source}. Ask for fewer."
        )

    stamp = file.stamp.child(
        "artifact",
        assumptions=assumptions,
        seed=seed,
        parents=[selection.parent("inputs", source, code, {"content": file.checksum}, target)],
        details=file.stamp.details | {"built_with": assumptions.to_dict()},
    )
    return Contents(stamp, sampling.build(inputs, code, assumptions, draws, seed))


def _write(artifact: Contents, target: Path) -> None:
    try:
        earlier = store.read(target)
    except AlzError:
        earlier = None
    if earlier is not None and not earlier.from_ihme:
        if (
            earlier.checksums == earlier.stamp.details["checksums"]
            and earlier.checksums[BUILD] == artifact.checksums[BUILD]
            and earlier.built_with == artifact.built_with
            and earlier.stamp.parents == artifact.stamp.parents
        ):
            return
        if earlier.fits:
            log.info(f"{target} is built anew, so it needs `alz calibrate` again.")
    atomic.write_bytes(target, store.image(artifact))
