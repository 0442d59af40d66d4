"""Trends, and every closed form against runs that really lack the station."""

import numpy as np
import pandas as pd
import pytest
from helpers import optimal_interpolation
from pyproj import Geod

from windhazard.algorithms.about import RESOURCES
from windhazard.algorithms.errors import InputError
from windhazard.algorithms.maps import analyse_stations, bratseth, settings

ITALY = pd.read_csv(RESOURCES / "tables/italy_air_force_119.csv")
RANDOM = np.random.default_rng(5)
LON, LAT, ALTITUDE = RANDOM.uniform(0, 14, 30), RANDOM.uniform(45, 55, 30), RANDOM.exponential(400, 30)
BACKGROUND = 18 + 0.4 * LON
V50 = 1.3 * BACKGROUND + 0.005 * ALTITUDE + 2 * np.sin(LAT) + RANDOM.normal(0, 1, 30)
TRENDS = [(), ("altitude",), ("background",), ("background", "altitude")]
each_trend = pytest.mark.parametrize(
    ("names", "scale"), [(names, scale) for names in TRENDS for scale in {False, "background" in names}]
)


def given(names, rows):
    return {name: {"altitude": ALTITUDE, "background": BACKGROUND}[name][rows] for name in names}


def analysed(names, scale, rows=slice(None), **options):
    return bratseth(LON[rows], LAT[rows], V50[rows], **given(names, rows), scale_background=scale, **options)


def correlations(lon, lat, radius_km):
    pairs = [axis.flatten() for axis in np.broadcast_arrays(lon[:, None], lat[:, None], lon, lat)]
    return np.exp(-((Geod(ellps="WGS84").inv(*pairs)[2].reshape(len(lon), -1) / 1000 / radius_km) ** 2))


@each_trend
@pytest.mark.parametrize("fixed", [{"radius_km": 200, "error_ratio": 0.3}, {}])
def test_left_out_and_nested_figures_equal_runs_without_the_station(names, scale, fixed):
    whole = analysed(names, scale, **fixed)
    value, error = (whole.left_out, whole.left_out_error) if fixed else (whole.nested, whole.nested_error)
    assert (whole.nested is None) == bool(fixed)
    for station in (0, 7, 13, 21, 29):
        without = analysed(names, scale, np.arange(30) != station, **fixed)
        mapped, regional = without.at(LON[station], LAT[station], **given(names, station))
        assert value[station] == pytest.approx(mapped, abs=1e-4)
        assert error[station] == pytest.approx(np.hypot(regional, without.representativeness), rel=1e-4)


def test_the_map_is_a_least_squares_trend_plus_optimal_interpolation():
    analysis = analysed(("background", "altitude"), True, radius_km=200, error_ratio=0.3)
    design = np.column_stack([BACKGROUND, ALTITUDE])
    fit = np.linalg.lstsq(design, V50, rcond=None)[0]
    increment = optimal_interpolation(LON, LAT, V50 - design @ fit, 0.3, 200, [5, 30], [50, 50])[0]
    assert analysis.at([5, 30], [50, 50], [20, 22], [0, 1500])[0] == pytest.approx(
        [[20, 0], [22, 1500]] @ fit + increment, abs=1e-3
    )


def test_the_italian_figures_of_a_separate_implementation_and_the_target(log):
    fixed, table = analyse_stations(ITALY, altitude="altitude", radius_km=400, error_ratio=2)
    assert fixed.left_out_rmse == pytest.approx(5.39, abs=0.005)
    assert np.sqrt(np.mean((table.observed - table.baseline) ** 2)) == pytest.approx(6.89, abs=0.005)
    chosen = analyse_stations(ITALY, altitude="altitude", monitor=log)[0]
    assert chosen.left_out_rmse <= 5.5
    assert chosen.nested_rmse >= chosen.left_out_rmse
    assert "6.89 for inverse distance" in log.infos


