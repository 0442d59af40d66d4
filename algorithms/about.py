"""The product's version and the files that it ships."""

import configparser
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RESOURCES = ROOT / "resources"
PLUGIN_PARTS = ("__init__.py", "metadata.txt", "algorithms", "processing", "windhazard_plugin", "resources")

_metadata = configparser.ConfigParser(interpolation=None)
_metadata.read(ROOT / "metadata.txt", encoding="utf-8")
VERSION = _metadata["general"]["version"]
