"""Parameter values as they arrive: whether they are given, what is wrong with them, and how they are recorded."""

from __future__ import annotations

import os
from difflib import get_close_matches
from importlib.util import find_spec
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameters,
    QgsProcessingUtils,
    QgsProperty,
)
from qgis.PyQt.QtCore import QVariant

_TEXT_TABLES = (".csv", ".tsv", ".txt", ".dat", ".csv.gz", ".tsv.gz", ".txt.gz", ".xlsx")
LAYER_TYPES = ("source", "vector", "raster", "layer")


def plain(value: Any, context: Any) -> Any:
    """A value without the wrappers of dialogs and models; None if it is not given."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    elif isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    if isinstance(value, QVariant):
        value = None if value.isNull() else value.value()
    return None if isinstance(value, str) and not value.strip() else value


def is_text_table(value: Any) -> bool:
    """Whether this is the path of a delimited file or a workbook. We read those ourselves: GDAL misreads many."""
    if not (isinstance(value, str) and value.lower().endswith(_TEXT_TABLES) and os.path.isfile(value)):
        return False
    return not value.lower().endswith(".xlsx") or find_spec("openpyxl") is not None


def map_layer(algorithm: Any, name: str, parameters: dict[str, Any], context: Any) -> Any:
    """The layer of a parameter that takes both kinds. Where a file or a name stands for both, the raster."""
    from osgeo import gdal

    value = {name: plain(parameters.get(name), context)}
    gdal.PushErrorHandler("CPLQuietErrorHandler")  # GDAL prints an error on trying a GeoPackage of polygons
    try:
        raster = algorithm.parameterAsRasterLayer(value, name, context)
    finally:
        gdal.PopErrorHandler()
    return algorithm.parameterAsVectorLayer(value, name, context) if raster is None else raster


def complaint(algorithm: Any, parameters: dict[str, Any], context: Any) -> str | None:
    """What is wrong with the first parameter that cannot be used."""
    return next(filter(None, (_fault(item, parameters, context) for item in algorithm.parameterDefinitions())), None)


def strays(algorithm: Any, parameters: dict[str, Any]) -> list[str]:
    """A warning for each name that is no parameter. QGIS drops those without a word, and the default then holds."""
    names, warnings = [definition.name() for definition in algorithm.parameterDefinitions()], []
    for given in parameters:
        if given not in names:
            alike = get_close_matches(str(given).upper(), names, 1)
            remedy = f"Did you mean {alike[0]}?" if alike else "See the algorithm's help."
            warnings.append(f"{given} is no parameter of {algorithm.name()}, and has no effect. {remedy}")
    return warnings


def _fault(definition: Any, parameters: dict[str, Any], context: Any) -> str | None:
    """Why a parameter cannot be used, and what to give instead."""
    raw = parameters.get(definition.name())
    value, kind = plain(raw, context), definition.type()
    label = f"{definition.name()} ({definition.description()})"
    if value is None:
        optional = definition.flags() & definition.Flag.FlagOptional
        return None if optional or plain(definition.defaultValue(), context) is not None else f"{label} is needed."
    if (kind == "source" and is_text_table(value)) or definition.checkValueIsAcceptable(raw, context):
        return None
    if kind == "number":
        upper = f" to {definition.maximum():g}" if definition.maximum() < 1e300 else " up"
        limits = f" from {definition.minimum():g}{upper}" if definition.minimum() > -1e300 else ""
        return f"{label} cannot be {value}. Give a number{limits}."
    if kind == "enum":
        choices = ", ".join(f"{number} for {option}" for number, option in enumerate(definition.options()))
        return f"{label} cannot be {value}. Give {choices}."
    if kind in LAYER_TYPES and isinstance(value, str):
        if not os.path.exists(value.partition("|")[0]):
            return f"{label}: there is no file or layer {value}. Check the path."
        wanted = {"raster": "a raster", "layer": "a raster or as polygons"}.get(kind, "a vector layer or a table")
        return f"{label}: {value} cannot be opened as {wanted}. It is of another kind, damaged or cut short."
    return f"{label} cannot be {value}. See the parameter's help."


def recorded(definition: Any, parameters: dict[str, Any], context: Any) -> str | None:
    """A value as the metadata shows it: choices by name, layers by source, never a password."""
    raw = parameters.get(definition.name())
    value = plain(raw, context)
    if value is None and plain(definition.defaultValue(), context) is None:
        return None
    if definition.type() == "enum":
        given = {} if value is None else parameters  # a cleared choice takes its default
        return str(definition.options()[QgsProcessingParameters.parameterAsEnum(definition, given, context)])
    if definition.type() in LAYER_TYPES:
        layer = QgsProcessingUtils.mapLayerFromString(value, context, False) if isinstance(value, str) else value
        if isinstance(layer, QgsMapLayer):
            value = layer.name() if layer.providerType() == "memory" else layer.publicSource()
        selected = " (selected features)" * bool(getattr(raw, "selectedFeaturesOnly", False))
        return QgsDataSourceUri.removePassword(str(value)) + selected
    value = definition.defaultValue() if value is None else value
    return str(
        value.authid() if hasattr(value, "authid") else value.toString() if hasattr(value, "toString") else value
    )
