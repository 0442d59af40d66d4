"""What the desktop leaves undone after a run: showing temporary files, and stacking the layers."""

from __future__ import annotations

import sys
import time
from typing import Any

from qgis.core import QgsApplication, QgsLayerTree, QgsProcessing, QgsProject
from qgis.PyQt.QtCore import QThread

from .values import plain

_LOADED = "windhazard_loaded"


def temporary_files(
    algorithm: Any, parameters: dict[str, Any], context: Any, results: dict[str, Any]
) -> dict[str, str]:
    """The temporary plots and tables among the results, by their titles. QGIS itself shows layers and HTML."""
    return {
        f"{algorithm.displayName()}: {definition.description()}": results[name]
        for definition in algorithm.destinationParameterDefinitions()
        if definition.type() == "fileDestination"
        and (name := definition.name()) in results
        and plain(parameters.get(name), context) == QgsProcessing.TEMPORARY_OUTPUT
        and not results[name].endswith(".html")
    }


def show_files(files: dict[str, str], icon: Any) -> None:
    """In the Results Viewer, where a click opens them."""
    viewer = sys.modules.get("processing.core.ProcessingResults")  # QGIS's own package, if it is loaded
    if viewer is not None and QThread.currentThread() == QgsApplication.instance().thread():
        for title, path in files.items():
            viewer.resultsList.addResult(icon=icon, name=title, timestamp=time.localtime(), result=path)


def stack(layer: Any, rank: int, context: Any) -> None:
    """Puts a newly loaded layer in its place among those of its run, the highest rank on top.

    QGIS 3.22 loads them in any order, and 3.40 upside down if a layer is selected.
    """
    store = context.temporaryLayerStore()  # it lives as long as the run, and can hold a note
    ranks = store.property(_LOADED) or {}
    store.setProperty(_LOADED, {**ranks, layer.id(): rank})
    node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    if node is None:
        return
    group = node.parent()
    ids = [child.layerId() if QgsLayerTree.isLayer(child) else None for child in group.children()]
    rows = [row for row, key in enumerate(ids) if key in ranks]
    own = ids.index(layer.id())
    place = max([row + 1 for row in rows if ranks[ids[row]] > rank], default=min([*rows, own]))
    if place != own:
        group.insertChildNode(place, node.clone())
        group.removeChildNode(node)
