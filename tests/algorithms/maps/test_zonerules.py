"""Breaks and the minimum area, on zones of cells."""

import numpy as np
import pytest
from helpers import geotiff
from scipy import ndimage
from zoning import band_area, km_map

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.maps import zone_map
from windhazard.algorithms.raster import Raster

RAMP = np.tile(np.linspace(21.05, 26.95, 60), (10, 1))


@pytest.fixture
def zones(tmp_path, log):
    def zones(values, tags=(), **options):
        with Raster(km_map(tmp_path / "m.tif", values, **dict(tags))) as raster:
            return zone_map(raster, **{"smoothing": 0, "min_cells": 1, **options}, monitor=log)

    return zones


def areas(found):
    return {zone.v_ref: round(zone.geometry.area / 1e6) for zone in found}


def test_breaks_are_upper_limits(zones, log):
    assert areas(zones(RAMP, breaks=[10, 22.5, 23, 27, 40])) == {22.5: 150, 23: 50, 27: 400}
    assert areas(zones([[24.3, 24.31]], breaks=[24.3, 25])) == {24.3: 1, 25: 1}
    assert areas(zones([[400, 1500]], breaks=[500, 1500])) == {500: 1, 1500: 1}
    assert not log.warnings


def test_land_above_the_top_break_gets_a_higher_zone(zones, log):
    assert areas(zones(RAMP, breaks=[22, 23])) == {22: 100, 23: 100, 28: 400}
    assert "passes the top break, 23. That land has a zone of its own, 28" in log.warnings


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (RAMP, {"breaks": [22, 5, 24, 5]}, "rising numbers with decimal points"),
        (RAMP, {"breaks": [22, 22]}, "rising"),
        (RAMP, {"breaks": [np.nan]}, "rising"),
        (RAMP, {"min_area_km2": -1}, "minimum area"),
        ([[25, -9999]], {"breaks": [26]}, "code for 'missing'"),
    ],
)
def test_refusals(zones, values, options, message):
    with pytest.raises(InputError, match=message):
        zones(values, **options)


def test_small_patches_go_up_and_a_small_peak_stays(zones, log):
    values = np.full((20, 20), 25.0)
    values[2:6, 2:6], values[3:5, 3:5], values[12:15, 12:15], values[10:15, 2:7] = 23, 21, 29, 23
    assert areas(zones(values, min_area_km2=25)) == {24: 25, 26: 366, 30: 9}
    assert "moved 16.0 km² into a higher zone" in log.infos
    assert "would lower their design value: 9 km² in the zone of 30" in log.warnings


def test_the_minimum_area_lowers_no_cell_of_any_map(zones):
    values = 25 + 12 * ndimage.gaussian_filter(np.random.default_rng(0).standard_normal((30, 30)), 1.5)
    found = zones(values, min_area_km2=30)
    assert all(zone.v_max <= zone.v_ref for zone in found)
    assert areas(found) != areas(zones(values))
    for zone in found:
        for patch in (patch for patch in zone.geometry.geoms if patch.area < 30e6):
            assert not any(patch.intersection(other.geometry).length for other in found[zone.zone :])


def test_the_minimum_area_is_true_area_in_degrees(tmp_path):
    values = np.full((70, 3), 25, np.float32)
    values[[1, 68], 1] = 23  # two cells of 1°, at 68° N and at 1° N
    with Raster(geotiff(tmp_path / "m.tif", values, (0, 1, 0, 70, 0, -1), "EPSG:4326")) as raster:
        for factor, left in ((0.99, 2), (1.01, 1)):
            found = zone_map(raster, smoothing=0, min_cells=1, min_area_km2=factor * band_area(68, 69, 1))
            assert found[0].geometry.area == left
            assert found[0].geometry.bounds[1] == 1


def test_an_error_raster_is_zoned_with_a_warning(zones, log):
    assert areas(zones([[1.5]], {"QUANTITY": "v50_se"})) == {2: 1}
    assert "holds standard errors (v50_se)" in log.warnings
