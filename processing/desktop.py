"""What the desktop leaves undone after a run: showing temporary files, and stacking layers on older QGIS."""

from __future__ import annotations

import sys
import time
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProcessing, QgsProject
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


def stack(layer: Any, rank: float, context: Any) -> None:
    """Moves a newly loaded layer below those of its run that rank higher. Before 3.32, QGIS loads them in any order."""
    if Qgis.QGIS_VERSION_INT >= 33200:
        return
    store = context.temporaryLayerStore()  # it lives as long as the run, and can hold a note
    earlier = store.property(_LOADED) or {}
    store.setProperty(_LOADED, {**earlier, layer.id(): rank})
    node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    if node is None:
        return
    group, higher = node.parent(), {key for key, other in earlier.items() if other > rank}
    rows = [
        row for row, child in enumerate(group.children()) if hasattr(child, "layerId") and child.layerId() in higher
    ]
    if rows:
        group.insertChildNode(max(rows) + 1, node.clone())
        group.removeChildNode(node)
