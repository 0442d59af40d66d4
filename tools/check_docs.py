"""Runs the examples in the docs on the real files: ``make check-docs``, or with ``PAGES="maps zones"``.

Each page has a fresh folder, and its blocks run in order. Blocks that call make, pip or dask are left to the tests.
"""

from __future__ import annotations

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from windhazard.algorithms.about import ROOT
from windhazard.algorithms.simulation import simulate_network
from windhazard.benchmarks.background import simulate
from windhazard.windhazard_plugin import cli

# The name that the docs give a file, and the real file that stands for it.
FILES = {
    "records": "netherlands/south",
    "stations.csv": "netherlands/stations.csv",
    "corine.tif": "netherlands/corine_2018.tif",
    "corine_aachen.tif": "landcover/corine_aachen.tif",
    "eifel.tif": "elevation/eifel.tif",
    "italy_30s.tif": "elevation/italy_30s.tif",
    "askervein.tif": "elevation/askervein.tif",
    "italy_provinces.gpkg": "boundaries/italy_provinces.gpkg",
    "windtunnel": "windtunnel",
    "mslp_global.nc": "reanalysis/mslp_global.nc",
    "era5_levels_old_layout.nc": "reanalysis/era5_levels_old_layout.nc",
}
_BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_ELSEWHERE = re.compile(r"(?m)^(\w+=\S+ )*(make|pip|python -m pip|dask) |SCHEDULER=|cluster\(")


def script(page: Path, qgis_process: str) -> str:
    parts = ["set -e", f'qgis_process() {{ "{qgis_process}" "$@"; }}']
    for language, text in _BLOCK.findall(page.read_text(encoding="utf-8")):
        if not _ELSEWHERE.search(text):
            parts.append(text if language == "sh" else f"\"{sys.executable}\" -I - <<'END'\n{text}END")
    return "\n".join(parts) if len(parts) > 2 else ""


def prepare(folder: Path, data: Path, commands: str) -> None:
    for name, source in {
        **{name: data / path for name, path in FILES.items()},
        "resources": ROOT / "resources",
    }.items():
        (folder / name).symlink_to(source)
    if "demo-output" in commands:
        simulate_network(folder / "demo-output/simulated_input", stations=8, years=12)
    if re.search(r"\bera5\b", commands):  # no real record of decades is at hand
        (folder / "era5").mkdir()
        simulate(folder / "era5", "old", None, 6, 12, (4, 5))


def main(data: str, *names: str) -> None:
    pages = [page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if not names or page.stem in names]
    qgis_process, failed = cli.find_qgis_process() or sys.exit("qgis_process was not found."), []
    with cli.plugin_environment(qgis_process) as environment:
        environment["PATH"] += os.pathsep + str(Path(sys.executable).parent)
        for page in pages:
            if commands := script(page, qgis_process):
                with tempfile.TemporaryDirectory() as folder:
                    prepare(Path(folder), Path(data).resolve(strict=True), commands)
                    done = subprocess.run(
                        ["bash", "-c", commands], cwd=folder, env=environment, capture_output=True, text=True
                    )
                print(
                    f"{page.name}: {done.stdout[-500:] + done.stderr[-1000:] if done.returncode else 'ok'}", flush=True
                )
                failed += [page.name] * bool(done.returncode)
    if failed:
        sys.exit(f"Examples failed in {', '.join(failed)}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
