"""Writes the models of tools/models into a folder, all or those named: ``build_model.py FOLDER [NAME...]``."""

from __future__ import annotations

import importlib
import pkgutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.analysis import QgsNativeAlgorithms
from qgis.core import QgsApplication

from windhazard.processing.provider import WindHazardProvider
from windhazard.tools import models


def builders() -> dict[str, Callable[[], Any]]:
    """Each model's ``build``, by the name of its module and file."""
    names = [found.name for found in pkgutil.iter_modules(models.__path__)]
    modules = {name: importlib.import_module(f"{models.__name__}.{name}") for name in names}
    return {name: module.build for name, module in modules.items() if hasattr(module, "build")}


def main(folder: str, *names: str) -> None:
    application = QgsApplication([], False)
    application.initQgis()
    providers = [QgsNativeAlgorithms(), WindHazardProvider()]
    for provider in providers:
        application.processingRegistry().addProvider(provider)
    known = builders()
    for name in names or known:
        if name not in known:
            sys.exit(f"There is no model '{name}'. The models are: {', '.join(known)}.")
        target = Path(folder) / f"{name}.model3"
        if not known[name]().toFile(str(target)):
            sys.exit(f"Cannot write {target}")


if __name__ == "__main__":
    main(*sys.argv[1:])
