"""Running algorithms, and making and reading layers, in real QGIS."""

import numpy as np
import pandas as pd
from osgeo import ogr
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

from windhazard.algorithms.raster import Raster


class Feedback(QgsProcessingFeedback):
    """Records the run. ``cancel_at`` presses Cancel once the progress bar has passed that percentage."""

    def __init__(self, cancel_at=None):
        super().__init__()
        self.infos, self.warnings, self.errors, self.steps = "", "", "", []
        self._cancel_at = cancel_at
        self.progressChanged.connect(self._progressed)

    def _progressed(self, percent):
        self.steps.append(percent)
        if self._cancel_at is not None and percent > self._cancel_at:
            self.cancel()

    def pushInfo(self, message):
        self.infos += message + "\n"

    def pushWarning(self, message):
        self.warnings += message + "\n"

    def reportError(self, message, fatal=False):
        self.errors += message + "\n"


def algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"windhazard:{name}")


def new_context():
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def run(name, feedback=None, context=None, **parameters):
    import processing

    parameters = {key: str(value) if hasattr(value, "__fspath__") else value for key, value in parameters.items()}
    return processing.run(f"windhazard:{name}", parameters, feedback=feedback or Feedback(), context=context)


def points(rows, fields, crs="EPSG:4326"):
    """A memory layer from rows of x, y and the values of ``fields``, which are written like 'v50:double'."""
    layer = QgsVectorLayer("Point?" + "&".join(f"field={field}" for field in fields), "points", "memory")
    layer.setCrs(type(layer.crs())(crs))
    for x, y, *values in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(x, y)))
        feature.setAttributes(values)
        layer.dataProvider().addFeature(feature)
    return layer


def table(path):
    """A file's first layer, as GDAL reads it."""
    file = ogr.Open(str(path))
    return pd.DataFrame(
        [{**row.items(), "wkt": row.geometry() and row.geometry().ExportToWkt()} for row in file.GetLayer(0)]
    )


def band(path):
    with Raster(path) as raster:
        return np.array(raster.read())
