"""A run's outputs: reserved before the work, written beside their targets, and published together."""

from __future__ import annotations

import re
import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureSink,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingUtils,
)

from ..algorithms.errors import OutputError
from ..algorithms.files import StagedFile
from ..algorithms.monitor import Monitor
from ..algorithms.provenance import StepRecord
from ..algorithms.spreadsheets import guarded_for_ods, guarded_table
from .direct import hand_on
from .layers import Features
from .packing import is_better_on_disk, layer_options, pack
from .presentation import Presentation, Product
from .shapefiles import for_shapefile
from .targets import PICTURES, check_file, check_table, target_file
from .values import plain
from .written import check_written


class Outputs:
    """An algorithm writes files to ``path(name)``, and hands every result to ``put``."""

    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self._wanted: list[str] = []
        self._files: dict[str, StagedFile] = {}
        self.products: dict[str, Product] = {}

    def reserve(self, inputs: Sequence[str]) -> None:
        """Fail now, not after the work, if a target cannot be written."""
        for definition in self._algorithm.destinationParameterDefinitions():
            name = definition.name()
            value = plain(self._parameters.get(name), self._context)
            if value is None:
                continue
            self._wanted.append(name)
            target = target_file(definition, self._parameters[name], str(value))
            if target is None:
                check_table(name, str(value), inputs)
            else:
                check_file(name, target, inputs, [file.target for file in self._files.values()])
                self._files[name] = StagedFile(target)

    def wants(self, name: str) -> bool:
        return name in self._wanted

    def path(self, name: str) -> Path:
        return self._files[name].path

    def copy(self, name: str, source: str) -> None:
        """Take a finished file as this output."""
        with self._files[name].explained():
            shutil.copyfile(source, self.path(name))

    def put(self, name: str, product: Product) -> None:
        if self.wants(name):
            self.products[name] = product
            if name not in self._files and self._between_steps(name) and is_better_on_disk(product.features):
                self._files[name] = StagedFile(QgsProcessingUtils.generateTempFilename(f"{name}.gpkg"))

    def _between_steps(self, name: str) -> bool:
        """Whether this is the layer in memory that a model makes up for a result that only its later steps use."""
        made_up = f"memory:{self._algorithm.parameterDefinition(name).description()}"
        return bool(self._parameters[name] == made_up)

    def commit(self, history: Sequence[str], record: Sequence[StepRecord], monitor: Monitor) -> dict[str, Any]:
        results, presentations = {}, {}
        # Files first: they can still be discarded, which a table in a database cannot.
        for name in sorted(self.products, key=lambda name: name not in self._files):
            product, file = self.products[name], self._files.get(name)
            if file is not None and file.path.suffix.lower() in PICTURES:
                results[name] = str(file.target)
                continue
            presentations[name] = presentation = Presentation(
                replace(product, record=product.record or record), history
            )
            if product.features is not None:
                results[name] = self._write(name, product.features, monitor.part(0, 0))
            if file is not None:
                with file.explained():
                    presentation.store(file.path)
                results[name] = str(file.target)
            elif layer := self._context.getMapLayer(results[name]):
                presentation.apply(layer)
        for name in filter(self._files.__contains__, results):
            file, features = self._files[name], self.products[name].features
            with file.explained():
                check_written(file.path, len(features.frame) if features else 0)
        monitor.progress(1)
        for name in results:
            if name in self._files:
                self._files[name].commit()
                if self._between_steps(name) and (features := self.products[name].features):
                    hand_on(Path(results[name]), features)
            if name in presentations:
                self._load(name, results[name], presentations[name])
        return results

    def discard(self) -> None:
        for file in self._files.values():
            file.discard()

    def _write(self, name: str, features: Features, monitor: Monitor) -> str:
        file = self._files.get(name)
        parameters = self._parameters if file is None else {name: str(file.path)}
        problem = f"Cannot write {name if file is None else file.target}"
        remedy = "Check the free space, or choose a GeoPackage in another folder."
        for given, kept in zip(features.frame.columns, features.names):
            if given != kept:
                monitor.warn(f"{name} would have two fields named {given}, letter case aside. The first is now {kept}.")
        if file is not None and file.path.suffix.lower() == ".shp":
            features = for_shapefile(features, name, monitor)
        address = str(plain(self._parameters[name], self._context))
        if re.search(r"(?i)\.[ctp]sv($|')", address):
            features = replace(features, frame=guarded_table(features.frame))
        elif address.lower().endswith(".ods"):
            features = replace(features, frame=guarded_for_ods(features.frame))
        packed = file is not None and file.path.suffix.lower() == ".gpkg"
        options = layer_options(features) if packed or re.match(r"(?i)ogr:.*\.gpkg", address) else []

        def create() -> tuple[Any, str]:
            layout = features.fields(), features.wkb_type, features.crs or QgsCoordinateReferenceSystem()
            try:
                sink, destination = self._algorithm.parameterAsSink(
                    parameters, name, self._context, *layout, layerOptions=options
                )
            except QgsProcessingException as error:
                raise OutputError(f"{problem}: {error}. {remedy}") from error
            return sink, str(destination)

        if file is not None and packed:
            destination = create()[1]  # the sink is dropped, which closes the empty file
            with file.explained():
                if pack(features, file.path, monitor):
                    return destination
                file.path.unlink()
        sink, destination = create()
        try:
            written = all(
                sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert) for batch in features.batches(monitor)
            )
            if not (written and sink.flushBuffer()):
                raise OutputError(f"{problem}: {sink.lastError()}. {remedy}")
        finally:
            sink = None  # closes the file
        return destination

    def _load(self, name: str, destination: str, presentation: Presentation) -> None:
        """Have the layer named and styled, if the user asked for it to be loaded."""
        request = self._parameters[name]
        project = getattr(request, "destinationProject", None)
        if project is not None:
            # A model's name for its output stands, unless it is only an id like MAP.
            title = presentation.title if request.destinationName.isupper() else request.destinationName
            details = QgsProcessingContext.LayerDetails(title or presentation.title, project, name)
            processor = presentation.post_processor(self._rank(name, presentation))
            self._context.addLayerToLoadOnCompletion(destination, details)
            self._context.layerToLoadOnCompletionDetails(destination).setPostProcessor(processor)

    def _rank(self, name: str, presentation: Presentation) -> int:
        """Higher goes on top: by kind, then the first output. An archive's stations lie just below other points."""
        is_archive = self._algorithm.parameterDefinition(name).type() == "vectorDestination"
        return (150 if is_archive else 100 * presentation.stacking) - self._wanted.index(name)
