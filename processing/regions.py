"""Polygon layers as ``Regions``: the user's, and those of QGIS's own world map."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsApplication, QgsGeometry, QgsProcessingFeatureSource, QgsVectorLayer, QgsWkbTypes
from shapely import wkb

from ..algorithms import columns
from ..algorithms.errors import InputError
from ..algorithms.regions import Regions, polygons_of
from ..algorithms.stations import Station
from .layers import Features
from .run import Run, wkt


def read_regions(run: Run, layer: str, field: str | None = None) -> Regions:
    """Named by the field in the parameter ``field``, else by a field region or name, else by number from 1."""
    return _regions(run.features(layer), layer, run.text(field) if field else "")


def world_map(run: Run, layer: str, where: str = "") -> Regions:
    """QGIS's 'countries' or 'states_provinces' (Natural Earth), limited by an SQL condition."""
    source = QgsVectorLayer(world_map_source(layer, where), layer, "ogr")
    if not source.isValid():
        raise InputError("This QGIS lacks its world map (resources/data/world_map.gpkg). Give your own polygons.")
    features = Features.read(QgsProcessingFeatureSource(source, run.context), run.monitor.part(0, 0))
    return _regions(features, "The world map", "")


def world_map_source(layer: str, where: str = "") -> str:
    path = os.path.join(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
    return f"{path}|layername={layer}" + (f"|subset={where}" if where else "")


def regions_of(stations: Sequence[Station], run: Run, layer: str, field: str) -> dict[str, str]:
    """The name of the first region that holds each station. One that lies in none is left out."""
    regions = read_regions(run, layer, field)
    found = regions.holding(np.array([each.lon for each in stations]), np.array([each.lat for each in stations]))
    return {
        each.station: regions.names[index]
        for each, index in zip(stations, found)
        if index >= 0 and regions.names[index]
    }


def _regions(features: Features, what: str, field: str) -> Regions:
    shapes = [polygons_of(_shapely(geometry)) for geometry in features.geometries or ()]
    if all(shape.is_empty for shape in shapes) or not features.crs.isValid():
        raise InputError(f"{what} has no polygons, or no CRS. Give a polygon layer with its CRS set.")
    frame = features.frame
    names = [str(number + 1) for number in range(len(frame))]
    if field or columns.find(frame.columns, ("region", "name")):
        names = columns.identifiers(frame[columns.chosen(frame, field, ("region", "name"), "Choose another.")]).tolist()
    return Regions(names, shapes, wkt(features.crs), frame)


def _shapely(geometry: Any) -> Any:
    """Flat, with curves cut into straight edges."""
    if geometry.isEmpty() or geometry.type() != QgsWkbTypes.GeometryType.PolygonGeometry:
        return None
    flat = geometry.constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    return wkb.loads(bytes(QgsGeometry(flat).asWkb()))
