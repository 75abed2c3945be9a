"""Commands that meet in one folder, on file systems with and without flock."""

import errno
import fcntl
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import alzcli
from alzcli.steps import mslt
from support import COMMAND, TESTING, wait_until

WITHOUT_FLOCK = [
    sys.executable,
    "-c",
    "import errno, fcntl, alzcli.cli\n"
    "def refuse(*_): raise OSError(errno.ENOLCK, 'No locks available')\n"
    "fcntl.flock = refuse\n"
    "alzcli.cli.main()",
]
QUICK = ["run", "-l", "SWE", "--method", "durations", "--draws", "2", "--by", "none", "-q"]


@pytest.mark.parametrize("command", [COMMAND, WITHOUT_FLOCK], ids=["flock", "no flock"])
def test_two_runs_at_once_each_give_their_own_numbers(command):
    runs = {
        value: subprocess.Popen(
            [*command, *QUICK, "--set", f"testing.specificity={value}", "-o", f"at {value}"]
        )
        for value in (0.9, 0.99)
    }
    for value, run in runs.items():
        assert run.wait() == 0
        means = pd.read_csv(f"at {value}/summary.csv", index_col=[1, 2, 3])["mean"].sort_index()
        tests, wrong = (
            means[TESTING, f"susceptible_{name}", "number"]
            for name in ("bbbm_tests", "false_positives")
        )
        assert wrong / tests == pytest.approx(1 - value)
    assert not list(Path().rglob(".alz*"))


def test_a_run_that_was_killed_without_flock_does_not_block_the_next():
    with subprocess.Popen([*WITHOUT_FLOCK, *QUICK]) as first:
        wait_until(Path("alz-work/inputs/SWE.parquet").exists)
        first.kill()
    assert list(Path("alz-work").glob(".*softlock"))
    subprocess.run([*WITHOUT_FLOCK, *QUICK], check=True, timeout=120)


def test_a_run_refuses_a_file_that_a_single_step_replaced_under_it(monkeypatch):
    def then_another_command(*arguments, perform=mslt.perform):
        outcome = perform(*arguments)
        monkeypatch.setattr(mslt, "perform", perform)
        alzcli.mslt(draws=1, overrides={"life_table.incidence_from": "all"})
        return outcome

    monkeypatch.setattr(mslt, "perform", then_another_command)
    with pytest.raises(alzcli.AlzError, match=r"Another command replaced .*SWE.mslt"):
        alzcli.run("SWE", method="durations", draws=1)


def test_a_refusal_that_is_not_about_space_does_not_advise_freeing_some(monkeypatch):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with pytest.raises(alzcli.AlzError, match=r"Read-only file system.*permissions"):
        alzcli.fetch_inputs()
