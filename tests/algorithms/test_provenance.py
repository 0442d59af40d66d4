import hashlib
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from pages import HOSTILE

from windhazard.algorithms import hashing, provenance
from windhazard.algorithms.hashing import Digest, digest
from windhazard.algorithms.provenance import Input, Recorder, StepRecord, from_history, pack, unpack

ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"  # FIPS 180-2, appendix B.1


def test_a_file_a_folder_and_a_shapefile(tmp_path):
    (tmp_path / "sub").mkdir()
    for name in ("sub/b.shp", "sub/b.dbf", "a.csv", ".hidden"):
        (tmp_path / name).write_bytes(b"abc")
    assert digest(tmp_path / "a.csv") == Digest(ABC, 3, 1)
    lines = f"{ABC}  a.csv\n{ABC}  sub/b.dbf\n{ABC}  sub/b.shp\n"
    folder = digest(tmp_path)
    assert (folder.sha256, folder.files, folder.size) == (hashlib.sha256(lines.encode()).hexdigest(), 3, 9)
    assert digest(tmp_path / "sub/b.shp").parts == [("b.dbf", ABC), ("b.shp", ABC)]


def test_a_large_file_that_changes_is_hashed_again(tmp_path):
    for count, fill in enumerate((b"a", b"b")):
        (tmp_path / "large").write_bytes(data := fill * 5_000_000)
        os.utime(tmp_path / "large", (count, count))
        assert digest(tmp_path / "large").sha256 == hashlib.sha256(data).hexdigest()


def test_hashing_an_open_geopackage_leaves_its_locks(tmp_path):
    """Another process that finds no lock takes itself for the last one, and deletes the log."""
    path, reader = (
        tmp_path / "a.gpkg",
        "import sqlite3, sys; d = sqlite3.connect(sys.argv[1]); d.execute('SELECT * FROM t'); d.close()",
    )
    with closing(sqlite3.connect(path)) as db:
        db.executescript("PRAGMA journal_mode = WAL; CREATE TABLE t (a); INSERT INTO t VALUES (1)")
        assert [name for name, _ in digest(path).parts] == ["a.gpkg", "a.gpkg-wal"]
        subprocess.run([sys.executable, "-I", "-c", reader, path], check=True)
        assert (tmp_path / "a.gpkg-wal").exists()
    assert digest(path).sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


def test_what_is_not_hashed_says_why(tmp_path, monkeypatch):
    assert digest(tmp_path / "absent").note.startswith("not hashed")
    monkeypatch.setattr(hashing, "LARGEST", 2)
    (tmp_path / "a").write_bytes(b"abc")
    assert digest(tmp_path / "a") == Digest("", 3, 1, note="not hashed: a file is over 0 GB")


def test_a_record_comes_back_with_its_id():
    messages = [("warning", text) for text in (*HOSTILE, "é\0\udcff")]
    step = StepRecord("x", "X", [("A", "An a", "1")], [Input("A", Digest(ABC, 3, 1))], messages)
    (back,) = unpack(pack([step]))
    assert (back.id, list(map(tuple, back.messages)), back.inputs[0].digest.sha256) == (step.id, messages, ABC)
    assert StepRecord("x", "X", step.parameters, [Input("A", Digest("0" * 64, 3, 1))]).id != step.id


@pytest.mark.parametrize("text", ["", "not base 64", "é", pack([StepRecord("x", "X")])[:40]])
def test_a_damaged_record_is_none(text):
    assert unpack(text) == []


def test_a_history_line_gives_its_parameters():
    (step,) = from_history(["by hand", "Wind Hazard 0.1.0, extractmaxima: ARCHIVE=a; b.gpkg; FACTORS=2=1, 5=1"])
    assert (step.algorithm, step.whole) == ("extractmaxima", False)
    assert [(name, value) for name, _, value in step.parameters] == [("ARCHIVE", "a; b.gpkg"), ("FACTORS", "2=1, 5=1")]


def test_notes_cannot_crowd_out_warnings(log, monkeypatch):
    monkeypatch.setattr(provenance, "MOST_MESSAGES", 2)
    recorder = Recorder(log)
    for text in "abcd":
        recorder.part(0, 1).info(text)
    recorder.warn("w")
    assert [text for _, text in recorder.messages] == ["a", "b", "w", "2 more messages were logged, and are not kept."]
