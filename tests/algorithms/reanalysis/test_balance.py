"""Winds from analytic pressure fields, against closed forms."""

import numpy as np
import pytest
from reanalyses import G, times_of, westerly_pressure, write_old

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.reanalysis import Balance, Nodes, balanced_wind, pressure_wind

GEOSTROPHIC, QUASI, SEMI = KINDS = ("Geostrophic", "Quasi-geostrophic", "Semi-geostrophic")
RADIUS, RHO = 6_371_008.8, 1.225
LON, LAT = np.arange(-15, 15.1, 0.25), np.arange(62, 41.9, -0.25)


def coriolis(lat):
    return 2 * 7.2921e-5 * np.sin(np.radians(lat))


def low(lon, lat, centre, depth=2000.0, width=5e5):
    """A Gaussian low: its pressure, the distance from its centre, and the geostrophic speed."""
    phi, phi0, across = np.radians(lat)[:, None], np.radians(centre[1]), np.radians(lon - centre[0])
    r = RADIUS * np.arccos(np.clip(np.sin(phi) * np.sin(phi0) + np.cos(phi) * np.cos(phi0) * np.cos(across), -1, 1))
    dip = depth * np.exp(-(r**2) / (2 * width**2))
    return 101_000 - dip, r, dip * r / width**2 / (RHO * np.abs(coriolis(lat))[:, None])


