"""Fragility curves against scipy's fits, closed forms and simulations with known truth."""

import doctest

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.loads.risk import (
    Simulation,
    assess_risk,
    assessment,
    fit_failure_speeds,
    fit_fragility,
    fit_stripes,
    lognormal,
    simulate_fragility,
)

STRIPES = pd.DataFrame({"speed": [25, 30, 35, 40, 45, 50], "trials": 40, "failures": [0, 3, 11, 19, 31, 36]})


def best(log_likelihood):
    found = optimize.minimize(
        lambda p: -log_likelihood(stats.lognorm(np.exp(p[1]), scale=np.exp(p[0]))),
        [3.7, -1.5],
        method="Nelder-Mead",
        options={"xatol": 1e-6, "fatol": 1e-9},
    )
    return np.exp(found.x)


@pytest.mark.parametrize("module", [lognormal, assessment])
def test_the_examples_in_docstrings_run(module):
    failed, attempted = doctest.testmod(module)
    assert (failed, attempted > 0) == (0, True)


def test_stripes_maximise_the_binomial_likelihood():
    expected = best(lambda curve: stats.binom.logpmf(STRIPES.failures, 40, curve.cdf(STRIPES.speed)).sum())
    curve = fit_stripes(STRIPES.speed, 40, STRIPES.failures)
    assert [curve.median, curve.beta] == pytest.approx(expected, rel=1e-5)


def test_two_stripes_are_met_exactly():
    curve = fit_stripes([30, 50], [10, 20], [1, 15])
    assert curve.probability([30, 50]) == pytest.approx([0.1, 0.75])


def test_runs_that_never_failed_count_as_censored():
    speeds = np.minimum(np.random.default_rng(0).lognormal(np.log(40), 0.2, 60), 42)
    ended = speeds == 42
    expected = best(lambda curve: curve.logpdf(speeds[~ended]).sum() + ended.sum() * curve.logsf(42))
    row = fit_fragility(pd.DataFrame({"v_m": speeds, "censored": np.where(ended, "yes", "")})).curves.iloc[0]
    assert [row["median"], row.beta] == pytest.approx(expected, rel=1e-5)
    assert (row.n, row.failures) == (60, 60 - ended.sum())


@pytest.mark.parametrize("stripes", [False, True])
def test_the_intervals_cover_the_truth(stripes):
    rng, chance = np.random.default_rng(1), stats.lognorm.cdf(STRIPES.speed, 0.2, scale=40)
    curves = [
        fit_stripes(STRIPES.speed, 40, rng.binomial(40, chance))
        if stripes
        else fit_failure_speeds(rng.lognormal(np.log(40), 0.2, 8))
        for _ in range(300)
    ]
    assert np.mean([own.median_lo < 40 < own.median_hi for own in curves]) == pytest.approx(0.95, abs=0.035)
    assert np.mean([own.beta_lo < 0.2 < own.beta_hi for own in curves]) == pytest.approx(0.95, abs=0.035)
    assert np.mean([own.fit_p < 0.05 for own in curves]) == pytest.approx(0.05, abs=0.035)


def test_separated_stripes_bracket_the_median_and_need_a_beta():
    apart = fit_stripes([20, 30, 40, 50], 10, [0, 0, 10, 10])
    assert "separation" in apart.status
    assert np.isnan(apart.median)
    assert (apart.median_lo, apart.median_hi) == pytest.approx((30, 40))
    for beta in (0.01, 0.2):  # by symmetry in ln v
        assert fit_stripes([10, 40], 10, [0, 10], beta).median == pytest.approx(20, rel=1e-4)
    one = fit_stripes([30], 10, [2], 0.2)
    assert one.median == pytest.approx(30 * np.exp(-0.2 * stats.norm.ppf(0.2)))
    assert "assumed" in one.note
    assert "separation" in fit_stripes([20, 30, 40], 10, [0, 4, 10]).status


def test_one_failure_speed_needs_a_beta():
    with pytest.raises(InputError, match=r"only one failure speed.*BETA"):
        fit_fragility(pd.DataFrame({"speed": [42, 42]}))
    curve = fit_failure_speeds([42], beta=0.2)
    assert (curve.median, curve.beta, curve.median_hi) == pytest.approx((42, 0.2, 42 * np.exp(1.96 * 0.2)), rel=1e-4)
    assert fit_failure_speeds([20, 40, 80], beta=0.2).beta == pytest.approx(np.log(2))


@pytest.mark.parametrize(
    ("failures", "status"),
    [
        ([0, 0, 0], "nothing failed"),
        ([9, 9, 9], "everything failed"),
        ([7, 4, 2], "do not rise"),
        ([9, 0, 0], "do not rise"),
        ([3, 3, 3], "do not rise"),
    ],
)
def test_stripes_without_a_curve_say_why(failures, status):
    assert status in fit_stripes([20, 30, 40], 9, failures, 0.2).status


