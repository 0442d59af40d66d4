import numpy as np
import pytest
from shapely.geometry import Polygon, box
from zoning import LAEA, X0, Y0, band_area, regions

from windhazard.algorithms.maps import cells
from windhazard.algorithms.maps.cells import CellAreas, covered, on_grid
from windhazard.algorithms.raster import Grid
from windhazard.algorithms.raster.grid import Window


def shares(shape, grid, crs=None):
    found = np.zeros((grid.height, grid.width))
    for window, part in covered(on_grid(regions([shape], crs or grid.crs), grid).shapes[0], grid):
        found[window.slices] = part
    return found


@pytest.mark.parametrize("size", [0.01, 0.5])
def test_areas_in_degrees_are_those_of_the_ellipsoid(size):
    grid = Grid("EPSG:4326", (0, size, 0, 70, 0, -size), round(10 / size), round(2 / size))
    assert CellAreas(grid)(grid.whole).sum() == pytest.approx(band_area(60, 70, 2), rel=3e-5)
    assert CellAreas(grid)(Window(3, 1, 1, 1))[0, 0] == pytest.approx(
        band_area(70 - 4 * size, 70 - 3 * size, size), 3e-5
    )


def test_a_mercator_cell_at_60_degrees_is_a_quarter_of_its_size_on_the_map():
    grid = Grid("EPSG:3857", (0, 1000, 0, 8_399_738 + 500, 0, -1000), 1, 1)
    assert CellAreas(grid)(grid.whole)[0, 0] == pytest.approx(0.25, rel=0.004)


@pytest.mark.parametrize(
    "terms", [(10, 0, 0, -10), (10, 0, 0, 10), (8, 6, 6, -8)], ids=["north-up", "south-up", "turned"]
)
def test_shares_equal_shapely_s_intersections(terms, monkeypatch):
    monkeypatch.setattr(cells, "_STRIP", 20)
    grid = Grid(LAEA, (X0, *terms[:2], Y0, *terms[2:]), 7, 9)
    random = np.random.default_rng(1)
    for _ in range(4):  # rings that cross themselves, and leave the grid
        shape = regions([Polygon(np.column_stack(grid.coordinates(*random.uniform(-2, 11, (2, 9)))))]).shapes[0]
        for (row, column), share in np.ndenumerate(shares(shape, grid)):
            cell = Polygon(
                np.column_stack(grid.coordinates(row + np.array([0, 0, 1, 1]), column + np.array([0, 1, 1, 0])))
            )
            assert share == pytest.approx(cell.intersection(shape).area / 100, abs=2e-6)


def test_a_region_is_found_on_both_ends_of_a_grid_from_0_to_360():
    grid = Grid("EPSG:4326", (0, 10, 0, 60, 0, -10), 1, 36)
    assert shares(box(-15, 50, 5, 60), grid)[0].tolist() == pytest.approx([0.5, *[0] * 33, 0.5, 1])


def test_a_region_that_reaches_beyond_the_projection_keeps_its_part_on_the_grid():
    grid = Grid("EPSG:32632", (400_000, 50_000, 0, 5_000_000, 0, -50_000), 2, 2)
    assert shares(box(-170, -10, 170, 80), grid, "EPSG:4326") == pytest.approx(np.ones((2, 2)))
