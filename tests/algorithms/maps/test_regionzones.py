import numpy as np
import pytest
from helpers import geotiff
from shapely.geometry import MultiPolygon, box
from zoning import LAEA, band_area, km_box, km_map, regions

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.maps.regionzones import zone_regions
from windhazard.algorithms.raster import Raster

RAMP = np.tile(20.5 + np.arange(10), (4, 1))  # 20.5 in the first km, 29.5 in the tenth


@pytest.fixture
def zoned(tmp_path, log):
    def zoned(shapes, values=RAMP, crs=None, **options):
        given = regions(shapes)
        with Raster(km_map(tmp_path / "m.tif", values), LAEA) as raster:
            return zone_regions(raster, given.to(crs or given.crs), monitor=log, **options)

    return zoned


def test_regions_take_their_maximum_and_dissolve(zoned, log):
    found = zoned([km_box(0, 0, 3, 4), km_box(3, 0, 4, 4), km_box(4, 0, 10, 4)])
    assert found.table.value.tolist() == [22.5, 23.5, 29.5]  # not of the cells that they only touch
    assert [(zone.zone, zone.v_ref, zone.v_min, zone.v_max) for zone in found.zones] == [
        (1, 24, 20.5, 23.5),
        (2, 30, 24.5, 29.5),
    ]
    assert found.zones[0].geometry.equals(km_box(0, 0, 4, 4))
    assert found.table.area_km2.tolist() == pytest.approx([12, 4, 24], rel=1e-5)
    assert not log.warnings


@pytest.mark.parametrize("crs", [None, "EPSG:4326", "EPSG:3857", "EPSG:31467"])
def test_a_cell_counts_though_its_centre_is_outside(zoned, crs):
    found = zoned([km_box(0.2, 1, 4.05, 3)], crs=crs)
    assert (found.table.value[0], found.table.v_ref[0], found.table.status[0]) == (24.5, 26, "ok")


def test_a_region_smaller_than_a_cell(zoned, log):
    found = zoned([km_box(5.1, 1.1, 5.1005, 1.1005), km_box(5.9, 2.1, 6.1, 2.2)])
    assert found.table.value.tolist() == [25.5, 26.5]
    assert "Smaller than a cell, and given the value of the cells they lie on: A, B" in log.warnings


@pytest.mark.parametrize(("percentile", "value", "exceeded"), [(50, 24.5, 0.4), (51, 25.5, 0.4), (80, 27.5, 0.2)])
def test_a_percentile(zoned, log, percentile, value, exceeded):
    table = zoned([km_box(0, 0, 10, 4)], percentile=percentile).table
    assert (table.value[0], table.exceeded[0]) == (value, pytest.approx(exceeded))
    assert "exceeds the zone's value in part of A (29.5 against" in log.warnings


def test_a_percentile_weighs_parts_of_cells(zoned):
    shape = [km_box(0, 0, 1.25, 4)]
    assert [zoned(shape, percentile=each).table.value[0] for each in (79, 81)] == [20.5, 21.5]


def test_a_percentile_weighs_true_area(tmp_path):
    values = np.repeat([[30], [20]], 40, axis=0).astype(np.float32)  # half the cells are high, from 40° N to 80° N
    low = 100 * band_area(0, 40, 1) / band_area(0, 80, 1)
    with Raster(geotiff(tmp_path / "m.tif", values, (0, 1, 0, 80, 0, -1), "EPSG:4326")) as raster:
        whole = regions([box(0, 0, 1, 80)], "EPSG:4326")
        assert [zone_regions(raster, whole, percentile=low + by).zones[0].v_ref for by in (-0.1, 0.1)] == [20, 30]


def test_regions_off_the_map_or_over_nodata(zoned, log):
    values = RAMP.copy()
    values[:, :2] = np.nan
    shapes = [km_box(0, 0, 1, 4), km_box(1, 0, 5, 4), km_box(5, 0, 15, 4), km_box(20, 0, 21, 4), MultiPolygon()]
    found = zoned(shapes, values, percentile=30)
    assert found.table.coverage.tolist() == [0, 0.75, 0.5, 0, 0]
    # 30 % of B is 1.2 cells, and of C 3 cells: what is missing counts as high
    assert found.table.value.tolist() == pytest.approx([np.nan, 23.5, 27.5, np.nan, np.nan], nan_ok=True)
    assert [status[:6] for status in found.table.status] == ["off th", "partly", "partly", "off th", "no pol"]
    assert found.unzoned().area == pytest.approx(8e6)
    assert "have no zone: A, D, E" in log.warnings
    assert "only part of C (50 %), B (75 %)" in log.warnings


def test_a_region_mostly_off_the_map_gets_no_zone(zoned, log):
    shapes = [km_box(0, 0, 9, 4), km_box(9, 0, 19, 4)]
    found = zoned(shapes)
    assert (found.table.value[1], found.table.status[1][:6]) == (29.5, "mostly")
    assert [zone.geometry.area for zone in found.zones] + [found.unzoned().area] == pytest.approx([36e6, 40e6])
    assert "B (10 %). They get no zone" in log.warnings
    assert zoned(shapes, min_coverage=0.1).table.v_ref.tolist() == [30, 30]
    with pytest.raises(InputError, match=r"at most 10\.0% of any region"):
        zoned(shapes[1:])


def test_the_higher_zone_keeps_an_overlap(zoned, log):
    low, high = zoned([km_box(0, 0, 6, 4), km_box(4, 0, 10, 4)]).zones
    assert (low.geometry.area, high.geometry.area) == pytest.approx((16e6, 24e6))
    assert "The regions overlap" in log.warnings


def test_the_minimum_area_raises_groups_of_neighbours_and_lowers_none(zoned, log):
    values = np.tile([25, 25, 25, 25, 21, 23, 23, 29, 25, 25], (4, 1))
    edges = [0, 2, 4, 5, 6, 7, 8, 10]
    shapes = [km_box(west + 0.005, 0, east, 4) for west, east in zip(edges, edges[1:])]  # with cracks between
    assert zoned(shapes, values, min_area_km2=7).table.v_ref.tolist() == [26, 26, 24, 24, 24, 30, 26]
    assert "in the zone of 30" in log.warnings
    table = zoned(shapes, values, min_area_km2=13).table
    assert table.v_ref.tolist() == [26, 26, 26, 26, 26, 30, 30]
    assert table.status[2] == "raised by the minimum area"


def test_a_shared_corner_makes_no_neighbour(zoned):
    assert zoned([km_box(0, 0, 1, 1), km_box(1, 1, 9, 4)], min_area_km2=2).table.v_ref.tolist() == [22, 30]


def test_breaks(zoned, log):
    assert zoned([km_box(0, 0, 3, 4), km_box(3, 0, 9, 4)], breaks=[23, 27], step=1).table.v_ref.tolist() == [23, 29]
    assert "passes the top break" in log.warnings


def test_refusals(zoned):
    with pytest.raises(InputError, match="No region lies on a value"):
        zoned([km_box(50, 0, 60, 4)])
    with pytest.raises(InputError, match="percentile"):
        zoned([km_box(0, 0, 6, 4)], percentile=0)
