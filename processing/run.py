"""One run of an algorithm: its inputs as plain Python values, its monitor, and its outputs."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingFeedback, QgsProviderRegistry

from ..algorithms import geopackage, provenance
from ..algorithms.about import VERSION
from ..algorithms.catalogues import read_any_table
from ..algorithms.errors import Cancelled, InputError
from ..algorithms.monitor import Monitor, listing
from ..algorithms.raster import Raster
from ..algorithms.spreadsheets import unguarded_table
from ..algorithms.stations import Archive
from .direct import read_directly
from .journal import Journal, metadata_of, record_in
from .layers import Features
from .outputs import Outputs
from .presentation import Product
from .values import LAYER_TYPES, complaint, is_text_table, map_layer, plain, recorded, strays

_HISTORY_TAG = "WINDHAZARD_HISTORY"
_WRITING = 0.95  # the share of the progress bar that comes before the outputs are written


class FeedbackMonitor(Monitor):
    def __init__(self, feedback: Any) -> None:
        self._feedback = feedback or QgsProcessingFeedback()

    def info(self, message: str) -> None:
        self._feedback.pushInfo(message)

    def warn(self, message: str) -> None:
        self._feedback.pushWarning(message)

    def progress(self, fraction: float) -> None:
        if self._feedback.isCanceled():
            raise Cancelled("Cancelled. Nothing was written.")
        if 100 * fraction > self._feedback.progress():
            self._feedback.setProgress(100 * fraction)


class Run:
    """``history`` holds a line for each algorithm that led to the outputs, this one last.

    ``record`` holds the same steps with their messages and their inputs' hashes, once the algorithm has been executed.
    """

    def __init__(
        self,
        algorithm: Any,
        parameters: dict[str, Any],
        context: Any,
        monitor: Monitor,
        history: Sequence[str] = (),
        record: Sequence[provenance.StepRecord] = (),
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.journal, self.record = Journal(monitor, record), list(record)
        self.monitor = self.journal.monitor.part(0, _WRITING)
        self.outputs = Outputs(algorithm, parameters, context)
        self.cleanup = ExitStack()
        self._whole_monitor, self._earlier = monitor, list(history)

    def complete(self) -> dict[str, Any]:
        """Execute the algorithm. Its outputs appear together at the end, or not at all."""
        self.monitor.progress(0)
        for warning in strays(self.algorithm, self.parameters):
            self.monitor.warn(warning)
        if message := complaint(self.algorithm, self.parameters, self.context):  # models skip QGIS's own check
            raise InputError(message)
        with self.cleanup:
            self.cleanup.callback(self.outputs.discard)
            self.outputs.reserve(self._input_files())
            self.cleanup.callback(self.journal.close)
            self.journal.hash_files(self._input_paths())
            self.algorithm.execute(self)
            self.record = self.journal.record(self.algorithm, self.settings)
            return self.outputs.commit(self.history, self.record, self._whole_monitor.part(_WRITING, 1))

    @property
    def settings(self) -> list[tuple[str, str, str]]:
        """The name, label and value of each input that has a value."""
        return [
            (definition.name(), definition.description(), value)
            for definition in self.algorithm.parameterDefinitions()
            if not definition.isDestination()
            and (value := recorded(definition, self.parameters, self.context)) is not None
        ]

    @property
    def history(self) -> list[str]:
        settings = [f"{name}={value}" for name, _, value in self.settings]
        own = f"Wind Hazard {VERSION}, {self.algorithm.name()}: {'; '.join(settings)}"
        return [*(line for line in dict.fromkeys(self._earlier) if line != own), own]

    @property
    def story(self) -> str:
        """The history as one text."""
        return "\n".join(self.history)

    def plot(self) -> Path | None:
        """The file that the algorithm must write its plot to, if one is asked for."""
        self.outputs.put("PLOT", Product("Plot"))
        return self.outputs.path("PLOT") if self.outputs.wants("PLOT") else None

    def inherit(self, history: Sequence[str]) -> None:
        """Count these lines among what led to the outputs."""
        self._earlier += history

    def tags(self, settings: Mapping[str, str]) -> dict[str, str]:
        """Metadata for a GeoTIFF."""
        return {**{key: value for key, value in settings.items() if value}, _HISTORY_TAG: self.story}

    def given(self, name: str) -> bool:
        return plain(self.parameters.get(name), self.context) is not None

    def number(self, name: str) -> float:
        return float(self.algorithm.parameterAsDouble(self._or_default(name), name, self.context))

    def optional_number(self, name: str) -> float | None:
        return self.number(name) if self.given(name) else None

    def integer(self, name: str) -> int:
        return int(self.algorithm.parameterAsInt(self._or_default(name), name, self.context))

    def switch(self, name: str) -> bool:
        return bool(self.algorithm.parameterAsBoolean(self.parameters, name, self.context))

    def text(self, name: str) -> str:
        return str(self.algorithm.parameterAsString(self.parameters, name, self.context))

    def choice(self, name: str) -> str:
        options = self.algorithm.parameterDefinition(name).options()
        return str(options[self.algorithm.parameterAsEnum(self._or_default(name), name, self.context)])

    def numbers(self, name: str) -> tuple[float, ...]:
        text = self.text(name)
        try:
            if re.search(r"\d,0\d", text):  # 1,000 is a thousand, not 1 and 0
                raise ValueError(text)
            return tuple(float(item) for item in re.split(r"[,;\s]+", text.strip(" ,;[]")))
        except ValueError:
            raise InputError(
                f"{name} cannot be '{text}'. Give plain numbers with commas between them, as in 50, 100, 1000."
            ) from None

    def crs(self, name: str) -> str:
        crs = self.algorithm.parameterAsCrs(self.parameters, name, self.context)
        if not crs.isValid():
            raise InputError(f"{name} is no known CRS. Give one like EPSG:3035.")
        return wkt(crs)

    def extent(self, name: str) -> tuple[tuple[float, float, float, float], str | None]:
        """West, south, east and north, and their CRS if it is known."""
        box = self.algorithm.parameterAsExtent(self.parameters, name, self.context)
        crs = self.algorithm.parameterAsExtentCrs(self.parameters, name, self.context)
        return (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()), wkt(crs) if crs.isValid() else None

    def features(self, name: str, *, may_be_empty: bool = False, no_shapes_if: str = "") -> Features:
        """A table or layer. It must have rows, unless it ``may_be_empty``.

        If it has the field ``no_shapes_if``, its geometries are not needed, and may be left unread.
        """
        layer, path, whole = self._layer(name), self._path(name), self._is_whole(name)
        as_saved = layer is None or not (layer.isSpatial() or layer.subsetString() or layer.isModified())
        as_saved = as_saved and (layer is None or (layer.providerType() == "ogr" and not layer.vectorJoins()))
        if is_text_table(path) and whole and as_saved:
            features = Features(read_any_table(str(path), self.monitor, self._source(name).get("layerName") or None))
        else:
            source = self.algorithm.parameterAsSource(self.parameters, name, self.context)
            if source is None:
                raise InputError(f"{self._label(name)} cannot be opened. Check that it is a layer or a table.")
            quiet = self.monitor.part(0, 0)
            features = (read_directly(layer, quiet, no_shapes_if) if whole else None) or Features.read(source, quiet)
        if not (len(features.frame) or may_be_empty):
            raise InputError(
                f"{self._label(name)} is empty. Give a layer with rows, and check its filter and selection."
            )
        if path is None or not whole or (layer is not None and (layer.isModified() or layer.vectorJoins())):
            self.journal.hash_rows(name, features)
        self._inherit_from(name, layer)
        if path is not None and path.lower().endswith((".csv", ".tsv", ".psv")):
            return replace(features, frame=unguarded_table(features.frame))
        return features

    def located(self, name: str, features: Features | None = None) -> pd.DataFrame:
        """A table whose lon and lat come from its geometries, if it has any."""
        return (features or self.features(name)).located(self._label(name), self.context.transformContext())

    def sites(self, name: str) -> pd.DataFrame:
        """``located``. An archive also gives its stations' earlier positions and heights, each as a site."""
        from ..algorithms.terrain.periods import with_earlier_sites  # here, since it brings all of terrain with it

        table, path = self.located(name), self._path(name)
        if path is None or not {"stations", "steps"} <= set(geopackage.layers(Path(path))):
            return table
        return with_earlier_sites(table, Archive(path).stations)

    def archive(self) -> Archive:
        """The archive behind the layer ARCHIVE. A filter or a selection limits its stations."""
        layer, path = self._layer("ARCHIVE"), self._path("ARCHIVE")
        if layer is None or path is None:
            raise InputError(f"{self._label('ARCHIVE')} is no archive file. Give the output of Import stations.")
        if layer.isModified():
            raise InputError(f"{self._label('ARCHIVE')} has unsaved edits. Save or discard them first.")
        self._inherit_from("ARCHIVE", layer)
        if "station" not in layer.fields().names() or (self._is_whole("ARCHIVE") and not layer.subsetString()):
            return Archive(path)
        source = self.algorithm.parameterAsSource(self.parameters, "ARCHIVE", self.context)
        chosen = sorted(Features.read(source, self.monitor.part(0, 0)).frame["station"].dropna())
        if not chosen:
            raise InputError(f"{self._label('ARCHIVE')} is empty. Check its filter and selection.")
        self.monitor.info(f"Only the filtered or selected stations of the archive are used: {listing(chosen)}.")
        return Archive(path, only=chosen)

    def raster(self, name: str) -> Raster:
        """Open until the run ends. A CRS that was set on the layer comes before the file's."""
        layer = self._layer(name)
        if layer is None or layer.providerType() != "gdal":
            raise InputError(f"{self._label(name)} is no raster file. Export it as a GeoTIFF with its raw values.")
        own = layer.crs().isValid() and layer.crs() != layer.dataProvider().crs()
        raster = self.cleanup.enter_context(Raster(layer.source(), wkt(layer.crs()) if own else None))
        if name == "DEM" and (quantity := raster.tags.get("QUANTITY")) and _HISTORY_TAG in raster.tags:
            raise InputError(f"{raster.name} is a map of {quantity}, not of altitudes. Give an elevation model as DEM.")
        self.inherit(lines := raster.tags.get(_HISTORY_TAG, "").splitlines())
        record = provenance.unpack(raster.tags.get(provenance.TAG, ""))
        self.journal.inherit(name, record or provenance.from_history(lines))
        return raster

    def _or_default(self, name: str) -> dict[str, Any]:
        """The parameters, or none if this one was cleared: QGIS would read its NULL as 0, and not as the default."""
        return self.parameters if self.given(name) else {}

    def _is_whole(self, name: str) -> bool:
        """Whether the dialog asks for every feature."""
        raw = self.parameters.get(name)
        narrowed = getattr(raw, "selectedFeaturesOnly", False) or getattr(raw, "filterExpression", "")
        return not narrowed and getattr(raw, "featureLimit", -1) < 0

    def _layer(self, name: str) -> Any:
        value = {name: plain(self.parameters.get(name), self.context)}
        if self.algorithm.parameterDefinition(name).type() == "layer":
            return map_layer(self.algorithm, name, self.parameters, self.context)
        if self.algorithm.parameterDefinition(name).type() == "raster":
            return self.algorithm.parameterAsRasterLayer(value, name, self.context)
        if is_text_table(value[name]):
            return None
        return self.algorithm.parameterAsVectorLayer(value, name, self.context)

    def _source(self, name: str) -> dict[str, Any]:
        """The parts of a layer's address, such as path and layerName."""
        layer = self._layer(name)
        if layer is None:
            return {"path": plain(self.parameters.get(name), self.context)}
        return dict(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()))

    def _path(self, name: str) -> str | None:
        path = self._source(name).get("path")
        return path if isinstance(path, str) and os.path.isfile(path) else None

    def _input_files(self) -> list[str]:
        files: list[str | None] = []
        for definition in self.algorithm.parameterDefinitions():
            name = definition.name()
            if definition.type() in LAYER_TYPES and self.given(name):
                files.append(self._path(name))
            elif definition.type() == "file" and self.given(name):  # a folder, whose tables may be station records
                files += filter(is_text_table, map(str, [Path(self.text(name)), *Path(self.text(name)).rglob("*")]))
        return [path for path in files if path]

    def _input_paths(self) -> dict[str, str]:
        """The file or folder of each input that is one."""
        kinds = {own.name(): own.type() for own in self.algorithm.parameterDefinitions() if self.given(own.name())}
        paths = {name: self._path(name) for name, kind in kinds.items() if kind in LAYER_TYPES}
        paths.update({name: self.text(name) for name, kind in kinds.items() if kind == "file"})
        return {name: path for name, path in paths.items() if path}

    def _label(self, name: str) -> str:
        layer, path = self._layer(name), self._path(name)
        known = os.path.basename(path) if path else layer and layer.name()
        return f"{name} ({known})" if known else name

    def _inherit_from(self, name: str, layer: Any) -> None:
        self.journal.inherit(name, record_in(metadata_of(layer, self._path(name))))
        if layer is not None:
            self.inherit([line for line in layer.metadata().history() if line.startswith("Wind Hazard ")])


def wkt(crs: Any) -> str:
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))
