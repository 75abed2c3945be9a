"""Print our side of the comparisons with outside figures in docs/validation.md. About a minute."""

import contextlib
import tempfile

import pandas as pd

import alzcli
from measure import CANADA

FILES = [
    CANADA.with_name(f"both_sexes_2019_{n}.csv") for n in ("prevalence", "incidence", "mortality")
]
STAGES = ["person_years_preclinical", "person_years_mci", "person_years_dementia"]
BASELINE, TREATMENT = "baseline", "bbbm_testing_and_treatment"


def means(code):
    table = pd.read_parquet(f"alz-work/results/{code}.simulate.parquet")
    return table.groupby(["scenario", "year", "age_start"]).sum(numeric_only=True) / 100


def main():
    for mortality in ("deaths", "survival"):
        options = {"draws": 100, "overrides": {"calibration.mortality": mortality}}
        alzcli.run(["Norway", "US"], dementia=FILES, preset="study-2026", **options)
        norway, us = means("NOR").loc[BASELINE, 2025].loc[70:].sum(), means("USA")
        print(f"Mortality from {mortality}")
        print("  Norway, % of 70+:", (100 * norway[STAGES] / norway.population).round(1).tolist())
        print("  US, millions:", (us.loc[BASELINE, 2025][STAGES].sum() / 1e6).round(1).tolist())
        treated, old = (
            us.loc[TREATMENT].groupby("year").sum(),
            us.loc[:, 2100, 65:].groupby("scenario").sum(),
        )
        print(f"  US, tests of the preclinical in 2065: {treated.bbbm_tests[2065]:,.0f}")
        finished = treated.treatment_starts - treated.treatment_discontinuations
        print(f"  US, finished courses in 2100: {finished[2100]:,.0f}")
        rates = 1e5 * old.deaths_alzheimers / old.population
        print(f"  US, deaths averted per 100k 65+, 2100: {rates[BASELINE] - rates[TREATMENT]:.1f}")

        table, *_ = alzcli.run(dementia=CANADA, by="none", **options)
        rows = pd.read_parquet(table).set_index(["scenario", "metric", "measure"]).sort_index()
        averted = rows.loc[TREATMENT, "number"].loc[["averted_incident_dementia", "averted_dalys"]]
        print(averted[["mean", "lower", "upper"]].round(-3).to_string())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main()
