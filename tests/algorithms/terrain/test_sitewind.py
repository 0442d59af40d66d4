"""Site wind on simulated terrain, against closed forms and the published examples of EN 1991-1-4."""

import numpy as np
import pandas as pd
import pytest
from helpers import archive_of, geotiff, hours
from pyproj import Transformer

from windhazard.algorithms.defaults import EXPOSURE_MODELS
from windhazard.algorithms.errors import InputError
from windhazard.algorithms.extremes import extract_maxima, fit_extremes
from windhazard.algorithms.raster import Grid, Raster, write_raster
from windhazard.algorithms.stations import Archive, Series, Station
from windhazard.algorithms.terrain import (
    RoughnessTable,
    correct_exposure,
    exposure_factors,
    roughness_table,
    sample_roughness,
)
from windhazard.algorithms.terrain.peak import lowest_height, peak_wind
from windhazard.algorithms.terrain.sitewind import SiteWindOptions, governing_wind, site_wind
from windhazard.algorithms.terrain.sitewindmap import QUANTITIES, write_site_wind

X, Y = 4_321_000, 3_210_000  # 10° E, 52° N, where grid north is true north in EPSG:3035
SEA, OPEN, SUBURB, CITY = 1, 2, 3, 4
TABLE = RoughnessTable.from_table(pd.DataFrame({"code": [1, 2, 3, 4], "z0": [0.003, 0.05, 0.3, 1.0]}))
SITE = pd.DataFrame({"station": ["A"], "lon": 10.0, "lat": 52.0})
OPEN_QP = (1 + 7 / np.log(200)) * 1.25 / 2 * 25**2


@pytest.fixture
def cover(tmp_path):
    def make(west, east=None):
        values = np.full((120, 120), west, dtype=np.uint8)
        values[:, 60:] = west if east is None else east
        return Raster(geotiff(tmp_path / "cover.tif", values, (X - 15_000, 250, 0, Y + 15_000, 0, -250), nodata=0))

    return make


@pytest.fixture
def wind_map(tmp_path):
    def make(value=25.0, **tags):
        grid = Grid("EPSG:3035", (X - 5000, 1000, 0, Y + 5000, 0, -1000), 10, 10)
        with write_raster(tmp_path / "map.tif", grid, {"QUANTITY": "v50", "EXPOSURE": "corrected", **tags}) as write:
            write(grid.whole, np.full((10, 10), value))
        return Raster(tmp_path / "map.tif")

    return make


@pytest.fixture
def ridge(tmp_path):
    """100 m high, with slopes of 500 m, running north and south through the site."""
    x = np.arange(-300, 301) * 20.0
    values = np.tile(np.maximum(100 - np.abs(x) / 5, 0), (601, 1))
    return Raster(geotiff(tmp_path / "dem.tif", values, (X - 6010, 20, 0, Y + 6010, 0, -20)))


def wind(landcover, reference=25.0, sites=SITE, monitor=None, dem=None, directions=None, **options):
    given = {"monitor": monitor} if monitor else {}
    options = SiteWindOptions(**options)
    return site_wind(sites, reference, landcover, options, table=TABLE, dem=dem, directions=directions, **given)


def directions(factor, **fields):
    return pd.DataFrame({"sector": [0, 90, 180, 270], "factor": factor, "exposure": "corrected", **fields})


@pytest.mark.parametrize(("z0", "height", "z_min", "pressure"), [(0.3, 8, 5, 661.8), (1.0, 9, 10, 497)])
def test_the_published_pressures_of_the_standard(z0, height, z_min, pressure):
    mean = 26 * 0.19 * (z0 / 0.05) ** 0.07 * np.log(max(height, z_min) / z0)
    assert lowest_height(z0) == pytest.approx(z_min)
    assert peak_wind(mean, height, z0).q_p == pytest.approx(pressure, abs=0.2)


