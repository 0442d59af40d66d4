"""Wind Hazard: from anemometer records and land cover to a design wind map."""


def classFactory(iface: object) -> object:
    """Entry point for QGIS. The import is inside, so that the library loads without QGIS."""
    from .windhazard_plugin.plugin import WindHazardPlugin

    return WindHazardPlugin(iface)
