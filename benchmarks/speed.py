"""Print the table of docs/speed.md: `python benchmarks/speed.py [PART ...]`.

Every figure is of whole processes at default settings. All the parts take about 25 minutes.
"""

import gzip
import json
import sys
import tempfile
from pathlib import Path

from alzcli import locations
from measure import CANADA, HERE, alz, cost_row, growth_row, measure, row

ARTIFACT = "alz-work/artifacts/CAN.hdf"
REAL = ["--dementia", CANADA] if CANADA.exists() else []
CASE = "Canada, GBD download" if REAL else "Canada, generic curve"


def canada(scratch: Path) -> Path:
    """A finished run to build on."""
    if not (scratch / "canada").exists():
        cost_row(
            f"`alz run`, {CASE}, nothing cached",
            alz("run -l CAN", scratch / "canada", *REAL),
            45,
            2000,
        )
    return scratch / "canada"


def study(scratch: Path) -> None:
    whole = alz("run -l study", scratch / "study")
    cost_row("`alz run -l study`, nothing cached", whole, 180, 2000)
    cost_row("`summarize` of the study, with the report", alz("summarize", scratch / "study"), 10)
    changed = alz("run -l study --set treatment.waning_years=5", scratch / "study")
    cost_row("The study again, with a changed treatment", changed)
    growth_row("`run`, 1 to 10 countries", alz("run -l SWE", scratch / "sweden"), whole, 10, 1.5)


def steps(scratch: Path) -> None:
    folder = canada(scratch)
    cost_row("`calibrate`, first time", alz("calibrate --force", folder, cache=scratch / "new"), 25)
    cost_row("`calibrate`, compilation cached", alz("calibrate --force", folder), 12)
    cost_row("`mslt --draws 500`", alz("mslt --draws 500 --force -o 500.parquet", folder), 5)
    cost_row("`alz --help`", alz("--help", folder), 0.4)
    script = (
        f"source {HERE.parent}/completions/alz.bash; COMP_WORDS=(alz run -l S); COMP_CWORD=3; _alz"
    )
    seconds = measure(["bash", "-c", script], folder).seconds
    row("A completion, in bash", f"{seconds:.2f} s", "0.4 s", seconds <= 0.4)


def baselines(scratch: Path) -> None:
    folder = canada(scratch)
    draw = float(
        measure([sys.executable, HERE / "cohort_draw.py", ARTIFACT], folder, one_core=True).output
    )
    row("Cohort engine: a draw, three scenarios, one core", f"{draw:.3f} s", "0.05 s", draw <= 0.05)

    lives = "simulate --engine vivarium --draws 1 --jobs 1 -o lives.parquet --scenario"
    runs = [
        alz(f"{lives} {name}", folder, one_core=True)
        for name in ("baseline", "bbbm_testing", "bbbm_testing_and_treatment")
    ]
    cost_row("Vivarium: 20,000 simulants, with treatment, one core", runs[-1], 120, 1000)
    ahead = sum(run.seconds for run in runs) / draw
    row(
        "Cohort engine ahead of Vivarium, three scenarios",
        f"x{ahead:,.0f}",
        "x1,000",
        ahead >= 1000,
    )
    few = alz(f"{lives} bbbm_testing_and_treatment --simulants 5000", folder, one_core=True)
    growth_row("Vivarium, 5,000 to 20,000 simulants", few, runs[-1], 4, 4)

    ours = alz("calibrate --sex female --force", folder, cache=scratch / "newer")
    facts = json.loads(alz(f"inspect --json {ARTIFACT}", folder).output)
    rate = (
        facts["details"]["calibration"]["Female"]["diagnostics"]["effective_samples"] / ours.seconds
    )
    plain = measure([sys.executable, HERE / "plain_calibration.py", ARTIFACT], folder)
    effective, seconds, leapfrogs = map(float, plain.output.split())
    ahead = rate / (effective / seconds)
    result = f"x{ahead:,.0f}: {rate:.0f} against {effective / seconds:.3f}"
    result += f" ({leapfrogs:,.0f} steps an iteration)"
    row("Effective samples a second, ahead of plain sampling", result, "x100", ahead >= 100)


def growth(scratch: Path) -> None:
    folder = canada(scratch)
    costs: dict[str, list] = {"simulate": [], "mslt": [], "summarize": []}
    for draws in (50, 500):
        for step in ("simulate", "mslt"):
            costs[step].append(alz(f"{step} --draws {draws} --force --jobs 1 -o {draws}", folder))
        costs["summarize"].append(
            alz(f"summarize -o {draws}", folder, *(folder / str(draws)).glob("CAN.*"))
        )
    for step, (small, large) in costs.items():
        growth_row(
            f"`{step}`, 50 to 500 draws" + ", one job" * (step != "summarize"),
            small,
            large,
            10,
            1.5,
        )
    sizes = [
        sum(path.stat().st_size for path in folder.glob(name)) / 1e6
        for name in (ARTIFACT, "500/CAN.*")
    ]
    pieces = sum(path.stat().st_size for path in folder.glob("alz-work/pieces/[cm]*/*")) / 1e6
    row(
        "On disk for 500 draws: artifact, results, pieces",
        "{:.0f}, {:.0f}, {:.0f} MB".format(*sizes, pieces),
    )


def readers(scratch: Path) -> None:
    if REAL:
        header, _, rows = CANADA.read_text().partition("\n")
        years = [rows.replace(",2019,", f",{year},") for year in range(2010, 2020)]
        (scratch / "ten.csv").write_text(header + "\n" + "".join(years))
        one, ten = (alz("fetch-inputs --dementia", scratch, path) for path in (CANADA, "ten.csv"))
        growth_row("`fetch-inputs`, the Canadian file to ten times its size", one, ten, 10, 10)

    # As large as the UN's life table for 2024-2100, in its layout.
    codes = [*locations.built_in(), *[""] * 370]
    with gzip.open(scratch / "un.csv.gz", "wt", compresslevel=1) as file:
        file.write("SortOrder,LocID,Notes,ISO3_code,ISO2_code,SDMX_code,LocTypeID,LocTypeName,")
        file.write("ParentID,Location,VarID,Variant,Time,MidPeriod,SexID,Sex,AgeGrp,")
        file.write("AgeGrpStart,AgeGrpSpan,mx,qx,px,lx,dx,Lx,Sx,Tx,ex,ax\n")
        for code in codes:
            file.writelines(
                f"1,2,,{code},,4,4,Country,5,Some place,2,Medium,{year},{year}.5,1,{sex},{age},"
                f"{age},{5 if age < 100 else -1},"
                f"{age / 900 + 0.001:f}{',0.12345678' * 9}\n"
                for year in range(2024, 2101)
                for sex in ("Male", "Female", "Total")
                for age in (1, *range(0, 101, 5))
            )
        size = file.tell() / 1e6
    cost = alz("fetch-inputs -l study --mortality un.csv.gz", scratch)
    cost_row(f"`fetch-inputs`, a UN life table of {size:.0f} MB unpacked", cost, megabytes=500)


PARTS = {part.__name__: part for part in (study, steps, baselines, growth, readers)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - PARTS.keys():
        sys.exit(f"No part {', '.join(unknown)}. Choose from: {', '.join(PARTS)}.")
    print("| Work | Measured | Target | Met |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or PARTS:
            PARTS[name](Path(folder))
