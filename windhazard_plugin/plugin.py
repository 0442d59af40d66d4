"""The plugin: it registers the provider, and adds a menu on the desktop."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt.QtGui import QIcon

from ..processing.dependencies import missing_libraries_message
from ..processing.provider import MODELS, WindHazardProvider
from ..processing.toolbox import ICON

_MENU = "&Wind Hazard"
_MAIN_JOBS = ("windmap", "sitewind", "codewind")


class WindHazardPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: WindHazardProvider | None = None
        self._menu: Any = None

    def initProcessing(self) -> None:
        """Also called by qgis_process, where there is no ``iface``."""
        if self._provider is None:
            self._provider = WindHazardProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._menu = self._iface.pluginMenu().addMenu(QIcon(ICON), _MENU)
        for name in _MAIN_JOBS:
            algorithm = QgsApplication.processingRegistry().algorithmById(f"windhazard:{name}")
            self._menu.addAction(algorithm.icon(), f"{algorithm.displayName()}…", partial(self.open_dialog, name))
        self._menu.addAction("All algorithms, in the toolbox", self.open_toolbox)
        self._menu.addSeparator()
        designer = self._menu.addMenu(QgsApplication.getThemeIcon("/processingModel.svg"), "Open in the model designer")
        for path in sorted(MODELS.glob("*.model3")):
            designer.addAction(f"{_model(path).name()}…", partial(self.open_model, path.stem))
        if message := missing_libraries_message():
            self._iface.messageBar().pushCritical("Wind Hazard", message)

    def unload(self) -> None:
        if self._menu is not None:
            self._iface.pluginMenu().removeAction(self._menu.menuAction())
            self._menu.deleteLater()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._menu = self._provider = None

    def open_dialog(self, name: str = "windmap") -> None:
        """Not modal, so that the map can be used while it is open."""
        if self._processing():
            from processing import createAlgorithmDialog  # QGIS's own package

            createAlgorithmDialog(f"windhazard:{name}").show()

    def open_toolbox(self) -> None:
        if plugin := self._processing():
            plugin.toolbox.setUserVisible(True)
            plugin.toolbox.searchBox.setText("Wind Hazard")

    def open_model(self, name: str = "windmap") -> None:
        """The designer gets a copy with no file of its own, so that saving cannot overwrite the plugin's."""
        if self._processing():
            from processing.modeler.ModelerDialog import ModelerDialog

            ModelerDialog.create(_model(MODELS / f"{name}.model3")).show()

    def _processing(self) -> Any:
        """QGIS's plugin Processing, which has the dialogs; None, with a message, if it is turned off."""
        from qgis.utils import plugins

        if "processing" not in plugins:
            advice = "Turn on Processing, under Plugins > Manage and Install Plugins > Installed."
            self._iface.messageBar().pushWarning("Wind Hazard", advice)
        return plugins.get("processing")


def _model(path: Path) -> Any:
    model = QgsProcessingModelAlgorithm()
    model.fromFile(str(path))
    return model
