"""``alz calibrate``"""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from alzcli import options
from alzcli.artifact import keys, store
from alzcli.artifact.contents import BUILD, Contents, Fit
from alzcli.assumptions import Assumptions
from alzcli.assumptions.disease import Disease, Time
from alzcli.assumptions.parsing import Overrides
from alzcli.assumptions.settings import Settings, adjusted
from alzcli.assumptions.use import Step
from alzcli.calibration import diagnostics, durations, si
from alzcli.calibration.ode import fit as ode
from alzcli.calibration.ode import posterior, targets
from alzcli.calibration.rates import Observed
from alzcli.demography import AGE_STARTS, Array, age_label
from alzcli.errors import AlzError, CheckFailed, choose, in_range, listing
from alzcli.execution.runner import Runner
from alzcli.execution.work import Job, Piece, Work
from alzcli.files import atomic, lineage
from alzcli.files.checksums import checksum
from alzcli.files.workdir import Destination, PathLike, Paths, Workdir
from alzcli.messages import log
from alzcli.steps import selection
from alzcli.steps.build_artifact import read_if_whole
from alzcli.steps.outcome import File, Outcome

WORK = Work("calibrate", "fits", ode.fit, seconds=2.0, releases_gil=True)


@dataclass(frozen=True)
class Request:
    """The checked options."""

    settings: Settings
    sexes: list[str]
    method: str
    warmup: int
    samples: int
    chains: int
    seed: int

    @classmethod
    def of(
        cls,
        settings: Settings,
        sex: str,
        method: str,
        warmup: int,
        samples: int,
        chains: int,
        seed: int,
    ) -> "Request":
        return cls(
            settings,
            selection.sexes(sex),
            choose("--method", method, options.METHODS),
            in_range("--warmup", warmup, 1, 100_000),
            in_range("--samples", samples, 4, 100_000),
            in_range("--chains", chains, 1, 64),
            in_range("--seed", seed, 0, options.MAX_SEED),
        )

    @property
    def fits(self) -> int:
        """The tasks for one place. The closed-form methods have none."""
        return len(self.sexes) if self.method == "ode" else 0


