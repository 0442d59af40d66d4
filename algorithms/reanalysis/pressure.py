"""Balanced winds from files of sea-level pressure: at one time, or streamed through all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..monitor import Monitor
from ..reanalysis_choices import GEOSTROPHIC
from ..stations.series import HOUR
from .balance import HIGHEST_LATITUDE, Balance, balanced_wind
from .files import Reader, Reanalysis, reading
from .jobs import Job, stretches
from .maxima import UNBALANCED, Block
from .nodes import WHOLE, Nodes
from .variables import Variable

LONGEST_TENDENCY = 6 * HOUR  # in longer, a storm moves further than its own radius
_READ_VALUES, _CACHED_VALUES = 16_000_000, 120_000


@dataclass(frozen=True, eq=False)
class BalancedWind:
    """``high`` marks the nodes where the ground is too high for sea-level pressure to mean much."""

    balance: Balance
    high: np.ndarray

    @classmethod
    def over(cls, files: Reanalysis, ground: np.ndarray | None, balance: Balance, monitor: Monitor) -> BalancedWind:
        """Checks that the files can give such a wind, and logs where they will not."""
        nodes = pressure_nodes(files)
        applies = balance.applies(nodes.lat)
        band = f"within {balance.min_latitude:g}° of the equator or beyond {HIGHEST_LATITUDE:g}°"
        if not applies.any():
            raise InputError(f"All of {files.name} lies {band}, where no balance holds. Use the 10 m or 100 m wind.")
        if not applies.all():
            monitor.info(f"Nodes {band} have no value: no balance holds there.")
        high = np.zeros(nodes.shape, dtype=bool) if ground is None else ground > balance.max_altitude
        if ground is None:
            monitor.warn(
                "The ground's altitude is not known. Over mountains sea-level pressure gives false winds: give SURFACE "
                "or DEM to leave them out."
            )
        elif high.all():
            raise InputError(
                f"All ground is above {balance.max_altitude:g} m. Use pressure levels, or raise MAX_ALTITUDE."
            )
        elif high.any():
            monitor.info(f"{high.sum():,} nodes have no value, as their ground is above {balance.max_altitude:g} m.")
        return cls(balance, high)

    @property
    def masks(self) -> bool:
        """The other two break down here and there. A geostrophic wind that does so once spoils its node."""
        return self.balance.approximation != GEOSTROPHIC

    def blocks(self, job: Job, reader: Reader) -> Iterator[Block]:
        for times in stretches(job, job.nodes.size, _READ_VALUES):
            for now, u, v, broken, steady in self.winds(job.around or (job.lead,), times, reader):
                squares = np.add(np.square(u, out=u), np.square(v, out=v), out=u)
                if broken.any():
                    squares[broken] = UNBALANCED if self.masks else np.inf
                yield Block(now, WHOLE, squares, len(now) / len(job.times), {"steady": steady})

    def at(self, variables: Sequence[Variable], time: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
        """u, v, where the approximation breaks down, and whether the pressure was taken as steady."""
        with reading() as reader:
            _, u, v, broken, steady = next(self.winds(variables, np.array([time]), reader))
        return u[0], v[0], broken[0], bool(steady)

    def winds(
        self, variables: Sequence[Variable], times: np.ndarray, reader: Reader
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, int]]:
        """A few times at once: those, u, v, where they break down, and how many have no neighbour for a tendency."""
        nodes = variables[0].nodes
        before, after = _neighbours(variables, times) if self.masks else (times, times)
        read = np.unique([before, times, after])
        pressure = _pressures(variables, read, reader)
        steps = max(_CACHED_VALUES // nodes.size, 1)
        for first in range(0, len(times), steps):
            earlier, now, later = (own[first : first + steps] for own in (before, times, after))
            tendency = None
            if np.any(later > earlier):
                tendency = pressure[read.searchsorted(later)] - pressure[read.searchsorted(earlier)]
                tendency /= np.maximum(later - earlier, 1).astype(np.float32)[:, None, None]
            u, v, broken = balanced_wind(pressure[read.searchsorted(now)], nodes, self.balance, tendency)
            if self.high.any():
                u[:, self.high], v[:, self.high], broken[:, self.high] = np.nan, np.nan, False
            yield now, u, v, broken, int(np.count_nonzero(later == earlier)) * self.masks


def pressure_nodes(files: Reanalysis) -> Nodes:
    if not files.named("msl"):
        hint = " Surface pressure (sp) will not do: it mostly shows the ground's height." * bool(files.named("sp"))
        raise InputError(f"{files.name} holds no mean sea-level pressure (msl). Download that.{hint}")
    nodes = files.nodes("msl")
    if min(nodes.shape) < 3:
        raise InputError(f"{files.name} has {nodes}, too few for a pressure gradient. Give 3 × 3 at least.")
    return nodes


def _neighbours(variables: Sequence[Variable], times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The time before each and the one after, or the time itself where there is none near enough."""
    ends = (times[0] - LONGEST_TENDENCY, times[-1] + LONGEST_TENDENCY + 1)
    known = np.unique(np.concatenate([own.times[slice(*own.times.searchsorted(ends))] for own in variables]))
    before, after = (known[np.clip(known.searchsorted(times) + step, 0, len(known) - 1)] for step in (-1, 1))
    return (
        np.where(times - before <= LONGEST_TENDENCY, before, times),
        np.where(after - times <= LONGEST_TENDENCY, after, times),
    )


def _pressures(variables: Sequence[Variable], times: np.ndarray, reader: Reader) -> np.ndarray:
    """Each time from the first variable that has it."""
    result, waiting = np.empty((len(times), *variables[0].nodes.shape), np.float32), np.ones(len(times), dtype=bool)
    for variable in variables:
        own = waiting & variable.holds(times)
        if own.any():
            stored = reader.stored(variable, times[own])[:, 0]
            gaps = variable.has_gaps(stored)
            values = variable.unpack(stored, gaps)
            if gaps and np.isnan(values).all():
                _check_unit(variable, stored[0])
            if own.all():
                return values
            result[own] = values
            waiting &= ~own
    return result


def _check_unit(variable: Variable, stored: np.ndarray) -> None:
    values = stored.astype(float) * variable.scale + variable.offset
    if np.any((values > 800) & (values < 1150)) or np.any((values > 8e6) & (values < 1.15e7)):
        raise InputError(
            f"By its unit, the pressure in {variable.file} is about {np.nanmedian(values) / 100:,.0f} hPa. Pa and hPa "
            "seem to be mixed up: correct the unit in the file."
        )
