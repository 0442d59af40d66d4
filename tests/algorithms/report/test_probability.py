"""The plot is rebuilt from a row of the fits. On simulated samples it must give the truth, and the row's levels."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from windhazard.algorithms.defaults import DISTRIBUTIONS, SAMPLES
from windhazard.algorithms.extremes import fit_extremes
from windhazard.algorithms.report.layers import Row, Table
from windhazard.algorithms.report.probability import (
    fitted_levels,
    observed_by_station,
    plotting_positions,
    probability_plot,
)

YEARLY, MONTHLY, LARGEST, STORMS, PEAKS = SAMPLES
OF_PEAKS = ("Generalised Pareto", "Exponential")
YEARS, TRUTH = 300, stats.gumbel_r(25, 2)
PERIODS = np.array([2, 10, 50, 1000])


def simulated(sample, rng, shift=0.0):
    """Storms above 20 m/s, at the rate that makes a year's highest follow ``TRUTH``."""
    rate = np.exp(2.5)
    count = rng.poisson(rate * YEARS)
    table = pd.DataFrame({"year": rng.integers(YEARS, size=count), "speed": 20 + shift + rng.exponential(2, count)})
    if sample == MONTHLY:
        speed = rng.gumbel(25 + shift - 2 * np.log(12), 2, 12 * YEARS)
        table = pd.DataFrame({"year": np.repeat(range(YEARS), 12), "month": [*range(1, 13)] * YEARS, "speed": speed})
    elif sample in (YEARLY, LARGEST):
        table = table.sort_values("speed", ascending=False).groupby("year").head(1 if sample == YEARLY else 3)
    else:
        table = table.assign(threshold=20 + shift, years=YEARS, events=count)
    return table.assign(station="A", sample=sample, year=table.year + 1700).reset_index(drop=True)


def fitted(maxima, **options):
    options = {"estimator": "Maximum likelihood", "interval": "Asymptotic", "test_fits": False, **options}
    table = Table("FITS", fit_extremes(maxima, periods=PERIODS.tolist(), **options))
    return table.first("A"), table.levels, observed_by_station(maxima, "", "")["A"]


def check(fit, levels, observed):
    """The curve gives the row's levels, and the dots lie along it."""
    np.testing.assert_allclose(fitted_levels(fit, 1 / PERIODS), [fit[name] for name in levels], rtol=1e-6)
    plot = probability_plot(fit, levels, observed, "none")
    assert plot.points
    assert "nan" not in plot.curve + plot.points + plot.levels + plot.intervals
    return plotting_positions(fit, observed)


PAIRS = [(sample, name) for sample in SAMPLES for name in DISTRIBUTIONS if (name in OF_PEAKS) == (sample == PEAKS)]
PAIRS = [pair for pair in PAIRS if pair[0] in (YEARLY, MONTHLY, PEAKS) or pair[1].startswith("G")]


@pytest.mark.parametrize(("sample", "family"), PAIRS)
def test_every_family_and_sample(sample, family):
    fit, levels, observed = fitted(simulated(sample, np.random.default_rng(1)), distribution=family)
    yearly, values = check(fit, levels, observed)
    middle = (yearly > 0.1) & (yearly < 0.9)
    truth = 25 - 2 * np.log(yearly) if sample in (STORMS, PEAKS) else TRUTH.isf(yearly)  # a rate stands for events
    np.testing.assert_allclose(values[middle], truth[middle], atol=0.7)


@pytest.mark.parametrize("sample", [YEARLY, MONTHLY, STORMS, PEAKS])
def test_a_mixed_climate(sample):
    rng = np.random.default_rng(2)
    parts = [simulated(sample, rng, shift).assign(wind=wind) for shift, wind in ((0, "synoptic"), (-1, "thunderstorm"))]
    fit, levels, observed = fitted(pd.concat(parts, ignore_index=True))
    yearly, values = check(fit, levels, observed)
    rates = np.exp((25 - values) / 2), np.exp((24 - values) / 2)
    truth = 1 - (1 - rates[0]) * (1 - rates[1]) if sample in (STORMS, PEAKS) else -np.expm1(-sum(rates))
    np.testing.assert_allclose(yearly[yearly < 0.7], truth[yearly < 0.7], atol=0.07)


@pytest.mark.parametrize("family", ["Gumbel", "GEV", "Three-parameter lognormal"])
def test_minima(family):
    maxima = pd.DataFrame({"station": "A", "value": 10 - TRUTH.rvs(YEARS, np.random.default_rng(3))})
    yearly, values = check(*fitted(maxima, distribution=family, tail="Minima"))
    np.testing.assert_allclose(TRUTH.sf(10 - values), yearly, atol=0.08)


def test_years_without_any_count_and_are_not_drawn():
    speed = np.r_[np.zeros(YEARS), TRUTH.ppf((np.arange(YEARS) + 0.5) / YEARS)]
    fit, levels, observed = fitted(pd.DataFrame({"station": "A", "speed": speed}))
    yearly, values = plotting_positions(fit, observed)
    assert len(values) == YEARS
    np.testing.assert_allclose(TRUTH.sf(values) / 2, yearly, atol=0.001)
    assert fitted_levels(fit, np.array([0.02])) == pytest.approx(TRUTH.isf(0.04), abs=0.05)
    assert probability_plot(fit, levels, observed, "").curve


def test_what_cannot_be_drawn_rightly_is_left_out_with_a_sentence():
    fit, levels, observed = fitted(simulated(YEARLY, np.random.default_rng(5)))
    for change, remark in (
        ({"v50": fit["v50"] + 0.1}, "do not give the levels"),
        ({"family": "Fréchet"}, "do not state their family"),
        ({"status": "too few years"}, "has no fit"),
    ):
        plot = probability_plot(Row({**fit, **change}), levels, observed, "")
        assert (plot.curve, remark in plot.remark) == ("", True)
    plot = probability_plot(Row({**fit, "n": 20}), levels, observed, "")
    assert (bool(plot.curve), plot.points, "as many as were fitted" in plot.remark) == (True, "", True)
