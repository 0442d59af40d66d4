import pytest
from contract import Made
from qgis.core import QgsProject

import windhazard


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_app, qgis_processing):
    loaded = windhazard.classFactory(None)
    loaded.initProcessing()
    yield loaded
    loaded.unload()


@pytest.fixture(autouse=True)
def empty_project():
    yield
    QgsProject.instance().clear()


@pytest.fixture(scope="session")
def stages(plugin, small_network, tmp_path_factory):
    """Each algorithm's inputs and output, from its case in tests/support/cases."""
    return Made(tmp_path_factory.mktemp("stages à la main"), small_network)
