"""A run's layers as the report takes them."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsProcessingUtils, QgsRectangle, QgsVectorLayer
from shapely import wkb

from ..algorithms.hashing import Digest
from ..algorithms.report import Layers, Origin
from ..algorithms.report.layers import Box
from .regions import read_regions, world_map_source
from .run import Run

_PLACED = ("VALIDATION", "FITS", "FACTORS")
_TABLES = ("MAXIMA", "OROGRAPHY", "ROUGHNESS", "FLAGGED", "COMPLETENESS")


def read_layers(run: Run) -> Layers:
    layers: dict[str, Any] = {name: run.raster(name) for name in ("MAP", "ERROR") if run.given(name)}
    for name in filter(run.given, (*_PLACED, *_TABLES)):
        features = run.features(name, may_be_empty=name in ("FLAGGED", "COMPLETENESS"))
        layers[name] = run.located(name, features) if name in _PLACED else features.frame
    if run.given("ZONES"):
        layers["ZONES"] = read_regions(run, "ZONES")
    if run.given("ARCHIVE"):
        layers["ARCHIVE"] = run.archive()
    sources, origins = {name: value for name, _, value in run.settings}, {}
    for own in run.journal.inputs():
        name, steps = own.parameter, run.journal.inherited.get(own.parameter, ())
        gone = steps and (not own.digest.files or sources[name].startswith(QgsProcessingUtils.tempFolder()))
        origins[name] = Origin("", Digest(), steps) if gone else Origin(sources[name], own.digest, steps)
    return Layers(**{name.lower(): layer for name, layer in layers.items()}, origins=origins, coasts=_coasts)


def _coasts(box: Box) -> list[np.ndarray]:
    """The outlines of QGIS's own countries; none if it lacks them."""
    unstyled = QgsVectorLayer.LayerOptions(False)  # GDAL warns of its style's date
    world = QgsVectorLayer(world_map_source("countries"), "countries", "ogr", unstyled)
    window, lines = QgsRectangle(*map(float, box)).scaled(1.2), []
    for feature in world.getFeatures(QgsFeatureRequest(window).setNoAttributes()) if world.isValid() else ():
        if not (clipped := feature.geometry().clipped(window)).isEmpty():
            shape = wkb.loads(bytes(clipped.densifyByDistance(0.5).asWkb()))
            for part in getattr(shape, "geoms", [shape]):
                if part.geom_type == "Polygon":
                    lines += [np.array(ring.coords)[:, :2] for ring in (part.exterior, *part.interiors)]
    return lines
