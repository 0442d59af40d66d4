from contextlib import ExitStack

import numpy as np
import pytest
from helpers import geotiff
from pyproj import Geod
from shapely import wkb
from shapely.geometry import Point, Polygon, box
from zoning import LAEA, X0, Y0, band_area, km_box, km_map, km_stations, regions

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.maps.borders import borders_between, borders_within
from windhazard.algorithms.maps.comparison import compare_maps
from windhazard.algorithms.maps.surfaces import RasterSurface
from windhazard.algorithms.maps.zonelayer import zone_surface
from windhazard.algorithms.raster import Raster

HALVES = [km_box(0, 0, 10, 40), km_box(10, 0, 40, 40)]


@pytest.fixture(autouse=True)
def coarse(monkeypatch):
    monkeypatch.setattr("windhazard.algorithms.maps.borders._SEGMENTS", 2000)
    monkeypatch.setattr("windhazard.algorithms.maps.differences._CELLS_ALONG", 200)


@pytest.fixture
def raster(tmp_path):
    with ExitStack() as stack:

        def raster(values, *place, make=km_map, **options):
            path = make(
                tmp_path / f"{len(list(tmp_path.iterdir()))}.tif", np.asarray(values, np.float32), *place, **options
            )
            return RasterSurface(stack.enter_context(Raster(path, options.get("crs", LAEA))))

        yield raster


def zones(shapes, values, crs=None, **fields):
    given = regions(shapes, v_ref=values, **fields)
    return zone_surface(given.to(crs or given.crs), "zones")


def test_rasters_on_one_grid(raster, tmp_path, each_backend):
    a, b = raster([[25, 27], [np.nan, 24]]), raster([[24, 30], [20, 24]])
    row = compare_maps(a, b, path=tmp_path / "d.tif").summary.iloc[0]
    expected = {"area_km2": 3, "mean_diff": -2 / 3, "mean_abs": 4 / 3, "rms": (10 / 3) ** 0.5, "min_diff": -3}
    expected.update(max_diff=1, above=1 / 3, below=1 / 3, mean_a=76 / 3, mean_b=26)
    assert row[list(expected)].to_dict() == pytest.approx(expected, abs=1e-5)
    with Raster(tmp_path / "d.tif") as written:
        assert written.grid.transform == a.raster.grid.transform
        np.testing.assert_array_equal(written.read(), [[1, -3], [np.nan, 0]])


def test_statistics_are_weighted_by_true_area(raster):
    place = {"make": geotiff, "crs": "EPSG:4326"}
    a = raster(np.repeat([[30], [20]], 40, axis=0), (-1, 1, 0, 80, 0, -1), **place)
    b = raster(np.full((9, 36), 20), (0, 10, 0, 90, 0, -10), **place)  # from 0° to 360°
    row = compare_maps(a, b).summary.iloc[0]
    assert row.area_km2 == pytest.approx(band_area(0, 80, 1), rel=1e-4)
    assert row.mean_diff == pytest.approx(10 * band_area(40, 80, 1) / band_area(0, 80, 1), rel=1e-4)


def test_one_plane_in_two_crs_does_not_differ(raster):
    x, y = np.meshgrid(np.arange(20) + 0.5, 19.5 - np.arange(20))
    at = km_stations(x.ravel(), y.ravel())
    lon, lat = np.meshgrid(9.05 + 0.1 * np.arange(20), 52.95 - 0.1 * np.arange(20))
    a = raster((3 * at.lon - 2 * at.lat + 100).to_numpy().reshape(20, 20))
    b = raster(3 * lon - 2 * lat + 100, (9, 0.1, 0, 53, 0, -0.1), make=geotiff, crs="EPSG:4326")
    row = compare_maps(b, a).summary.iloc[0]
    assert (row.area_km2, row.rms) == pytest.approx((400, 0), abs=1e-3)


