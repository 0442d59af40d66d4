"""Whether a layer reached the disk whole. GDAL writes the end of most formats on closing, and reports no failure."""

from __future__ import annotations

import os
from pathlib import Path

from qgis.core import QgsVectorLayer

_COUNTED = (".csv", ".geojson", ".shp", ".xlsx", ".ods")
_SPARE = 2**16  # bytes; more than a block of any disk


def check_written(path: Path, rows: int) -> None:
    """Raises ``OSError`` if a file in the folder of ``path`` had no room to grow, or if rows are missing."""
    for part in filter(Path.is_file, path.parent.iterdir()):
        size = part.stat().st_size
        with part.open("ab") as file:
            file.write(os.urandom(_SPARE))  # zeros might be compressed away
        os.truncate(part, size)
    if rows and path.suffix.lower() in _COUNTED:
        layer = QgsVectorLayer(str(path), "", "ogr", QgsVectorLayer.LayerOptions(False))
        if not layer.isValid() or layer.featureCount() < rows:
            raise OSError("it was not written whole, probably because the disk is full")
