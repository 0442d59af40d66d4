import os
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from inqgis import band, table

from windhazard.algorithms.about import ROOT, VERSION
from windhazard.windhazard_plugin import cli


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("zonemap INPUT=a.tif", "run windhazard:zonemap --INPUT=a.tif"),
        ("run windhazard:zonemap --json -- INPUT=a.tif", "--json run windhazard:zonemap --INPUT=a.tif"),
        ("my.model3 --A=1", "run my.model3 --A=1"),
        ("help windmap", "help windhazard:windmap"),
        ("windmap --help", "help windhazard:windmap"),
    ],
)
def test_short_forms(ours, theirs):
    assert cli.qgis_arguments(ours.split()) == theirs.split()


def test_without_qgis_the_remedy_is_named(monkeypatch, capsys):
    monkeypatch.setenv("QGIS_PROCESS", "no-such-program")
    assert cli.main(["list"]) == 2
    assert "Install QGIS" in capsys.readouterr().err


def test_a_failure_has_an_exit_code_and_a_message(tmp_path, capfd):
    assert cli.main(["importstations", f"INPUT={tmp_path}", f"OUTPUT={tmp_path / 'a.gpkg'}"]) != 0
    assert "No station records could be read" in "".join(capfd.readouterr())


def test_the_dutch_network_through_qgis_process(data, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    inputs = {"INPUT": "south", "STATIONS": "stations.csv", "LANDCOVER": "corine_2018.tif"}
    settings = [f"{name}={data / 'netherlands' / path}" for name, path in inputs.items()]
    assert cli.main(["windmap", *settings, "FITS=fits.gpkg", "MAP=map.tif", "ZONES=zones.gpkg"]) == 0
    fits = table("fits.gpkg").set_index("station")
    assert fits.index[fits.status != "ok"].tolist() == ["311", "323"]  # they have under ten years
    # A separate implementation leaves three waterside stations near 20 m/s, and the rest at 24 to 28.
    waterside = ["308", "315", "331"]
    assert fits.v50[waterside].round().between(19, 21).all()
    assert fits.v50.drop(waterside).dropna().round().between(24, 28).all()
    log = "".join(capfd.readouterr())
    assert all(f"Station {station}: its strong winds are lowered" in log for station in waterside)
    assert "do not rely on its pattern" in log
    assert fits.v50.min() < band("map.tif").min() < band("map.tif").max() < fits.v50.max()
    assert table("zones.gpkg").v_ref.max() == 2 * np.ceil(band("map.tif").max() / 2)


def test_the_zip_works_in_a_new_profile_outside_the_checkout(small_network, tmp_path):
    subprocess.run([sys.executable, "-I", ROOT / "tools/package.py", tmp_path], check=True)
    plugins = tmp_path / "profiles/default/python/plugins"
    with zipfile.ZipFile(tmp_path / f"windhazard-{VERSION}.zip") as bundle:
        assert {name.split("/")[0] for name in bundle.namelist()} == {"windhazard"}
        assert not [name for name in bundle.namelist() if "/tests/" in name or name.endswith(".pyc")]
        bundle.extractall(plugins)
    environment = {"PATH": os.defpath, "HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen", "LANG": "C.UTF-8"}
    environment.update({name: value for name, value in os.environ.items() if name.startswith("OPENBLAS")})
    environment["QGIS_CUSTOM_CONFIG_PATH"] = str(tmp_path)

    def qgis_process(*arguments):
        done = subprocess.run(
            [cli.find_qgis_process(), *arguments], env=environment, cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    qgis_process("plugins", "enable", "windhazard")
    assert "windhazard:Wind map model" in qgis_process("list")
    inputs = [
        f"--INPUT={small_network.records}",
        f"--STATIONS={small_network.stations}",
        f"--LANDCOVER={small_network.landcover}",
    ]
    qgis_process("run", "windhazard:windmap", *inputs, "--MAP=own.tif")
    model = plugins / "windhazard/resources/models/windmap.model3"
    qgis_process(
        "run", str(model), *inputs, "--fitextremes:FITS=f.gpkg", "--bratseth:MAP=model.tif", "--zonemap:ZONES=z.gpkg"
    )
    np.testing.assert_array_equal(band(tmp_path / "model.tif"), band(tmp_path / "own.tif"))


def test_the_wheel_lists_every_package_and_has_the_plugins_version():
    settings = pytest.importorskip("tomllib").loads((ROOT / "pyproject.toml").read_text())
    folders = {
        path.parent.relative_to(ROOT)
        for top in ("algorithms", "processing", "windhazard_plugin")
        for path in (ROOT / top).rglob("*.py")
    }
    assert set(settings["tool"]["setuptools"]["packages"]) == {
        "windhazard",
        *(".".join(("windhazard", *f.parts)) for f in folders),
    }
    assert settings["project"]["version"] == VERSION
