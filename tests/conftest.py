import os
import sys
from pathlib import Path

import pytest
from helpers import Recorder
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--without-rasterio", action="store_true", help="as on a QGIS that lacks rasterio")


def pytest_configure(config):
    if config.getoption("--without-rasterio"):
        sys.modules["rasterio"] = None


@pytest.fixture(scope="session")
def data():
    """The folder of real files, which docs/development.md describes."""
    folder = os.environ.get("WINDHAZARD_DATA")
    if not folder:
        pytest.skip("needs the real files: set WINDHAZARD_DATA to their folder")
    return Path(folder).resolve(strict=True)


@pytest.fixture
def log():
    return Recorder()


@pytest.fixture(params=["rasterio", "gdal"])
def each_backend(request, monkeypatch):
    """Runs a test once with rasterio, and once as on a QGIS that lacks it."""
    from windhazard.algorithms import raster

    if request.param == "rasterio" and request.config.getoption("--without-rasterio"):
        pytest.skip("runs without rasterio")
    if request.param == "gdal":
        monkeypatch.setitem(sys.modules, "windhazard.algorithms.raster.with_rasterio", None)
        monkeypatch.delattr(raster, "with_rasterio", raising=False)
    assert raster.backend.choose().__name__.endswith(request.param)


@pytest.fixture(scope="session")
def small_network(tmp_path_factory):
    from windhazard.algorithms.simulation import simulate_network

    return simulate_network(tmp_path_factory.mktemp("simulated"), stations=5, years=11, seed=3)
