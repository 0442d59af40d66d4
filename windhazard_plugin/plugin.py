"""The plugin: it registers the provider, and adds a menu on the desktop."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt.QtGui import QIcon

from ..processing.base import ICON
from ..processing.dependencies import missing_libraries_message
from ..processing.provider import MODELS, WindHazardProvider

_MENU = "&Wind Hazard"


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
        self._menu.addAction(QIcon(ICON), "Wind Map…").triggered.connect(self.open_dialog)
        self._menu.addAction("Open the Wind Map Model…").triggered.connect(self.open_model)
        if message := missing_libraries_message():
            self._iface.messageBar().pushCritical("Wind Hazard", message)

    def unload(self) -> None:
        if self._menu is not None:
            self._iface.pluginMenu().removeAction(self._menu.menuAction())
            self._menu.deleteLater()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._menu = self._provider = None

    def open_dialog(self) -> None:
        from processing import execAlgorithmDialog  # QGIS's own package

        execAlgorithmDialog("windhazard:windmap")

    def open_model(self) -> None:
        """The designer gets a copy with no file of its own, so that saving cannot overwrite the plugin's."""
        from processing.modeler.ModelerDialog import ModelerDialog

        model = QgsProcessingModelAlgorithm()
        model.fromFile(str(MODELS / "windmap.model3"))
        ModelerDialog.create(model).show()
