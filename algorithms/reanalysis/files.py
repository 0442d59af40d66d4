"""Finding reanalysis files, learning what they hold, and reading from them."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..files import PathLike
from ..monitor import LOG, Monitor, listing
from ..stations.series import DAY, HOUR
from .grib import GribFile
from .netcdf import NetcdfFile
from .nodes import WHOLE, Nodes, Tile
from .variables import Variable

_SUFFIXES = (".nc", ".nc4", ".netcdf", ".grib", ".grb", ".grib1", ".grib2", ".grb2", ".zip")
_FIXED = ("ground", "fsr")  # a monthly mean of these is as good as any value


@dataclass(frozen=True, eq=False)
class Reanalysis:
    """What a file, or a folder of files, holds. Only coordinates have been read."""

    name: str
    variables: tuple[Variable, ...]

    @classmethod
    def scan(cls, path: PathLike, monitor: Monitor = LOG) -> Reanalysis:
        """A file that cannot be used is named and left out, unless no other is left."""
        root = Path(path).absolute()  # a cluster's workers open the files too
        if not root.exists():
            raise InputError(f"There is no file or folder {root}. Check the path.")
        paths = sorted(_files_in(root)) if root.is_dir() else [root]
        variables: list[Variable] = []
        problems, notes = [], defaultdict(list)
        for file in monitor.each(paths):
            own: list[str] = []
            try:
                variables += _sharing(_describe(str(file), own), variables[-1:])
            except InputError as error:
                problems.append(f"{file.name} cannot be used: {error}.")
            except OSError as error:
                problems.append(f"{file.name} is damaged or cut short ({error}). Download it again.")
            for note in dict.fromkeys(own):
                notes[note].append(file.name)
        if not variables:
            raise InputError(
                " ".join(problems[:3]) or f"{root.name} holds no NetCDF or GRIB file. Give the files as downloaded."
            )
        for problem in problems:
            monitor.warn(f"Left out: {problem}")
        for note, names in notes.items():
            monitor.warn(f"{listing(names)}: {note}.")
        return cls(root.name, tuple(variables))

    def named(self, *names: str) -> list[Variable]:
        return [variable for variable in self.variables if variable.name in names]

    def nodes(self, *names: str) -> Nodes:
        """The one grid that these quantities lie on."""
        first, *others = self.named(*names)
        for other in others:
            if other.nodes is not first.nodes and not other.nodes.same_as(first.nodes):
                raise InputError(
                    f"The grids differ: {first.file} has {first.nodes}, and {other.file} has {other.nodes}. Download "
                    "all files for one area and grid, or run each area by itself."
                )
        return first.nodes

    def times(self, name: str) -> np.ndarray:
        distinct = {id(variable.times): variable.times for variable in self.named(name)}
        return np.unique(np.concatenate([np.empty(0, np.int64), *distinct.values()]))


class Reader:
    """Keeps the files that it has read from open, until ``close``."""

    def __init__(self) -> None:
        self._open: dict[str, NetcdfFile | GribFile] = {}

    def stored(
        self, variable: Variable, times: np.ndarray, levels: Sequence[float] = (), tile: Tile = WHOLE
    ) -> np.ndarray:
        """By [time, level, row, column], for ``Variable.unpack``."""
        try:
            if variable.path not in self._open:
                self._open[variable.path] = (NetcdfFile if variable.key else GribFile)(variable.path)
            return self._open[variable.path].read(variable, times, levels, tile)
        except OSError as error:
            raise InputError(f"{variable.file} is damaged or cut short ({error}). Download it again.") from error

    def field(self, variable: Variable, time: int, level: float | None = None) -> np.ndarray:
        """Values by [row, column], in SI units."""
        return variable.unpack(self.stored(variable, np.array([time]), () if level is None else (level,))[0, 0])

    def close(self) -> None:
        while self._open:
            self._open.popitem()[1].close()


@contextmanager
def reading() -> Iterator[Reader]:
    with closing(Reader()) as reader:
        yield reader


def _format(path: PathLike) -> type[NetcdfFile | GribFile] | None:
    with open(path, "rb") as file:
        head = file.read(256)
    if head.startswith((b"CDF", b"\x89HDF")):
        return NetcdfFile
    return GribFile if b"GRIB" in head and not head.startswith(b"PK") and b"\0" in head else None


def _files_in(folder: Path) -> Iterator[Path]:
    """Those that are NetCDF or GRIB by their content, or that claim to be."""
    for path in folder.rglob("*"):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if hidden or path.suffix.lower() == ".idx" or not path.is_file():
            continue
        if path.suffix.lower() in _SUFFIXES or (os.access(path, os.R_OK) and _format(path)):
            yield path


def _describe(path: str, notes: list[str]) -> list[Variable]:
    kind = _format(path)
    if kind is None:
        raise InputError("it is neither NetCDF nor GRIB. If it is a zip, as downloads may be under any name, unpack it")
    with closing(kind(path)) as file:
        variables = file.variables(notes)
    if not variables:
        raise InputError(
            "it holds none of u, v and z on pressure levels, u10 and v10, u100 and v100, or msl. Download those"
        )
    if any(variable.name not in _FIXED and _monthly(variable.times) for variable in variables):
        raise InputError(
            "it has values for the first day of each month only, so they are monthly means, which have no extremes. "
            "Download the hourly data"
        )
    return variables


def _monthly(times: np.ndarray) -> bool:
    """Means by hour of the day are dated to the month's first day too."""
    if times[-1] - times[0] < 27 * DAY or np.diff(times).max() < 27 * DAY - HOUR:
        return False
    days = (times // DAY).astype("datetime64[D]")
    return bool(np.all(days == days.astype("datetime64[M]")))


def _sharing(variables: list[Variable], earlier: list[Variable]) -> list[Variable]:
    """With one copy of equal coordinates, so that a list of many files stays small."""
    shared = list(earlier)
    for variable in variables:
        for last in shared[-1:]:
            if np.array_equal(last.times, variable.times):
                variable = replace(variable, times=last.times)
            if np.array_equal(last.places, variable.places):
                variable = replace(variable, places=last.places)
            if all(map(np.array_equal, vars(last.nodes).values(), vars(variable.nodes).values())):
                variable = replace(variable, nodes=last.nodes)
        shared.append(variable)
    return shared[len(earlier) :]
