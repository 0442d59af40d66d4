import numpy as np
import pandas as pd
import pytest
from helpers import geotiff
from shapely.geometry import box

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.raster import PolygonRaster, Raster
from windhazard.algorithms.terrain import RoughnessTable, Sectors, sample_roughness

X, Y = 4321000, 3210000  # the origin of EPSG:3035
CENTRE = pd.DataFrame({"station": ["A"], "lon": [10.0], "lat": [52.0]})
AROUND = (X - 5000, 100, 0, Y + 5000, 0, -100)
QUARTERS = Sectors(4, (4000,))
BEYOND_1_KM = 1 - 1000**2 / (np.pi * 4000**2 / 4)  # the quarter disc less a triangle


def sample(path, preset, sites=CENTRE, sectors=QUARTERS, **options):
    with Raster(path) as raster:
        return sample_roughness(sites, raster, sectors=sectors, table=RoughnessTable.preset(preset), **options)[0]


@pytest.mark.parametrize(
    ("preset", "column"),
    [
        ("silva", "silva2007_via_reskit"),
        ("silva_low", "silva2007_min_via_rasti"),
        ("silva_high", "silva2007_max_via_rasti"),
        ("dtu", "dtu_windkit"),
        ("ta_luft", "ta_luft_via_austaltools"),
    ],
)
def test_presets_are_their_sources_tables_in_both_codings(data, preset, column):
    source = pd.read_csv(data.parent / "tables/corine_roughness_other_sources.csv").dropna(subset=[column])
    expected, table = source[column].replace(0, 0.0002).tolist(), RoughnessTable.preset(preset)
    for coding in ("grid_code", "clc_code"):
        assert table.lookup(source[coding].tolist(), None, "") == pytest.approx(expected)
    assert table.sea == pytest.approx(expected[-1])


def test_a_class_that_a_preset_lacks_is_refused():
    with pytest.raises(InputError, match="with a z0 in the preset ta_luft: 223"):
        RoughnessTable.preset("ta_luft").lookup([211, 223], None, "olives.tif")
    with pytest.raises(InputError, match="no roughness preset 'wasp'"):
        RoughnessTable.preset("wasp")


def test_worldcover_takes_the_nearest_corine_class():
    nearest = {10: 313, 20: 323, 30: 231, 40: 211, 50: 112, 60: 333, 70: 335, 80: 512, 90: 411, 95: 311, 100: 333}
    expected = RoughnessTable().lookup(list(nearest.values()), None, "")
    assert RoughnessTable.preset("worldcover").lookup(list(nearest), None, "") == expected
    with pytest.raises(InputError, match="If it is ESA WorldCover, choose that PRESET"):
        RoughnessTable().lookup(list(nearest), None, "")


@pytest.mark.parametrize("preset", ["gatey", "silva", "dtu", "worldcover", "z0"])
@pytest.mark.parametrize("codes", [(1, 2, 3, 4, 5), (20, 30, 40, 111, 121)])
def test_no_preset_vouches_for_a_doubtful_legend(tmp_path, preset, codes):
    path = geotiff(tmp_path / "c.tif", np.resize(np.array(codes, np.uint8), (101, 101)), AROUND)
    with pytest.raises(InputError, match="TABLE"):
        sample(path, preset)


@pytest.mark.usefixtures("each_backend")
@pytest.mark.parametrize(("dtype", "scale"), [("float32", None), ("int16", 0.001)])
def test_a_raster_of_z0_gives_the_area_mean_of_its_logarithm(tmp_path, dtype, scale):
    z0 = np.full((100, 100), 0.03)
    z0[:40] = 0.8
    path = geotiff(tmp_path / "z0.tif", (np.round(z0 / scale) if scale else z0).astype(dtype), AROUND, scale=scale)
    expected = 0.8**BEYOND_1_KM * 0.03 ** (1 - BEYOND_1_KM)
    assert sample(path, "z0").z0[[0, 2], 0] == pytest.approx([expected, 0.03], rel=0.01)


