"""Files that released versions wrote open whole, and the model still gives their numbers.

Each folder of tests/formats is one release's files, from built-in data, and never changes. A new
format adds a folder: `python tests/files/test_released_formats.py NAME`.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import alzcli

pytestmark = pytest.mark.quick

FORMATS = Path(__file__).resolve().parent.parent / "formats"
RELEASED = FORMATS.with_name("released")
"""What users edit, and so has no format version: configs and Vivarium specifications."""
BASELINE = FORMATS / "baseline.json"


@pytest.fixture(params=sorted(path.name for path in FORMATS.iterdir() if path.is_dir()))
def released(request, tmp_path):
    return shutil.copytree(FORMATS / request.param, tmp_path / "alz-work")


def test_every_kind_opens_whole(released):
    facts = [alzcli.inspect(path) for path in released.rglob("*") if path.is_file()]
    kinds = {"inputs", "artifact", "simulate", "mslt", "summary", "histories"}
    if facts[0]["format_version"] > 1:
        kinds |= {"comparison", "sensitivity"}
    assert {each["kind"] for each in facts} == kinds
    assert not any(each["changed"] or each["stale"] for each in facts)
    assert all(check["passed"] for check in alzcli.validate())


def test_every_file_serves_the_next_step(released):
    stored = pd.read_parquet(released / "summary/summary.parquet")
    labels = list(stored.columns[:-3])
    again = pd.read_parquet(alzcli.summarize(by="none", output="again")[0])
    pd.testing.assert_frame_equal(stored[labels].merge(again, how="left"), stored)
    for step in (alzcli.simulate, alzcli.mslt):
        (path,) = step(output="again")
        assert set(pd.read_parquet(released / "results" / path.name)) <= set(pd.read_parquet(path))
    assert alzcli.inspect(*alzcli.build_artifact(draws=3))["details"]["draws"] == 3


def test_a_specification_of_0_1_0_gives_its_numbers_in_vivarium():
    shutil.copytree(RELEASED / "0.1.0", ".", dirs_exist_ok=True)
    subprocess.run(["simulate", "run", "model.yaml", "-o", "out"], check=True, capture_output=True)
    counts = pd.concat(map(pd.read_parquet, Path("out").rglob("step_*.parquet")))
    people = 357.70338518271586 * counts[["incident_dementia", "bbbm_tests", "ylls"]].sum()
    assert list(people) == pytest.approx([54_728.62, 27_543.16, 178_959.0])


def test_a_whole_config_of_0_1_0_serves_every_step(work):
    config = RELEASED / "0.1.0/config.toml"
    alzcli.mslt(config=config, draws=1)
    alzcli.run("Sweden", config=config, method="durations", draws=1)


def current_numbers():
    """From the first release's artifact, so that no sampler's randomness is in them."""
    numbers = {}
    for preset in ("study-2025", "study-2026"):
        for step in (alzcli.simulate, alzcli.mslt):
            (path,) = step(
                FORMATS / "1/artifacts/SWE.hdf", preset=preset, overrides={"time.end_year": 2100}
            )
            sums = (
                pd.read_parquet(path)
                .query("scenario == 'bbbm_testing_and_treatment'")
                .iloc[:, 7:]
                .sum()
            )
            numbers |= {
                f"{preset} {step.__name__} {name}": float(f"{n:.9g}") for name, n in sums.items()
            }
    return numbers


def test_the_numbers_change_only_on_purpose():
    """After a deliberate change: `python tests/files/test_released_formats.py`."""
    assert current_numbers() == pytest.approx(json.loads(BASELINE.read_text()), rel=1e-7)


def release(folder):
    short = {
        "time.end_year": 2027,
        "testing.coverage": [[2025, 0.3]],
        "treatment.uptake": [[2025, 0.5]],
    }
    alzcli.fetch_inputs("Sweden", overrides=short)
    alzcli.build_artifact(draws=2)
    alzcli.calibrate()
    lives = {"engine": "vivarium", "simulants": 1000, "histories": "alz-work/histories.parquet"}
    alzcli.simulate(draws=1, scenario="bbbm_testing_and_treatment", **lives)
    alzcli.simulate()
    alzcli.mslt()
    alzcli.summarize(by="none")
    alzcli.compare()
    alzcli.sensitivity(strategy="lecanemab")
    shutil.copytree(
        "alz-work", folder, ignore=shutil.ignore_patterns("pieces", "*.csv", "*.html", ".*")
    )


if __name__ == "__main__":
    import contextlib
    import tempfile

    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name in sys.argv[1:]:
            release(FORMATS / name)
        BASELINE.write_text(json.dumps(current_numbers(), indent=1) + "\n")
