import re
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

import alzcli
from alzcli.assumptions.disease import Disease
from alzcli.calibration.ode import phases
from support import (
    AGES,
    CERTAIN,
    COMMAND,
    FITTED,
    alz,
    fetched,
    fingerprint,
    gbd_table,
    grid,
    plain_table,
    rate,
    save,
)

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


CONSTANT = {"calibration.preclinical_exit": "constant"}


def at_the_knots(h, f):
    state, knots = np.array([1.0, 0, 0, 0, 0, 0]), []
    for rates in zip(h, f, strict=True):
        middle = solve(state, 2.5, *rates, 0.0)
        knots.append(middle[:4] / middle[:4].sum())
        state = solve(middle, 2.5, *rates, 0.0)
    return np.array(knots).T


def group_means(h, f, all_cause, years=(3.7927, 3.7927), mci_years=3.85):
    """S, B, M and D, weighted by the survivors within each group, of which the last runs to 110."""
    onward = np.eye(5, k=-1)
    onward[2:4, 1] = 1 - 0.331, 0.331  # A third skip the second preclinical phase.
    state, means = np.eye(5)[0], []
    for onset, excess, dying, span in zip(h, f, all_cause, [5] * 13 + [15], strict=True):
        exits = np.array([onset, *(1 / np.array([*years, mci_years])), excess])
        times = (np.arange(200) + 0.5) * span / 200
        path = solve_ivp(
            lambda _, y, exits=exits: onward @ (exits * y) - exits * y,
            (0, span), state, t_eval=[*times, span], rtol=1e-9, atol=1e-18,
        ).y  # fmt: skip
        state = path[:, -1]
        means.append(np.average((path / path.sum(axis=0))[:, :-1], 1, np.exp(-dying * times)))
    susceptible, first, second, mci, dementia = np.array(means).T
    return susceptible, first + second, mci, dementia


@pytest.mark.parametrize("model", [{}, CONSTANT], ids=["two-phase", "constant"])
def test_recovers_known_rates(model):
    h = 0.03 * np.exp(0.11 * (AGES - 80)) * (AGES >= 35)
    f = 0.1 * np.exp(0.04 * (AGES - 80))
    all_cause = fetched("SWE").value["mortality", "Female", :, 2025]
    stages = at_the_knots(h, f) if model else group_means(h, f, all_cause)
    susceptible, preclinical, mci, dementia = stages

    path = dementia_file(dementia, C * mci, f)
    alzcli.fetch_inputs(dementia=path, overrides=CERTAIN | {"dementia.alzheimers_share": 1} | model)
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


def test_each_stored_draw_follows_the_ode_with_its_own_stage_lengths(sweden):
    path = sweden / "artifacts/SWE.hdf"
    drawn = alzcli.inspect(path)["details"]["drawn"]
    all_cause = grid(path, "cause.all_causes.cause_specific_mortality_rate")[0, 1, :, 4]
    for draw in np.argsort(drawn["disease.weibull_scale"])[[0, -1]]:
        p, h, f, *shares = (
            grid(path, FITTED + key)[draw, 1]
            for key in ("prevalence_any", "population_incidence_any", "excess_mortality_rate",
                        *(f"{s}_conditional_prevalence" for s in ("bbbm", "mci", "dementia")))
        )  # fmt: skip
        years = np.full(2, 3.7927) * drawn["disease.weibull_scale"][draw] / 6.76
        solved = group_means(h, f, all_cause, years, drawn["disease.mci_years"][draw])
        np.testing.assert_allclose(p * np.array(shares), solved[1:], rtol=0.01)


@pytest.mark.parametrize("shape", [0.5, 0.8, 1, 1.01, 1.22, 1.5, 3, 5])
def test_the_phases_have_the_weibulls_mean_and_variance(shape):
    (rates,) = phases.generators([Disease(weibull_shape=shape)], "two-phase")
    staying = np.linalg.inv(-rates[:-2, :-2])
    mean, second = staying[0].sum(), 2 * (staying @ staying)[0].sum()
    weibull = stats.weibull_min(shape, scale=6.76)
    assert (mean, second - mean**2) == pytest.approx(weibull.stats(), rel=0.002)


