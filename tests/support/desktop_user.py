"""Runs inside the QGIS desktop: installs the zip, works as a user would, and notes what it sees.

tests/processing/test_desktop.py writes the plan and judges the notes.
"""

import faulthandler
import json
import os
import sys
import time
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsLayerTreeModel,
    QgsNetworkAccessManager,
    QgsNetworkRequestParameters,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsProcessingToolboxTreeView
from qgis.PyQt.QtCore import QEventLoop, QTimer, QVariant
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QGroupBox, QMessageBox, QTextEdit
from qgis.utils import iface

PLAN = json.loads(Path(os.environ["DESKTOP_PLAN"]).read_text())
FOLDER, PROJECT = Path(PLAN["folder"]), QgsProject.instance()
NOTES = {"popups": [], "errors": [], "requests": [], "seconds": {}}


def pause(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def close_popup():
    """A modal window would wait for ever."""
    popup = QApplication.activeModalWidget()
    if popup and not popup.inherits("QgsProcessingAlgorithmProgressDialog"):  # QGIS 3.22 shows that for a model
        NOTES["popups"].append(popup.text() if isinstance(popup, QMessageBox) else popup.windowTitle())
        popup.close()


def photograph(widget, name):
    if PLAN["shots"]:
        pause(0.4)
        widget.grab().save(f"{PLAN['shots']}/{name}.png")


def loaded():
    return QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", PROJECT)


def open_dialog(name, parameters):
    import processing

    dialog = processing.createAlgorithmDialog(f"windhazard:{name}", parameters)
    dialog.resize(1000, 900)
    dialog.show()
    return dialog


def close(window):
    window.close()
    QApplication.processEvents()


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def press_run(dialog, cancel=False):
    """What the run adds to the project, and its log."""
    from processing.core.ProcessingResults import resultsList

    before, shown, outcome = set(PROJECT.mapLayers()), len(resultsList.getResults()), []
    dialog.clearLog()
    dialog.algorithmFinished.connect(lambda ok, _: outcome.append(ok))
    dialog.runButton().click()
    background = not dialog.runButton().isEnabled()
    if cancel:
        pause(0.1)
        dialog.cancelButton().click()
    while not dialog.runButton().isEnabled():
        pause(0.01)
    layers = [node.layer() for node in PROJECT.layerTreeRoot().findLayers() if node.layerId() not in before]
    refusal = [item.text() for item in dialog.messageBar().items()]
    return {
        "ok": outcome[:1] == [True],
        "background": background,
        "log": "\n".join([*refusal, log_of(dialog)]),
        "layers": [describe(layer) for layer in layers],
        "files": [(item.name, os.path.getsize(item.filename)) for item in resultsList.getResults()[shown:]],
    }


def describe(layer):
    found = {"name": layer.name(), "valid": layer.isValid(), "spatial": layer.isSpatial()}
    found["made_by"] = (layer.metadata().history() or [""])[-1]
    found["renderer"] = layer.renderer().type() if layer.isSpatial() else None
    if isinstance(layer, QgsVectorLayer):
        found["rows"] = layer.featureCount()
    model = QgsLayerTreeModel(PROJECT.layerTreeRoot())
    found["legend"] = [plain(node.data(0)) for node in model.layerLegendNodes(PROJECT.layerTreeRoot().findLayer(layer))]
    return found


def show_results(name):
    if PLAN["shots"]:
        qgis.utils.plugins["processing"].resultsDock.hide()
        iface.zoomFull()
        iface.layerTreeView().expandAll()
        iface.mapCanvas().waitWhileRendering()
        photograph(iface.mainWindow(), f"layers {name}")
    PROJECT.removeAllMapLayers()


def install():
    import pyplugin_installer

    iface.mainWindow().resize(1400, 900)
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    iface.mapCanvas().setRenderFlag(bool(PLAN["shots"]))
    pyplugin_installer.instance().installFromZipFile(PLAN["zip"])
    iface.messageBar().clearWidgets()
    return sys.modules["windhazard"].__file__


def listed(search=None):
    """Our groups in the toolbox, each with its algorithms."""
    tree = iface.mainWindow().findChild(QDockWidget, "ProcessingToolbox").findChild(QgsProcessingToolboxTreeView)
    if search is not None:
        tree.setFilterString(search)

    def children(index):
        return [tree.model().index(row, 0, index) for row in range(tree.model().rowCount(index))]

    ours = [index for index in children(tree.rootIndex()) if index.data() == "Wind Hazard"]
    groups = children(ours[0]) if ours and tree.isVisible() else []
    return {group.data(): [tree.algorithmForIndex(item).name() for item in children(group)] for group in groups}


def toolbox():
    return {search: listed(search) for search in [*PLAN["searches"], ""]}


def menu():
    """Each entry's window. Of a model, also its steps and whether saving would go to a file."""
    found = {}
    (ours,) = (action.menu() for action in iface.pluginMenu().actions() if "Wind Hazard" in action.text())
    photograph(ours, "menu")
    entries = [entry for action in ours.actions() for entry in (action.menu().actions() if action.menu() else [action])]
    for entry in (entry for entry in entries if entry.text()):
        before = [window for window in QApplication.topLevelWidgets() if window.isVisible()]
        entry.trigger()
        opened = [item for item in QApplication.topLevelWidgets() if item.isVisible() and item not in before]
        if not opened:
            found[entry.text()] = {"toolbox": sorted(listed())}
            photograph(iface.mainWindow(), "toolbox")
            continue
        (window,) = opened
        if hasattr(window, "model"):
            model = window.model()
            issues = [issue for step in model.childAlgorithms() for issue in model.validateChildAlgorithm(step)[1]]
            found[entry.text()] = {"model": model.name(), "issues": issues, "file": model.sourceFilePath()}
            window.resize(1800, 1300)
            photograph(window, f"designer {model.name()}")
        else:
            found[entry.text()] = {"algorithm": window.algorithm().name()}
        close(window)
    return found


def plain(value):
    if isinstance(value, QVariant):
        return None
    return value if isinstance(value, (str, int, float, type(None))) else str(value)


def dialogs():
    """Each algorithm and model with its inputs filled in, and every output that the plan names as a temporary one."""
    found = {}
    for name, case in PLAN["dialogs"].items():
        start = time.process_time()
        dialog = open_dialog(name, {**case["inputs"], **{output: loaded() for output in case["outputs"]}})
        if PLAN["shots"]:
            pause(0.1)
            dialog.findChild(QGroupBox, "grpAdvanced").setProperty("collapsed", False)
            dialog.resize(1000, 1350)
            photograph(dialog, f"dialog {name}")
        values = {key: plain(value) for key, value in dialog.createProcessingParameters().items()}
        middle = time.process_time()
        found[name] = {"values": values, **press_run(dialog)}
        NOTES["seconds"][name] = round(middle - start, 2), round(time.process_time() - middle, 2)
        close(dialog)
        show_results(name)
    return found


def again_and_cancel():
    dialog = open_dialog("bratseth", PLAN["dialogs"]["bratseth"]["inputs"])
    found = {"first": press_run(dialog), "second": press_run(dialog)}
    close(dialog)
    target = FOLDER / "cancelled.tif"
    dialog = open_dialog("windmap", {**PLAN["dialogs"]["windmap"]["inputs"], "MAP": str(target)})
    found["cancelled"] = {**press_run(dialog, cancel=True), "written": [path.name for path in FOLDER.glob("*cancel*")]}
    photograph(dialog, "cancelled")
    close(dialog)
    PROJECT.removeAllMapLayers()
    return found


def batch():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm = QgsApplication.processingRegistry().createAlgorithmById("windhazard:fitextremes")
    dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    dialog.resize(1500, 500)
    dialog.show()
    panel = dialog.mainWidget()
    while panel.batchRowCount() < len(PLAN["batch"]):
        panel.addRow()
    for row, values in enumerate(PLAN["batch"]):
        for name, value in values.items():
            column = panel.parameter_to_column[name]
            if algorithm.parameterDefinition(name).isDestination():
                panel.tblParameters.cellWidget(row + 1, column).setValue(value)
            else:
                panel.wrappers[row][column].setParameterValue(value, panel.processing_context)
    panel.checkLoadLayersOnCompletion.setChecked(True)
    photograph(dialog, "batch")
    dialog.runButton().click()
    while "Batch execution completed" not in log_of(dialog) and not dialog.messageBar().items():
        pause(0.01)
    found = {"log": log_of(dialog), "layers": [describe(layer) for layer in PROJECT.mapLayers().values()]}
    close(dialog)
    show_results("batch")
    return found


def unload():
    qgis.utils.unloadPlugin("windhazard")
    provider = QgsApplication.processingRegistry().providerById("windhazard")
    return {"provider": provider is not None, "menus": [action.text() for action in iface.pluginMenu().actions()]}


def note_error(message, tag, level):
    if tag == "Python error":
        NOTES["errors"].append(message)


def work():
    try:
        for step in (install, menu, toolbox, dialogs, again_and_cancel, batch, unload):
            start = time.process_time()
            try:
                NOTES[step.__name__] = step()
            except Exception:
                NOTES["errors"].append(traceback.format_exc())
            NOTES["seconds"][step.__name__] = round(time.process_time() - start, 2)
            (FOLDER / "notes.json").write_text(json.dumps(NOTES, indent=1, default=str))
    finally:
        os._exit(0)  # QGIS would ask whether to save the project


faulthandler.enable(sys.__stderr__)
faulthandler.dump_traceback_later(PLAN["timeout"], file=sys.__stderr__, exit=True)
QgsApplication.messageLog().messageReceived.connect(note_error)
QgsNetworkAccessManager.instance().requestAboutToBeCreated[QgsNetworkRequestParameters].connect(
    lambda request: NOTES["requests"].append(request.request().url().toString())
)
watchman = QTimer(interval=500, timeout=close_popup)
watchman.start()
QTimer.singleShot(0, work)
