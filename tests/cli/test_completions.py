"""The completions, in their real shells."""

import os
import pty
import select
import shutil
import subprocess
import sys

import pytest

from alzcli import locations
from support import ROOT

pytestmark = pytest.mark.quick

FOLDER = ROOT / "completions"
CASES = [
    ("alz simu", "simulate"),
    ("alz run -l swed", "Sweden"),
    ("alz mslt --preset study-2026 --location United-K", "United-Kingdom"),
    ("alz calibrate --meth", "--method"),
    ("alz mslt --set testing.spec", "testing.specificity="),
]
SHELLS = {
    "bash": (["--norc", "--noprofile"], f"source {FOLDER}/alz.bash"),
    "zsh": (["-f"], f"fpath=({FOLDER} $fpath); autoload -U compinit; compinit -u -D"),
}


def need(shell):
    return shutil.which(shell) or pytest.skip(f"{shell} is not installed")


@pytest.mark.parametrize("shell", SHELLS)
def test_pressing_tab_completes(shell):
    flags, setup = SHELLS[shell]
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "dumb", "HISTFILE": os.devnull}
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    process = subprocess.Popen(
        [need(shell), *flags, "-i"], env=environment, start_new_session=True, **streams
    )

    def answer(typed):
        os.write(ours, typed.encode())
        shown = ""
        while "<end>" not in shown:
            assert select.select([ours], [], [], 30)[0], shown
            shown += os.read(ours, 4096).decode()
        return shown

    try:
        answer(f"{setup}; alz() {{ printf '(%s)' \"$@\"; printf '<%s>\\n' end; }}; alz\n")
        for typed, word in CASES:
            assert f"({word})<end>" in answer(f"{typed}\t\n")
    finally:
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)


@pytest.mark.parametrize(("typed", "word"), [*CASES, ("alz mslt --preset ", "study-2026")])
def test_fish_completes(typed, word):
    script = f"source {FOLDER}/alz.fish; complete -C '{typed}'"
    offered = subprocess.check_output([need("fish"), "--no-config", "-c", script], text=True)
    assert word in [line.split("\t")[0] for line in offered.splitlines()]


def test_they_are_current_and_every_country_that_they_offer_is_known():
    subprocess.run([sys.executable, ROOT / "scripts/make_completions.py", "--check"], check=True)
    words = (FOLDER / "alz.fish").read_text().splitlines()[1].split()[3:]
    assert set(locations.resolve(words)) == set(locations.built_in())
