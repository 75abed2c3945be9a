"""The examples run, at a small size. The component and Slurm ones run with their engines' tests."""

import os
import re
import subprocess
import sys

from support import ROOT, gbd_table, save


def example(name, *arguments, **variables):
    program = sys.executable if name.endswith(".py") else "bash"
    environment = os.environ | {"DRAWS": "2"} | variables
    done = subprocess.run(
        [program, ROOT / "examples" / name, *arguments],
        capture_output=True,
        text=True,
        env=environment,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_pipeline():
    assert example("pipeline.sh").endswith("report.html\n")


def test_ten_countries():
    assert (
        len(re.findall(r"^[A-Z]{3},\d+", example("ten_countries.sh", METHOD="durations"), re.M))
        == 10
    )


def test_your_gbd_download():
    assert "checks passed" in example("your_gbd_download.sh", save(gbd_table(), "download.zip"))


def test_changed_assumption():
    default, specific = map(
        float, re.findall(r"^([\d.]+),", example("changed_assumption.sh"), re.M)
    )
    assert 0.2 < specific / default < 0.3


def test_from_python():
    text = example("from_python.py")
    strong, middling, weak = (int(n.replace(",", "")) for n in re.findall(r"([\d,]+) DALYs", text))
    assert strong > middling > weak > 0
    assert "Failed checks: none" in text


def test_own_costs():
    assert len(re.findall("efficient|dominated", example("own_costs.py"))) == 4
