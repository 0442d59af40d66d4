"""The statistics, on simulated years whose maxima are known."""

import pickle
import tracemalloc

import numpy as np
import pytest
from reanalyses import LAT, G, gumbel_years, storms, surface_wind, times_of, westerly_pressure, write_old
from scipy import optimize, stats

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.monitor import LOG
from windhazard.algorithms.raster import Grid, Raster, write_raster
from windhazard.algorithms.reanalysis import BackgroundOptions, Balance, Reanalysis, background_field, jobs, maxima
from windhazard.algorithms.reanalysis.winds import Magnitude, squared_speed_at

MAXIMA = gumbel_years(6)
Y50 = -np.log(-np.log(0.98))


def fitted(path, log=LOG, surface=None, dem=None, **options):
    options = {"estimator": "Maximum likelihood", "disjunct": "None", "min_years": 5, **options}
    return background_field(path, BackgroundOptions(**options), surface=surface, dem=dem, monitor=log)


def v50(years):
    """By scipy."""
    return np.apply_along_axis(lambda sample: stats.gumbel_r.ppf(0.98, *stats.gumbel_r.fit(sample)), 0, years)


def at_ten_metres(speed, height, lat, z0=0.05):
    """Gatey's 3.6 to 3.8, solved anew: up over z0 to the top of the boundary layer, and down over 0.05 m."""
    f = 2 * 7.2921e-5 * np.sin(np.radians(lat))

    def wind(friction, z, z0):
        top, middle = 0.15 * friction / f, friction / f / (55 - 2 * np.log(friction / f / z0))
        z = min(z, top)
        return friction / 0.4 * (np.log(z / z0) + z / middle - z / top * z / (2 * middle))

    aloft = wind(optimize.brentq(lambda friction: wind(friction, height, z0) - speed, 0.05, 9), np.inf, z0)
    return wind(optimize.brentq(lambda friction: wind(friction, np.inf, 0.05) - aloft, 0.05, 9), 10, 0.05)


def down(years, height, z0=0.05):
    return np.vectorize(at_ten_metres)(years, height, LAT[:, None], z0)


def test_decades_give_the_true_level_and_an_error_that_matches_the_scatter(tmp_path):
    lon, lat = np.arange(16.0), np.arange(60.0, 48, -1)
    times, speed = storms(gumbel_years(30, (12, 16)), 1980)
    field = background_field(
        write_old(tmp_path / "a.nc", times, surface_wind(speed), lon, lat, packed=True),
        BackgroundOptions(disjunct="None"),
    )
    assert field.level.mean() == pytest.approx(20 + 2 * Y50, abs=0.35)  # 3.5 standard errors of that mean
    assert (field.location.mean(), field.scale.mean()) == pytest.approx((20, 2), abs=0.1)
    assert field.error.mean() == pytest.approx(field.level.std(), rel=0.15)
    assert field.whole_years
    assert field.years == tuple(range(1980, 2010))
    assert field.grid.transform == (-0.5, 1, 0, 60.5, 0, -1)


@pytest.fixture
def winds(tmp_path):
    times, speed = storms(MAXIMA)
    return write_old(tmp_path / "winds.nc", times, surface_wind(speed))


def test_each_node_has_scipys_fit_for_any_period(winds):
    field = fitted(winds)
    assert field.level == pytest.approx(v50(MAXIMA), abs=1e-3)
    rare = fitted(winds, period=1000)
    assert rare.quantity == "v1000"
    assert rare.level == pytest.approx(stats.gumbel_r.ppf(0.999, field.location, field.scale), abs=1e-3)


def test_the_time_step_is_corrected_for(winds):
    table_3_6 = np.polyval([1.48e-5, -1.12e-3, 3.11e-2, 0.658], MAXIMA)
    assert fitted(winds, disjunct="Gatey").level == pytest.approx(v50(MAXIMA / table_3_6), abs=1e-3)
    assert fitted(winds, disjunct="Larsén-Mann").level == pytest.approx(v50(MAXIMA) / 0.912, rel=1e-3)


