"""Which libraries this QGIS lacks, and how to install them. Nothing heavy is imported."""

from __future__ import annotations

import sys
from importlib.util import find_spec

REQUIRED = ("numpy", "scipy", "pandas", "pyproj", "shapely")


def missing_libraries_message() -> str | None:
    missing = [name for name in REQUIRED if find_spec(name) is None]
    if not missing:
        return None
    if sys.platform == "win32":
        remedy = f"In the OSGeo4W Shell, run: python -m pip install {' '.join(missing)}"
    elif sys.platform == "darwin":
        remedy = f"With the python3 inside QGIS.app, run: python3 -m pip install {' '.join(missing)}"
    else:
        remedy = f"On Debian or Ubuntu, run: sudo apt install {' '.join(f'python3-{name}' for name in missing)}"
    return f"Wind Hazard needs {', '.join(missing)} in QGIS's Python. {remedy} (then restart QGIS)."