def test_each_layout_of_stripes_gives_the_same_curve():
    trials = pd.DataFrame(
        [(speed, run < count) for speed, count in zip(STRIPES.speed, STRIPES.failures) for run in range(40)],
        columns=["speed", "failed"],
    )
    demands = pd.DataFrame({"speed": trials.speed, "demand": np.where(trials.failed, -0.05, 0.01), "capacity": 0.02})
    in_kmh = STRIPES.assign(speed=STRIPES.speed * 3.6)
    expected = fit_stripes(STRIPES.speed, 40, STRIPES.failures)
    for table in (STRIPES, trials, demands, *(in_kmh.rename(columns={"speed": n}) for n in ("Speed (km/h)", "v_kmh"))):
        row = fit_fragility(table).curves.iloc[0]
        assert (row["median"], row.beta, row.n) == pytest.approx((expected.median, expected.beta, 240))


def test_a_field_failed_may_mark_a_survey_or_runs_that_ended_unharmed(log):
    table = pd.DataFrame({"v_m": [20, 30.5, 33, 41, 45], "failed": [0, 1, 0, 1, 0]})
    assert fit_fragility(table, monitor=log).curves.method[0] == "Stripes"
    assert "choose the METHOD of failure speeds" in log.warnings
    expected = best(lambda curve: curve.logpdf([30.5, 41]).sum() + curve.logsf([20, 33, 45]).sum())
    row = fit_fragility(table, method="Failure speeds").curves.iloc[0]
    assert [row["median"], row.beta] == pytest.approx(expected, rel=1e-5)


def test_classes_states_and_directions_get_their_own_curves(log):
    rows = [("shed", "Roof", 0, 20), ("shed", "roof", 360, 80), ("shed", "roof", 90, 50), ("hall", "roof", 0, "30,5")]
    table = pd.DataFrame([*rows, ("hall", "roof", 0, 122)], columns=["class", "limit_state", "direction", "gust"])
    curves = fit_fragility(table, monitor=log).curves.set_index(["class", "direction"])
    assert curves["median"].dropna().to_dict() == pytest.approx({("hall", 0): 61, ("shed", 0): 40})
    assert set(curves.measure) == {"gust"}
    assert "No curve for 'shed, Roof, 90°'" in log.warnings


def test_the_measure_is_recorded_and_never_assumed_silently(log):
    speeds = [30, 40, 50]
    assert fit_fragility(pd.DataFrame({"speed": speeds}), monitor=log).curves.measure[0] == "mean"
    assert "does not say which speed" in log.warnings
    assess_risk(pd.DataFrame({"v_b": [25]}), fit_fragility(pd.DataFrame({"speed": speeds})).curves, monitor=log)
    assert "has the note: the measure is assumed" in log.warnings
    assert fit_fragility(pd.DataFrame({"speed": speeds}), measure="gust").curves.measure[0] == "gust"
    pressure = fit_fragility(pd.DataFrame({"q_p (kPa)": [1, 4]})).curves.iloc[0]
    assert (pressure["median"], pressure.measure, pressure.unit) == (pytest.approx(2000), "pressure", "Pa")
    quake = fit_fragility(pd.DataFrame({"Sa (g)": [0.5, 2]})).curves.iloc[0]
    assert (quake["median"], quake.measure, quake.unit) == (pytest.approx(1), "sa", "g")
    with pytest.raises(InputError, match="stands for the measure gust"):
        fit_fragility(pd.DataFrame({"gust": speeds}), measure="mean")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"speed": [30, -999]}, "censored"),
        ({"speed": [30, 35, 9999]}, "censored"),
        ({"speed": [30, "high"]}, "not a plain number"),
        ({"load": [30, 40]}, "INTENSITY_FIELD"),
        ({"speed": [30, 40], "failures": [1, 5]}, "5 failures in 1 trials"),
        ({"speed": [30, 40], "trials": 10, "failures": [0.1, 0.5]}, "0.1 failures"),
        ({"speed (bft)": [9, 11]}, "not known"),
        ({"median": [40], "beta": [0.2]}, "straight to Risk"),
    ],
)
def test_bad_tables_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        fit_fragility(pd.DataFrame(table))


def taps(*rows):
    return pd.DataFrame(rows, columns=["tap", "direction", "side", "mode", "scale"])


def simulated(coefficients, parts=None, **how):
    parts = pd.DataFrame(parts or {"resistance": [2000], "cov": [0.2]})
    return simulate_fragility(coefficients, parts, Simulation(**{"turbulence": 0, **how})).curves


def test_a_lognormal_resistance_alone_gives_the_closed_form():
    curve = simulated(taps(("a", 0, "suction", 1.5, 0)), internal=0.5, air_density=1.2, samples=200_000).iloc[0]
    assert curve["median"] == pytest.approx(np.sqrt(2 * 2000 / np.sqrt(1.04) / 1.2 / 2), rel=1e-3)
    assert curve.beta == pytest.approx(np.sqrt(np.log(1.04)) / 2, rel=0.01)
    assert curve.measure == "mean"