def test_simulated_fields_give_back_their_trend_their_local_error_and_their_bands():
    random = np.random.default_rng(2)
    lon, lat, altitude = random.uniform(0, 14, 80), random.uniform(45, 55, 80), random.exponential(400, 80)
    fields = (
        2 * random.standard_normal((30, 80)) @ np.linalg.cholesky(correlations(lon, lat, 250) + 1e-6 * np.eye(80)).T
    )
    found = []
    for field in fields:
        values = 24 + 0.006 * altitude + field + random.normal(0, np.hypot(1, 1.5), 80)
        analysis = bratseth(lon, lat, values, altitude=altitude, errors=np.ones(80))
        slope = analysis.trend.coefficient("altitude")
        held = abs(slope - 0.006) < 1.96 * analysis.coefficient_error("altitude")
        found.append([1000 * slope, analysis.representativeness, analysis.coverage, held])
    slope, local, coverage, held = np.mean(found, axis=0)
    assert (slope, local) == pytest.approx((6, 1.5), rel=0.1)
    assert 0.92 < coverage < 0.97
    assert held >= 0.85


def test_a_given_representativeness_error_sets_the_ratio():
    errors = np.linspace(0.5, 1.5, 30)
    analysis = bratseth(LON, LAT, V50, errors=errors, representativeness=1.2)
    variance = errors**2 + 1.2**2
    assert analysis.ratios == pytest.approx(variance / (V50.var() - variance.mean()))


def test_a_large_network_is_scored_in_groups_to_the_same_settings(monkeypatch):
    random = np.random.default_rng(3)
    lon, lat = random.uniform(0, 14, 240), random.uniform(45, 55, 240)
    field = np.linalg.cholesky(correlations(lon, lat, 125) + 0.1 * np.eye(240)) @ random.standard_normal(240)
    monkeypatch.setattr(settings, "_MOST_AT_ONCE", 200)
    monkeypatch.setattr(settings, "_GROUP", 120)
    analysis = bratseth(lon, lat, 25 + field)
    assert (analysis.radius_km, analysis.nested) == (125, None)
    assert 0.05 <= analysis.error_ratio <= 0.2


def test_stations_at_one_position_are_one_and_do_not_vouch_for_each_other(log):
    table = pd.DataFrame({"station": range(30), "lon": LON, "lat": LAT, "v50": V50})
    twins = pd.concat([table.assign(v50=V50 - 1), table.assign(station=range(30, 60), v50=V50 + 1)])
    single, (double, rows) = analyse_stations(table)[0], analyse_stations(twins, monitor=log)
    assert rows.left_out.tolist() == pytest.approx([*single.left_out] * 2)
    assert double.left_out_rmse == pytest.approx(single.left_out_rmse)
    assert f"At one position, so averaged, counted once and left out together: 0 ({V50[0] - 1:.4g}), 30" in log.warnings


def test_altitudes_in_feet_are_converted_and_codes_for_missing_stay_out():
    table = ITALY.drop(columns="altitude").assign(**{"altitude (ft)": ITALY.altitude / 0.3048})
    table.loc[0, "altitude (ft)"] = -9999
    analysis, rows = analyse_stations(table, altitude="altitude (ft)", radius_km=400, error_ratio=2)
    assert rows.status[0] == "no altitude"
    assert analysis.trend.coefficient("altitude") == pytest.approx(np.polyfit(ITALY.altitude[1:], ITALY.v50[1:], 1)[0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"altitude": np.zeros(30)}, "same altitude"),
        ({"altitude": np.r_[900.0, np.full(29, 5)]}, "all but one"),
        ({"scale_background": True}, "no background to scale"),
        ({"representativeness": 0}, "must be above 0"),
    ],
)
def test_a_trend_or_error_that_cannot_be_had_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        bratseth(LON, LAT, V50, **options)


def test_a_trend_that_is_only_noise_is_pointed_out(log):
    analyse_stations(
        ITALY.assign(altitude=np.random.default_rng(1).permutation(ITALY.altitude)), altitude="altitude", monitor=log
    )
    assert "do not show an altitude trend" in log.warnings