@pytest.mark.parametrize(("kind", "crs"), [("one cell", "EPSG:4326"), ("zones", "EPSG:4326"), ("zones", "EPSG:3857")])
def test_zones_against_either_kind(raster, crs, kind):
    flat = raster([[25]], cell=40) if kind == "one cell" else zones([km_box(0, 0, 40, 40)], [25])
    found = compare_maps(zones(HALVES, [24, 28], crs), flat)
    maps = found.summary[(found.summary.kind == "maps") & (found.summary.zone_of != "reference")]
    assert maps.area_km2.tolist() == pytest.approx([1600, 400, 1200], rel=0.01)
    assert maps.mean_diff.tolist() == pytest.approx([2, -1, 3], abs=0.02)
    assert found.range == pytest.approx((-1, 3))
    assert found.borders.map_b.tolist() == ["input"]


@pytest.mark.parametrize("crs", [None, "EPSG:4326", "EPSG:2065"])
def test_borders_within_a_layer(crs):
    shapes = [km_box(0, 0, 10, 40), km_box(10, 0, 40, 10), km_box(10, 10, 40, 40), km_box(40, 40, 50, 50)]
    lines = borders_within(zones(shapes, [24, 25, 28, 30], crs), 0.1).lines()
    assert list(zip(lines.zone_a, lines.zone_b, lines.max_step)) == [("C", "B", 3), ("C", "A", 4), ("B", "A", 1)]
    assert lines.length_km.tolist() == pytest.approx([30, 30, 10], rel=1e-3)
    drawn = [Geod(ellps="WGS84").geometry_length(wkb.loads(line)) / 1000 for line in lines.wkb]
    assert drawn == pytest.approx([30, 30, 10], rel=1e-3)


def test_a_narrow_zone_keeps_its_neighbours_apart_and_an_enclave_has_a_border():
    disc = Point(X0 + 25_000, Y0 + 20_000).buffer(5000, 64)
    shapes = [km_box(0, 0, 10, 40), km_box(10, 0, 10.05, 40), km_box(10.05, 0, 40, 40) - disc, disc]
    lines = borders_within(zones(shapes, [24, 26, 28, 30]), 0.1).lines()
    assert lines.max_step.tolist() == [2, 2, 2]
    assert lines.length_km.tolist() == pytest.approx([10 * np.pi, 40, 40], rel=1e-3)


@pytest.mark.parametrize("shift", [-3, 0, 3], ids=["overlap", "exact", "gap"])
def test_two_maps_whose_outlines_do_not_match(shift):
    west = zones([km_box(-30, 0, 0, 40)], [25])
    east = zones([km_box(shift, 0, 30, 10), km_box(shift, 10, 30, 40)], [24, 29], "EPSG:4326")
    found = compare_maps(west, east)
    lines = found.borders[found.borders.map_a != found.borders.map_b]
    assert lines.length_km.tolist() == pytest.approx([30, 10], abs=0.1)  # the coasts in line with it do not count
    assert (lines.mean_diff.tolist(), lines.mean_step.tolist()) == ([-4, 1], [4, 1])
    assert lines.gap_km.tolist() == pytest.approx([abs(shift)] * 2, abs=0.01)
    row = found.summary[(found.summary.kind == "border") & (found.summary.a == "input")].iloc[0]
    assert row.mean_abs == pytest.approx(3.25, abs=0.01)
    assert (found.range is None) == (shift >= 0)


def test_a_wider_zone_gap_bridges_a_crack():
    cracked = zones([km_box(0, 0, 10, 40), km_box(11, 0, 40, 40)], [24, 28])
    assert borders_within(cracked, 0.1).lines().empty
    assert compare_maps(cracked, zone_gap_km=2).borders.length_km.tolist() == pytest.approx([40], abs=0.1)


def test_maps_meet_across_the_antimeridian():
    west, east = (regions([box(lon, -17, lon + 1, -16)], "EPSG:4326", v0=[v0]) for lon, v0 in ((179, 40), (-180, 43)))
    (line,) = compare_maps(zone_surface(west, "west"), zone_surface(east, "east")).borders.itertuples()
    assert (line.length_km, line.mean_diff) == pytest.approx(
        (Geod(ellps="WGS84").inv(180, -17, 180, -16)[2] / 1000, -3)
    )


