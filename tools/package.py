"""Builds the zip for QGIS's "Install from ZIP": ``make package``."""

from __future__ import annotations

import sys
import zipfile
from pathlib import Path

from windhazard.algorithms.about import PLUGIN_PARTS, ROOT, VERSION


def build(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"windhazard-{VERSION}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as bundle:
        for part in (*PLUGIN_PARTS, "LICENSE", "README.md", "docs"):
            for path in sorted([ROOT / part, *(ROOT / part).rglob("*")]):
                if path.is_file() and "__pycache__" not in path.parts:
                    bundle.write(path, Path("windhazard") / path.relative_to(ROOT))
    return target


if __name__ == "__main__":
    print(build(Path(sys.argv[1])))