def test_the_reference_terrain_gives_the_reference_speed(cover, wind_map, log):
    rows = wind(cover(OPEN), wind_map(), monitor=log)
    assert rows.sector.tolist() == list(range(0, 360, 30))
    expected = [25, 1 / np.log(200), np.sqrt(OPEN_QP / 0.625), OPEN_QP]
    np.testing.assert_allclose(rows[["v_m", "i_v", "v_gust", "q_p"]], [expected] * 12, rtol=1e-5)
    assert "10 m is assumed for A" in log.warnings
    assert wind(cover(OPEN), air_density=1.0).q_p[0] == pytest.approx(OPEN_QP / 1.25, rel=1e-5)


def test_a_sites_height_holds_unless_one_is_given(cover):
    tall = SITE.assign(height=20.0)
    assert wind(cover(OPEN), sites=tall).v_m[0] == pytest.approx(25 * 1.1351, abs=0.005)
    assert wind(cover(OPEN), sites=tall, height=10).v_m[0] == pytest.approx(25)


@pytest.mark.parametrize("model", EXPOSURE_MODELS)
@pytest.mark.parametrize(("code", "height"), [(SEA, 10.0), (SUBURB, 25.0)])
def test_correcting_a_station_and_going_back_returns_its_measured_v50(code, height, model, cover, tmp_path):
    rng, time = np.random.default_rng(1), hours("2000-05-01", "2012-05-01", 3)
    series = Series.of(time, 8 * rng.weibull(2, len(time)), rng.integers(0, 360, len(time)).astype(float))
    station = Station("A", lon=10.0, lat=52.0, height=height, height_assumed=False)
    measured, site, landcover = (
        archive_of(tmp_path / "a.gpkg", {station: series}),
        SITE.assign(height=height),
        cover(code),
    )
    factors = exposure_factors(roughness_table(sample_roughness(site, landcover, table=TABLE)), model=model)
    correct_exposure(measured, factors, tmp_path / "b.gpkg")
    before, after = (
        fit_extremes(extract_maxima(archive, disjunct="None")).v50[0]
        for archive in (measured, Archive(tmp_path / "b.gpkg"))
    )
    assert abs(after / before - 1) > 0.03
    assert governing_wind(wind(landcover, after, site, model=model)).v_m[0] == pytest.approx(before, rel=1e-4)


def test_among_obstacles_the_wind_is_that_at_the_lowest_height(cover, log):
    low, lowest = wind(cover(CITY), height=2, monitor=log), wind(cover(CITY), height=10)
    np.testing.assert_allclose(low.z_used, 10)
    np.testing.assert_allclose(low.q_p, lowest.q_p)
    np.testing.assert_allclose(low.i_v, 1 / np.log(10))
    assert "Among the obstacles in some sectors: A" in log.warnings


def test_turbulence_takes_the_rougher_footprint(cover):
    lon, lat = Transformer.from_crs(3035, 4326, always_xy=True).transform([X - 1500, X + 1500], [Y, Y])
    rows = wind(cover(CITY, SEA), sites=pd.DataFrame({"station": ["town", "sea"], "lon": lon, "lat": lat}))
    rows = rows.set_index(["station", "sector"])
    town, sea = rows.loc["town", 90], rows.loc["sea", 270]
    assert town.z0_turb == pytest.approx(town.z0_local)
    assert sea.z0_turb == pytest.approx(sea.z0_meso)
    assert town.z0_local > 2 * town.z0_meso
    assert sea.z0_meso > 2 * sea.z0_local


def test_the_highest_pressure_governs_and_not_the_highest_mean(cover):
    rows = wind(cover(SEA, OPEN), directions=directions([0.5, 1, 0.5, 0.8]), sectors=4).set_index("sector", drop=False)
    assert rows.v_m[270] == pytest.approx(25 * 0.8 * 1.2963, abs=0.01)
    assert rows.v_m[270] > rows.v_m[90]
    (governing,) = governing_wind(rows).itertuples()
    assert (governing.sector, governing.q_p) == (90, pytest.approx(OPEN_QP, rel=1e-3))


