"""The calibrated fractile against simulated years of wind and load."""

import numpy as np
import pandas as pd
import pytest
from helpers import network

from windhazard.algorithms.defaults import DISTRIBUTIONS
from windhazard.algorithms.errors import InputError
from windhazard.algorithms.extremes import fit_extremes
from windhazard.algorithms.loads.pressures import (
    Climate,
    Record,
    calibrated_variate,
    pressure_coefficients,
    site_of,
    station_climate,
)

YEARS = 1_000_000


def variate_of(loads, speeds, mode, scale, period=50):
    return (np.quantile(loads, 1 - 1 / period) / np.quantile(speeds, 1 - 1 / period) ** 2 - mode) / scale


@pytest.mark.parametrize(("spread", "scale", "period"), [(2, 0.3, 50), (4, 0.15, 50), (1, 0.5, 500)])
def test_the_load_has_the_return_period_of_the_speed(spread, scale, period):
    rng = np.random.default_rng(0)
    speeds = rng.gumbel(20, spread, YEARS)
    loads = speeds**2 * rng.gumbel(2.5, scale, YEARS)
    (variate,) = calibrated_variate([2.5], [scale], Climate.gumbel(20, spread), period)
    level = (20 - spread * np.log(-np.log(1 - 1 / period))) ** 2 * (2.5 + variate * scale)
    assert (loads > level).sum() == pytest.approx(YEARS / period, abs=3 * np.sqrt(YEARS / period))


def test_the_limits():
    """A steady climate leaves all to the coefficient, and a steady coefficient counts with its mean."""
    assert calibrated_variate([2], [0.4], Climate.gumbel(20, 1e-4))[0] == pytest.approx(3.902, abs=0.03)
    assert calibrated_variate([2], [1e-4], Climate.gumbel(20, 3))[0] == pytest.approx(np.euler_gamma, abs=0.002)
    assert np.isnan(calibrated_variate([-0.1, np.nan], [0.1, np.nan], Climate.gumbel(20, 3))).all()


def test_a_mixed_climate_of_storms_against_simulated_storms():
    fit = {"location": 15, "scale": 2.5, "rate": 4, "loc_ts": 13, "scale_ts": 3.5, "rate_ts": 1}
    climate = station_climate(pd.DataFrame([{**fit, "family": "Gumbel", "sample": "Independent storms"}]))
    rng, years = np.random.default_rng(1), 400_000
    speeds = np.concatenate([rng.gumbel(15, 2.5, 4 * years), rng.gumbel(13, 3.5, years)])
    loads = speeds**2 * rng.gumbel(2.5, 0.3, len(speeds))
    assert calibrated_variate([2.5], [0.3], climate)[0] == pytest.approx(
        variate_of(loads, speeds, 2.5, 0.3, 250), abs=0.1
    )


@pytest.mark.parametrize("distribution", [name for name in DISTRIBUTIONS if name not in DISTRIBUTIONS[2::4]])
def test_every_family_of_fit_extremes_gives_back_its_levels(distribution):
    maxima = network(np.random.default_rng(2).gumbel(20, 3, (1, 60)))
    fits = fit_extremes(
        maxima, distribution=distribution, estimator="Maximum likelihood", periods=(10, 200), interval="Asymptotic"
    )
    climate = station_climate(fits.drop(columns=["v10", "v200"]))
    assert [climate.speed(10), climate.speed(200)] == pytest.approx([fits.v10.iloc[0], fits.v200.iloc[0]], rel=1e-6)


def test_peaks_over_a_threshold_and_months():
    peaks = {"location": 15, "scale": 3, "shape": -0.1, "rate": 5, "sample": "Peaks over a threshold"}
    climate = station_climate(pd.DataFrame([{**peaks, "family": "Generalised Pareto"}]))
    assert climate.speed(50) == pytest.approx(15 + 30 * (1 - 250**-0.1))
    months = station_climate(pd.DataFrame([{"location": 15, "scale": 3, "rate": 12, "sample": "Monthly maxima"}]))
    assert months.speed(50) == pytest.approx(15 + 3 * np.log(12 / -np.log(0.98)))


FITS = pd.DataFrame(
    {"station": ["01", "02", "03"], "location": [20, 20, None], "scale": [3, 2, None], "lon": [5, 6, 7], "lat": 52}
).assign(status=["ok", "ok", "too few years"])


def test_choosing_a_station(log):
    assert station_climate(FITS, "01").station == "01"
    assert station_climate(FITS, near=(5.1, 52), monitor=log).station == "01"
    assert station_climate(FITS, monitor=log).station == "02"
    assert "01, the nearest (7 km)" in log.warnings
    assert "02, which needs the highest fractile" in log.warnings


@pytest.mark.parametrize(
    ("fits", "station", "cause"),
    [
        (FITS, "03", "no fit for 03"),
        (FITS, "1", "Choose from 01, 02, 03"),
        (FITS.assign(tail="Minima"), "01", "for maxima"),
        (FITS.assign(family="Frechet"), "01", "a fit of Frechet"),
        (FITS.assign(v50=40), "01", "do not give its v50"),
        (FITS.assign(scale=0), "01", "not above 0"),
        (FITS.drop(columns="scale"), "01", "no field 'scale'"),
    ],
)
def test_a_climate_that_cannot_be_used(fits, station, cause):
    with pytest.raises(InputError, match=cause):
        station_climate(fits, station)


def test_the_period_is_the_sites():
    record = Record.of({"a": np.random.default_rng(3).normal(-1, 0.2, 4000)}, 0)
    site, climate = site_of(pd.DataFrame({"v_m": [25], "t_r": [500]})), Climate.gumbel(20, 3)
    row = pressure_coefficients([record], site=site, climate=climate).table.iloc[0]
    (variate,) = calibrated_variate([row["mode"]], [row.scale], climate, 500)
    assert (row.period, row.peak_cal) == pytest.approx((500, -row["mode"] - variate * row.scale))
    with pytest.raises(InputError, match="for 500 years, not 50"):
        pressure_coefficients([record], site=site, climate=climate, period=50)
