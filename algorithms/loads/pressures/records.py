"""The series of a wind tunnel test, a direction at a time, and what is wrong with them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...monitor import LOG, Monitor, listing

FEWEST_SAMPLES = 100
_LARGEST = 30.0  # no pressure coefficient comes near
_MISSING_CODES = (99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0, 999999.0, 32767.0, 32768.0)
_MOST_MISSING = 0.01
_SPIKE = 10.0  # standard deviations from both neighbours
_HIGHEST_MEAN = 1.5  # stagnation gives 1, and a little more above the reference height


@dataclass(frozen=True, eq=False)
class Record:
    """Pressure coefficients, positive towards the surface, that were measured together in one wind ``direction``.

    ``faults`` says why a tap has no series. ``step`` is the time between samples (s), if the files give it, and
    ``full_scale`` says that they give it in the building's time. ``starts`` are the times of the taps' first samples.
    """

    direction: float
    series: Mapping[str, np.ndarray]
    faults: Mapping[str, str] = field(default_factory=dict)
    step: float | None = None
    full_scale: bool = False
    starts: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        values: Mapping[str, ArrayLike],
        direction: float = np.nan,
        *,
        step: float | None = None,
        full_scale: bool = False,
        starts: Mapping[str, float] | None = None,
        factor: float = 1.0,
        monitor: Monitor = LOG,
    ) -> Record:
        """From raw values, times ``factor`` (Picozzi et al. 2022, eq. 19). Short gaps are bridged."""
        if not factor or not np.isfinite(factor):
            raise InputError(f"FACTOR cannot be {factor:g}. Give 1 to take the values as they are.")
        series, faults = {}, {}
        doubts: dict[str, list[str]] = {}
        for tap, raw in values.items():
            cp, fault, found = _screened(np.asarray(raw, dtype=float), factor)
            if fault:
                faults[tap] = fault
            else:
                series[tap] = cp
            for doubt in found:
                doubts.setdefault(doubt, []).append(tap)
        record = cls(direction, series, faults, step, full_scale, starts or {})
        for doubt, taps in doubts.items():
            monitor.warn(f"Tap {listing(taps)}{record.where}: {doubt}.")
        for fault in dict.fromkeys(faults.values()):
            monitor.warn(f"Not used{record.where}: tap {listing(t for t in faults if faults[t] == fault)}: {fault}.")
        return record

    @property
    def where(self) -> str:
        """For messages."""
        return "" if np.isnan(self.direction) else f" at {self.direction:g}°"

    def why_apart(self, taps: Sequence[str]) -> str:
        """Why these taps cannot be combined sample by sample; '' if they can."""
        if lacking := [tap for tap in taps if tap not in self.series]:
            return f"no usable series for tap {listing(lacking, 5)}"
        lengths = {len(self.series[tap]): tap for tap in taps}
        if len(lengths) > 1:
            return f"the series differ in length: {listing((f'{n} at tap {tap}' for n, tap in lengths.items()), 3)}"
        starts = [self.starts[tap] for tap in taps if tap in self.starts]
        if starts and self.step and np.ptp(starts) > self.step:
            return "the series start at different times"
        return ""


def _screened(raw: np.ndarray, factor: float) -> tuple[np.ndarray, str, list[str]]:
    """The series, the reason if it is unusable, and doubts about it."""
    filled = np.flatnonzero(np.isfinite(raw))
    if len(filled) < FEWEST_SAMPLES:
        return raw, f"it has fewer than {FEWEST_SAMPLES} values", []
    raw = raw[: filled[-1] + 1]
    cp, coded = raw * factor, np.isin(np.abs(raw), _MISSING_CODES)
    large = np.abs(cp) > _LARGEST
    if (large & ~coded).mean() > _MOST_MISSING:
        return cp, f"it has values beyond ±{_LARGEST:g}; for pressures, give 1 ÷ the velocity pressure as FACTOR", []
    if coded.any() and not coded.all():  # among pascals, 99 is a value
        coded &= np.abs(raw) > 2 * np.nanmax(np.abs(raw[~coded]))
    missing, doubts = ~np.isfinite(cp) | large | coded, []
    if missing.mean() > _MOST_MISSING:
        return cp, f"more than {100 * _MOST_MISSING:g} % of its values are missing", []
    if missing.any():
        cp[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), cp[~missing])
        doubts.append(f"empty cells, codes for 'missing' or values beyond ±{_LARGEST:g} are bridged by straight lines")
    if not np.ptp(cp):
        return cp, "its values never change", []
    rises, limit = np.diff(cp), _SPIKE * cp.std()
    if ((np.abs(rises[1:]) > limit) & (np.abs(rises[:-1]) > limit)).any():
        doubts.append("a lone value stands far from its neighbours, and is kept. Empty it if it is an error")
    if cp.mean() > _HIGHEST_MEAN:
        doubts.append(
            f"the mean is above {_HIGHEST_MEAN:g}, more than wind can press. If suction is positive in the files, give "
            "a FACTOR of -1; if they refer to another velocity pressure, give the ratio"
        )
    return cp, "", doubts