def test_a_crest_raises_the_mean_and_not_the_fluctuation(cover, ridge):
    rows = wind(cover(OPEN), dem=ridge, sectors=4, reach=5000).set_index("sector")
    u = 10 / 500
    c_o = 1 + 2 * 0.2 * np.polyval([0.1552, -0.8575, 1.8133, -1.9115, 1.0124], u)
    np.testing.assert_allclose(rows.c_o, [1, c_o, 1, c_o], rtol=0.015)
    np.testing.assert_allclose(rows.v_m, 25 * rows.c_o, rtol=1e-5)
    np.testing.assert_allclose(rows.v_m * rows.i_v, 25 / np.log(200), rtol=1e-5)
    assert rows.H[270] == pytest.approx(100, rel=0.05)


def test_a_site_that_lacks_a_sector_has_no_governing_value(cover, log):
    rows = wind(cover(OPEN, 0), monitor=log, sectors=4, max_missing=0.6)
    assert rows.q_p.notna().tolist() == [True, False, True, True]
    (governing,) = governing_wind(rows).itertuples()
    assert np.isnan([governing.sector, governing.v_m, governing.q_p]).all()
    assert governing.status.endswith("in sector 90°")
    assert "Site A has no governing value" in log.warnings


def test_each_bad_site_keeps_its_row_and_says_why(cover, wind_map, ridge):
    sites = pd.DataFrame(
        {"lon": [10, 10, 10.08, 12, np.nan], "lat": 52.0, "height": [10, 250, 10, 10, 10], "station": list("EDCBA")}
    )
    found = governing_wind(wind(cover(OPEN), wind_map(), sites))
    assert found.q_p.notna().tolist() == [True, False, False, False, False]
    for status, cause in zip(found.status, ["ok", "height", "off the wind map", "outside the land", "no position"]):
        assert cause in status
    found = governing_wind(wind(cover(OPEN), sites=sites.assign(lon=[10, 10, 10.1, 12, np.nan]), dem=ridge, reach=5000))
    assert found.status[2] == "no orography factor: outside the DEM"
    with pytest.raises(InputError, match=r"No wind could be computed.*off the wind map"):
        wind(cover(OPEN), wind_map(), sites[2:])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"EXPOSURE": "uncorrected"}, "is uncorrected"),
        *(
            ({"QUANTITY": name}, f"a map of {name},")
            for name in ("scale", "location", "v50_se", "site v_m", "v50_difference", "v50 at sea level")
        ),
        ({"value": 1.2}, "no reference speed"),
    ],
)
def test_a_map_that_is_no_reference_is_refused(changes, message, cover, wind_map):
    with pytest.raises(InputError, match=message):
        wind(cover(OPEN), wind_map(**changes))


def test_a_map_of_unknown_exposure_or_another_period_is_named(cover, wind_map, log):
    wind(cover(OPEN), wind_map(EXPOSURE="", QUANTITY="v100"), monitor=log)
    assert "does not say that it is corrected" in log.warnings
    assert "a map of v100" in log.warnings


@pytest.mark.parametrize("field", ["station", "region"])
def test_direction_factors_are_the_named_ones_or_the_highest(field, cover, log):
    both = pd.concat([directions([1, 0.6, 0.7, 0.8], **{field: "N"}), directions([0.7, 0.9, 0.6, 1], **{field: "S"})])
    given = {"directions": both.iloc[::-1], "sectors": 4, "monitor": log}
    np.testing.assert_allclose(wind(cover(OPEN), **given, direction_source="S").v_m / 25, [0.7, 0.9, 0.6, 1], 1e-5)
    assert "highest" not in log.warnings
    assert wind(cover(OPEN), **given).c_dir.tolist() == [1, 0.9, 0.7, 1]
    assert "the highest direction factor of S, N" in log.warnings


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (directions(1.0), {"sectors": 12}, "same number of sectors"),
        (directions([1, 1, np.nan, 1]), {}, "lack a sector"),
        (directions(1.0, exposure="uncorrected"), {}, "uncorrected speeds"),
        (directions(1.0, z0_local=0.05), {}, "holds exposure or orography factors"),
        (directions(90.0), {}, "outside 0.1 to 1.5"),
        (directions(1.0, station="N"), {"direction_source": "S"}, "Choose from N"),
        (None, {"direction_source": "S"}, "none are given"),
        (None, {"height": 300}, "up to 200 m"),
        (None, {"air_density": 12.5}, "air density"),
    ],
)
def test_bad_direction_factors_and_options_are_refused(table, options, message, cover):
    with pytest.raises(InputError, match=message):
        wind(cover(OPEN), directions=table, **{"sectors": 4, **options})


