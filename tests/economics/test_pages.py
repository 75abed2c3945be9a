"""The reports of compare and sensitivity, in a real browser."""

import csv
from pathlib import Path

import pytest

import alzcli
from browser import seen


def assert_controls_give(report, expected, **typed):
    before, found, expected = seen(report, 1200), seen(report, 1200, **typed), seen(expected, 1200)
    for part in ("answer", "table", "intervals"):
        assert found[part] == expected[part] != before[part]
    assert [alt for alt, _ in found["charts"]] == [alt for alt, _ in expected["charts"]]
    assert all(now != then for now, then in zip(found["charts"], before["charts"], strict=True))
    assert all(drawn for drawn, *_ in found["pictures"])
    assert "have been changed" in found["text"]
    assert "have been changed" not in before["text"]


def test_the_controls_give_the_page_that_the_command_gives(work):
    options = {"strategy": ["study-2025", "study-2026"], "draws": 25}
    options["vary"] = {"testing.confirm": [False, True]}
    first = alzcli.compare(**options, output="first")[-1]
    for threshold, price in ((250_000, 4000), (2000, 0)):
        changes = {"economics.threshold": threshold, "prices.course": price}
        again = alzcli.compare(**options, overrides=changes)[-1]
        assert_controls_give(first, again, threshold=threshold, price0=price)


def test_each_drug_has_its_own_control():
    def report(folder, price, threshold):
        Path("drugs.toml").write_text(
            f'[a]\nfrom = "lecanemab-maintenance"\nprices.therapy_year = {price}\n'
            f'prices.maintenance_year = {price / 2}\n[b]\nfrom = "donanemab"'
        )
        settings = {"economics.threshold": threshold}
        options = {"strategies": "drugs.toml", "comparator": "b", "overrides": settings}
        return alzcli.compare(patient=True, draws=50, output=folder, **options)[-1]

    first, again = report("first", 26_500, 100_000), report("again", 3000, 60_000)
    assert_controls_give(first, again, threshold=60_000, price0=3000)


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
