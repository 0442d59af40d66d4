import errno
import re

import pytest

from windhazard.algorithms.errors import OutputError
from windhazard.algorithms.files import staged


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    target = tmp_path / "a.csv"
    target.write_text("earlier")

    def write():
        with staged(target) as outer, staged(outer) as path:
            path.write_text("half")
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OutputError, match=re.escape(f"{target}: No space left on device")):
        write()
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_text() == "earlier"


def test_a_whole_file_replaces_the_earlier_one_and_its_stale_companions(tmp_path):
    for name in ("a.gpkg", "a.gpkg-wal", "a.gpkg.aux.xml"):
        (tmp_path / name).write_text("earlier")
    with staged(tmp_path / "a.gpkg") as path:
        path.write_text("new")
        path.with_suffix(".qml").write_text("style")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"a.gpkg": "new", "a.qml": "style"}


@pytest.mark.parametrize(("name", "cause"), [("absent/a.csv", "does not exist"), (".", "is a folder")])
def test_an_impossible_target_is_named(tmp_path, name, cause):
    with pytest.raises(OutputError, match=cause), staged(tmp_path / name):
        pass