def rasters(folder, landcover, reference=25.0, options=None, half=1000, **given):
    paths = {name: folder / f"{name}.tif" for name in QUANTITIES}
    extent = half and (X - half, Y - half, X + half, Y + half)
    write_site_wind(paths, reference, landcover, options, table=TABLE, **{"extent": extent, **given})
    found = {}
    for name, path in paths.items():
        with Raster(path) as raster:
            found[name], grid = raster.read(), raster.grid
    return found, grid


def test_rasters_of_the_reference_terrain_hold_the_closed_form(cover, wind_map, tmp_path, log):
    options, factors = SiteWindOptions(sectors=4), directions([0.8, 0.7, 0.9, 1])
    found, grid = rasters(tmp_path, cover(OPEN), wind_map(), options, 6000, directions=factors, monitor=log)
    assert (grid.transform, grid.height) == ((X - 6000, 250, 0, Y + 6000, 0, -250), 48)
    expected = {"q_p": OPEN_QP, "v_m": 25, "v_gust": np.sqrt(OPEN_QP / 0.625), "i_v": 1 / np.log(200), "sector": 270}
    for name, value in expected.items():
        np.testing.assert_allclose(found[name][4:-4, 4:-4], value, rtol=1e-4)
        assert np.isnan(found[name]).sum() == 48**2 - 40**2
    assert "704 lie off the wind map" in log.warnings
    found, _ = rasters(tmp_path, cover(OPEN), 25.0, options, directions=factors, sector=90)
    np.testing.assert_allclose(found["v_m"], 0.7 * 25, rtol=1e-4)
    np.testing.assert_allclose(found["sector"], 90)


def test_rasters_agree_with_points_on_a_ridge_by_a_coast(cover, ridge, tmp_path, monkeypatch):
    monkeypatch.setattr("windhazard.algorithms.terrain.orography._BATCH", 20)
    landcover, options = cover(SEA, CITY), SiteWindOptions(height=6, sectors=4, reach=3000)
    given = {"dem": ridge, "directions": directions([0.9, 1, 0.8, 0.85])}
    found, grid = rasters(tmp_path, landcover, 25.0, options, extent=(X - 750, Y, X + 750, Y + 500), **given)
    lon, lat = Transformer.from_crs(3035, 4326, always_xy=True).transform(*grid.centres(grid.whole))
    sites = pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel()})
    points = governing_wind(site_wind(sites, 25.0, landcover, options, table=TABLE, **given))
    assert points.c_o.max() > 1.1
    for name in QUANTITIES:
        np.testing.assert_allclose(found[name].ravel(), points[name], rtol=0.02)


def test_a_cell_that_lacks_a_sector_is_nodata(cover, tmp_path, log):
    found, _ = rasters(tmp_path, cover(OPEN, 0), half=4000, monitor=log)
    for values in found.values():
        assert np.isfinite(values[:, :4]).all()
        assert np.isnan(values[:, 12:]).all()
    assert "lack an exposure factor" in log.warnings


def test_rasters_that_cannot_be_made_are_refused_and_leave_no_file(cover, ridge, wind_map, tmp_path, monkeypatch):
    monkeypatch.setattr("windhazard.algorithms.terrain.sitewindmap.MOST_CELLS_WITH_DEM", 10_000)
    folder = tmp_path / "out"
    folder.mkdir()
    for given, message in (
        ({"dem": ridge, "half": None}, "10,000 cells.*120 by 120"),
        ({"options": SiteWindOptions(model="Deaves-Harris")}, "at points only"),
        ({"sector": 45}, "No sector is centred on 45"),
        ({"extent": (0, 0, 1000, 1000)}, "lies outside cover.tif"),
        ({"reference": wind_map(), "extent": (X + 6000, Y, X + 7000, Y + 500)}, "No cell has a value: 8 lie off"),
    ):
        with pytest.raises(InputError, match=message):
            rasters(folder, cover(OPEN), **given)
        assert not list(folder.iterdir())