def test_turbulence_alone_gives_the_normal_fractiles():
    table = pd.DataFrame({"peak": [-2.0]})
    curve = simulated(table, {"resistance (kPa)": [2], "cov": [0]}, turbulence=0.2, samples=200_000).iloc[0]
    assert stats.lognorm.ppf([0.01, 0.5], curve.beta, scale=curve["median"]) == pytest.approx(
        40 / (1 + 0.2 * stats.norm.isf([0.01, 0.5])), rel=3e-3
    )


def test_the_first_of_several_taps_to_fail_counts():
    """The highest of n Gumbel peaks has a mode that is higher by scale × ln n."""
    four = taps(*((name, 0, "suction", 2, 0.3) for name in "abcd"))
    peak = stats.gumbel_r.median(2 + 0.3 * np.log(4), 0.3)
    curve = simulated(four, {"resistance": [2000], "cov": [0]}).iloc[0]
    assert curve["median"] == pytest.approx(np.sqrt(2 * 2000 / 1.25 / peak), rel=3e-3)


def test_parts_choose_their_taps_and_sides_and_directions_share_their_draws():
    rows = [(tap, angle, "suction", mode, 0) for tap, mode in (("roof", 2), ("wall", 0.5)) for angle in (0, 90)]
    table = taps(*rows, ("wall", 0, "pressure", 1.28, 0), ("wall", 90, "pressure", -0.2, 0))
    parts = {"state": ["uplift", "door"], "tap": ["", "wall"], "side": ["suction", "pressure"], "resistance": 2000}
    curves = simulated(table, {**parts, "cov": [0.1, 0]})
    assert curves["median"][0] == curves["median"][1] == pytest.approx(39.9, abs=0.1)
    assert curves["median"][2] == pytest.approx(50)
    assert "never loads it" in curves.status[3]


def test_a_simulation_is_seeded():
    table = taps(("a", 0, "suction", 2, 0.3))
    first, again, other = (simulated(table, seed=seed)["median"][0] for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("resistance", [2500, 6000])
def test_the_simulated_curve_gives_the_risk_of_the_samples_themselves(resistance):
    rng, count = np.random.default_rng(5), 400_000
    strength = stats.lognorm.rvs(np.sqrt(np.log(1.0225)), 0, resistance / np.sqrt(1.0225), count, random_state=rng)
    speeds = np.sqrt(strength / (0.625 * rng.gumbel(2, 0.3, count))) / np.abs(1 + 0.19 * rng.normal(size=count))
    curves = simulated(taps(("a", None, "suction", 2, 0.3)), {"resistance": [resistance], "cov": 0.15}, turbulence=0.19)
    risk = assess_risk(pd.DataFrame({"n": [1]}), curves, pd.DataFrame({"location": [18], "scale": [2.2]})).by_asset()
    assert risk.p_year[0] == pytest.approx(stats.gumbel_r.sf(speeds, 18, 2.2).mean(), rel=0.25)


@pytest.mark.parametrize("turbulence", [0, 0.19])
@pytest.mark.parametrize("resistance", [2000, 4000, 8000])
def test_the_lognormal_form_holds_in_the_far_tail_within_a_factor(turbulence, resistance):
    """Against quadrature over all three variates, for yearly probabilities from 3e-3 to 1e-9."""
    z, peak, deviation = np.linspace(-8, 8, 41), np.linspace(1.1, 11, 100), np.sqrt(np.log(1.0225))
    strength = resistance * np.exp(deviation * z - deviation**2 / 2)
    speeds = np.sqrt(strength[:, None, None] / (0.625 * peak[:, None])) / np.maximum(1 + turbulence * z, 1e-3)
    weights = stats.norm.pdf(z)[:, None, None] * stats.gumbel_r.pdf(peak, 2, 0.3)[:, None] * stats.norm.pdf(z)
    exact = np.average(stats.gumbel_r.sf(speeds, 18, 2.2), weights=weights)
    parts = {"resistance": [resistance], "cov": 0.15}
    curves = simulated(taps(("a", None, "suction", 2, 0.3)), parts, turbulence=turbulence)
    risk = assess_risk(pd.DataFrame({"n": [1]}), curves, pd.DataFrame({"location": [18], "scale": [2.2]})).by_asset()
    assert 1 / 1.5 < risk.p_year[0] / exact < 1.5


@pytest.mark.parametrize(
    ("rows", "parts", "message"),
    [
        ([("a", 0, "suction", -2, 0.3)], {}, "minus signs"),
        ([("a", 0, "suction", 2, 0.3)] * 2, {}, "several rows"),
        ([("a", 0, "suction", 900, 90)], {}, "not pressures"),
        ([("a", 0, "suction", 2, 0.3)], {"resistance": [2.5]}, "below 30 Pa"),
        ([("a", 0, "suction", 2, 0.3)], {"cov": [15]}, "cov is not 0 to 1"),
        ([("a", 0, "suction", 2, 0.3)], {"tap": ["b"]}, "no tap 'b'"),
    ],
)
def test_bad_simulations_are_refused(rows, parts, message):
    with pytest.raises(InputError, match=message):
        simulated(taps(*rows), {"resistance": [2000], "cov": [0.1], **parts})
