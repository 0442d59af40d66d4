"""Maps with a DEM, a mask, inverse distance and both Gumbel parameters."""

import numpy as np
import pandas as pd
import pytest
from helpers import geotiff, optimal_interpolation
from pyproj import Geod
from scipy import ndimage, stats
from shapely.geometry import box

from windhazard.algorithms import maps
from windhazard.algorithms.errors import InputError
from windhazard.algorithms.maps.smooth import interpolated
from windhazard.algorithms.raster import Grid, Raster
from windhazard.algorithms.raster.grid import Window
from windhazard.algorithms.regions import Regions, polygons_of

RANDOM = np.random.default_rng(9)
LON, LAT, ALTITUDE = RANDOM.uniform(1, 5, 25), RANDOM.uniform(46, 49, 25), RANDOM.uniform(0, 1000, 25)
LOCATION, SCALE = RANDOM.normal(18, 2, 25), RANDOM.uniform(1.8, 2.6, 25)
V50 = stats.gumbel_r.ppf(0.98, LOCATION, SCALE)
TABLE = pd.DataFrame({"station": range(25), "lon": LON, "lat": LAT, "altitude": ALTITUDE, "v50": V50})
FITS = TABLE.assign(location=LOCATION, scale=SCALE)
GRID = Grid("EPSG:4326", (0, 0.02, 0, 50, 0, -0.02), 270, 300)  # more than one tile
X, Y = GRID.centres(GRID.whole)


def read(path):
    with Raster(path) as raster:
        return raster.read()


@pytest.mark.parametrize(("radius", "ratio"), [(400, 2), (60, 0.05), (125, 0.0001), (8, 0.5)])
def test_every_cell_holds_the_analysis_and_its_error(tmp_path, radius, ratio):
    analysis = maps.bratseth(LON, LAT, V50, background=25, radius_km=radius, error_ratio=ratio)
    flat = geotiff(tmp_path / "b.tif", np.full((1, 1), 25, np.float32), (0, 10, 0, 50, 0, -10), "EPSG:4326")
    paths = [tmp_path / f"{name}.tif" for name in ("map", "error", "site")]
    with Raster(flat) as background:
        maps.write_map(analysis, GRID, *paths[:2], site_error_output=paths[2], background=background)
    some = np.s_[::11, ::13]
    increment, variance = optimal_interpolation(LON, LAT, V50 - 25, ratio, radius, X[some], Y[some])
    value, error, site = (read(path)[some].ravel() for path in paths)
    np.testing.assert_allclose(value, 25 + increment, atol=0.01)
    np.testing.assert_allclose((error / analysis.background_error) ** 2, variance, atol=1e-4)
    np.testing.assert_allclose((site / analysis.background_error) ** 2, variance + ratio, atol=1e-4)


def test_a_field_that_is_too_rough_for_the_series_is_not_interpolated():
    window = Window(0, 0, 200, 200)
    assert interpolated(lambda row, column: np.sin(row)[None], window, 20) is None
    smooth = interpolated(lambda row, column: np.sin(row / 50 + column / 90)[None], window, 20)
    assert smooth[0, 201] == pytest.approx(np.sin(1.5 / 50 + 1.5 / 90))


@pytest.mark.parametrize("slope", [0.004, -0.004])
def test_each_cell_gets_the_trend_for_its_altitude(tmp_path, log, slope):
    ground = np.array([[-2000, 500, 3000, -9999]], np.float32)  # sea floor, a hill, above every station, nodata
    grid = Grid("EPSG:4326", (0, 1.5, 0, 50, 0, -5), 1, 4)
    analysis = maps.bratseth(LON, LAT, 25 + slope * ALTITUDE, altitude=ALTITUDE, radius_km=100, error_ratio=1)
    with Raster(geotiff(tmp_path / "dem.tif", ground, grid.transform, "EPSG:4326", -9999)) as dem:
        maps.write_map(analysis, grid, tmp_path / "m.tif", dem=dem, monitor=log)
    top = 3000 if slope > 0 else ALTITUDE.max()
    np.testing.assert_allclose(read(tmp_path / "m.tif")[0], 25 + slope * np.array([0, 500, top, np.nan]), atol=1e-4)
    assert "reaches 3000 m" in log.warnings
    maps.write_map(analysis, grid, tmp_path / "m.tif", monitor=log)
    np.testing.assert_allclose(read(tmp_path / "m.tif"), 25, atol=1e-4)
    assert "at sea level only" in log.warnings


def test_a_coastal_cell_has_a_value_though_its_centre_is_at_sea(tmp_path):
    ground = np.array([[100] * 5 + [-9999] * 7], np.float32)
    analysis = maps.bratseth(LON, LAT, 25 + 0.01 * ALTITUDE, altitude=ALTITUDE, radius_km=100, error_ratio=1)
    with Raster(geotiff(tmp_path / "dem.tif", ground, (0, 0.5, 0, 50, 0, -5), "EPSG:4326", -9999)) as dem:
        maps.write_map(analysis, Grid("EPSG:4326", (0, 2, 0, 50, 0, -5), 1, 3), tmp_path / "m.tif", dem=dem)
    np.testing.assert_allclose(read(tmp_path / "m.tif")[0], [26, 26, np.nan], atol=1e-4)


