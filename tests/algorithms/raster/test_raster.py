import numpy as np
import pytest
from helpers import geotiff
from osgeo import gdal

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.raster import Grid, Raster, backend, write_raster

pytestmark = pytest.mark.usefixtures("each_backend")
DEGREES = (0, 1, 0, 54, 0, -1)


def test_what_is_written_in_tiles_is_read_back(tmp_path):
    values = np.random.default_rng(0).random((300, 270)).astype(np.float32)
    values[5, 7] = np.nan
    grid = Grid("EPSG:3035", (4e6, 100, 0, 3e6, 0, -100), *values.shape)
    with write_raster(tmp_path / "é.tif", grid, {"NOTE": "a=b\nc"}) as write:
        for window in grid.windows(256):
            write(window, values[window.slices])
    with Raster(tmp_path / "é.tif") as raster:
        np.testing.assert_array_equal(raster.read(), values)
        assert raster.grid.transform == grid.transform
        assert raster.tags["NOTE"] == "a=b\nc"
        assert np.ravel(raster.locate(np.array([10.0]), np.array([52.0]))) == pytest.approx([-2100, 3210])


def test_bilinear_values_follow_a_plane_and_respect_scale_and_nodata(tmp_path):
    lon, lat = np.meshgrid(np.arange(8) + 0.5, 53.5 - np.arange(4))
    stored = (10 * (2 * lon + lat)).astype(np.int16)
    stored[0, 7] = -1
    with Raster(geotiff(tmp_path / "a.tif", stored, DEGREES, "EPSG:4326", nodata=-1, scale=0.1)) as raster:
        found = raster.interpolate(
            np.array([1.3, 4.9, 7.6, 9.0, np.nan, 6.9]), np.array([52.2, 51.0, 53.6, 52, 52, 53.5])
        )
    np.testing.assert_allclose(found, [54.8, 60.8, np.nan, np.nan, np.nan, 66.5])


def test_longitudes_from_0_to_360(tmp_path):
    values = np.tile(np.arange(360, dtype=np.float32) + 0.5, (4, 1))
    with Raster(geotiff(tmp_path / "a.tif", values, DEGREES, "EPSG:4326")) as raster:
        assert raster.interpolate(np.array([-8.0, 5.0]), np.array([52.0, 52.0])) == pytest.approx([352, 5])


def test_cells_far_apart(tmp_path):
    values = (np.arange(2 * 9000) % 251).astype(np.uint8).reshape(2, 9000)
    row, column = np.array([0, 1, 1, 0]), np.array([8999, 0, 4500, 3])
    with Raster(geotiff(tmp_path / "a.tif", values, (4e6, 1, 0, 3e6, 0, -1))) as raster:
        np.testing.assert_array_equal(raster.cells(row, column), values[row, column])


def test_unusable_rasters_are_named(tmp_path):
    bare = geotiff(tmp_path / "bare.tif", np.ones((2, 2), np.uint8), DEGREES, crs=None)
    with pytest.raises(InputError, match=r"bare\.tif has no CRS"):
        Raster(bare)
    Raster(bare, "EPSG:4326").close()
    gdal.Translate(str(tmp_path / "rgb.tif"), str(bare), bandList=[1, 1, 1])
    with pytest.raises(InputError, match="3 bands"):
        Raster(tmp_path / "rgb.tif")
    with pytest.raises(InputError, match=r"Cannot read absent\.tif"):
        Raster(tmp_path / "absent.tif")
    cut = geotiff(tmp_path / "cut.tif", np.ones((500, 500), np.uint8), (4e6, 1, 0, 3e6, 0, -1))
    gdal.Translate(str(tmp_path / "whole.tif"), str(cut))
    cut.write_bytes((tmp_path / "whole.tif").read_bytes()[:100_000])
    with pytest.raises(InputError, match="cut short"), Raster(cut) as raster:
        raster.read()


def test_masked_cells_are_nodata(tmp_path):
    path = geotiff(tmp_path / "a.tif", np.array([[0, 24]], np.uint8), DEGREES, "EPSG:4326")
    file = gdal.Open(str(path), gdal.GA_Update)
    file.CreateMaskBand(gdal.GMF_PER_DATASET)
    file.GetRasterBand(1).GetMaskBand().WriteRaster(0, 0, 2, 1, bytes([0, 255]))
    file = None
    with Raster(path) as raster:
        np.testing.assert_array_equal(raster.read(), [[np.nan, 24]])


@pytest.mark.parametrize("options", [["TILED=YES", "BLOCKXSIZE=64", "BLOCKYSIZE=64"], ["BLOCKYSIZE=3"]])
def test_reading_leaves_little_in_gdals_cache(options, tmp_path, monkeypatch):
    monkeypatch.setattr(backend, "CACHED", 200_000)
    values = np.random.default_rng(0).random((700, 900)).astype(np.float32)
    plain = geotiff(tmp_path / "plain.tif", values, (4e6, 100, 0, 3e6, 0, -100))
    file = gdal.Translate(str(tmp_path / "a.tif"), str(plain), creationOptions=["COMPRESS=LZW", *options])
    file.CreateMaskBand(gdal.GMF_PER_DATASET)
    file.GetRasterBand(1).GetMaskBand().WriteRaster(0, 0, 900, 700, (255 * (values > 0.1)).astype("u1").tobytes())
    del file
    before = gdal.GetCacheUsed()
    with Raster(tmp_path / "a.tif") as raster:
        for window in [*raster.grid.windows(250), raster.grid.whole]:
            np.testing.assert_array_equal(raster.read(window), np.where(values > 0.1, values, np.nan)[window.slices])
            assert gdal.GetCacheUsed() - before < 400_000  # of 3,150,000


@pytest.mark.parametrize("size", [256, 300])
def test_writing_leaves_little_in_gdals_cache(size, tmp_path, monkeypatch):
    monkeypatch.setattr(backend, "CACHED", 500_000)
    values = np.random.default_rng(0).integers(0, 9, (1200, 1300)).astype(np.float32)
    values[:256, 256:512], values[256:512, :256] = 0, np.nan
    grid, before = Grid("EPSG:3035", (4e6, 100, 0, 3e6, 0, -100), *values.shape), gdal.GetCacheUsed()
    with write_raster(tmp_path / "a.tif", grid, {"NOTE": "kept"}) as write:
        for window in grid.windows(size)[:-1]:
            write(window, values[window.slices])
            assert gdal.GetCacheUsed() - before < 2_000_000  # of 7,800,000
    values[grid.windows(size)[-1].slices] = np.nan
    with Raster(tmp_path / "a.tif") as raster:
        np.testing.assert_array_equal(raster.read(), values)
        assert raster.tags["NOTE"] == "kept"