def test_a_z0_that_differs_in_every_cell(tmp_path):
    values = np.exp(np.random.default_rng(0).normal(np.log(0.1), 0.5, (100, 100))).astype(np.float32)
    path = geotiff(tmp_path / "z0.tif", values, AROUND)
    np.testing.assert_allclose(sample(path, "z0").z0, 0.1, rtol=0.05)
    with pytest.raises(InputError, match="z0 in metres, choose that PRESET"):
        sample(path, "gatey")


def test_zero_nodata_and_the_edge_in_a_raster_of_z0(tmp_path, log):
    z0 = np.full((100, 100), 0.5, np.float32)
    z0[:50], z0[50:] = 0, -9999.9
    path, sectors = geotiff(tmp_path / "z0.tif", z0, AROUND, nodata=-9999.9), Sectors(4, (4000, 7100, 9000))
    site = sample(path, "z0", sectors=sectors, monitor=log)
    assert site.z0[0, 0] == pytest.approx(0.0002)
    assert site.coverage[[0, 2], 0].tolist() == [1, 0]
    assert "z0 of 0 around station A. It is taken as water" in log.warnings
    filled = sample(path, "z0", sectors=sectors, nodata_is_sea=True)
    assert filled.z0[2, 0] == pytest.approx(0.003)
    assert not filled.coverage[:, 2].any()


@pytest.mark.parametrize("value", [-2.3, 30.0])
def test_logarithms_and_centimetres_are_no_z0(tmp_path, value):
    with pytest.raises(InputError, match="no z0 in metres"):
        sample(geotiff(tmp_path / "z0.tif", np.full((100, 100), value), AROUND), "z0")


@pytest.mark.usefixtures("each_backend")
def test_polygons_of_a_continent_are_rasterised_only_near_the_station():
    land = box(X - 2e6, Y - 2e6, X + 2e6, Y + 2e6)
    hole = box(X - 9000, Y - 9000, X + 9000, Y - 1000)
    shapes, asked = [(land.difference(hole).wkb, 523), (box(X - 9000, Y + 1000, X + 9000, Y + 9000).wkb, 311)], []
    cover = PolygonRaster("clc", lambda bounds: asked.append(bounds) or shapes, land.bounds, "EPSG:3035")
    site = sample_roughness(CENTRE, cover, sectors=QUARTERS)[0]
    assert site.z0[0, 0] == pytest.approx(0.003 ** (1 - BEYOND_1_KM), rel=0.01)
    assert site.coverage[2, 0] == pytest.approx(1 - BEYOND_1_KM, abs=0.002)
    assert sum(box(*bounds).area for bounds in asked) < 8200**2


def test_real_worldcover_and_the_files_that_are_not_corine(data):
    def at(name, preset, lon, lat):
        return sample(data / "landcover" / name, preset, pd.DataFrame({"lon": [lon], "lat": [lat]}), Sectors())

    airport = at("worldcover_rotterdam.tif", "worldcover", 4.442, 51.959).z0
    corine = at("corine_rotterdam_3digit.tif", "gatey", 4.442, 51.959).z0
    assert np.corrcoef(np.log(airport[:, :14]).mean(axis=1), np.log(corine[:, :14]).mean(axis=1))[0, 1] > 0.5
    for preset in ("silva", "worldcover", "z0"):
        for name, lon, lat in (("cgls_venice_not_corine.tif", 12.3, 45.7), ("five_classes_not_corine.tif", 5.0, 51.5)):
            with pytest.raises(InputError, match="TABLE"):
                at(name, preset, lon, lat)


@pytest.mark.parametrize(
    ("near", "far", "refused"), [(2, (1, 3, 4), True), (30, (10, 50, 80), True), (2, (1, 3, 18), False)]
)
def test_a_legend_that_one_class_cannot_show_is_judged_from_the_rest_of_the_raster(near, far, refused, tmp_path):
    codes = np.full((100, 100), near, np.uint8)
    codes[0, :3] = far
    path = geotiff(tmp_path / "c.tif", codes, AROUND)
    if refused:
        with pytest.raises(InputError, match="does not look like CORINE"):
            sample(path, "gatey")
    else:
        np.testing.assert_allclose(sample(path, "gatey").z0, 0.6)