@pytest.mark.parametrize("south", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_a_steady_low(kind, south):
    """With Ro = Vg / (f r) the speeds are Vg, Vg (1 - Ro) and Vg / (1 + Ro), where the flow runs along a parallel."""
    lat = -LAT[::-1] if south else LAT
    pressure, r, speed = low(LON, lat, (0, lat[40]))
    u, v, broken = balanced_wind(pressure, Nodes.of(LON, lat), Balance(kind))
    at = (np.r_[8:36, 45:73], 60)
    rossby = speed[at] / (np.abs(coriolis(lat[at[0]])) * r[at])
    expected = speed[at] * {GEOSTROPHIC: 1, QUASI: 1 - rossby, SEMI: 1 / (1 + rossby)}[kind]
    good = ~broken[at]
    assert good.sum() > 40
    assert np.hypot(u, v)[at][good] == pytest.approx(expected[good], rel=3e-3)
    assert (v[40, 90] > 0) != south  # east of a northern low the wind is from the south


@pytest.mark.parametrize("kind", [QUASI, SEMI])
def test_the_centre_of_a_deep_low_and_a_tight_high_are_masked(kind):
    for depth in (5000, -3000):
        pressure, r, _ = low(LON, LAT, (0, 52), depth, 3e5)
        broken = balanced_wind(pressure, Nodes.of(LON, LAT), Balance(kind))[2]
        assert broken[(r > 5e4) & (r < 2e5)].all()
        assert not broken[r > 1.2e6].any()


@pytest.mark.parametrize("kind", [QUASI, SEMI])
def test_the_isallobaric_wind_blows_towards_falling_pressure_across_files(kind, tmp_path, log):
    """A westerly that is 0 at the middle time, and grows by a each second, gives v = a / f."""
    times = times_of("2000-01-01T00", "2000-01-01T18")
    for time, speed in zip(times, (-10, 0, 2)):
        write_old(tmp_path / f"{-time}.nc", [time], {"msl": westerly_pressure(speed, LAT)}, LON, LAT)
    wind = pressure_wind(tmp_path, "2000-01-01T07:00+01:00", Balance(kind), monitor=log)
    assert wind.speed[40, 60] == pytest.approx(12 / 43_200 / coriolis(52), rel=1e-3)
    assert wind.direction[40, 60] == pytest.approx(180, abs=0.1)
    assert "steady" not in log.warnings
    pressure_wind(next(tmp_path.iterdir()), None, Balance(kind), monitor=log)
    assert "steady" in log.warnings


@pytest.mark.parametrize("centre", [0, 180])
def test_a_global_grid_has_no_seam_and_no_wind_at_the_equator_or_poles(centre, tmp_path):
    lon, lat = np.arange(360.0), np.arange(90.0, -91, -1)
    pressure, _, speed = low(lon, lat + 1e-9, (centre + 3, 50))
    wind = pressure_wind(write_old(tmp_path / "a.nc", [0], {"msl": pressure}, lon, lat))
    assert np.isnan(wind.speed).any(axis=1).tolist() == ((np.abs(lat) < 10) | (np.abs(lat) > 88)).tolist()
    assert np.nanmax(np.abs(wind.speed - np.roll(speed, 180, axis=1))) < 0.02


def test_smoothing_widens_a_low_as_a_gaussian_does_and_keeps_a_slope_at_the_edges():
    nodes, wider = Nodes.of(LON, LAT), np.hypot(3e5, 1.5e5)
    u, v, _ = balanced_wind(low(LON, LAT, (0, 52), 2000, 3e5)[0], nodes, Balance(smoothing=150))
    assert np.hypot(u, v).max() == pytest.approx(
        low(LON, LAT, (0, 52), 2000 * (3e5 / wider) ** 2, wider)[2].max(), rel=0.01
    )
    u = balanced_wind(westerly_pressure(20, LAT) + 0 * LON, nodes, Balance(smoothing=150))[0]
    assert u == pytest.approx(np.full(u.shape, 20), rel=0.03)


@pytest.mark.parametrize(("unit", "factor"), [("Pa", 1), ("hPa", 0.01), ("", 1), ("", 0.01)])
def test_pressure_units_and_the_highest_of_all_times(unit, factor, tmp_path):
    fields = {"msl": westerly_pressure([10, 30, -20], LAT) * factor}
    path = write_old(
        tmp_path / "a.nc", times_of("2000-12-31T12", "2001-01-01T06"), fields, lat=LAT, units={"msl": unit}
    )
    assert pressure_wind(path, highest=True).speed == pytest.approx(np.full((81, 3), 30), abs=0.02)
    assert pressure_wind(path).direction == pytest.approx(np.full((81, 3), 270))
    assert pressure_wind(path, "2001-01-01").direction == pytest.approx(np.full((81, 3), 90))


def test_high_ground_and_absurd_winds_have_no_value(tmp_path):
    write_old(
        tmp_path / "a.nc",
        times_of("2000", "2000-01-01T12"),
        {"msl": westerly_pressure([20, 200], LAT[38:43])},
        lat=LAT[38:43],
    )
    write_old(tmp_path / "z.nc", [0], {"z": G * np.array([0, 900, 1100])}, lat=LAT)
    assert pressure_wind(tmp_path).speed[2] == pytest.approx([20, 20, np.nan], abs=0.01, nan_ok=True)
    assert pressure_wind(tmp_path, None, Balance(max_altitude=1200)).speed[2, 2] == pytest.approx(20, abs=0.01)
    with pytest.raises(InputError, match="breaks down everywhere"):
        pressure_wind(tmp_path, highest=True)


def test_bad_input(tmp_path):
    pressure = westerly_pressure(20, LAT)
    good = write_old(tmp_path / "good.nc", [0], {"msl": pressure}, lat=LAT)
    for path, time, message in (
        (good, "1970-01-01 05:00", "the nearest, 1970-01-01 00:00"),
        (good, "1/1/70", "TIME cannot be"),
        (write_old(tmp_path / "a.nc", [0], {"msl": pressure / 100}, lat=LAT), None, "Pa and hPa"),
        (write_old(tmp_path / "b.nc", [0], {"msl": pressure}, lat=LAT, units={"msl": "hPa"}), None, "Pa and hPa"),
        (write_old(tmp_path / "c.nc", [0], {"sp": pressure}, lat=LAT), None, "Surface pressure"),
        (write_old(tmp_path / "d.nc", [0], {"msl": 1e5}), None, "too few"),
        (write_old(tmp_path / "e.nc", [0], {"msl": 1e5}, lat=[2, 0, -2]), None, "equator"),
    ):
        with pytest.raises(InputError, match=message):
            pressure_wind(path, time)
