"""Print the comparisons of engines and methods in docs/. About 5 minutes.

They are at full size, too slow for the tests, which make the same comparisons on small runs.
"""

import contextlib
import tempfile

import pandas as pd

import alzcli
from measure import CANADA

TOTALS = "person_years_(pre|mci|dem|mil|mod|sev)|incident|deaths|yl[ld]s|bbbm_tests"
TREATMENT = "bbbm_testing_and_treatment"


def means(paths, *by):
    table = pd.read_parquet(paths[0])
    return table.groupby(["scenario", *by]).sum(numeric_only=True) / table.draw.nunique()


def engines():
    for preset in ("study-2025", "study-2026"):
        options = {"draws": 1, "preset": preset, "scenario": TREATMENT}
        cohort = means(alzcli.simulate(**options))
        lives = means(alzcli.simulate(**options, engine="vivarium"))
        gaps = (lives / cohort - 1).filter(regex=TOTALS).abs().max()
        print(f"Vivarium against cohort, {preset}: at most {gaps.max():.1%} ({gaps.idxmax()})")


def methods():
    columns = {}
    for method in ("ode", "durations", "si"):
        alzcli.calibrate(method=method, overrides={"calibration.mortality": "deaths"})
        yearly = means(alzcli.simulate(), "year")
        baseline = yearly.loc["baseline"]
        column = {
            f"{stage}, {year}": baseline.loc[year, f"person_years_{stage}"]
            for stage in ("dementia", "mci", "preclinical")
            for year in (2025, 2050, 2100)
        }
        column["new dementia, 2050"] = baseline.incident_dementia[2050]
        if method != "si":
            column["cases averted"] = (baseline - yearly.loc[TREATMENT]).incident_dementia.sum()
        columns[method] = {name: f"{float(f'{value:.3g}'):,.0f}" for name, value in column.items()}
    print(pd.DataFrame(columns).fillna("-").to_string())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        alzcli.fetch_inputs("Canada", dementia=CANADA)
        alzcli.build_artifact()
        methods()
        alzcli.calibrate()
        engines()
