"""The reports of compare and sensitivity, in a real browser."""

import csv
from pathlib import Path

import pytest

import alzcli
from browser import seen


def test_the_controls_give_the_numbers_that_the_command_gives(work):
    options = {"strategy": ["study-2025", "study-2026"], "draws": 25}
    options["vary"] = {"testing.confirm": [False, True]}
    first = alzcli.compare(**options, output="first")[-1]
    tables = [seen(first, 1200)["table"]]
    for threshold, price in ((250_000, 4000), (20_000, 0)):
        changes = {"economics.threshold": threshold, "prices.course": price}
        tables.append(seen(alzcli.compare(**options, overrides=changes)[-1], 1200)["table"])
        assert seen(first, 1200, threshold=threshold, price=price)["table"] == tables[-1]
    assert len(tables[0]) == 5
    assert tables[0] != tables[1] != tables[2]


@pytest.mark.parametrize("step", [alzcli.compare, alzcli.sensitivity])
def test_the_page_fits_a_phone_and_a_strategys_name_stays_text(work, step):
    names = ["</script><script id=intruder>alert(1)</script>", "=1+1"]
    alzcli.calibrate(method="durations")
    Path("mine.toml").write_text("".join(f'["{name}"]\nfrom = "study-2026"\n' for name in names))
    *files, report = step(strategies="mine.toml", draws=2)
    page = seen(report, 360)
    assert page["overflow"] == page["intruders"] == 0
    assert all(name in page["text"] for name in names)
    assert len(page["pictures"]) >= 4
    assert all(drawn and len(alt) > 40 for drawn, _, alt in page["pictures"])
    for path in files[1:]:
        with path.open(newline="", encoding="utf-8-sig") as file:
            assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)
