"""A small run of each algorithm, on which test_every_algorithm.py checks what holds for all of them.

Each module in cases/ has a dictionary CASES, from an algorithm's id to its ``Case``.
"""

import runpy
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from inqgis import run


@dataclass(frozen=True)
class Case:
    """``needs`` lists the inputs that have no default, and ``fields`` some of OUTPUT's. ``renderer`` is None for a
    table. ``inputs(made)`` gives the parameters: it writes files to ``made.folder``, and may use ``made.network`` and
    ``made.output(id)``. ``first`` is the algorithm that opens the output's history, if that is another.
    """

    needs: str
    fields: str
    title: str
    renderer: str
    inputs: Callable
    suffix: str = ".gpkg"
    first: str = ""


CASES = {}


def load_cases():
    for path in sorted(Path(__file__).with_name("cases").glob("*.py")):
        CASES.update(runpy.run_path(str(path))["CASES"])
    return CASES


class Made(dict):
    """Each algorithm's inputs, output and suffix. A case runs when it is first asked for."""

    def __init__(self, folder, network):
        super().__init__()
        self.folder, self.network = folder, network

    def __missing__(self, name):
        case = (CASES or load_cases())[name]
        inputs = {key: str(value) if isinstance(value, Path) else value for key, value in case.inputs(self).items()}
        output = run(name, **inputs, OUTPUT=self.folder / f"{name}{case.suffix}")["OUTPUT"]
        self[name] = {"inputs": inputs, "output": output, "suffix": case.suffix}
        return self[name]

    def output(self, name):
        return self[name]["output"]
