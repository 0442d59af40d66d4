"""Which regions adjoin, with islands tied to the nearest land; and cells round stations, where no regions are given."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import Voronoi, cKDTree
from shapely.geometry import MultiPoint, box

from ..geodesy import WGS84, geocentric, reproject
from ..maps.layout import map_grid
from ..regions import Regions, polygons_of

_POINTS_A_REGION, _LEAST_POINTS, _MOST_POINTS = 1000, 20_000, 1_000_000  # along all outlines
_SHARED_POINTS = 4  # regions that meet at a corner have fewer


@dataclass(frozen=True, eq=False)
class Neighbours:
    """A connected graph of regions. ``pairs`` has each link once; ``bridges`` are those of them that cross a gap."""

    pairs: np.ndarray
    bridges: np.ndarray
    centres: np.ndarray  # geocentric

    def nearest_of(self, chosen: np.ndarray) -> np.ndarray:
        """For each region the nearest of the chosen, going from neighbour to neighbour. So each one's share adjoins."""
        first, second = self.pairs.T
        lengths = np.linalg.norm(self.centres[first] - self.centres[second], axis=1) + 1
        graph = coo_matrix((lengths, (first, second)), shape=(len(self.centres),) * 2).tocsr()
        return dijkstra(graph, directed=False, indices=chosen, min_only=True, return_predecessors=True)[2]


def neighbours_of(regions: Regions, centres: np.ndarray | None = None) -> Neighbours:
    """Regions adjoin if their outlines run together, so borders that were drawn twice need not match exactly."""
    points, owner, step = _outline_points(regions)
    close = cKDTree(points).query_pairs(0.75 * step, output_type="ndarray")
    close = close[owner[close[:, 0]] != owner[close[:, 1]]]  # the first has the lower owner
    touching = np.unique(np.column_stack([close[:, 0], owner[close[:, 1]]]), axis=0)
    pairs, shared = np.unique(np.column_stack([owner[touching[:, 0]], touching[:, 1]]), axis=0, return_counts=True)
    pairs = pairs[shared >= _SHARED_POINTS]
    bridges = _bridges(pairs, _in_space(regions, points), owner)
    if centres is None:
        centres = _in_space(regions, np.array([shape.centroid.coords[0] for shape in regions.shapes]))
    return Neighbours(np.vstack([pairs, bridges]), bridges, centres)


def station_area(lon: np.ndarray, lat: np.ndarray) -> Regions:
    """The rectangle that a map of these stations has by default."""
    grid = map_grid(lon, lat)
    (west, east), (north, south) = grid.coordinates([0, grid.height], [0, grid.width])
    return Regions(["all"], [polygons_of(box(west, south, east, north))], grid.crs)


def station_cells(lon: np.ndarray, lat: np.ndarray) -> tuple[Regions, np.ndarray, np.ndarray]:
    """Voronoi cells in ``station_area``, the cell of each station, and each cell's geocentric station."""
    area = station_area(lon, lat)
    west, south, east, north = area.shapes[0].bounds
    metres = np.column_stack(reproject(WGS84, area.crs, lon, lat)).round()
    sites, first, cell = np.unique(metres, axis=0, return_index=True, return_inverse=True)
    middle = sites.mean(axis=0)
    corners = 10 * max(east - west, north - south) * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])  # close every cell
    diagram, frame = Voronoi(np.vstack([sites - middle, corners])), box(west, south, east, north)
    hulls = (MultiPoint(diagram.vertices[diagram.regions[at]] + middle).convex_hull for at in diagram.point_region[:-4])
    shapes = [polygons_of(hull.intersection(frame)) for hull in hulls]
    names = [f"cell {number + 1}" for number in range(len(sites))]
    return Regions(names, shapes, area.crs), cell.ravel(), geocentric(lon[first], lat[first])


def _in_space(regions: Regions, points: np.ndarray) -> np.ndarray:
    return geocentric(*reproject(regions.crs, WGS84, *points.T))


def _outline_points(regions: Regions) -> tuple[np.ndarray, np.ndarray, float]:
    """Evenly spaced points along every outline, the region of each, and their spacing."""
    wanted = np.clip(_POINTS_A_REGION * len(regions), _LEAST_POINTS, _MOST_POINTS)
    step = sum(shape.length for shape in regions.shapes) / wanted
    points, owner = [], []
    for index, shape in enumerate(regions.shapes):
        for ring in (ring for part in shape.geoms for ring in (part.exterior, *part.interiors)):
            x, y = np.array(ring.coords).T[:2]
            along = np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(y))))
            at = np.linspace(0, along[-1], int(along[-1] / step) + 1, endpoint=False)
            points.append(np.column_stack([np.interp(at, along, x), np.interp(at, along, y)]))
            owner.append(np.full(len(at), index))
    return np.vstack(points), np.concatenate(owner), step


def _bridges(pairs: np.ndarray, points: np.ndarray, owner: np.ndarray) -> np.ndarray:
    """The shortest links that make one whole of separate lands (Borůvka's spanning tree)."""
    count, bridges = owner.max() + 1, np.empty((0, 2), dtype=int)
    while True:
        links = np.vstack([pairs, bridges])
        lands, land = connected_components(coo_matrix((np.ones(len(links)), links.T), (count, count)), directed=False)
        if lands == 1:
            return bridges
        gap, across = np.full(len(points), np.inf), np.zeros(len(points), dtype=int)
        # Two lands differ in some bit of their numbers, so a few searches find each point's nearest foreign point.
        for bit in range(int(lands - 1).bit_length()):
            side = (land[owner] >> bit & 1).astype(bool)
            for here, there in ((side, ~side), (~side, side)):
                found, index = cKDTree(points[there], compact_nodes=True).query(points[here], eps=0.01)
                nearer = found < gap[here]
                rows = np.flatnonzero(here)[nearer]
                gap[rows], across[rows] = found[nearer], owner[there][index[nearer]]
        order = np.lexsort((gap, land[owner]))
        shortest = order[np.unique(land[owner][order], return_index=True)[1]]
        found_links = np.sort(np.column_stack([owner[shortest], across[shortest]]), axis=1)
        bridges = np.unique(np.vstack([bridges, found_links]), axis=0)
