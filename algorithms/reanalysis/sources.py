"""Which wind the files give, and how its maxima become those at 10 m over open country (Gatey 2011, 5.5)."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass

import numpy as np

from ..defaults import AUTOMATIC, CORRECTED, REFERENCE_Z0
from ..errors import InputError
from ..files import PathLike
from ..monitor import Monitor, listing
from ..raster import Raster
from ..reanalysis_choices import LEVELS, PRESSURE, WIND_10, WIND_100
from ..stations.series import DAY
from ..terrain.factors import LOWEST_LATITUDE
from ..terrain.gryning import gryning_factor
from .balance import Balance
from .files import Reanalysis
from .ground import ground_altitudes
from .jobs import Job, plan
from .maxima import Wind, YearlyMaps
from .nodes import Nodes
from .pressure import LONGEST_TENDENCY, BalancedWind, pressure_nodes
from .winds import Magnitude, WindAloft

NEEDS = {LEVELS: ("u", "v", "z"), WIND_10: ("u10", "v10"), WIND_100: ("u100", "v100"), PRESSURE: ("msl",)}
_SPEEDS = np.geomspace(1, 300, 120)  # at which the profile is solved, for each latitude


@dataclass(frozen=True, eq=False)
class Source:
    """A wind ``height`` m above ground of roughness ``z0``; infinite is above the boundary layer, and None at 10 m."""

    name: str
    nodes: Nodes
    jobs: list[Job]
    wind: Wind
    height: float | None
    exposure: str = ""
    z0: np.ndarray | None = None
    ground_assumed: bool = False

    def at_reference(self, speeds: np.ndarray, rows: slice) -> np.ndarray:
        """Speeds by [year, row, column], at 10 m over z0 = 0.05 m by the Gryning profile.

        The result rises with the speed, so a year's maximum may be carried down in place of each value.
        """
        if self.height is None:
            return speeds
        lat = np.abs(self.nodes.lat[rows])
        held = np.maximum(lat, LOWEST_LATITUDE)[:, None]
        if self.z0 is not None:
            z0, speed = self.z0[rows], np.maximum(np.nan_to_num(speeds), _SPEEDS[0])
            return speeds / gryning_factor(self.height, z0, z0, held, speed)  # type: ignore[arg-type]
        factors = gryning_factor(self.height, REFERENCE_Z0, REFERENCE_Z0, held, _SPEEDS)  # type: ignore[arg-type]
        result = np.full(speeds.shape, np.nan)
        for row, own in enumerate(factors):
            if lat[row] >= LOWEST_LATITUDE or self.name == WIND_100:
                solved = np.isfinite(own)
                result[:, row] = speeds[:, row] / np.interp(speeds[:, row], _SPEEDS[solved], own[solved])
        return result


def choose(files: Reanalysis, source: str, monitor: Monitor) -> str:
    """Automatic takes the source that covers most days; among equals, the one that needs the fewest assumptions."""
    held = {variable.name for variable in files.variables}
    order = (LEVELS, *((WIND_100, WIND_10) if "fsr" in held else (WIND_10, WIND_100)), PRESSURE)
    possible = [name for name in order if set(NEEDS[name]) <= held and source in (AUTOMATIC, name)]
    if not possible:
        needs = "; or ".join(f"{', '.join(NEEDS[name])} ({name})" for name in order if source in (AUTOMATIC, name))
        raise InputError(
            f"{files.name} holds {', '.join(sorted(held))}, and what is needed is {needs}. If the fields are in "
            "separate files, give their folder."
        )
    if len(possible) == 1:
        return possible[0]
    days = {name: len(np.unique(files.times(NEEDS[name][0]) // DAY)) for name in possible}
    chosen = max(possible, key=days.__getitem__)
    monitor.info(f"The files could give: {listing(possible)}. The source is '{chosen}'; SOURCE chooses another.")
    return chosen


def prepare(
    files: Reanalysis,
    name: str,
    start_month: int,
    height: float,
    balance: Balance,
    surface: PathLike | None,
    dem: Raster | None,
    monitor: Monitor,
) -> Source:
    names = NEEDS[name]
    variables, nodes = files.named(*names), pressure_nodes(files) if name == PRESSURE else files.nodes(*names)
    monitor.info(f"{name}, from {listing(dict.fromkeys(own.file for own in variables), 4)}: {nodes}.")
    if name == PRESSURE:
        wind = BalancedWind.over(files, ground_altitudes(files, nodes, surface, dem, monitor), balance, monitor)
        jobs = plan(variables, names, (), start_month, monitor, LONGEST_TENDENCY * wind.masks)
        source = Source(name, nodes, jobs, wind, np.inf, CORRECTED)
    elif name == LEVELS:
        ground = _ground(files, nodes, surface, dem, height, monitor)
        aloft = WindAloft(np.zeros(nodes.shape) if ground is None else ground, height)
        everywhere = set.intersection(*({at for own in files.named(part) for at in own.levels} for part in names))
        # Files may differ in their levels, and each needs its own that are nearest.
        kinds = {frozenset(own.levels) & everywhere for own in variables if len(own.levels) > 1} | {
            frozenset(everywhere)
        }
        levels = sorted({level for kind in kinds for level in aloft.useful(list(kind))}, reverse=True)
        if not levels:
            raise InputError(f"u, v and z share no pressure level in {files.name}. Download them on the same levels.")
        monitor.info(f"The wind {height:g} m above the ground is from {listing(f'{at:g}' for at in levels)} hPa.")
        jobs = plan(variables, names, levels, start_month, monitor)
        source = Source(name, nodes, jobs, aloft, height, CORRECTED, ground_assumed=ground is None)
    else:
        if surface is not None or dem is not None:
            monitor.info(f"The {name} follows the ground, so SURFACE and DEM are not used.")
        jobs, z0 = plan(variables, names, (), start_month, monitor), None
        if name == WIND_10:
            monitor.info("The 10 m wind is used as it is, so it is low in rough regions and high at sea.")
        elif files.named("fsr"):
            z0 = _roughness(files, start_month, monitor)
        else:
            monitor.warn(
                f"The ground's roughness is taken as {REFERENCE_Z0:g} m everywhere, so the result is too low over "
                "forests and towns, and too high at sea. Add 'Forecast surface roughness' (fsr) to the files."
            )
        above = None if name == WIND_10 else 100.0
        source = Source(name, nodes, jobs, Magnitude(names), above, "" if z0 is None else CORRECTED, z0)
    if not source.jobs:
        raise InputError(f"No time in {files.name} has all of {', '.join(names)}. Download them for the same times.")
    return source


def _ground(
    files: Reanalysis, nodes: Nodes, surface: PathLike | None, dem: Raster | None, height: float, monitor: Monitor
) -> np.ndarray | None:
    tropical = np.abs(nodes.lat) < LOWEST_LATITUDE
    band = f"within {LOWEST_LATITUDE:g}° of the equator, where the Gryning profile fails"
    if tropical.all():
        raise InputError(f"All of {files.name} lies {band}. Use the 10 m or 100 m wind.")
    if tropical.any():
        monitor.warn(f"There are no values {band}.")
    ground = ground_altitudes(files, nodes, surface, dem, monitor)
    if ground is None:
        monitor.warn(
            f"The ground's altitude is not known, so the wind is taken {height:g} m above sea level. Over high ground "
            "that is near or under the ground, and the result is far too low. Give the surface geopotential, as "
            "SURFACE or in the folder, or a DEM."
        )
    return ground


def _roughness(files: Reanalysis, start_month: int, monitor: Monitor) -> np.ndarray:
    """The model's own, as it is in storms: the sea is roughest then, and land hardly changes."""
    nodes = files.nodes("u100", "fsr")
    jobs = plan(files.named("fsr"), ("fsr",), (), start_month, monitor)
    total, count = np.zeros(nodes.shape), np.zeros(nodes.shape)
    with closing(YearlyMaps(nodes.shape)) as maps:
        maps.gather(jobs, Magnitude(("fsr",)), monitor)
        for year, times in maps.seen.items():
            highest = maps.rows(year, slice(None))[0]
            total += times * np.log(np.where(highest > 0, highest, 1))
            count += times * (highest > 0)
    if not count.any():
        raise InputError(f"fsr in {files.name} has no values. Download it again, or take it out.")
    z0 = np.exp(total / np.where(count > 0, count, np.nan))
    monitor.info(f"The model's roughness (fsr), {np.nanmin(z0):.2g} to {np.nanmax(z0):.2g} m, is corrected for.")
    return z0
