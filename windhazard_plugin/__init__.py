"""The ways in: the QGIS plugin, the ``windhazard`` command and the demo."""
