"""comparison.xlsx, as openpyxl and LibreOffice read it."""

import shutil
import subprocess
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import alzcli

NAMES = ["=1+1", "<r>x</r>", "007", "https://example.org", "é_x0041_"]
TABLES = ("comparison", "acceptability", "information", "budget", "resources")


@pytest.fixture
def folder():
    tables = (
        f'["{name}"]\nfrom = "lecanemab"\nprices.infusion = {n}\n' for n, name in enumerate(NAMES)
    )
    Path("mine.toml").write_text("".join(tables), encoding="utf-8")
    return alzcli.compare(patient=True, strategies="mine.toml", draws=3, comparator="007")[0].parent


def assert_same_numbers(path, folder):
    sheets = pd.read_excel(path, sheet_name=None)
    assert list(sheets) == [*TABLES, "draws", "assumptions", "sources"]
    files = {name: pd.read_csv(folder / f"{name}.csv") for name in TABLES}
    for name, table in (files | {"draws": pd.read_parquet(folder / "draws.parquet")}).items():
        numbers = table.select_dtypes("number")
        assert list(sheets[name]) == list(table)
        pd.testing.assert_frame_equal(
            sheets[name][list(numbers)], numbers, check_dtype=False, rtol=1e-13
        )
    return sheets


@pytest.mark.quick
def test_numbers_are_those_of_the_files_and_text_stays_text(folder):
    sheets = assert_same_numbers(folder / "comparison.xlsx", folder)
    row = sheets["assumptions"].query("assumption == 'therapy.hazard_ratio'").iloc[0]
    assert (row.value, row.lower, row.upper) == (0.69, 0.57, 0.83)
    assert "Clarity AD" in row.meaning_and_source_of_default

    book = openpyxl.load_workbook(folder / "comparison.xlsx")
    assert {sheet.freeze_panes for sheet in book} == {"A2"}
    assert {cell.data_type for cell in book["comparison"]["B"]} == {"s"}
    assert "#,##0" in book["comparison"]["F3"].number_format


def test_libreoffice_opens_it_without_complaint(folder):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", folder / "comparison.xlsx"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120)
    assert "error" not in (done.stdout + done.stderr).lower()
    sheets = assert_same_numbers("comparison.xlsx", folder)
    assert [name.strip() for name in sheets["comparison"].strategy[1:]] == NAMES
