"""Starts the QGIS desktop under Xvfb, in a throwaway profile, and has a script work in it."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

# Nothing goes to the network. Where two lines say the same, the first is for QGIS 3.22 and the second for 3.40.
PROFILE = r"""
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true

[qgis]
checkVersion=false

[app]
plugin_installer\checkOnStart=false
plugin_repositories\QGIS%20Official%20Plugin%20Repository\url=https://plugins.qgis.org/plugins/plugins.xml
plugin_repositories\QGIS%20Official%20Plugin%20Repository\enabled=false
projections\promptWhenMultipleTransformsExist=false

[plugin-manager]
automatically-check-for-updates=false

[fonts]
downloadMissingFonts=false

[PythonPlugins]
processing=true
db_manager=false
MetaSearch=false
grassprovider=false
sagaprovider=false
otbprovider=false

[locale]
overrideFlag=true
userLocale=en_US
globalLocale=en_US
"""
_INHERITED = ("LANG", "LC_ALL", "LD_LIBRARY_PATH", "OMP_NUM_THREADS", "TMPDIR")


def missing():
    return [program for program in ("qgis", "xvfb-run", "xauth") if not shutil.which(program)]


def work_in_desktop(script, plan, folder, timeout):
    """``script`` reads ``plan``, and adds to its notes as it goes. Those are returned, also if QGIS dies."""
    settings = folder / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_text(PROFILE, encoding="utf-8")
    notes, console = folder / "notes.json", folder / "console.txt"
    notes.write_text("{}")
    (folder / "plan.json").write_text(json.dumps({**plan, "folder": str(folder), "timeout": timeout}))
    qgis = shutil.which("qgis")
    environment = {
        **{name: os.environ[name] for name in _INHERITED if name in os.environ},
        "PATH": f"{Path(qgis).parent}{os.pathsep}{os.defpath}",  # without the venv: QGIS has only its own Python
        "HOME": str(folder),
        "XDG_RUNTIME_DIR": str(folder),
        "DESKTOP_PLAN": str(folder / "plan.json"),
    }
    screen = [shutil.which("xvfb-run"), "--auto-servernum", "--server-args=-screen 0 1920x1400x24 -nolisten tcp"]
    command = [*screen, qgis, "--nologo", "--noversioncheck", "--profiles-path", str(folder), "--code", str(script)]
    with console.open("w") as output:
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=output, start_new_session=True
        )
        try:
            process.wait(timeout + 10)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)  # with QGIS and Xvfb
                process.wait()
    return {**json.loads(notes.read_text()), "console": console.read_text(errors="replace")[-4000:]}