def calibrate(
    files: Paths = None,
    *,
    location: selection.Locations = None,
    sex: str = "both",
    method: str = "ode",
    warmup: int = options.WARMUP,
    samples: int = options.SAMPLES,
    chains: int = options.CHAINS,
    seed: int = 0,
    preset: str | None = None,
    config: PathLike | None = None,
    overrides: Overrides = None,
    workdir: PathLike | None = None,
    output: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> list[Path]:
    """Fit the rates of every stage to the dementia data, and add them to the artifact.

    Raises ``CheckFailed``, leaving that country's artifact as it was, if a fit fails its
    diagnostics. An artifact of IHME's is never changed: the result goes to the work folder.
    Gives the artifacts' paths.
    """
    settings = Settings.gather(preset, config, overrides)
    request = Request.of(settings, sex, method, warmup, samples, chains, seed)
    destination = Destination.of(workdir, output)
    sources = selection.find(("artifact",), files, location, destination.folder)
    with Runner(destination.folder.pieces, jobs, scheduler, force) as runner:
        return perform(request, sources, destination, runner).paths()


def perform(
    request: Request, sources: list[File], destination: Destination, runner: Runner
) -> Outcome:
    targets = destination.targets("artifact", [source.code for source in sources])
    selection.show(request.settings)
    moved = destination.output is not None
    jobs = {each.code: partial(_job, request, each, targets[each.code], moved) for each in sources}
    made, failures = runner.run(WORK, jobs, request.fits)
    return Outcome(list(made.values()), failures)


def of_unwritten(request: Request, built: Contents, folder: Workdir, runner: Runner) -> Outcome:
    """For ``run``: an artifact is written once, calibrated."""
    code = built.stamp.code
    target, seal = folder.path("artifact", code), folder.pieces / "seals" / code

    def job() -> Job[File]:
        assumptions = _as_the_data_allow(built, request.method, built.built_with)

        def store_it(pieces: Iterator[Piece]) -> File:
            fits = fits_from(built, request, assumptions, list(pieces))
            return _replace(target, store.stamped(built.calibrated(fits, assumptions)), seal)

        return Job(fit_tasks(built, request, assumptions), store_it)

    made, failures = runner.run(WORK, {code: job}, request.fits)
    return Outcome(list(made.values()), failures)


def _replace(target: Path, artifact: Contents, seal: Path) -> File:
    """A what-if changes only the stamp. The ``seal`` shows that without reading the tables."""

    def sealed(image: bytes) -> bytes:
        return checksum(image, artifact.checksums).encode()

    with atomic.replacing(target) as file:
        image = target.read_bytes() if target.exists() and seal.is_file() else b""
        if image and seal.read_bytes() == sealed(image):
            image = store.restamped(image, artifact)
        else:
            earlier = read_if_whole(target)
            if earlier and earlier.extras and earlier.checksums[BUILD] == artifact.checksums[BUILD]:
                artifact = replace(artifact, extras=earlier.extras)
            image = store.image(artifact)
        file.write(image)
    if not artifact.extras:
        with atomic.replacing(seal, durable=False) as file:
            file.write(sealed(image))
    return File("artifact", artifact.stamp.code, target, artifact.checksums, artifact)


def _job(request: Request, source: File, target: Path, moved: bool) -> Job[File]:
    """An artifact of ours is calibrated where it is, unless the user has ``moved`` the output."""
    artifact = selection.read_artifact(source)
    if not (moved or artifact.from_ihme):
        target = source.path
    if artifact.from_ihme and target.exists() and target.samefile(source.path):
        raise AlzError(f"{source.path} is IHME's, which alz never changes. Give another --output.")
    assumptions = request.settings.apply(artifact.built_with, after=Step.BUILD_ARTIFACT)
    if request.method == "si" and artifact.stamp.details.get("alzheimers_share") is None:
        raise AlzError(
            f"--method si models all dementia, but {source.path} holds only Alzheimer's part, by "
            "confidential proportions. Run `alz fetch-inputs` without --proportions."
        )
    assumptions = _as_the_data_allow(artifact, request.method, assumptions)
    finish = partial(_store, source.path, target, artifact.checksums[BUILD], request, assumptions)
    return Job(fit_tasks(artifact, request, assumptions), finish)


def _as_the_data_allow(artifact: Contents, method: str, assumptions: Assumptions) -> Assumptions:
    if "incidence" in artifact.lacks and method != "ode":
        raise AlzError(
            f"--method {method} needs the incidence of dementia, which the data for "
            f"{artifact.stamp.name} lack. Use --method ode, or add incidence to --dementia."
        )
    if artifact.lacks and assumptions.calibration.mortality == "deaths":
        log.warning(
            f"{artifact.stamp.name} has no data on {' or '.join(artifact.lacks)}, so "
            'calibration.mortality stays "survival".'
        )
        return adjusted({"calibration.mortality": "survival"}, assumptions)
    return assumptions


def fit_tasks(artifact: Contents, request: Request, assumptions: Assumptions) -> list[ode.Task]:
    """The closed-form methods have none."""
    if request.method != "ode":
        return []
    if (total := request.samples * request.chains) < artifact.draws:
        log.warning(
            f"{total} samples are fewer than the {artifact.draws} draws, so some will repeat."
        )
    tasks, diseases = [], _diseases(artifact, assumptions)
    uncertain = assumptions.uncertainty.intervals
    for sex in request.sexes:
        observed = Observed.of(artifact, sex, assumptions)
        task = ode.Task(
            targets.targets(observed, assumptions),
            posterior.Draws.of(observed, assumptions, diseases),
            assumptions.calibration.preclinical_exit,
            assumptions.calibration.minimum_error,
            not any(
                key.startswith(("dementia.", "disease.weibull", "disease.mci")) for key in uncertain
            ),
            request.warmup,
            request.samples,
            request.chains,
            request.seed,
            f"{artifact.stamp.code} {sex}",
        )
        tasks.append(task)
    return tasks


def _diseases(artifact: Contents, assumptions: Assumptions) -> list[Disease]:
    """Each draw's natural history."""
    drawn = artifact.drawn(assumptions, recorded=False)
    drawn = {key: values for key, values in drawn.items() if key.startswith("disease.")}
    return [assumptions.in_draw(drawn, draw).disease for draw in range(artifact.draws)]


def _store(
    source: Path,
    target: Path,
    built: str,
    request: Request,
    assumptions: Assumptions,
    pieces: Iterator[Piece],
) -> File:
    # Read again under the lock: another run may have added the other sex in the meantime.
    with atomic.replacing(target) as file:
        artifact = _latest(source, target, built)
        fits = fits_from(artifact, request, assumptions, list(pieces))
        dropped = [sex for sex in artifact.fits if sex not in fits]
        if dropped and not artifact.keeps(request.method, assumptions):
            log.warning(
                f"{target}: removed the {dropped[0].lower()} calibration, which had another method "
                f"or other assumptions. Repeat this command with --sex {dropped[0].lower()}."
            )
        artifact = artifact.calibrated(fits, assumptions)
        file.write(store.image(artifact))
    checksums = {part: artifact.checksums[part] for part in (BUILD, *fits)}
    return File("artifact", artifact.stamp.code, target, checksums)


def _latest(source: Path, target: Path, built: str) -> Contents:
    for path in dict.fromkeys([target, source]):
        artifact = read_if_whole(path)
        if artifact and artifact.checksums[BUILD] == built:
            return replace(artifact, stamp=lineage.moved(artifact.stamp, path, target))
    raise AlzError(f"{source} was replaced while it was being calibrated. Run the command again.")


def fits_from(
    artifact: Contents,
    request: Request,
    assumptions: Assumptions,
    pieces: list[Piece],
    level: int = logging.INFO,
) -> dict[str, Fit]:
    """Raises ``CheckFailed``. The diagnostics are logged at ``level``."""
    name = artifact.stamp.name
    observed = {sex: Observed.of(artifact, sex, assumptions) for sex in request.sexes}
    record = {"method": request.method}
    diseases = _diseases(artifact, assumptions)
    if request.method == "si":
        share = artifact.stamp.details["alzheimers_share"]
        return {
            sex: Fit(si.calibrate(data, share).tables(data), record)
            for sex, data in observed.items()
        }
    if request.method == "durations":
        return {
            sex: Fit(_durations(f"{name}, {sex.lower()}", data, diseases, assumptions.time), record)
            for sex, data in observed.items()
        }

    found = dict(zip(request.sexes, map(diagnostics.of_fit, pieces), strict=True))
    _report(name, found, assumptions, level)
    sampler = {key: getattr(request, key) for key in ("warmup", "samples", "chains", "seed")}
    fits = {}
    for (sex, data), piece in zip(observed.items(), pieces, strict=True):
        rates = posterior.as_rates(piece["draws"], diseases)
        tables = rates.tables(data) | {keys.ODE_ERRORS: piece["residuals"]}
        fits[sex] = Fit(tables, record | sampler | {"diagnostics": found[sex]})
    return fits


def _durations(
    who: str, observed: Observed, diseases: list[Disease], time: Time
) -> dict[str, Array]:
    rates, capped = durations.calibrate(observed, diseases, time.start_year)
    if capped.any():
        ages = listing(map(age_label, AGE_STARTS[capped > 0]))
        log.warning(
            f"{who}: the prevalence of any stage came to over 1 at {ages} (in up to "
            f"{max(capped.max(), 0.01):.0%} of draws), and was capped at 1."
        )
    return rates.tables(observed)


def _report(
    name: str, found: dict[str, dict[str, float]], assumptions: Assumptions, level: int
) -> None:
    failed = []
    for sex, values in found.items():
        log.log(
            level,
            f"{name}, {sex.lower()}: R-hat {values['r_hat']:.3f}, ESS "
            f"{values['bulk_effective_samples']:.0f} bulk and "
            f"{values['tail_effective_samples']:.0f} tail, "
            f"divergent {values['divergent_share']:.1%}, residual {values['ode_residual']:.4f}",
        )
        failed += [(sex, *each) for each in diagnostics.failures(values, assumptions.calibration)]
    if failed:
        causes = (f"{sex.lower()} {c.name} is {c.found}, not {c.wanted}" for sex, c, _ in failed)
        remedies = dict.fromkeys(remedy for *_, remedy in failed)
        raise CheckFailed(
            f"The calibration for {name} did not converge: {'; '.join(causes)}. The artifact is as "
            f"it was. Try {'; or '.join(remedies)}; or --method durations, which needs no fit."
        )
