"""A killed run, a full disk and a damaged archive: earlier outputs survive, and the message names the cause."""

import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from contract import load_cases
from inqgis import run, table
from qgis.core import QgsProcessingException

from windhazard.algorithms.stations.archive import FORMAT_VERSION

CASES = load_cases()
ON_ARCHIVES = [name for name, case in CASES.items() if "ARCHIVE" in case.needs]


@contextmanager
def room_for(size):
    """No file can grow beyond this size. Python ignores the signal, so the write fails as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(size), before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture
def earlier(tmp_path):
    """Makes an earlier output, and checks in the end that it is all that its folder holds."""
    folder = tmp_path / "results"
    folder.mkdir()

    def make(suffix):
        (folder / f"out{suffix}").write_text("earlier")
        return folder / f"out{suffix}"

    yield make
    assert [path.read_bytes() for path in folder.iterdir()] == [b"earlier"]


WRITERS = [
    ("importstations", ".gpkg"),
    ("qualitycontrol", ".gpkg"),
    ("exportseries", ".csv"),
    ("bratseth", ".tif"),
    ("exposuremap", ".tif"),
    ("report", ".html"),
    *(("extractmaxima", suffix) for suffix in (".gpkg", ".csv", ".shp", ".geojson", ".xlsx")),
]


@pytest.mark.parametrize(("name", "suffix"), WRITERS)
def test_a_full_disk(name, suffix, stages, earlier, tmp_path):
    inputs, target = stages[name]["inputs"], earlier(suffix)
    whole = Path(run(name, **inputs, OUTPUT=tmp_path / f"out{suffix}")["OUTPUT"])
    size = (whole.with_suffix(".dbf") if suffix == ".shp" else whole).stat().st_size
    for share in (0.05, 0.6, 0.99):
        with pytest.raises(QgsProcessingException, match=r"Cannot write .*space"), room_for(share * size):
            run(name, **inputs, OUTPUT=target)


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        *((name, fault) for name in ON_ARCHIVES for fault in ("overwritten", "newer")),
        *(("extractmaxima", f"cut at {share} %") for share in (1, 50, 99)),
    ],
)
def test_a_damaged_or_newer_archive(name, fault, stages, earlier, tmp_path):
    archive = Path(shutil.copy(stages[name]["inputs"]["ARCHIVE"], tmp_path / "given.gpkg"))
    content = archive.read_bytes()
    if fault == "newer":
        with closing(sqlite3.connect(archive)) as db, db:
            db.execute("UPDATE windhazard_format SET version = ?", (FORMAT_VERSION + 1,))
    elif fault == "overwritten":
        with closing(sqlite3.connect(archive)) as db, db:
            db.execute("UPDATE windhazard_blocks SET data = zeroblob(length(data)) WHERE name = 'speed'")
    else:
        archive.write_bytes(content[: len(content) * int(fault.split()[2]) // 100])
    cause = "Update the plugin" if fault == "newer" else "cut short"
    with pytest.raises(QgsProcessingException, match=rf"given\.gpkg.*{cause}"):
        run(name, **{**stages[name]["inputs"], "ARCHIVE": archive}, OUTPUT=earlier(stages[name]["suffix"]))


def test_a_killed_run(stages, small_network, tmp_path):
    script = """
import os, signal, sys
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback
from windhazard.processing.stations.qualitycontrol import QualityControl
application, feedback = QgsApplication([], False), QgsProcessingFeedback()
application.initQgis()
feedback.progressChanged.connect(lambda percent: percent > 60 and os.kill(os.getpid(), signal.SIGKILL))
files = dict(zip(("ARCHIVE", "OUTPUT", "FLAGGED"), sys.argv[1:]))
QualityControl().create().run(files, QgsProcessingContext(), feedback)
"""
    source, targets = stages["importstations"]["output"], [tmp_path / "checked.gpkg", tmp_path / "flagged.gpkg"]
    for target in targets:
        target.write_text("earlier")
    killed = subprocess.run([sys.executable, "-I", "-c", script, source, *targets], capture_output=True)
    assert killed.returncode == -signal.SIGKILL, killed.stderr
    assert [target.read_text() for target in targets] == ["earlier"] * 2
    (half_written,) = tmp_path.glob(".windhazard-*/**/checked.gpkg")
    os.utime(half_written, (0, 0))
    run("qualitycontrol", ARCHIVE=source, OUTPUT=targets[0])
    assert table(targets[0]).equals(table(stages["qualitycontrol"]["output"]))
    assert not half_written.parent.exists()
