"""What a run adds to its outputs' record, and where a layer keeps that record."""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import QgsAbstractMetadataBase, QgsLayerMetadata
from qgis.PyQt.QtXml import QDomDocument

from ..algorithms import provenance
from ..algorithms.hashing import Digest, digest
from ..algorithms.monitor import Monitor
from ..algorithms.provenance import Input, Recorder, StepRecord
from .geometries import Geometries
from .layers import Features

_LINK = "Wind Hazard record"
_PATIENCE = 0.2  # s between looks at the Cancel button


class Journal:
    """Give ``monitor`` the run's messages. Files are hashed in a thread of their own while the run works."""

    def __init__(self, monitor: Monitor, earlier: Sequence[StepRecord] = ()) -> None:
        self.monitor = Recorder(monitor)
        self._earlier = list(earlier)
        self._files: dict[str, Future[Digest]] = {}
        self._rows: dict[str, Digest] = {}
        self.inherited: dict[str, Sequence[StepRecord]] = {}
        self._stop, self._hasher = threading.Event(), ThreadPoolExecutor(1)

    def hash_files(self, paths: Mapping[str, str]) -> None:
        """``paths`` maps parameters to their files or folders."""
        for name, path in paths.items():
            self._files[name] = self._hasher.submit(digest, Path(path), self._stop)

    def hash_rows(self, name: str, features: Features) -> None:
        """For a layer that is no file, or of which the file does not tell what was read."""
        sha256 = hashlib.sha256(repr(list(features.frame.columns)).encode())
        for _, cells in features.frame.items():
            sha256.update(pd.util.hash_pandas_object(cells, index=False).to_numpy().tobytes())
        sha256.update(b"".join(Geometries.of(features.geometries or ()).wkbs))
        self._rows[name] = Digest(sha256.hexdigest(), note=f"of the {len(features.frame):,} rows as they were read")

    def inherit(self, name: str, steps: Sequence[StepRecord]) -> None:
        """The record of the input ``name``."""
        self.inherited[name] = steps

    def inputs(self) -> list[Input]:
        while wait(self._files.values(), _PATIENCE).not_done:
            self.monitor.progress(0)
        digests = {name: Digest(note="not hashed: it is no file") for name in self.inherited}
        digests.update({name: future.result() for name, future in self._files.items()})
        for name, rows in self._rows.items():
            file = digests[name] if name in self._files else None
            digests[name] = replace(file, note=f"{rows.sha256} is that {rows.note}") if file else rows
        made_by = {name: steps[-1].id for name, steps in self.inherited.items() if steps}
        return [Input(name, own, made_by.get(name, "")) for name, own in digests.items()]

    def record(self, algorithm: Any, parameters: Sequence[Sequence[str]]) -> list[StepRecord]:
        """Every step that led to the outputs, this one last."""
        own = StepRecord(algorithm.name(), algorithm.displayName(), parameters, self.inputs(), self.monitor.messages)
        earlier = provenance.merged(chain(self._earlier, *self.inherited.values()))
        return [*(step for step in earlier if step.id != own.id), own]

    def close(self) -> None:
        self._stop.set()
        self._hasher.shutdown(cancel_futures=True)


def metadata_of(layer: Any, path: str | None) -> Any:
    """The layer's own or, since Processing does not load it for most formats, that in the .qmd beside its file."""
    metadata = QgsLayerMetadata() if layer is None else layer.metadata()
    if not metadata.history() and path and Path(path).suffix.lower() != ".gpkg":
        document, metadata = QDomDocument(), QgsLayerMetadata()
        try:
            document.setContent(Path(path).with_suffix(".qmd").read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return metadata
        metadata.readMetadataXml(document.documentElement())
    return metadata


def record_in(metadata: Any) -> list[StepRecord]:
    """Without a record, what its history lines tell."""
    packed = next((link.description for link in metadata.links() if link.name == _LINK), "")
    return provenance.unpack(packed) or provenance.from_history(metadata.history())


def add_record(metadata: Any, packed: str) -> None:
    link = QgsAbstractMetadataBase.Link(_LINK, "windhazard:record", "")
    link.description = packed
    metadata.addLink(link)


def tag_geotiff(path: Path, packed: str) -> None:
    """So that the record stays with a file that is copied without its sidecars. It is only whole once the file is."""
    from osgeo import gdal

    try:
        if file := gdal.Open(str(path), gdal.GA_Update):
            file.SetMetadataItem(provenance.TAG, packed)
        del file  # closes it, where a full disk may go unreported
        file = gdal.Open(str(path))
        whole = file and file.GetMetadataItem(provenance.TAG) == packed
    except RuntimeError:  # if GDAL's exceptions are on
        whole = False
    finally:
        file = None
    if not whole:
        raise OSError("it was not written whole, probably because the disk is full")
