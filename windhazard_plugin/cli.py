"""The ``windhazard`` command: qgis_process with this plugin loaded, in a profile of its own."""

from __future__ import annotations

import os
import shutil
import subprocess  # nosec B404
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..algorithms.about import PLUGIN_PARTS, ROOT, VERSION

USAGE = """\
usage: windhazard ALGORITHM NAME=VALUE ...   run an algorithm, or a .model3 file
       windhazard help ALGORITHM             show its parameters
       windhazard list                       list the algorithms
       windhazard --version

example: windhazard windmap INPUT=records STATIONS=stations.csv LANDCOVER=corine.tif \\
             FITS=fits.gpkg MAP=map.tif ZONES=zones.gpkg

Options such as --json go on to qgis_process. Set QGIS_PROCESS to its path if it is not on the PATH.
"""
# Debian 12's qgis_process is a broken wrapper around qgis_process.bin.
_EXECUTABLES = ("qgis_process.bin", "qgis_process", "qgis_process-qgis.bat", "qgis_process-qgis-ltr.bat")
_FLAGS_BEFORE_COMMAND = ("--json", "--verbose")


def find_qgis_process() -> str | None:
    chosen = os.environ.get("QGIS_PROCESS")
    return next(filter(None, map(shutil.which, [chosen] if chosen else _EXECUTABLES)), None)


def qgis_arguments(arguments: Sequence[str]) -> list[str]:
    """Our short forms in qgis_process's words. Its own forms (``run``, ``--NAME=VALUE``, ``--``) work too."""
    flags = [argument for argument in arguments if argument in _FLAGS_BEFORE_COMMAND]
    words = [argument for argument in arguments if argument not in (*_FLAGS_BEFORE_COMMAND, "--")]
    if words[:1] in ([], ["list"]):
        return [*flags, "list"]
    command, words = (words[0], words[1:]) if words[0] in ("run", "help") else ("run", words)
    if not words:
        return [*flags, "list"]
    algorithm, *settings = words
    if ":" not in algorithm and not algorithm.endswith(".model3"):
        algorithm = f"windhazard:{algorithm}"
    if "--help" in settings:
        return [*flags, "help", algorithm]
    return [*flags, command, algorithm, *(item if item.startswith("-") else f"--{item}" for item in settings)]


@contextmanager
def plugin_environment(executable: str) -> Iterator[dict[str, str]]:
    """An environment in which QGIS has only this plugin, and touches no profile of the user's."""
    with tempfile.TemporaryDirectory(prefix="windhazard-") as folder:
        plugin = Path(folder, "plugins", "windhazard")
        plugin.parent.mkdir()
        try:
            plugin.symlink_to(ROOT, target_is_directory=True)
        except OSError:  # Windows allows links to administrators only
            plugin.mkdir()
            for part in PLUGIN_PARTS:
                (shutil.copytree if (ROOT / part).is_dir() else shutil.copy)(ROOT / part, plugin / part)
        for settings in ("QGIS/QGIS3.ini", "QGIS/QGIS4.ini", "qgis.org/QGIS3.ini", "qgis.org/QGIS4.ini"):
            path = Path(folder, "profiles", "default", settings)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text("[PythonPlugins]\nwindhazard=true\n", encoding="utf-8")
        environment = {name: value for name, value in os.environ.items() if name != "VIRTUAL_ENV"}
        environment.setdefault("QT_QPA_PLATFORM", "offscreen")
        environment.setdefault("XDG_RUNTIME_DIR", folder)
        # QGIS's embedded Python takes its libraries from the first python3 on the PATH, which must be its own.
        search = os.pathsep.join([str(Path(executable).parent), environment.get("PATH", "")])
        yield {**environment, "PATH": search, "QGIS_PLUGINPATH": str(plugin.parent), "QGIS_CUSTOM_CONFIG_PATH": folder}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    if arguments in ([], ["-h"], ["--help"], ["help"], ["--version"]):
        print(f"windhazard {VERSION}" if arguments == ["--version"] else USAGE)
        return 0
    executable = find_qgis_process()
    if executable is None:
        print(
            "qgis_process was not found. Install QGIS 3.22 or later (Debian: sudo apt install qgis python3-qgis), "
            "or set QGIS_PROCESS to its path.",
            file=sys.stderr,
        )
        return 2
    command = [executable, *qgis_arguments(arguments)]  # a list, which no shell reads
    with plugin_environment(executable) as environment:
        if command[1:] == ["list"]:
            listed = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=False)  # nosec B603
            print("\n".join(line.strip() for line in listed.stdout.splitlines() if "windhazard:" in line))
            return listed.returncode
        with subprocess.Popen(command, env=environment) as process:  # nosec B603
            while True:
                try:
                    return process.wait()
                except KeyboardInterrupt:
                    continue  # qgis_process got the same signal, and cancels cleanly


if __name__ == "__main__":
    sys.exit(main())
