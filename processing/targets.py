"""Which file an output goes to, and whether writing it would destroy something."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessing, QgsProcessingUtils, QgsVectorFileWriter

from ..algorithms import geopackage
from ..algorithms.errors import OutputError
from ..algorithms.monitor import listing

# For each kind of destination: the suffixes that it can be written with, the default first.
_SUFFIXES = {"vectorDestination": (".gpkg",), "rasterDestination": (".tif", ".tiff")}
PICTURES = (".png", ".pdf", ".svg", ".html")  # no layers: they have no style, and hold their own history
_PROVIDER_URI = re.compile(r"\w{2,}:(?![\\/][^/])")  # memory:, ogr:dbname=..., postgres://...


def target_file(definition: Any, request: Any, value: str) -> Path | None:
    """The file to write, or None for a layer in memory or in a database, which QGIS creates."""
    sink = definition.type() == "sink"
    if sink and (
        value == QgsProcessing.TEMPORARY_OUTPUT
        or _PROVIDER_URI.match(value)
        or getattr(request, "useRemapping", lambda: False)()
    ):
        return None
    filtered = re.findall(r"\*(\.\w+)", definition.fileFilter()) if definition.type() == "fileDestination" else None
    suffixes = (
        filtered
        or _SUFFIXES.get(definition.type())
        or (
            ".gpkg",
            *(f".{extension}" for extension in QgsVectorFileWriter.supportedFormatExtensions()),
        )
    )
    if value == QgsProcessing.TEMPORARY_OUTPUT:
        return Path(QgsProcessingUtils.generateTempFilename(definition.name() + suffixes[0]))
    target = Path(value)
    if not target.suffix and not target.is_dir():
        target = target.with_suffix(suffixes[0])
    if (target.suffix.lower() not in suffixes and not target.is_dir()) or _PROVIDER_URI.match(value):
        raise OutputError(f"{definition.name()} cannot be written as {value}. Give a file that ends in {suffixes[0]}.")
    return target


def check_file(name: str, target: Path, inputs: Sequence[str], others: Sequence[Path]) -> None:
    """``others`` are the run's other targets."""
    if _is_input(target, inputs):
        raise OutputError(f"{name} ({target}) is also an input, and inputs are never changed. Choose another.")
    if any(_claim(other) == _claim(target) for other in others):
        raise OutputError(f"Two outputs, or their styles, would share the name {target.stem}. Give each its own file.")
    held = [layer for layer in geopackage.layers(target) if layer != "steps"]
    if len(held) > 1:
        raise OutputError(f"{name} would replace {target} and all its layers ({listing(held)}). Choose another file.")


def check_table(name: str, value: str, inputs: Sequence[str]) -> None:
    """For a layer that is added to a GeoPackage: ogr:dbname='file' table="layer"."""
    if value.startswith("ogr:"):
        uri = QgsDataSourceUri(value.removeprefix("ogr:"))
        path = Path(uri.database())
        if _is_input(path, inputs) and uri.table().lower() in map(str.lower, geopackage.layers(path)):
            raise OutputError(
                f"{name} would replace the layer {uri.table()} of {path.name}, and inputs are never changed. "
                "Choose a new layer name, or another file."
            )


def _is_input(target: Path, inputs: Sequence[str]) -> bool:
    return target.exists() and any(os.path.samefile(target, path) for path in inputs)


def _claim(target: Path) -> Path:
    """Formats that keep their style beside them claim every file of their stem."""
    return target.resolve() if target.suffix.lower() in (".gpkg", *PICTURES) else target.resolve().with_suffix("")
