import numpy as np
import pytest
from pyproj import Geod
from shapely.geometry import Polygon, box

from windhazard.algorithms.raster import Grid
from windhazard.algorithms.raster.grid import Window
from windhazard.algorithms.regions import Regions, polygons_of

TWO = Regions(["west", "east"], [polygons_of(box(0, 40, 10, 50)), polygons_of(box(10, 40, 20, 50))], "EPSG:4326")


def test_points_inside_on_a_border_outside_and_unplaced():
    lon, lat = np.array([5, 15, 10, 25, np.nan]), np.array([45, 45, 45, 45, np.nan])
    assert TWO.holding(lon, lat).tolist() == [0, 1, 0, -1, -1]


def test_the_distance_to_the_nearest_region_is_geodesic():
    index, km = TWO.nearest(np.array([15.0, 5, np.nan]), np.array([50.5, 45, np.nan]))
    assert index.tolist() == [1, 0, -1]
    assert km == pytest.approx([Geod(ellps="WGS84").inv(15, 50, 15, 50.5)[2] / 1000, 0, np.nan], abs=0.1, nan_ok=True)


def test_a_long_edge_keeps_its_course_in_another_crs():
    assert TWO.to("EPSG:3035").holding(np.array([5.0, 5.0]), np.array([49.99, 50.01])).tolist() == [0, -1]


def test_cells_take_the_region_of_their_centres(each_backend):
    grid = Grid("EPSG:4326", (-10, 10, 0, 60, 0, -10), 3, 4)
    assert TWO.cells(grid, Window(1, 1, 2, 3)).tolist() == [[0, 1, -1], [-1, -1, -1]]


def test_a_bow_tie_keeps_both_halves():
    assert polygons_of(Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])).area == 2
