import signal
import subprocess
from pathlib import Path

import pandas as pd
import psutil
import pytest

import alzcli
from support import COMMAND, alz, fingerprint, wait_until

RESULTS = "alz-work/results/SWE.simulate.parquet"


def content(path=RESULTS):
    return pd.read_parquet(path)


def assert_same(one, other):
    pd.testing.assert_frame_equal(one, other, check_exact=True)


def test_more_draws_compute_only_the_new_ones_and_equal_a_clean_run(work):
    for step in ("simulate", "mslt"):
        alz(step, "--draws", 5)
        assert "Computed 15 draws; 5 were already done" in alz(step, "--draws", 20).stderr
        forced = alz(step, "--draws", 20, "--force", "-o", "clean.parquet")
        assert "already done" not in forced.stderr
        assert_same(content(work / f"results/SWE.{step}.parquet"), content("clean.parquet"))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_resumes_and_jobs_change_no_number(work, stop):
    alzcli.build_artifact(draws=150)
    alzcli.calibrate(method="durations")
    before = fingerprint(work)
    # A shell makes its background jobs ignore Ctrl-C, and the command would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    arguments = ["simulate", "--draws", "150", "--jobs", "2"]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as process:
        wait_until(lambda: len(list(work.glob("pieces/cohort-*/*.npz"))) >= 10)
        workers = psutil.Process(process.pid).children()
        process.send_signal(stop)
        told = process.stderr.read()
    assert len(workers) >= 2
    wait_until(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers), 20)
    assert "Traceback" not in told
    assert fingerprint(work) == before

    assert "were already done" in alz(*arguments).stderr
    assert_same(content(), content(*alzcli.simulate(draws=150, jobs=1, force=True, output="clean")))


def test_a_damaged_piece_is_computed_again(work, caplog):
    expected = content(*alzcli.simulate(draws=3))
    cut, spoilt, _ = work.glob("pieces/cohort-*/*.npz")
    cut.write_bytes(cut.read_bytes()[:5000])
    spoilt.write_bytes(spoilt.read_bytes()[:5000] + b"x" + spoilt.read_bytes()[5001:])
    caplog.set_level("INFO", "alzcli")
    assert_same(content(*alzcli.simulate(draws=3)), expected)
    assert "Computed 2 draws; 1 were" in caplog.text


def test_run_with_a_changed_treatment_skips_the_calibration(caplog):
    options = {"draws": 2, "by": "none", "sex": "male"}
    changed = {"treatment.hazard_ratio": [0.2, 0.3], "treatment.waning_years": 2}
    first = content(alzcli.run("Sweden", **options)[0])
    caplog.set_level("INFO", "alzcli")
    second = content(alzcli.run("Sweden", overrides=changed, **options)[0])
    assert "Computed 0 fits; 1 were already done" in caplog.text
    assert not second.equals(first)
    assert_same(
        second, content(alzcli.run("Sweden", overrides=changed, workdir="clean", **options)[0])
    )


def test_one_countrys_failure_keeps_the_others_work_and_sets_the_exit_code(work):
    alzcli.fetch_inputs(["Brazil", "Spain"], overrides={"time.end_year": 2060})
    alzcli.build_artifact(location=["Brazil", "Spain"], draws=4)
    alzcli.calibrate(location="Spain", method="durations")
    done = alz("simulate", "--draws", 2, code=2)
    assert done.stdout.split() == [RESULTS.replace("SWE", "ESP"), RESULTS]
    assert "BRA.hdf is not calibrated" in done.stderr


def test_run_summarizes_the_countries_that_worked_before_it_fails():
    Path("alz-work/artifacts/ESP.hdf").mkdir(parents=True)
    with pytest.raises(alzcli.AlzError, match=r"ESP\.hdf") as caught:
        alzcli.run(["Spain", "Sweden"], method="durations", draws=1)
    assert set(content(caught.value.written[0]).location) == {"SWE"}
