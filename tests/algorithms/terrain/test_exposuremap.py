"""The exposure map against point sampling and closed forms. The made-up land cover is simulated."""

import numpy as np
import pandas as pd
import pytest
from helpers import Recorder, geotiff
from osgeo import gdal

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.geodesy import WGS84, reproject
from windhazard.algorithms.raster import Grid, Raster, backend, with_gdal, writer
from windhazard.algorithms.raster.grid import Window
from windhazard.algorithms.terrain import RoughnessTable, Sectors, exposure_factors, roughness_table, sample_roughness
from windhazard.algorithms.terrain.exposuremap import exposure_map, footprint_tiles, window_of
from windhazard.algorithms.terrain.models import FOOTPRINT_MODELS

SEA, PASTURE, FOREST = 44, 18, 23
AT_52 = (4321000, 100, 0, 3210000, 0, -100)  # the origin of EPSG:3035
MIDDLE = Window(100, 100, 3, 3)


def read(path):
    file = gdal.Open(str(path))
    values = np.frombuffer(file.ReadRaster(), "f4").reshape(file.RasterCount, file.RasterYSize, file.RasterXSize)
    return np.where(values == backend.NODATA, np.nan, values)


def mapped(path, tmp_path, **options):
    with Raster(path) as cover:
        exposure_map(cover, tmp_path / "map.tif", **options)
    return read(tmp_path / "map.tif")


def differences(path, tmp_path, window, points, height=10.0, sectors=12, nodata_is_sea=False):
    """Map ÷ point sampling - 1 at random cells, and the share of the values that only one of them has."""
    values = mapped(path, tmp_path, window=window, height=height, sectors=sectors, nodata_is_sea=nodata_is_sea)
    rows, columns = np.random.default_rng(0).integers(0, values.shape[1:], (points, 2)).T
    with Raster(path) as cover:
        x, y = cover.grid.coordinates(window.row + rows + 0.5, window.column + columns + 0.5)
        lon, lat = reproject(cover.grid.crs, WGS84, x, y)
        sites = pd.DataFrame({"lon": lon, "lat": lat, "height": height})
        rings = sample_roughness(sites, cover, sectors=Sectors(sectors), nodata_is_sea=nodata_is_sea)
    expected, found = exposure_factors(roughness_table(rings)).factor.to_numpy(), values[:, rows, columns].T.ravel()
    return np.abs(found / expected - 1), np.mean(np.isnan(found) != np.isnan(expected))