def test_a_winding_outline_counts_in_full():
    y = np.linspace(0, 40_000, 401)
    line = np.column_stack([X0 + 1500 * np.sin(y / 4000 * 2 * np.pi + np.pi / 2), Y0 + y])
    west = zones([Polygon([*line, (X0 - 30_000, Y0 + 40_000), (X0 - 30_000, Y0)])], [25])
    lines = borders_between(west, zones([km_box(0, 0, 30, 40)], [27]), 5).lines()
    assert lines.length_km.sum() == pytest.approx(np.hypot(*np.diff(line, axis=0).T).sum() / 1000, rel=0.005)


@pytest.mark.parametrize("kind", ["raster", "zones"])
def test_the_step_varies_along_a_raster_s_coast(raster, kind):
    values = np.tile(20.125 + 0.25 * np.arange(40)[:, None], 20)  # 20 to 30 from north to south
    values[:, 10:] = np.nan
    east = raster(np.full((40, 10), 22), 11, 0) if kind == "raster" else zones([km_box(11, 0, 21, 40)], [22])
    (line,) = compare_maps(raster(values), east).borders.itertuples()
    expected = (40, 3, (2 * 1 + 8 * 4) / 10, 7.875)
    assert (line.length_km, line.mean_diff, line.mean_step, line.max_step) == pytest.approx(expected, abs=0.01)


def test_stations(raster, log):
    stations = km_stations(
        [5, 20, 20, 42, 90, 20, 20], [5, 5, 9, 5, 5, 20, 30], v50=["25", "26,5", "29,5", "27", "25", "", "-999"]
    )
    found = compare_maps(zones(HALVES, [24, 28]), raster([[26]], cell=40), stations=stations, monitor=log)
    first, second = (rows for _, rows in found.stations.groupby("map"))
    assert first.difference.tolist() == pytest.approx([-1, 1.5, -1.5, 1, *[np.nan] * 3], nan_ok=True)
    assert first.status.tolist()[4:] == ["off the map", "no v50", "its v50 is a code for 'missing'"]
    assert second.difference.dropna().tolist() == pytest.approx([1, -0.5, -3.5])
    rows = found.summary[found.summary.kind == "stations"]
    assert list(zip(rows.zone, rows.n)) == [("", 4), ("A", 1), ("B", 3), ("", 3)]
    assert rows.iloc[0][["mean_diff", "mean_abs", "below"]].tolist() == [0, 1.25, 0.5]
    assert "given the nearest zone: S3" in log.infos


def test_stations_are_read_for_the_map_s_quantity(raster, log):
    stations = km_stations([5], [5], v50=[25], v100=[27], exposure=["uncorrected"])
    hundred = raster([[28]], cell=40, QUANTITY="v100", EXPOSURE="corrected")
    assert compare_maps(hundred, stations=stations, monitor=log).stations.difference[0] == 1
    assert "is corrected for exposure" in log.warnings
    assert "unlike quantities" not in log.warnings
    assert compare_maps(hundred, stations=stations, value="V50", monitor=log).stations.difference[0] == 3
    assert "unlike quantities" in log.warnings


def test_unlike_maps_are_warned_of(raster, log):
    errors = raster([[2]], cell=40, QUANTITY="v50_se", EXPOSURE="corrected")
    compare_maps(errors, zones(HALVES, [24, 28], quantity=["v50"] * 2, exposure=["uncorrected"] * 2), monitor=log)
    for words in ("holds standard errors", "but zones holds v50", "but zones is uncorrected", "in the same unit"):
        assert words in log.warnings


