import numpy as np
import pandas as pd
import pytest
from helpers import geotiff, wkt
from osgeo import gdal
from pyproj import Geod, Transformer
from shapely import wkb

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.raster import Raster
from windhazard.algorithms.terrain import RoughnessTable, Sectors, exposure_factors, roughness_table, sample_roughness

GEOD = Geod(ellps="WGS84")
NEAR = Sectors(12, (1000, 2000, 4000))
CENTRE = pd.DataFrame({"station": ["A"], "lon": [10.0], "lat": [52.0]})  # the origin of EPSG:3035
SEA, PASTURE, FOREST = 44, 18, 23


def around_centre(tmp_path, values, **options):
    """Cells of 100 m, with the station in the middle."""
    rows, columns = np.shape(values)
    return geotiff(
        tmp_path / "c.tif", values, (4321000 - 50 * columns, 100, 0, 3210000 + 50 * rows, 0, -100), **options
    )


def sample(path, sites=CENTRE, **options):
    with Raster(path) as raster:
        return sample_roughness(sites, raster, **options)


def test_the_table_is_gateys_with_its_two_misprints_mended():
    table = RoughnessTable()
    published = {
        0.003: [331, 332, 335, 511, 512, 521, 522, 523],
        0.005: [333, 422, 423],
        0.01: [412, 421],
        0.034: [142, 231],
        0.05: [124, 213, 321, 322, 334, 411],
        0.06: [211, 212],
        0.1: [121, 132],
        0.15: [221, 222, 223, 241, 242, 243],
        0.25: [131, 133, 323],
        0.3: [244],
        0.5: [122, 123, 141, 324],
        0.6: [112],
        1.0: [111, 311, 312, 313],
    }
    by_code = dict(sorted((code, z0) for z0, codes in published.items() for code in codes))
    assert table.lookup(list(by_code), None, "") == list(by_code.values())
    assert table.lookup(range(1, 45), None, "") == list(by_code.values())


@pytest.mark.parametrize(
    ("crs", "lon", "lat", "cell"),
    [
        ("EPSG:3035", -21.0, 64.5, 25),  # grid north is 26° off true north
        ("EPSG:3857", 20.0, 69.0, 70),  # a map metre is 0.36 m
        ("EPSG:4326", 5.0, 60.0, 0.0003),
        ("EPSG:2263", -74.0, 40.7, 80),  # feet
        ("EPSG:3832", 179.99, -17.0, 25),  # across 180°
        ("EPSG:3031", 30.0, -89.99, 25),  # over the pole
    ],
)
@pytest.mark.parametrize("south_up", [False, True])
def test_cells_follow_true_bearings_and_distances_in_any_crs(tmp_path, crs, lon, lat, cell, south_up):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    dy = cell if south_up else -cell
    columns, rows = np.meshgrid(np.arange(-259.5, 260), np.arange(-259.5, 260))
    at = Transformer.from_crs(crs, 4326, always_xy=True).transform(x + columns * cell, y + rows * dy)
    bearing, _, distance = GEOD.inv(np.full(rows.shape, lon), np.full(rows.shape, lat), *at)
    wood = (bearing > 45) & (bearing < 75) & (distance > 1000) & (distance < 2000)
    path = geotiff(
        tmp_path / "c.tif",
        np.where(wood, FOREST, SEA).astype(np.uint8),
        (x - 260 * cell, cell, 0, y - 260 * dy, 0, dy),
        crs,
    )
    site = sample(path, pd.DataFrame({"lon": [lon], "lat": [lat]}), sectors=NEAR)[0]
    expected = np.zeros((12, 3))
    expected[2, 1] = 1
    np.testing.assert_allclose(np.log(site.z0 / 0.003) / np.log(1 / 0.003), expected, atol=0.025)
    assert (site.coverage == 1).all()


@pytest.mark.usefixtures("each_backend")
@pytest.mark.parametrize(
    ("dtype", "sea", "forest"), [("uint8", SEA, FOREST), ("int16", 523, 311), ("float32", 523, 311)]
)
def test_z0_is_the_area_mean_of_its_logarithm(tmp_path, dtype, sea, forest):
    cover = np.full((100, 100), sea, dtype)
    cover[:40] = forest  # from 1 km north of the station
    z0 = sample(around_centre(tmp_path, cover), sectors=Sectors(4, (4000,)))[0].z0[:, 0]
    share = 1 - 1000**2 / (np.pi * 4000**2 / 4)  # the quarter disc less a triangle
    assert z0[0] == pytest.approx(0.003 ** (1 - share), rel=0.01)
    assert z0[2] == pytest.approx(0.003)


