"""Time a whole process, and watch the memory of it and all its children."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

HERE = Path(__file__).resolve().parent
CANADA = HERE.parent.parent / "shared/data/gbd/canada_2019.csv"
RELEASE = "6dc14bd"


@dataclass
class Cost:
    seconds: float
    megabytes: float
    output: str = ""


def measure(command: list, folder: Path, one_core: bool = False, **variables: object) -> Cost:
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    for name in ("ALZ_WORKDIR", "PYTHONDONTWRITEBYTECODE"):
        environment.pop(name, None)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = psutil.Popen(
            list(map(str, command)), cwd=folder, env=environment, stdout=output, stderr=errors
        )
        if one_core and hasattr(process, "cpu_affinity"):
            process.cpu_affinity(process.cpu_affinity()[:1])
        peak, family, polls = 0, [process], 0
        while process.poll() is None:
            with suppress(psutil.Error):
                if polls % 25 == 0:
                    family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            polls += 1
            time.sleep(0.02)
        seconds = time.perf_counter() - started
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise subprocess.SubprocessError(f"{command} failed:\n{errors.read()}")
        return Cost(seconds, peak / 1e6, output.read())


def alz(arguments: str, folder: Path, *more: object, cache: Path | None = None, **options) -> Cost:
    """The compilation cache is the folder's own unless another is given."""
    command = [Path(sys.executable).with_name("alz"), *arguments.split(), *more]
    return measure(command, folder, ALZ_CACHE_DIR=cache or folder / "cache", **options)


def released(arguments: str, folder: Path, *more: object, cache: Path | None = None) -> Cost:
    """The same with release 0.2.0, which is taken from git and runs on today's libraries."""
    source = folder.parent / "0.2.0"
    if not source.exists():
        source.mkdir(parents=True)
        archive = subprocess.check_output(["git", "archive", RELEASE, "src"], cwd=HERE.parent)
        subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
    command = [sys.executable, "-m", "alzcli", *arguments.split(), *more]
    return measure(
        command, folder, ALZ_CACHE_DIR=cache or source / "cache", PYTHONPATH=source / "src"
    )


def gigabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in (folder / "alz-work").rglob("*")) / 1e9


def row(work: str, result: str, target: str = "", met: bool | None = None) -> None:
    verdict = {None: "", True: "yes", False: "NO"}[met]
    print(f"| {work} | {result} | {target} | {verdict} |", flush=True)


def cost_row(
    work: str,
    cost: Cost,
    seconds: float | None = None,
    megabytes: float | None = None,
) -> None:
    result = f"{cost.seconds:.{1 if cost.seconds >= 1 else 2}f} s, {cost.megabytes:,.0f} MB"
    limits = [f"{limit:,g} {unit}" for limit, unit in ((seconds, "s"), (megabytes, "MB")) if limit]
    met = cost.seconds <= (seconds or 1e99) and cost.megabytes <= (megabytes or 1e99)
    row(work, result, ", ".join(limits), met if limits else None)


def faster_row(work: str, ours: Cost, theirs: Cost, times: float) -> None:
    """Against release 0.2.0."""
    ratio = theirs.seconds / ours.seconds
    result = (
        f"{ours.seconds:.1f} s, {ours.megabytes:,.0f} MB; 0.2.0 takes {theirs.seconds:.1f} s, "
        f"{theirs.megabytes:,.0f} MB; x{ratio:.2f}"
    )
    row(
        work,
        result,
        f"x{times:g}, no more memory",
        ratio >= times and ours.megabytes <= theirs.megabytes,
    )


def growth_row(work: str, small: Cost, large: Cost, times: float, memory: float) -> None:
    slower, larger = large.seconds / small.seconds, large.megabytes / small.megabytes
    result = (
        f"time x{slower:.1f} ({small.seconds:.1f} to {large.seconds:.1f} s), "
        f"memory x{larger:.1f} ({small.megabytes:,.0f} to {large.megabytes:,.0f} MB)"
    )
    row(work, result, f"x{times:g}, x{memory:g}", slower <= times and larger <= memory)