def test_files_may_be_split_repeated_and_in_any_order(tmp_path, log):
    times, speed = storms(MAXIMA)
    fields, shuffled = surface_wind(speed), np.random.default_rng(0).permutation(np.arange(4000, len(times)))
    (tmp_path / "later").mkdir()
    write_old(tmp_path / "later/a.nc", times[shuffled], {name: own[shuffled] for name, own in fields.items()})
    write_old(tmp_path / "u.nc", times[:4500], {"u10": fields["u10"][:4500, ::-1]}, lat=LAT[::-1])
    write_old(tmp_path / "v.nc", times[:4200][::-1], {"v10": fields["v10"][:4200][::-1] * 3.6}, units={"v10": "km/h"})
    (tmp_path / "notes.txt").write_text("GRIB was too large")
    assert fitted(tmp_path, log).level == pytest.approx(v50(MAXIMA), abs=1e-3)
    assert "in other files too" in log.warnings
    assert "Left out" not in log.warnings


def test_part_years_are_left_out_or_refused_with_their_coverage(tmp_path, log):
    times, speed = storms(MAXIMA)
    kept = ~np.isin(times, times_of("2002-01", "2002-02"))
    path = write_old(tmp_path / "a.nc", times[kept], surface_wind(speed[kept]))
    assert fitted(path, log).level == pytest.approx(v50(np.delete(MAXIMA, 1, 0)), abs=1e-3)
    assert "2001/02 (91.5 %)" in log.warnings
    assert "no design value" not in log.warnings
    with pytest.raises(InputError, match=r"5 whole years.*2001/02 \(91.5 %\).*MIN_COMPLETENESS to 91.5 %"):
        fitted(path, min_years=6)
    assert not fitted(path, log, min_completeness=0.915).whole_years
    assert "no design value" in log.warnings


def test_calendar_years_are_offered_where_they_would_be_enough(tmp_path):
    times = times_of("2000", "2005")
    path = write_old(tmp_path / "a.nc", times, surface_wind(np.random.default_rng(0).rayleigh(5, (len(times), 2, 3))))
    with pytest.raises(InputError, match="set START_MONTH to 1"):
        fitted(path)
    assert fitted(path, start_month=1).years == (2000, 2001, 2002, 2003, 2004)