def test_missing_cover_is_reported_and_only_nodata_can_be_sea(tmp_path, log):
    cover = np.full((60, 400), PASTURE, np.uint8)  # ends 3 km north and south
    cover[:, :170] = 128  # blank from 3 km west, and not declared so
    path = around_centre(tmp_path, cover)
    sectors = Sectors(36, tuple(range(200, 19001, 200)))
    site = sample(path, sectors=sectors, monitor=log)[0]
    north, west = 0, 27
    assert site.missing(3000)[[north, west]] == pytest.approx([np.exp(-1)] * 2, abs=0.005)
    assert site.missing(600)[north] == pytest.approx(np.exp(-5), abs=0.001)
    assert np.isnan(site.z0[west, 20])
    assert "Station A: land cover is missing for" in log.warnings
    assert "at most 36.7%" in log.warnings
    filled = sample(path, sectors=sectors, nodata_is_sea=True, monitor=log)[0]
    assert "nodata is taken as sea for up to 36." in log.warnings
    assert filled.z0[west, 20] == pytest.approx(0.003)
    assert filled.coverage[[north, west], 20].tolist() == [0, 1]


def test_a_station_off_the_raster_keeps_its_rows(tmp_path, log):
    path = around_centre(tmp_path, np.full((100, 100), PASTURE, np.uint8))
    sites = pd.DataFrame({"station": ["A", "B", "C"], "lon": [10, 12, np.nan], "lat": [52, 52, np.nan]})
    table = roughness_table(sample(path, sites, sectors=NEAR, nodata_is_sea=True, monitor=log))
    assert table.groupby("station").status.first().tolist() == ["ok", "outside the land cover", "no position"]
    assert table.groupby("station").z0.count().tolist() == [36, 0, 0]
    assert "Station B: outside the land cover" in log.warnings
    with pytest.raises(InputError, match=r"Every station lies outside c\.tif"):
        sample(path, sites[1:])
    with pytest.raises(InputError, match="repeats"):
        sample(path, sites.assign(station="A"))


def test_a_table_of_the_users_own(tmp_path):
    path = around_centre(tmp_path, np.full((100, 100), PASTURE, np.uint8))
    for code in (PASTURE, 231):
        table = RoughnessTable.from_table(pd.DataFrame({"code": [code], "z0": [0.02]}))
        np.testing.assert_allclose(sample(path, sectors=NEAR, table=table)[0].z0, 0.02)
    with pytest.raises(InputError, match="not in the roughness table: 18"):
        sample(path, sectors=NEAR, table=RoughnessTable({311: 1.0}))
    with pytest.raises(InputError, match="no usable z0 for class 523"):
        RoughnessTable({523: 0.0})


@pytest.mark.parametrize("codes", [(1, 2, 3, 4, 5), (10, 20, 30, 40), (20, 111, 121), (18, 60, 80)])
def test_another_legend_is_not_taken_for_corine(tmp_path, codes):
    path = around_centre(tmp_path, np.resize(np.array(codes, np.uint8), (101, 101)))
    with pytest.raises(InputError, match="Give a roughness table"):
        sample(path, sectors=NEAR)
    np.testing.assert_allclose(sample(path, sectors=NEAR, table=RoughnessTable(dict.fromkeys(codes, 0.2)))[0].z0, 0.2)


@pytest.mark.usefixtures("each_backend")
def test_only_windows_of_a_continent_are_read(tmp_path, monkeypatch):
    options = ["TILED=YES", "SPARSE_OK=YES", "BIGTIFF=YES"]
    file = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "europe.tif"), 65000, 46000, 1, gdal.GDT_Byte, options)
    file.SetGeoTransform((900_000, 100, 0, 5_500_000, 0, -100))
    file.SetProjection(wkt("EPSG:3035"))
    file.GetRasterBand(1).WriteRaster(34210 - 600, 22900 - 600, 1200, 1200, bytes([PASTURE]) * 1200**2)
    file = None
    read, stored = [], Raster._stored
    monkeypatch.setattr(Raster, "_stored", lambda self, window: read.append(window) or stored(self, window))
    np.testing.assert_allclose(sample(tmp_path / "europe.tif")[0].z0, 0.034)
    assert sum(window.height * window.width for window in read) <= 1102**2


