import numpy as np
import pytest
from helpers import geotiff
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from shapely.geometry import Point
from shapely.ops import unary_union

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.maps import zone_map
from windhazard.algorithms.raster import Raster

pytestmark = pytest.mark.usefixtures("each_backend")


@pytest.fixture
def zones(tmp_path):
    """Zones of an array whose cells are 10 m wide, with its top left corner at 0, 0."""

    def zones(values, dy=-10, **options):
        with Raster(geotiff(tmp_path / "m.tif", np.asarray(values, np.float32), (0, 10, 0, 0, 0, dy))) as raster:
            return zone_map(raster, **options)

    return zones


def cells(found):
    return {zone.v_ref: zone.geometry.area / 100 for zone in found}


def test_a_zone_takes_its_upper_limit(zones):
    ramp = np.tile(np.linspace(21.05, 26.95, 60), (10, 1))
    assert cells(zones(ramp)) == {22: 100, 24: 200, 26: 200, 28: 100}
    assert cells(zones(ramp, step=2.5)) == {22.5: 150, 25: 250, 27.5: 200}
    assert [zone.zone for zone in zones(ramp)] == [1, 2, 3, 4]
    assert (zones(ramp)[1].v_min, zones(ramp)[1].v_max) == (22.05, 23.95)


@pytest.mark.parametrize(("value", "limit"), [(24, 24), (24.01, 26), (-3, -2)])
def test_a_flat_map_is_one_zone_up_to_its_coast(zones, value, limit):
    flat = np.full((12, 12), value, float)
    flat[:4, :4] = np.nan
    assert cells(zones(flat)) == {limit: 128}


def test_slivers_go_up_and_a_lost_peak_is_warned_of(zones, log):
    values = np.full((20, 20), 23.0)
    values[:, 10], values[:, 11:] = 25, 27  # a ribbon between two zones
    values[3, 3], values[15, 3] = 19, 31  # a pit and a peak
    assert cells(zones(values, smoothing=0, monitor=log)) == {24: 200, 28: 200}
    assert "reaches 31.00 inside the zone of 24" in log.warnings
    assert cells(zones(values, smoothing=0, min_cells=1)) == {20: 1, 24: 198, 26: 20, 28: 180, 32: 1}


def test_the_filter_removes_noise(zones):
    noisy = 25 + np.random.default_rng(0).normal(0, 0.8, (30, 30))
    assert len(zones(noisy, smoothing=0, min_cells=1)) > 2
    assert cells(zones(noisy, smoothing=2, min_cells=1)) == {26: 900}


@given(
    st.integers(0, 10**6), st.sampled_from([0, 1]), st.sampled_from([1, 9]), st.sampled_from([0, 0.1]), st.booleans()
)
def test_any_map_is_tiled_by_valid_polygons(zones, seed, smoothing, min_cells, holes, south_up):
    random = np.random.default_rng(seed)
    values = 25 + 8 * ndimage.gaussian_filter(random.standard_normal((22, 25)), random.uniform(0.4, 2))
    values[random.random(values.shape) < holes] = np.nan
    dy = 10 if south_up else -10
    found = zones(values, dy, smoothing=smoothing, min_cells=min_cells)
    assert all(zone.geometry.is_valid for zone in found)
    area = 100 * np.count_nonzero(~np.isnan(values))
    assert sum(zone.geometry.area for zone in found) == pytest.approx(area)  # no overlaps
    assert unary_union([zone.geometry for zone in found]).area == pytest.approx(area)  # no gaps
    if min_cells == 9 and not holes:
        for patch in (patch for zone in found for patch in zone.geometry.geoms):
            assert patch.area >= 900
            assert not patch.buffer(-9).is_empty
    if min_cells == 1 and not smoothing and not np.isnan(values[4, 7]):
        holder = next(zone for zone in found if zone.geometry.contains(Point(75, 4.5 * dy)))
        assert holder.v_ref - 2 < values[4, 7] <= holder.v_ref


@pytest.mark.parametrize(
    ("values", "message"),
    [([[np.nan] * 2] * 2, "nothing but nodata"), ([[25, -9999]] * 2, "declare the raster's nodata")],
)
def test_refusals(zones, values, message):
    with pytest.raises(InputError, match=message):
        zones(values)
