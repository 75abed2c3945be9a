"""Compiled code is kept safely. `patient` needs the least of it, so it stands for all."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import alzcli
from support import COMMAND

PATIENT = [*COMMAND, "patient", "-l", "US", "--json", "--draws", "5"]


def start(cache, **variables):
    environment = os.environ | {"ALZ_CACHE_DIR": str(cache)} | variables
    return subprocess.Popen(
        PATIENT, env=environment, stdout=subprocess.PIPE, cwd=Path(cache).parent
    )


def answer(process):
    output, _ = process.communicate()
    assert process.returncode == 0
    return output


def written(cache):
    return {path: path.stat().st_mtime_ns for path in cache.rglob("*.nb[ic]")}


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    """A cache that three processes met empty at once, and their answers."""
    cache = tmp_path_factory.mktemp("compiled") / "cache"
    return cache, [answer(process) for process in [start(cache) for _ in range(3)]]


def test_processes_that_start_at_once_agree_and_the_next_compiles_nothing(filled):
    cache, answers = filled
    before = written(cache)
    assert before
    assert {*answers, answer(start(cache))} == {answers[0]}
    assert written(cache) == before


def test_the_loops_run_as_plain_python_for_a_debugger(filled, tmp_path):
    plain = answer(start(tmp_path / "cache", NUMBA_DISABLE_JIT="1"))
    numbers = (list(map(float, re.findall(rb"\d+\.\d+", each))) for each in (plain, filled[1][0]))
    assert next(numbers) == pytest.approx(next(numbers))
    assert not written(tmp_path)


def test_damaged_code_is_compiled_again(filled, tmp_path):
    cache = shutil.copytree(filled[0], tmp_path / "cache")
    (code,) = cache.rglob("*.nbc")
    code.write_bytes(damaged := code.read_bytes()[:-1000] + bytes(1000))
    assert answer(start(cache)) == filled[1][0]
    assert code.read_bytes() != damaged


def test_nothing_need_be_writable_and_nothing_is_written_beside_the_source(filled, tmp_path):
    """A file in each folder's place stops even the superuser, whom permissions do not."""
    package = shutil.copytree(
        Path(alzcli.__file__).parent,
        tmp_path / "site/alzcli",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    (cache := tmp_path / "cache").touch()
    before = set(package.rglob("*"))
    assert answer(start(cache, PYTHONPATH=str(package.parent), HOME=str(cache))) == filled[1][0]
    assert set(package.rglob("*")) == before