@pytest.mark.parametrize(("lon", "lat"), [(5, 52), (179.9, -40)])
def test_outlines_are_valid_and_have_the_area_of_their_cell(lon, lat):
    sectors = Sectors()
    polygons = [wkb.loads(outline) for outline in sectors.outlines(lon, lat)]
    assert all(polygon.is_valid for polygon in polygons)
    areas = [GEOD.geometry_area_perimeter(polygon)[0] for polygon in polygons]
    np.testing.assert_allclose(areas, np.tile(np.pi * np.diff(sectors.edges**2) / 12, 12), rtol=1e-3)
    centre = polygons[3 * len(sectors.radii) + 5].centroid
    assert GEOD.inv(lon, lat, centre.x, centre.y)[0] == pytest.approx(90, abs=0.1)


@pytest.mark.parametrize("radii", [(0.2, 1, 55), (500, 200), (), (0, 500), (1e6,)])
def test_impossible_rings_are_refused(radii):
    with pytest.raises(InputError, match="in metres"):
        Sectors(12, radii)


@pytest.mark.usefixtures("each_backend")
def test_dutch_factors_match_a_separate_implementation(data):
    sites = pd.read_csv(data / "netherlands/stations.csv").set_index("STN", drop=False).loc[[319, 308]]
    found = sample(data / "netherlands/corine_2018.tif", sites.reset_index(drop=True))
    westdorpe = [0.968, 0.951, 0.959, 0.916, 0.908, 0.909, 0.928, 0.923, 0.942, 0.961, 0.969, 0.975]
    cadzand = [1.296, 1.295, 1.252, 0.960, 0.841, 0.856, 1.032, 1.147, 1.219, 1.296, 1.296, 1.296]
    np.testing.assert_allclose(exposure_factors(roughness_table(found)).factor, westdorpe + cadzand, atol=0.02)


def test_real_land_cover_as_users_have_it(data):
    def at(name, lon, lat):
        return sample(data / "landcover" / name, pd.DataFrame({"lon": [lon], "lat": [lat]}))[0]

    np.testing.assert_allclose(at("corine_aachen_south_up.tif", 6.2, 50.7).z0, at("corine_aachen.tif", 6.2, 50.7).z0)
    assert at("corine_azores_4326.tif", -25.7, 37.742).z0[6, 12] == pytest.approx(0.003)  # the sea, to the south
    assert at("corine_rotterdam_3digit.tif", 4.442, 51.959).z0[2, 0] == pytest.approx(0.05)  # the airport
    for name, lon, lat in (
        ("cgls_venice_not_corine.tif", 12.3, 45.7),
        ("five_classes_not_corine.tif", 5.0, 51.5),
        ("worldcover_rotterdam.tif", 4.442, 51.959),
    ):
        with pytest.raises(InputError, match="Give a roughness table"):
            at(name, lon, lat)


@pytest.mark.parametrize("dtype", [np.uint8, np.int16])
def test_a_site_is_the_same_alone_and_after_others_that_met_its_classes(dtype, tmp_path):
    codes = np.random.default_rng(0).choice(np.array([SEA, PASTURE, FOREST], dtype), (200, 400))
    codes[90:110, 330:340], codes[90:110, 60:70] = 0, 2  # nodata by one site, and a class more by another
    path = around_centre(tmp_path, codes)
    sites = pd.DataFrame({"lon": [10, 10.01, 10.2, 9.8, 9.81, 10.02], "lat": 52.0})
    for row, site in enumerate(sample(path, sites, sectors=NEAR)):
        (alone,) = sample(path, sites[row : row + 1], sectors=NEAR)
        np.testing.assert_allclose(site.z0, alone.z0, rtol=1e-10)
        np.testing.assert_array_equal(site.coverage, alone.coverage)
        assert (site.coverage.min() < 1) == (row == 2)


@pytest.mark.parametrize(("lon", "lat"), [(5, 52), (179.9, -69), (20, 89)])
def test_every_vertex_of_the_outlines_is_on_its_ring(lon, lat):
    sectors = Sectors()
    for number, outline in enumerate(sectors.outlines(lon, lat)[::7]):
        x, y = np.frombuffer(outline, "<f8", offset=13).reshape(-1, 2).T.copy()
        away = GEOD.inv(np.full(len(x), lon), np.full(len(x), lat), x, y)[2]
        ring = 7 * number % len(sectors.radii)
        assert np.abs(away[:, None] - sectors.edges[ring : ring + 2]).min(axis=1).max() < 1e-3
