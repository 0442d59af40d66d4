"""Builds the zip for QGIS's "Install from ZIP": ``python3 tools/package.py dist``. It needs nothing installed."""

from __future__ import annotations

import runpy
import sys
import zipfile
from pathlib import Path

_ABOUT = runpy.run_path(str(Path(__file__).resolve().parents[1] / "algorithms" / "about.py"))
PLUGIN_PARTS, ROOT, VERSION = (_ABOUT[name] for name in ("PLUGIN_PARTS", "ROOT", "VERSION"))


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
