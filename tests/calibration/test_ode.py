import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import alzcli
from support import AGES, COMMAND, FITTED, alz, fingerprint, grid, plain_table, rate, save

B, C = 1 / 6.33, 1 / 3.85


def solve(state, years, h, f, m):
    """S, B, M, D, new dementia and person-time."""

    def derivative(_, y):
        flows = h * y[0], B * y[1], C * y[2], f * y[3]
        return [*(np.array([0, *flows[:3]]) - flows - m * y[:4]), flows[2], y[:4].sum()]

    return solve_ivp(derivative, (0, years), state, rtol=1e-10, atol=1e-16).y[:, -1]


def dementia_file(prevalence, incidence, excess, spread=1.15):
    measures = {"prevalence": prevalence, "incidence": incidence, "excess_mortality": excess}
    table = pd.concat(
        plain_table(lambda sex, age, year, values=values: values[(age - 30) // 5]).assign(
            measure=name
        )
        for name, values in measures.items()
    )
    return save(table.assign(lower=table.value / spread, upper=table.value * spread))


def test_recovers_known_rates():
    h = 0.03 * np.exp(0.11 * (AGES - 80)) * (AGES >= 35)
    f = 0.1 * np.exp(0.04 * (AGES - 80))
    state, knots = np.array([1.0, 0, 0, 0, 0, 0]), []
    for rates in zip(h, f, strict=True):
        middle = solve(state, 2.5, *rates, 0.0)
        knots.append(middle[:4] / middle[:4].sum())
        state = solve(middle, 2.5, *rates, 0.0)
    susceptible, preclinical, mci, dementia = np.array(knots).T

    path = dementia_file(dementia, C * mci, f)
    alzcli.fetch_inputs(dementia=path, overrides={"dementia.alzheimers_share": 1})
    alzcli.build_artifact()
    (artifact,) = alzcli.calibrate(sex="female")
    truth = {
        "population_incidence_any": (h, 0.1),
        "prevalence_any": (1 - susceptible, 0.05),
        "bbbm_conditional_prevalence": (preclinical / np.maximum(1 - susceptible, 1e-30), 0.05),
        "excess_mortality_rate": (f, 0.05),
    }
    # Later onsets reach dementia only past the last age that has data.
    informed = (AGES >= 50) & (AGES < 90)
    for key, (expected, tolerance) in truth.items():
        draws, expected = grid(artifact, FITTED + key)[:, 0, informed], expected[informed]
        print(key, np.abs(draws.mean(axis=0) / expected - 1).max().round(3))
        np.testing.assert_allclose(draws.mean(axis=0), expected, rtol=tolerance, err_msg=key)
        lower, upper = np.percentile(draws, [2.5, 97.5], axis=0)
        assert ((lower < expected) & (expected < upper)).all(), key


def test_stored_draws_follow_the_ode_by_another_solver(sweden):
    def draw(key):
        return grid(sweden / "artifacts/SWE.hdf", FITTED + key)[3, 1]

    p, h, f = map(draw, ["prevalence_any", "population_incidence_any", "excess_mortality_rate"])
    shares = np.array([draw(f"{s}_conditional_prevalence") for s in ("bbbm", "mci", "dementia")])
    stored = draw("ode_errors")
    for g in range(1, 14):
        state = [1 - p[g - 1], *(p[g - 1] * shares[:, g - 1]), 0, 0]
        end = solve(solve(state, 2.5, h[g - 1], f[g - 1], 0.0), 2.5, h[g], f[g], 0.0)
        three = np.linalg.norm(np.log(end[1:4] / end[0] / (shares[:, g] * p[g] / (1 - p[g]))))
        # The fourth term, of incidence, has a standard deviation of 0.005.
        assert 0 <= stored[g] ** 2 - three**2 + 1e-10 < (4 * 0.005) ** 2
        assert three < 0.03


def test_converges_on_the_generic_curve_for_all_ten_countries():
    alzcli.fetch_inputs("study")
    alzcli.build_artifact(draws=100)
    paths = alzcli.calibrate()
    fits = [
        fit for path in paths for fit in alzcli.inspect(path)["details"]["calibration"].values()
    ]
    found = pd.DataFrame([fit["diagnostics"] for fit in fits])
    print("diagnostics", found.agg(["min", "max"]).round(4).to_dict())
    assert len(found) == 20
    assert (found.r_hat <= 1.05).all()
    assert (found.effective_samples >= 100).all()
    assert (found.divergent_share < 0.01).all()
    assert (found.ode_residual < 0.01).all()


@pytest.mark.parametrize("stages", [{}, {"disease.mci_years": 1, "disease.weibull_scale": 2}])
def test_short_stages_and_smooth_data_without_intervals_fit(stages):
    curves = (
        np.array([rate(m, "Female", age) for age in AGES]) for m in ("Prevalence", "Incidence")
    )
    path = dementia_file(*curves, AGES * 0 + 0.04)
    alzcli.fetch_inputs(dementia=save(pd.read_csv(path).drop(columns=["lower", "upper"])))
    alzcli.build_artifact(draws=20)
    (artifact,) = alzcli.calibrate(sex="male", overrides=stages)
    found = alzcli.inspect(artifact)["details"]["calibration"]["Male"]["diagnostics"]
    # With no conflict, it is 0.005 times the mean length of four standard normals.
    assert found["ode_residual"] == pytest.approx(0.005 * 1.88, rel=0.04)


def test_a_fit_that_fails_exits_3_and_leaves_the_artifact_as_it_was(work):
    before = fingerprint(work)
    done = alz(
        "calibrate",
        "--sex",
        "male",
        "--chains",
        1,
        "--set",
        "calibration.min_effective_samples=1e5",
        code=3,
    )
    assert "R-hat 1.0" in done.stderr
    assert "male effective samples is" in done.stderr
    assert "--samples 2000" in done.stderr
    assert done.stdout == ""
    assert fingerprint(work) == before


def test_data_that_no_course_of_disease_explains_fail_on_the_residual():
    # Prevalence that halves and doubles from one age to the next, and claims to be exact.
    prevalence = 0.002 * np.exp(0.08 * (AGES - 40)) * np.where(AGES % 10, 0.2, 2) * (AGES >= 40)
    alzcli.fetch_inputs(dementia=dementia_file(prevalence, prevalence / 8, AGES * 0 + 0.05, 1.001))
    alzcli.build_artifact(draws=20)
    with pytest.raises(alzcli.CheckFailed, match=r"ODE residual is .* near age"):
        alzcli.calibrate(sex="female", chains=1, overrides={"calibration.minimum_error": 0.002})


def test_two_runs_at_once_both_land_and_equal_one_run(work):
    expected = alzcli.inspect(work / "artifacts/SWE.hdf")["details"]["checksums"]
    (work / "artifacts/SWE.hdf").unlink()
    (path,) = alzcli.build_artifact(draws=50)
    command = [*COMMAND, "calibrate", "--force", "--jobs", "1", "--sex"]
    runs = [subprocess.Popen([*command, sex]) for sex in ("female", "male")]
    while any(run.poll() is None for run in runs):
        assert not alzcli.inspect(path)["changed"]  # A reader never sees half a write.
    assert [run.returncode for run in runs] == [0, 0]
    assert alzcli.inspect(path)["details"]["checksums"] == expected


def test_another_seed_gives_other_draws(work):
    path = work / "artifacts/SWE.hdf"
    before = grid(path, FITTED + "prevalence_any")
    alzcli.calibrate(sex="male", seed=1)
    after = grid(path, FITTED + "prevalence_any")
    assert (before[:, 0] == after[:, 0]).all()
    assert (before[:, 1] != after[:, 1]).all()