def test_stored_draws_with_a_constant_exit_follow_the_ode_by_another_solver():
    alzcli.fetch_inputs("SWE", overrides=CONSTANT | CERTAIN)
    alzcli.build_artifact(draws=20)
    (path,) = alzcli.calibrate(sex="male")

    def draw(key):
        return grid(path, FITTED + key)[3, 0]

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
    (artifact,) = alzcli.calibrate(sex="male", overrides=CONSTANT | stages)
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


def test_data_that_no_course_of_disease_explains_fail():
    # Prevalence that halves and doubles from one age to the next, and claims to be exact.
    prevalence = 0.002 * np.exp(0.08 * (AGES - 40)) * np.where(AGES % 10, 0.2, 2) * (AGES >= 40)
    alzcli.fetch_inputs(dementia=dementia_file(prevalence, prevalence / 8, AGES * 0 + 0.05, 1.001))
    alzcli.build_artifact(draws=20)
    for model, words in (({}, "distance from the data"), (CONSTANT, "ODE residual")):
        with pytest.raises(alzcli.CheckFailed, match=f"{words}.* near age"):
            alzcli.calibrate(sex="female", overrides={"calibration.minimum_error": 0.002} | model)


@pytest.mark.parametrize(
    ("shape", "scale", "mci"), [(0.8, 1, 1), (3, 1.1, 1), (3, 16.8, 1), (0.8, 6, 8)]
)
def test_other_shapes_and_stage_lengths_fit(work, shape, scale, mci):
    stages = {"weibull_shape": shape, "weibull_scale": scale, "mci_years": mci}
    (path,) = alzcli.calibrate(sex="female", overrides={"disease": stages})
    assert all(check["passed"] for check in alzcli.validate(path))


def test_stages_that_are_too_long_for_the_data_are_said_to_be():
    settings = {"dementia.alzheimers_share": 1, "calibration.mortality": "deaths"}
    alzcli.fetch_inputs(dementia=save(gbd_table()), overrides=settings)
    alzcli.build_artifact(draws=50)
    with pytest.raises(alzcli.CheckFailed, match="the stages are too long for the data"):
        alzcli.calibrate(
            sex="female", overrides={"disease": {"weibull_scale": 16, "mci_years": 15}}
        )


def test_mortality_from_survival_gives_the_published_medians(work):
    overrides = {"calibration.mortality": "survival", "disease.death_weights": [1, 1, 1]}
    *_, report = alzcli.run("Sweden", overrides=overrides, draws=2, scenario="baseline")
    path = work / "artifacts/SWE.hdf"
    excess = grid(path, FITTED + "excess_mortality_rate")
    dying = excess + grid(path, FITTED + "background_mortality_rate")[..., 4]
    for sex, age, median in [(0, 60, 9.4), (0, 85, 5.0), (1, 60, 7.0), (1, 85, 2.7)]:
        weeks = np.arange(age, 110, 1 / 52)
        rates = dying[:, sex, np.minimum((weeks - 30) // 5, 13).astype(int)]
        found = (np.cumsum(rates / 52, axis=1) < np.log(2)).sum(axis=1).mean() / 52
        print("median survival", sex, age, round(found / median, 3))
        assert found == pytest.approx(median, rel=0.05)
        shown = re.search(
            f"{('Women', 'Men')[sex]} at {age}</th>.*?<b>(.*?)</b>", report.read_text()
        )
        assert float(shown[1]) == pytest.approx(found, abs=0.07)
    low, high = np.percentile(excess[:, 0, 8] / np.median(excess[:, 0, 8]), [2.5, 97.5])
    assert (low, high) == pytest.approx((0.77, 1.3), rel=0.07)
    assert all(check["passed"] for check in alzcli.validate())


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