def test_a_layer_s_features_become_zones(log):
    shapes = [km_box(0, 0, 10, 10), km_box(10, 0, 20, 10), km_box(15, 0, 30, 10), km_box(30, 0, 40, 10)]
    found = zone_surface(
        regions(shapes, zone=[1, 1, 2, 3], speed=["24,5", "24,5", "26", None]), "z", field="Speed", monitor=log
    )
    assert (found.zone_names, found.values.tolist()) == (["2", "1"], [26, 24.5])
    assert found.regions.areas() == pytest.approx([150, 150], rel=1e-5)
    assert "Left out of z" in log.warnings
    assert "The zones of z overlap" in log.warnings


def test_refusals(raster):
    one = zones([km_box(0, 0, 10, 10)], [25])
    for call, message in (
        (lambda: compare_maps(raster([[25]])), "nothing to compare"),
        (lambda: compare_maps(one), "No two zones"),
        (lambda: compare_maps(one, zones([km_box(16, 0, 30, 10)], [26])), "neither overlap nor meet within 5 km"),
        (
            lambda: compare_maps(one, zone_surface(regions([box(170, -50, 179, -40)], "EPSG:4326", v0=[3]), "z")),
            "neither",
        ),
        (lambda: compare_maps(one, raster([[25, -9999]])), "code for 'missing'"),
        (lambda: compare_maps(one, raster([[np.nan]])), "nothing but nodata"),
        (lambda: compare_maps(one, one, cell_size=0.01), "the limit is"),
        (lambda: compare_maps(one, stations=km_stations([50], [50], v50=[25])), "No station can be compared"),
        (lambda: zone_surface(regions(HALVES, speed=[1, 2]), "z"), "no field 'v_ref'"),
    ):
        with pytest.raises(InputError, match=message):
            call()
    assert len(compare_maps(one, zones([km_box(16, 0, 30, 10)], [26]), gap_km=7).borders) == 1


@pytest.fixture
def laws():
    """Zones 1 and 7 of NTC 2008 (Croce 2015)."""
    fields = {"zone": [1, 7], "v0": [25, 28], "a0": [1000, 1000], "ka": [0.010, 0.015], "a_limit": [1500, 1500]}
    return zone_surface(regions(HALVES, **fields), "code")


def test_laws_are_evaluated_on_the_dem(laws, raster, log):
    heights = np.repeat([[np.nan], [2000], [1200], [0]], 10, axis=0) * np.ones(40)
    found = compare_maps(laws, raster(np.full((40, 40), 25)), dem=raster(heights).raster, cell_size=1000, monitor=log)
    by_zone = found.summary[(found.summary.kind == "maps") & (found.summary.zone_of == "input")]
    assert by_zone.mean_a.tolist() == pytest.approx([(30 + 27 + 25) / 3, (35.5 + 31 + 28) / 3], abs=1e-3)
    (line,) = found.borders.itertuples()
    assert (line.length_km, line.mean_step, line.max_step) == pytest.approx((40, (5.5 + 4 + 3) / 3, 5.5), abs=0.03)
    assert line.status == "no altitude on 25% of it"
    assert "no altitude on 400.0 km²" in log.warnings


def test_without_altitudes_sea_level_is_compared_and_said_so(laws, log):
    found = compare_maps(laws, stations=km_stations([5], [5], v50=[26]), monitor=log)
    assert (found.borders.max_step[0], found.stations.mapped[0]) == (3, 25)
    assert "its values at sea level are compared" in log.warnings
    assert "The stations have no altitude" in log.warnings


def test_laws_are_evaluated_at_the_stations_altitudes(laws, raster):
    stations = km_stations([5, 20, 20], [5, 5, 9], v50=[26] * 3, **{"altitude (km)": [1.3, 0.2, None]})
    table = compare_maps(laws, stations=stations).stations
    assert table.mapped.tolist() == pytest.approx([28, 28, np.nan], nan_ok=True)
    assert table.status[2] == "no altitude"
    assert compare_maps(laws, stations=stations.assign(z=1100), altitude="z").stations.mapped[0] == 26
    table = compare_maps(laws, stations=stations, dem=raster([[1400]], cell=40).raster).stations
    assert table.mapped.tolist() == pytest.approx([28, 28, 34])