@pytest.mark.parametrize(("step", "message"), [(24, "24 h apart"), (1, r"33.3 %")])
def test_daily_and_daytime_values_are_refused(step, message, tmp_path):
    times = times_of("2000-05", "2005-05", step)
    with pytest.raises(InputError, match=message):
        fitted(write_old(tmp_path / "a.nc", times[times // 3600 % 24 < 8], surface_wind(5.0)))


@pytest.mark.parametrize(("code", "packed"), [(np.nan, True), (np.nan, False), (-9999, False), (1e20, False)])
def test_missing_values_count_against_a_nodes_year(code, packed, tmp_path, log):
    times, speed = storms(MAXIMA)
    speed[:, 0, 0], speed[:400, 0, 1], speed[:10, 1, 1] = code, code, code
    field = fitted(write_old(tmp_path / "a.nc", times, surface_wind(speed), packed=packed), log)
    expected = v50(MAXIMA)
    expected[0, :2] = np.nan, v50(MAXIMA[1:, 0, 1])
    assert field.level == pytest.approx(expected, abs=2e-3, nan_ok=True)
    assert field.n.tolist() == [[0, 5, 6], [6, 6, 6]]
    assert "too many values are missing" in log.warnings


def test_the_100_m_wind_comes_down_over_the_models_roughness_if_that_is_given(tmp_path, log):
    times, speed = storms(MAXIMA)
    write_old(tmp_path / "a.nc", times, surface_wind(speed, 100))
    assert fitted(tmp_path, log).level == pytest.approx(v50(down(MAXIMA, 100)), abs=5e-3)
    assert "roughness is taken as 0.05" in log.warnings
    z0 = np.array([0.003, 0.05, 0.8])
    write_old(tmp_path / "fsr.nc", times[:2], {"fsr": z0})
    field = fitted(tmp_path)
    assert field.level == pytest.approx(v50(down(MAXIMA, 100, z0)), abs=5e-3)
    assert field.exposure == "corrected"


LEVELS, HEIGHTS = np.array([1000, 925, 850, 700]), np.array([110.0, 760, 1460, 3010])[:, None, None]
GROUND = np.array([0.0, 300, 1200])


def aloft(folder, levels=slice(None), fill=90.0, z=G * HEIGHTS, **options):
    """The wind is linear in height, and 1.5 × MAXIMA at 1000 m above GROUND. Under the ground it is ``fill``."""
    times, speed = storms(1.5 * MAXIMA)
    speed = np.where(HEIGHTS < GROUND, fill, speed[:, None] * (1 + (HEIGHTS - GROUND - 1000) / 5000))[:, levels]
    fields = {"u": 0.6 * speed, "v": 0.8 * speed, "z": z[levels]}
    return write_old(folder / f"levels {LEVELS[levels][0]}.nc", times, fields, levels=LEVELS[levels], **options)


@pytest.mark.parametrize("fill", [90.0, np.nan])
def test_pressure_levels_follow_gateys_route_above_the_ground(fill, tmp_path):
    aloft(tmp_path, slice(2), fill)
    aloft(tmp_path, slice(2, 4), fill, HEIGHTS, units={"z": "m"})
    write_old(tmp_path / "ground.nc", [0], {"z": G * np.r_[50, GROUND]}, lon=[3.5, 4, 4.5, 5])
    assert fitted(tmp_path).level == pytest.approx(v50(down(1.5 * MAXIMA, 1000)), abs=5e-3)


def test_the_ground_may_come_from_a_dem_or_the_surface_pressure(tmp_path, log):
    path, expected = aloft(tmp_path), v50(down(1.5 * MAXIMA, 1000))
    grid = Grid("EPSG:4326", (3.75, 0.25, 0, 53, 0, -2), 1, 6)
    with write_raster(tmp_path / "dem.tif", grid) as write:
        write(grid.whole, np.array([[np.nan, -20, 200, 400, 1000, 1400]]))
    with Raster(tmp_path / "dem.tif") as dem:
        assert fitted(path, dem=dem).level == pytest.approx(expected, abs=5e-3)
    fitted(path, log)
    assert "1000 m above sea level" in log.warnings
    pressure = np.exp(np.polyval(np.polyfit(HEIGHTS[:2].ravel(), np.log(LEVELS[:2]), 1), GROUND))
    pressure[2] = np.exp(np.interp(1200, HEIGHTS.ravel(), np.log(LEVELS)))
    write_old(tmp_path / "sp.nc", times_of("2001", "2001-01-02"), {"sp": pressure}, units={"sp": "hPa"})
    assert fitted(tmp_path).level == pytest.approx(expected, abs=5e-3)


def test_nodata_beside_high_land_is_no_sea(tmp_path, log):
    grid = Grid("EPSG:4326", (3.75, 0.25, 0, 53, 0, -2), 1, 6)
    with write_raster(tmp_path / "dem.tif", grid) as write:
        write(grid.whole, np.array([[np.nan, np.nan, np.nan, 300, 1200, 1200]]))
    with Raster(tmp_path / "dem.tif") as dem:
        level = fitted(aloft(tmp_path), log, dem=dem).level
    assert np.isnan(level[:, 0]).all()
    assert level[:, 1:] == pytest.approx(v50(down(1.5 * MAXIMA, 1000))[:, 1:], abs=5e-3)
    assert "not known at 2 nodes" in log.warnings


def test_without_the_ground_a_wind_from_inside_a_mountain_has_no_value(tmp_path, log):
    times, speed = storms(MAXIMA)
    fields = {"u": speed[:, None] * np.array([1, 1, 0.2]), "v": 0, "z": G * HEIGHTS}
    level = fitted(write_old(tmp_path / "a.nc", times, fields, levels=LEVELS), log).level
    assert np.isnan(level).tolist() == [[False, False, True]] * 2
    assert "seems to be under the ground" in log.warnings


def test_a_node_that_the_levels_do_not_reach_has_no_value(tmp_path, log):
    surface = write_old(tmp_path / "ground.nc", [0], {"z": G * GROUND})
    field = fitted(aloft(tmp_path, slice(3)), log, surface)
    assert np.isnan(field.level).tolist() == [[False, False, True]] * 2
    assert "Download more levels" in log.warnings


@pytest.mark.parametrize(
    ("ground", "z", "expected", "held"),
    [
        (0, (700, 1200), 16, 0),
        (0, (400, 800), 20, 1),  # in a deep low, both levels sink below 1000 m
        (0, (1300, 1800), 10, 1),
        (300, (100, 1500), 20, 1),  # the lower level is under the ground
        (300, (100, 1900), np.inf, 0),
        (0, (100, 5500), np.inf, 0),
        (0, (100, 400), np.inf, 0),
        (2000, (700, 1200), np.inf, 0),
    ],
)
def test_between_and_beyond_two_levels(ground, z, expected, held):
    levels = ([np.array([value], float) for value in own] for own in (z, (10, 20), (0, 0)))
    squares, count = squared_speed_at(np.array([ground + 1000.0]), 1000, *levels)
    assert (np.sqrt(squares[0]), count) == pytest.approx((expected, held))


@pytest.mark.parametrize(("z", "unit"), [(HEIGHTS, "m**2 s**-2"), (G * HEIGHTS, "m")])
def test_height_and_geopotential_mixed_up_are_refused(z, unit, tmp_path):
    with pytest.raises(InputError, match="unit"):
        fitted(aloft(tmp_path, slice(1, 3), z=z, units={"z": unit}))


def test_pressure_gives_the_same_fit_from_the_top_of_the_boundary_layer(tmp_path):
    lat, years = np.arange(53, 50.9, -0.5), 2 * MAXIMA[:, 0, 0]
    times, speed = storms(years)
    field = fitted(write_old(tmp_path / "a.nc", times, {"msl": westerly_pressure(speed, lat)}, lat=lat))
    assert field.source == "Sea-level pressure"
    assert field.level[2, 1] == pytest.approx(v50(np.vectorize(at_ten_metres)(years, np.inf, 52)), abs=0.01)
    thinner = fitted(tmp_path, balance=Balance(density=1.225 / 1.1))
    assert thinner.level[2, 1] == pytest.approx(v50(np.vectorize(at_ten_metres)(1.1 * years, np.inf, 52)), abs=0.01)


def test_the_equator_has_no_wind_from_aloft(tmp_path, log):
    field = fitted(aloft(tmp_path, lat=[0, -52], fill=5.0), log)
    assert np.isnan(field.level[0]).all()
    assert field.level[1, 0] == pytest.approx(v50(down(1.5 * MAXIMA, 1000))[1, 0], abs=5e-3)
    assert "equator" in log.warnings


def test_a_job_can_be_sent_away_and_merged_in_any_order(winds, monkeypatch):
    monkeypatch.setattr(jobs, "_RESULT_VALUES", 12)
    monkeypatch.setattr(maxima, "_IN_MEMORY", 1)
    work = jobs.plan(Reanalysis.scan(winds).variables, ("u10", "v10"), (), 5, LOG)
    assert len(work) == 3
    maps = maxima.YearlyMaps((2, 3))
    for job in reversed(work):
        function, *arguments = pickle.loads(pickle.dumps((maxima.job_maxima, job, Magnitude(("u10", "v10")))))
        maps.merge(pickle.loads(pickle.dumps(function(*arguments))), 5)
    assert np.array([maps.rows(2000 + year, slice(None))[0] for year in range(6)]) == pytest.approx(MAXIMA)
    maps.close()


def test_the_yearly_maps_leave_memory():
    maps, one = maxima.YearlyMaps((400, 500)), np.ones((3, 400, 500), np.float32)
    tracemalloc.start()
    for year in range(30):
        maps.merge(maxima.JobMaxima({year: one}, np.zeros(1, int), {}), 1)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    maps.close()
    assert held < one.nbytes
