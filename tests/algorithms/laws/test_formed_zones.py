from dataclasses import replace

import numpy as np
import pytest
import zoned
from shapely.geometry import MultiPolygon, box

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.laws import LawSettings, fit_altitude_laws
from windhazard.algorithms.laws.neighbours import neighbours_of
from windhazard.algorithms.regions import Regions

SQUARES = zoned.squares()


def boxes(*bounds):
    return Regions([str(n) for n in range(len(bounds))], [MultiPolygon([box(*each)]) for each in bounds], "EPSG:4326")


def quickly(count, **settings):
    return LawSettings(zone_count=count, regroup=False, **settings)


@pytest.mark.parametrize("seed", range(3))
def test_known_zones_and_laws_come_back(seed):
    result = fit_altitude_laws(zoned.stations(240, seed=seed), SQUARES, quickly(3))
    truth = zoned.true_zone(*np.array([shape.centroid.coords[0] for shape in SQUARES.shapes]).T)
    assert (result.members.table.zone.astype(int) - 1).tolist() == truth.tolist()
    assert result.table[["v0", "a0"]].values.tolist() == [list(law[:2]) for law in zoned.LAWS]
    assert result.table.ka.tolist() == pytest.approx([law[2] for law in zoned.LAWS], abs=0.0011)
    assert result.table.cv_method[0] == "20-fold, zones kept (optimistic)"


def test_without_regions_the_stations_cells_are_grouped():
    table = zoned.stations(240, noise=0.3)
    result = fit_altitude_laws(table, None, quickly(3))
    # Zones 2 and 3 cross at 560 m, so a station there on their border could belong to either.
    assert np.mean(result.stations.law_zone.astype(int) - 1 == zoned.true_zone(table.lon, table.lat)) > 0.97
    assert [len(shape.geoms) for shape in result.zones.shapes] == [1, 1, 1]
    held = result.zones.holding(table.lon.to_numpy(), table.lat.to_numpy())
    assert (held + 1).tolist() == result.stations.law_zone.astype(int).tolist()


@pytest.mark.parametrize("seed", range(4))
def test_zones_in_noise_are_contiguous_whole_and_the_same_in_any_order(seed):
    table = zoned.stations(24, noise=8, seed=seed)
    result = fit_altitude_laws(table, SQUARES, quickly(4))
    assert (result.members.table.n == 0).sum() >= 12
    assert [len(shape.geoms) for shape in result.zones.shapes] == [1] * 4
    assert sum(shape.area for shape in result.zones.shapes) == 36
    assert result.table.n.min() >= 3
    assert fit_altitude_laws(table[::-1], SQUARES, quickly(4)).members.table.equals(result.members.table)


def test_forming_the_zones_again_exposes_zones_that_fit_noise(log):
    table = zoned.stations(40).assign(v50=np.random.default_rng(0).normal(25, 2, 40))
    settings = LawSettings(zone_count=5, rounding="None")
    result = fit_altitude_laws(table, SQUARES, settings, monitor=log)
    assert result.rmse("fitted") < result.rmse("zones_kept") < result.rmse("one_law") < result.rmse("left_out")
    assert "no better than one law" in log.warnings
    assert result.table.cv_method[0] == "leave-one-out, zones formed again"
    without, station = fit_altitude_laws(table[1:], SQUARES, replace(settings, regroup=False)), table[:1]
    (zone,) = without.zones.holding(station.lon.to_numpy(), station.lat.to_numpy())
    assert result.stations.left_out[0] == pytest.approx(without.laws[zone].at(station.altitude[0]))


def test_corners_do_not_adjoin_and_slivers_do_not_part():
    found = neighbours_of(boxes((0, 0, 1, 1), (1.00001, 0, 2, 1), (0, 0.99999, 1, 2), (1, 1, 2, 2)))
    assert found.pairs.tolist() == [[0, 1], [0, 2], [1, 3], [2, 3]]
    assert not len(found.bridges)


def test_islands_are_tied_to_the_nearest_shore():
    found = neighbours_of(boxes((0, 0, 1, 1), (0, 1, 1, 2), (3, 1.5, 4, 2), (4.2, 1.5, 5, 2), (0, -3, 1, -2)))
    assert found.bridges.tolist() == [[0, 4], [1, 2], [2, 3]]


def test_stations_in_a_row_or_at_one_place_have_cells():
    table = zoned.stations(8).assign(lon=[10, 10, 11, 12, 13, 14, 15, 16], lat=45, altitude=0, v50=[20] * 4 + [30] * 4)
    assert fit_altitude_laws(table, None, LawSettings(zone_count=2)).table.v0.tolist() == [20, 30]


def test_too_many_zones_are_refused():
    with pytest.raises(InputError, match="ZONE_COUNT up to 3"):
        fit_altitude_laws(zoned.stations(10), SQUARES, quickly(4))
