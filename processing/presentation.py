"""How an output shows itself: its title, style and metadata, in the file and in the project."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFields,
    QgsLayerMetadata,
    QgsMemoryProviderUtils,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtXml import QDomDocument

from ..algorithms import columns, geopackage, provenance
from ..algorithms.defaults import CORRECTED, MEASURED, OK
from ..algorithms.stations.archive import LAYER
from .desktop import stack
from .journal import add_record, tag_geotiff
from .layers import Features

# QGIS holds no Python reference to a post-processor, so each is kept here until it has run.
_waiting: set[Any] = set()


@dataclass(frozen=True, eq=False)
class Product:
    """A result: ``features`` to write or, without them, a file that the algorithm has written.

    ``record`` holds the steps that made it, if those are not the run's own, as in a chain.
    """

    title: str
    style: Callable[[Any], None] | None = None
    features: Features | None = None
    record: Sequence[provenance.StepRecord] = ()


def exposure_of(table: pd.DataFrame) -> str:
    """Whether the speeds behind a table's usable rows are corrected or uncorrected; '' if that is not known."""
    kinds = set(columns.texts(table, ("exposure",))[np.isin(columns.texts(table, ("status",)), ("", OK))])
    return MEASURED if MEASURED in kinds else CORRECTED if kinds == {CORRECTED} else ""


def qualified(title: str, table: pd.DataFrame) -> str:
    """A title that says so if the speeds behind it were not corrected for exposure."""
    return f"{title} ({MEASURED})" if exposure_of(table) == MEASURED else title


class Presentation:
    def __init__(self, product: Product, history: Sequence[str]) -> None:
        self.title = product.title
        self._style, self._history, self._record = product.style, list(history), provenance.pack(product.record)
        # Only the layout is kept: a waiting post-processor must not hold the features.
        features = product.features
        self._layout = features and (features.fields(), features.wkb_type)
        # Points go above polygons, and those above rasters.
        polygons = features and QgsWkbTypes.geometryType(features.wkb_type) == QgsWkbTypes.GeometryType.PolygonGeometry
        self.stacking = 0 if features is None else 1 if polygons else 2

    def apply(self, layer: Any) -> None:
        if self._style and layer.isSpatial():
            self._style(layer)
        metadata = QgsLayerMetadata()
        metadata.setTitle(self.title)
        metadata.setAbstract(f"Made by {self._history[-1]}")
        metadata.setHistory(self._history)
        add_record(metadata, self._record)
        layer.setMetadata(metadata)

    def store(self, path: Path) -> None:
        """Into a GeoPackage, or beside any other file. Vector files are not opened, so that they can be renamed."""
        if path.suffix.lower() in (".tif", ".tiff"):
            tag_geotiff(path, self._record)
            layer = QgsRasterLayer(str(path))
        else:
            fields, wkb_type = self._layout or (QgsFields(), QgsWkbTypes.Type.Point)
            layer = QgsMemoryProviderUtils.createMemoryLayer("", fields, wkb_type, QgsCoordinateReferenceSystem())
        self.apply(layer)
        style, metadata = QDomDocument(), QDomDocument()
        layer.exportNamedStyle(style)
        layer.exportNamedMetadata(metadata, "")
        del layer
        if path.suffix.lower() == ".gpkg":
            table = path.stem if self._layout else LAYER
            geopackage.describe_layer(path, table, style.toString(), metadata.toString())
            return
        path.with_suffix(".qmd").write_text(metadata.toString(), encoding="utf-8")
        if path.suffix.lower() not in (".csv", ".xlsx", ".ods"):
            path.with_suffix(".qml").write_text(style.toString(), encoding="utf-8")
        path.with_name(path.name + ".aux.xml").unlink(missing_ok=True)

    def post_processor(self, rank: int) -> Any:
        processor = _PostProcessor(self, rank)
        _waiting.add(processor)
        return processor


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, presentation: Presentation, rank: int) -> None:
        super().__init__()
        self._presentation, self._rank = presentation, rank

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._presentation.apply(layer)
        stack(layer, self._rank, context)
        layer.triggerRepaint()
        _waiting.discard(self)
