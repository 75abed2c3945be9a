"""No number is shown under the name of another run, and a run leaves a folder that validates."""

import re

import pytest

import alzcli
from support import alz

QUICK = {"method": "durations", "draws": 2, "by": "none"}
TO_2040 = {"time.end_year": 2040}


def test_countries_that_were_run_unalike_each_show_their_own_way(work):
    share = {"time.end_year": 2060, "dementia.alzheimers_share": 0.7}
    alzcli.run("Japan", overrides=share, **QUICK)
    done = alz("summarize")
    report = (work / "summary/report.html").read_text()
    for text in (done.stderr, report):
        assert re.search(r"Japan.* durations method.*alzheimers_share=0.7, time", text)
        assert re.search(r"Sweden.* ode method.*study-2025, with time.end_year=2060\.", text)
        assert "not all run alike" in text
    runs = alzcli.inspect(work / "summary/summary.parquet")["details"]["runs"]
    assert runs["SWE"]["assumptions"]["dementia.alzheimers_share"] == 0.65


def test_the_report_shows_an_assumption_that_only_the_life_table_was_given(work):
    alzcli.mslt(draws=4, overrides={"life_table.ramp_time": 0.25})
    assert "life_table.ramp_time=0.25" in alzcli.summarize()[2].read_text()


@pytest.mark.parametrize(
    "command", ["run -l SWE --method durations --draws 1", "mslt", "calibrate", "build-artifact"]
)
def test_a_change_shows_in_the_terminal(work, command):
    done = alz(*command.split(), "--set", "testing.specificity=0.98")
    assert "testing.specificity=0.98" in done.stderr
