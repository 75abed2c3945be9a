"""A file finds the ones that it came from wherever they are, or says which checks that costs."""

import shutil
from pathlib import Path

import pytest

import alzcli
from support import BASELINE, ROOT, alz


def verdicts(*files, **options):
    return {
        (check["subject"], check["name"]): (check["note"] if check["skipped"] else check["passed"])
        for check in alzcli.validate(files, **options)
    }


def test_a_summary_is_checked_with_all_that_it_came_from_and_nothing_else(work):
    expected = verdicts()
    other = shutil.copytree(work, Path("other"))
    (work / "results/SWE.mslt.parquet").write_bytes(b"PAR1")
    assert verdicts(other / "summary/summary.parquet") == expected

    shutil.rmtree(work)
    alzcli.calibrate(method="durations", workdir=other)
    renamed = shutil.copy(other / "summary/summary.parquet", other / "summary/mine.parquet")
    assert verdicts(renamed)["simulate", "file is stale"] is False


def test_results_written_elsewhere_keep_every_check_even_after_a_move(work, tmp_path, monkeypatch):
    expected = {key: value for key, value in verdicts().items() if key[0] != "mslt"}
    (results,) = alzcli.simulate(draws=2, output="what if/ö")
    table, _, report = alzcli.summarize(results, output="what if/ö")
    assert f"{len(expected) - 3} of {len(expected) - 3} checks passed." in report.read_text()

    for name in ("alz-work", "what if"):
        shutil.move(name, tmp_path / "moved" / name)
    monkeypatch.chdir("/")
    assert verdicts(tmp_path / "moved" / table) == expected


def test_an_artifact_calibrated_elsewhere_still_leads_to_its_inputs(work):
    (path,) = alzcli.calibrate(method="si", output="far/away/si.hdf")
    assert alzcli.inspect(path)["parents"][0]["found_at"] == "alz-work/inputs/SWE.parquet"


def test_histories_lead_to_their_artifact(work):
    alzcli.simulate(
        engine="vivarium", draws=1, simulants=1000, scenario=BASELINE,
        overrides={"time.end_year": 2025}, histories="lives.parquet",
    )  # fmt: skip
    assert alzcli.inspect("lives.parquet")["parents"][0]["found_at"] == "alz-work/artifacts/SWE.hdf"


def test_results_written_elsewhere_go_stale_too(work):
    (results,) = alzcli.mslt(draws=2, output="whatif")
    alzcli.calibrate(method="durations")
    with pytest.raises(alzcli.AlzError, match="is stale"):
        alzcli.summarize(results)


def test_a_parent_that_moved_alone_is_known_by_its_checksums(work):
    (results,) = alzcli.simulate(draws=1, output="whatif")
    shutil.move(work, "renamed")
    assert set(verdicts(results, workdir="renamed").values()) == {True}
    assert set(verdicts(results, "renamed/artifacts/SWE.hdf").values()) == {True}
    alzcli.calibrate(method="durations", workdir="renamed")
    assert "is gone" in verdicts(results, workdir="renamed")["simulate", "dementia prevalence"]


def test_without_the_artifact_the_skipped_checks_are_listed_with_the_reason(work):
    whole = verdicts()
    (work / "artifacts/SWE.hdf").unlink()
    found = verdicts()
    assert {key for key in whole if key[0] in ("simulate", "mslt")} <= found.keys()
    gone = "alz-work/artifacts/SWE.hdf is gone"
    assert found["simulate", "dementia prevalence"] == found["artifact", "all its checks"] == gone

    text = " ".join(alz("validate", "--quiet").stdout.split())
    assert f"Skipped because {gone}" in text
    assert "11 could not be made" in text
    report = alzcli.summarize()[2].read_text()
    assert report.count(gone) == report.count("<td>skipped</td>") == 11


def test_a_check_that_needs_another_scenario_is_listed(work):
    whole = {key for key in verdicts() if key[0] == "simulate"}
    found = verdicts(*alzcli.simulate(draws=1, scenario=BASELINE))
    assert {key for key in found if key[0] == "simulate"} == whole
    assert (
        found["simulate", "positives per blood test"] == "the run lacks the scenario bbbm_testing"
    )


def test_a_folder_of_the_first_release_keeps_its_links_and_its_calibration():
    folder = shutil.copytree(ROOT / "tests/formats/1", Path("old"))
    found = verdicts(folder / "summary/summary.parquet")
    assert found["inputs", "values out of range"] is found["simulate", "excess mortality"] is True
    (path,) = alzcli.build_artifact(draws=2, workdir=folder)
    assert set(alzcli.inspect(path)["details"]["calibration"]) == {"Female", "Male"}
