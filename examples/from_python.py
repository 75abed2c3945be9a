"""Every command is a function. This asks how much the strength of the treatment matters."""

import os

import pandas as pd

import alzcli

DRAWS = int(os.environ.get("DRAWS", "25"))

for hazard_ratio in (0.3, 0.5, 0.7):
    # Only the first run calibrates; the others find that work done.
    table, csv, report = alzcli.run(
        "Spain",
        draws=DRAWS,
        by="none",
        years=(2025, 2060),
        overrides={"treatment.hazard_ratio": hazard_ratio},
    )
    summary = pd.read_parquet(table).set_index(["scenario", "measure", "metric"])
    averted = summary.loc["bbbm_testing_and_treatment", "averted_dalys", "number"]
    print(
        f"Hazard ratio {hazard_ratio}: {averted['mean']:,.0f} DALYs averted by 2060 "
        f"({averted['lower']:,.0f} to {averted['upper']:,.0f})"
    )

failed = [check["name"] for check in alzcli.validate(location="Spain") if not check["passed"]]
print("Failed checks:", failed or "none")