def patchwork(size=300, patch=6, classes=(SEA, PASTURE, FOREST)):
    coarse = np.random.default_rng(1).choice(classes, (size // patch, size // patch))
    return np.kron(coarse, np.ones((patch, patch))).astype("uint8")


def uniform(tmp_path, code, transform=AT_52, **options):
    return geotiff(tmp_path / "c.tif", np.full((200, 200), code, "uint8"), transform, **options)


@pytest.mark.parametrize(("model", "published"), [("Gryning", 1.2963), ("Hydra", 1.2588)])
def test_open_sea_has_the_reference_factor(model, published, tmp_path):
    values = mapped(uniform(tmp_path, SEA), tmp_path, model=model, window=MIDDLE)
    assert values == pytest.approx(np.full((12, 3, 3), published), abs=5e-4)


@pytest.mark.parametrize("model", FOOTPRINT_MODELS)
@pytest.mark.parametrize("height", [6, 40, 200])
def test_the_table_of_factors_is_the_model(model, height, tmp_path):
    path, window = geotiff(tmp_path / "c.tif", patchwork(), AT_52), Window(140, 140, 20, 20)
    with Raster(path) as cover:
        (tile,) = footprint_tiles(cover, sectors=4, window=window)
    expected = FOOTPRINT_MODELS[model](height, tile.z0_local, tile.z0_meso, tile.latitude)
    found = mapped(path, tmp_path, model=model, height=height, sectors=4, window=window)
    assert np.abs(found / expected - 1).max() < 5e-4


@pytest.mark.parametrize(
    ("crs", "transform", "sectors"),
    [
        ("EPSG:3035", (1800000, 100, 0, 2400000, 0, -100), 12),  # grid north is 20° and more off true north
        ("EPSG:3035", (1800000, 100, 0, 2400000, 0, 100), 12),  # south-up
        ("EPSG:3035", (4321000, 80, 60, 3210000, 60, -80), 16),  # turned
        ("EPSG:3857", (1000000, 200, 0, 9000000, 0, -200), 12),  # a map metre is under half a metre
        ("EPSG:2263", (1000000, 300, 0, 200000, 0, -300), 8),  # feet
        ("EPSG:4326", (170, 0.001, 0, -60, 0, -0.001), 12),
    ],
)
def test_true_north_and_true_distance_in_any_grid(crs, transform, sectors, tmp_path):
    path = geotiff(tmp_path / "c.tif", patchwork(), transform, crs)
    error, unmatched = differences(path, tmp_path, Window(120, 120, 60, 60), 6, sectors=sectors)
    assert error.max() < 0.02
    assert unmatched == 0


def test_missing_cover_follows_the_rule_for_points(tmp_path):
    path = geotiff(tmp_path / "c.tif", patchwork(120, classes=(0, SEA, PASTURE, FOREST)), AT_52, nodata=0)
    error, unmatched = differences(path, tmp_path, Window(0, 0, 120, 120), 20)
    assert 0.1 < np.isnan(error).mean() < 0.9
    assert np.nanmax(error) < 0.02
    assert unmatched < 0.02  # those right at the limit


def test_values_do_not_depend_on_tiles_or_window(tmp_path):
    def roughness(**options):
        whole = np.full((4, 300, 300), np.nan)
        with Raster(geotiff(tmp_path / "c.tif", patchwork(), AT_52)) as cover:
            for tile in footprint_tiles(cover, sectors=4, max_missing=1, **options):
                whole[(slice(None), *tile.window.slices)] = tile.z0_meso
        return whole[:, 201:290, 195:290]

    assert np.abs(roughness(tile_size=37, window=Window(201, 195, 89, 95)) / roughness(tile_size=300) - 1).max() < 1e-4


def test_no_seam_where_north_turns(tmp_path):
    """Along a straight shore at 75°, the factor changes only as north turns, by the same small step at each cell."""
    cover = np.full((600, 1100), SEA, "uint8")
    cover[300:] = FOREST
    path = geotiff(tmp_path / "c.tif", cover, (-55000, 100, 0, -1600000, 0, -100), "EPSG:3413")
    east = mapped(path, tmp_path, window=Window(299, 250, 1, 600))[3, 0]
    assert np.ptp(east) > 0.005
    assert np.abs(np.diff(east)).max() < np.ptp(east) / 20


def test_nodata_may_be_sea(tmp_path):
    path, log = uniform(tmp_path, 0, nodata=0), Recorder()
    with pytest.raises(InputError, match=r"too little land cover.*NODATA_IS_SEA"):
        mapped(path, tmp_path, window=MIDDLE)
    assert not (tmp_path / "map.tif").exists()
    assert mapped(path, tmp_path, window=MIDDLE, nodata_is_sea=True, monitor=log) == pytest.approx(1.2963, abs=5e-4)
    assert "taken as sea" in log.warnings


@pytest.mark.parametrize(
    ("code", "place", "options", "message"),
    [
        (FOREST, {}, {"height": 2}, "too low for so rough"),
        (SEA, {}, {"height": 400}, "up to 300 m"),
        (SEA, {}, {"model": "Deaves-Harris"}, "exposure model"),
        (SEA, {}, {"window": Window(190, 0, 20, 20)}, "passes the edge"),
        (77, {}, {}, "77"),
        (SEA, {"transform": (10, 0.001, 0, 2, 0, -0.001), "crs": WGS84}, {}, "from 5° to 84°"),
        (SEA, {"transform": (-10000, 100, 0, 10000, 0, -100), "crs": "EPSG:3413"}, {}, "from 5° to 84°"),
    ],
)
def test_what_cannot_be_mapped_is_refused(code, place, options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        mapped(uniform(tmp_path, code, **place), tmp_path, **{"window": MIDDLE, **options})


def test_another_legend_is_refused(tmp_path):
    with pytest.raises(InputError, match="CORINE"):
        mapped(geotiff(tmp_path / "c.tif", patchwork(60, classes=(1, 2, 3, 4, 5)), AT_52), tmp_path)


def test_a_scaled_raster_of_z0_is_read_in_metres(tmp_path):
    path = geotiff(tmp_path / "c.tif", np.full((200, 200), 30, "int16"), AT_52, scale=0.01)
    values = mapped(path, tmp_path, table=RoughnessTable.preset("z0"), window=MIDDLE)
    assert values == pytest.approx(0.7439, abs=5e-4)


def test_an_extent_picks_whole_cells(tmp_path):
    with Raster(uniform(tmp_path, SEA)) as cover:
        assert window_of(cover, (4321200, 3209000, 4321550, 3209900)) == Window(1, 2, 9, 4)
        assert window_of(cover, (5, 50, 15, 55), WGS84) == cover.grid.whole
        with pytest.raises(InputError, match=r"outside c\.tif"):
            window_of(cover, (5, 50, 6, 51), WGS84)
    with Raster(uniform(tmp_path, SEA, (350, 0.01, 0, 50, 0, 0.01), crs=WGS84)) as cover:
        assert window_of(cover, (-9.5, 50.1, -9, 50.3)) == Window(10, 50, 20, 50)


@pytest.mark.parametrize("gdal_only", [False, True])
def test_bands_are_written_by_either_library(gdal_only, tmp_path, monkeypatch):
    if gdal_only:
        monkeypatch.setattr(backend, "choose", lambda: with_gdal)
    monkeypatch.setattr(backend, "CACHED", 500_000)
    grid, values = Grid("EPSG:3035", AT_52, 300, 600), np.random.default_rng(0).random((3, 300, 600), "f4")
    values[:, :256, :256] = values[1, 280] = np.nan
    with writer.write_bands(tmp_path / "b.tif", grid, ["a", "b", "c"], {"MADE": "here"}) as write:
        for window in grid.windows(256):
            write(window, values[(slice(None), *window.slices)])
    np.testing.assert_array_equal(read(tmp_path / "b.tif"), values)
    file = gdal.Open(str(tmp_path / "b.tif"))
    assert (file.GetRasterBand(2).GetDescription(), file.GetMetadataItem("MADE")) == ("b", "here")
    assert file.GetGeoTransform() == AT_52


@pytest.mark.parametrize(
    ("name", "window", "nodata_is_sea"),
    [
        ("netherlands/corine_2018.tif", Window(400, 400, 200, 200), False),
        ("landcover/corine_aachen.tif", Window(300, 300, 200, 200), False),
        ("landcover/corine_aachen_south_up.tif", Window(300, 300, 200, 200), False),
        ("landcover/corine_azores_4326.tif", Window(900, 1200, 200, 200), True),
    ],
)
def test_real_land_cover_agrees_with_point_sampling(name, window, nodata_is_sea, data, tmp_path):
    error, unmatched = differences(data / name, tmp_path, window, 12, nodata_is_sea=nodata_is_sea)
    assert error.max() < 0.02
    assert error.mean() < 0.003
    assert unmatched == 0