def test_the_dem_fills_missing_altitudes_and_doubts_wrong_ones(tmp_path, log):
    table = TABLE.assign(altitude=[np.nan, 3000, *ALTITUDE[2:]])
    path = geotiff(tmp_path / "dem.tif", np.full((1, 1), 500, np.float32), (0, 10, 0, 50, 0, -10), "EPSG:4326")
    with Raster(path) as dem:
        assert maps.usable_stations(table, dem=dem, monitor=log).altitude[:2].tolist() == [500, 3000]
    assert "1 (3000 against 500)" in log.warnings


def test_a_mask_keeps_every_cell_that_it_touches_and_no_far_one(tmp_path, each_backend):
    shapes = [box(1.005, 46.005, 2.995, 47.995), box(5.001, 45.001, 5.002, 45.002), box(170, -50, 179, -40)]
    mask = Regions(["land", "islet", "antipodes"], [polygons_of(shape) for shape in shapes], "EPSG:4326")
    maps.write_map(maps.bratseth(LON, LAT, V50), GRID, tmp_path / "m.tif", mask=mask.to("EPSG:3857"))
    kept = ~np.isnan(read(tmp_path / "m.tif"))
    touched = (np.abs(X - 2) < 1) & (np.abs(Y - 47) < 1) | (np.abs(X - 5.01) + np.abs(Y - 45.01) < 1e-6)
    assert kept[touched].all()
    assert not kept[~ndimage.binary_dilation(touched, np.ones((3, 3)))].any()


def shepard(lon, lat, power=2, rows=slice(None), nearest=25):
    pairs = np.broadcast_arrays(np.ravel(lon)[:, None], np.ravel(lat)[:, None], LON[rows], LAT[rows])
    metres = Geod(ellps="WGS84").inv(*(axis.flatten() for axis in pairs))[2].reshape(pairs[0].shape)
    weights = np.where(stats.rankdata(metres, axis=1) <= nearest, metres**-power, 0)
    return (weights @ V50[rows] / weights.sum(axis=1)).reshape(np.shape(lon))


@pytest.mark.parametrize(("power", "nearest"), [(2, 0), (3.5, 4)])
def test_inverse_distance_is_the_weighted_mean_on_geodesics(power, nearest):
    found = maps.Shepard(LON, LAT, V50, power, nearest)
    np.testing.assert_allclose(
        found.at(X[::30, ::30], Y[::30, ::30]),
        shepard(X[::30, ::30], Y[::30, ::30], power, nearest=nearest or 25),
        atol=1e-3,
    )
    np.testing.assert_allclose(found.at(LON, LAT), V50, atol=1e-4)


def test_the_filter_has_no_seams_and_its_validation_lacks_the_station(tmp_path):
    grid = maps.map_grid(LON, LAT, cell_size=1300)
    stations = maps.usable_stations(TABLE)
    maps.write_inverse_distance(stations, grid, tmp_path / "raw.tif", smoothing=0)
    _, rows = maps.write_inverse_distance(stations, grid, tmp_path / "low.tif", smoothing=3)
    raw, low = read(tmp_path / "raw.tif"), read(tmp_path / "low.tif")
    assert max(raw.shape) > 270
    np.testing.assert_allclose(low[12:-12, 12:-12], ndimage.gaussian_filter(raw, 3)[12:-12, 12:-12], atol=1e-4)
    maps.write_inverse_distance(maps.usable_stations(TABLE[1:]), grid, tmp_path / "less.tif", smoothing=3)
    with Raster(tmp_path / "less.tif") as less:
        assert rows.left_out[0] == pytest.approx(less.interpolate(LON[:2], LAT[:2])[0], abs=0.01)
    assert rows.baseline[0] == pytest.approx(shepard(LON[0], LAT[0], rows=slice(1, None)), abs=1e-3)


def test_every_return_level_of_the_hazard_map_is_the_analysis_of_that_level(tmp_path):
    table, field = maps.gumbel_table(FITS)
    settings = {"radius_km": 80, "error_ratio": 0.5, "errors": np.linspace(1, 3, 25)}
    hazard = maps.analyse_scale(
        table, maps.usable_stations(table, value=field), maps.bratseth(LON, LAT, V50, **settings)
    )
    maps.write_hazard(hazard, GRID, {name: (tmp_path / f"{name}.tif", {}) for name in ("location", "scale")})
    location, scale = (read(tmp_path / f"{name}.tif")[::20, ::20] for name in ("location", "scale"))
    for probability in (0.5, 0.98, 0.999):
        level = stats.gumbel_r.ppf(probability, LOCATION, SCALE)
        increment = optimal_interpolation(
            LON, LAT, level - level.mean(), hazard.level.ratios, 80, X[::20, ::20], Y[::20, ::20]
        )[0]
        np.testing.assert_allclose(
            stats.gumbel_r.ppf(probability, location, scale).ravel(), level.mean() + increment, atol=1e-3
        )


def test_parameters_alone_or_of_storms_give_the_yearly_level():
    assert maps.gumbel_table(FITS.drop(columns="v50"))[0].v50.tolist() == pytest.approx(V50)
    storms = FITS.assign(location=LOCATION - SCALE * np.log(12), rate=12).drop(columns="v50")
    assert maps.gumbel_table(storms)[0].v50.tolist() == pytest.approx(V50)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (TABLE, "no field"),
        (FITS.assign(family="GEV"), "fits are GEV"),
        (FITS.assign(scale_ts=1.0), "mixed climate"),
        (FITS.assign(scale=1 / SCALE), "no Gumbel parameters of the same speeds"),
    ],
)
def test_what_is_no_gumbel_law_gets_no_hazard_map(table, message):
    with pytest.raises(InputError, match=message):
        maps.gumbel_table(table)
