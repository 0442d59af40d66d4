"""A background field: the Gumbel fit to each node's yearly maxima in a reanalysis (Gatey 2011, 5.5)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

from .. import defaults
from ..errors import InputError, check_choice
from ..extremes.disjunct import GATEY, LARSEN_MANN, gatey_factor, larsen_mann_factor
from ..extremes.fitting import fit_gumbel
from ..extremes.gumbel import reduced_variate
from ..extremes.method import OBRE
from ..files import PathLike
from ..monitor import LOG, Monitor
from ..raster import Grid, Raster
from ..reanalysis_choices import HEIGHT, LEVELS, PRESSURE, SOURCES, WHOLE_YEAR
from .balance import FASTEST, Balance
from .coverage import Year, usable_years, within
from .files import Reanalysis
from .maxima import YearlyMaps
from .sources import Source, choose, prepare

_FITTED_AT_ONCE = 100_000  # nodes × years
_MOST_UNBALANCED = 0.5  # of a node's year
_UNBALANCED = (
    "the approximation breaks down at over half of the times. Smooth the pressure, or use the geostrophic wind"
)
_GAPS = "too many values are missing"
_BURIED_SPEED = 5.0  # m/s at 10 m. A wind that never reaches this was taken from inside a mountain
_BURIED = "the wind is so light that it seems to be under the ground. Give SURFACE or DEM"
_SPOILT = {
    LEVELS: "at some time no level above the ground lies near the height. Download more levels",
    PRESSURE: f"the geostrophic wind passes {FASTEST:g} m/s, as over mountains. Smooth the pressure",
}


@dataclass(frozen=True)
class BackgroundOptions:
    """``height`` (m above the ground) is for pressure levels, and ``balance`` for sea-level pressure."""

    source: str = defaults.AUTOMATIC
    period: float = defaults.RETURN_PERIOD
    estimator: str = OBRE
    start_month: int = defaults.START_MONTH
    min_completeness: float = WHOLE_YEAR
    min_years: int = defaults.MIN_YEARS
    disjunct: str = GATEY
    height: float = HEIGHT
    balance: Balance = field(default_factory=Balance)

    def __post_init__(self) -> None:
        check_choice("source", self.source, SOURCES)
        check_choice("estimator", self.estimator, defaults.ESTIMATORS)
        check_choice("correction for disjunct sampling", self.disjunct, defaults.DISJUNCT_METHODS)
        if not 1 < self.period < np.inf:
            raise InputError(f"A return period of {self.period:g} years has no return level. Give more than 1 year.")
        if not (self.start_month in range(1, 13) and 0 <= self.min_completeness <= 1 and self.height >= 100):
            raise InputError("Give a first month from 1 to 12, a completeness from 0 to 1, and a height from 100 m up.")


@dataclass(frozen=True, eq=False)
class Background:
    """Maps in m/s on ``grid``, with NaN where there is no fit: the return ``level``, its standard ``error``, and the
    Gumbel parameters. ``n`` counts each node's years. Without ``whole_years``, the level is no design value.
    """

    grid: Grid
    level: np.ndarray
    error: np.ndarray
    location: np.ndarray
    scale: np.ndarray
    n: np.ndarray
    period: float
    source: str
    exposure: str
    years: tuple[int, ...]
    whole_years: bool

    @property
    def quantity(self) -> str:
        return f"v{self.period:g}".replace(".", "_")


def background_field(
    files: PathLike | Reanalysis,
    options: BackgroundOptions | None = None,
    *,
    surface: PathLike | None = None,
    dem: Raster | None = None,
    monitor: Monitor = LOG,
) -> Background:
    """The return level of the wind at 10 m, from a NetCDF or GRIB file or a folder of them.

    ``surface`` is a file with the surface geopotential, if the others lack it; ``dem`` may stand in for it.
    """
    options = options or BackgroundOptions()
    files = files if isinstance(files, Reanalysis) else Reanalysis.scan(files, monitor.part(0, 0.05))
    name, month = choose(files, options.source, monitor), options.start_month
    source = prepare(files, name, month, options.height, options.balance, surface, dem, monitor.part(0.05, 0.1))
    years = usable_years(source.jobs, month, options.min_completeness, options.min_years, monitor)
    (height, width), lost = source.nodes.shape, Counter[str]()
    results, band = np.empty((5, height, width), np.float32), max(_FITTED_AT_ONCE // (width * len(years)), 1)
    failures, whole, unbalanced = Counter[str](), True, 0.0
    with closing(YearlyMaps((height, width))) as maps:
        maps.gather(within(source.jobs, years), source.wind, monitor.part(0.1, 0.9))
        for top in monitor.part(0.9, 1).each(range(0, height, band)):
            rows = slice(top, top + band)
            stack = np.stack([maps.rows(year.year, rows) for year in years], axis=1)
            speeds, least = _maxima(stack, years, maps.seen, options.min_completeness, lost)
            if (spoilt := np.isinf(stack[0]).any(axis=0)).any():  # without its stormy years, the fit would be low
                failures[_SPOILT[name]] += int(spoilt.sum())
                speeds[:, spoilt] = np.nan
            speeds = _corrected(source.at_reference(speeds, rows), years, options.disjunct)
            if source.ground_assumed and (buried := np.fmax.reduce(speeds) < _BURIED_SPEED).any():
                failures[_BURIED] += int(buried.sum())
                speeds[:, buried] = np.nan
            results[:, rows] = _fit(speeds, options, failures)
            whole, unbalanced = whole and least >= WHOLE_YEAR, unbalanced + float(stack[2].sum(dtype=float))
        _report(source, maps, unbalanced, monitor)
    if np.isnan(results[0]).all():
        cause = (lost or failures or Counter({_GAPS: 1})).most_common(1)[0][0]
        raise InputError(f"No node of {files.name} can be fitted: {cause}.")
    for reason, count in lost.items():
        monitor.warn(f"{count:,} of the nodes' years are left out, since {reason}.")
    for reason, count in failures.items():
        monitor.warn(f"{count:,} of {height * width:,} nodes have no value: {reason}.")
    if not whole and all(year.completeness >= WHOLE_YEAR for year in years):
        monitor.warn("The result is no design value: at some nodes it rests on years with many missing values.")
    level, error, location, scale, n = results
    used = tuple(year.year for year in years)
    grid = source.nodes.grid
    return Background(
        grid, level, error, location, scale, n.astype(int), options.period, name, source.exposure, used, whole
    )


def _maxima(
    stack: np.ndarray, years: Sequence[Year], seen: Counter[int], min_completeness: float, lost: Counter[str]
) -> tuple[np.ndarray, float]:
    """By [year, row, column], with NaN where a node's year does not count; and the least completeness that does."""
    highest, missing, unbalanced = stack
    times = np.array([seen[year.year] for year in years])[:, None, None]
    completeness = np.array([year.completeness for year in years])[:, None, None] * (1 - missing / times)
    empty = missing == times
    left_out = np.broadcast_to(empty.all(axis=0), empty.shape).copy()  # such nodes are masked, not short of years
    faults = {_UNBALANCED: unbalanced > _MOST_UNBALANCED * times, _GAPS: empty | (completeness < min_completeness)}
    for reason, fault in faults.items():
        if count := np.count_nonzero(fault & ~left_out):
            lost[reason] += count
        left_out |= fault
    return np.where(left_out, np.nan, highest).astype(float), float(completeness[~left_out].min(initial=1))


def _corrected(speeds: np.ndarray, years: Sequence[Year], method: str) -> np.ndarray:
    """For the peaks between the times. The year's highest value is also its month's, which Gatey's factors are for."""
    for own, year in zip(speeds, years):
        if method == GATEY and year.step > 1:
            own /= gatey_factor(own, year.step)
        elif method == LARSEN_MANN:
            own /= larsen_mann_factor(year.step)
    return speeds


def _fit(speeds: np.ndarray, options: BackgroundOptions, failures: Counter[str]) -> np.ndarray:
    """Level, error, location, scale and years, each by [row, column]. The error is the delta method's."""
    samples = speeds.reshape(len(speeds), -1).T
    results, some = np.full((5, len(samples)), np.nan), ~np.isnan(samples).all(axis=1)
    results[4] = 0
    if some.any():
        fits = fit_gumbel(samples[some], options.estimator, min_values=options.min_years)
        slopes = np.array([1, reduced_variate(options.period)])
        error = np.sqrt(fits.covariance @ slopes @ slopes)
        results[:, some] = fits.location + slopes[1] * fits.scale, error, fits.location, fits.scale, fits.n
        failures.update(status.partition(":")[0] for status in fits.status[fits.status != defaults.OK])
    return results.reshape(5, *speeds.shape[1:])


def _report(source: Source, maps: YearlyMaps, unbalanced: float, monitor: Monitor) -> None:
    times = sum(maps.seen.values())
    values = times * source.nodes.size
    if maps.tally["held"]:
        monitor.warn(
            f"For {maps.tally['held'] / values:.2%} of the values no two levels above the ground bracket the height, "
            "so the nearest level stands for it. More levels would mend that."
        )
    if maps.tally["steady"]:
        monitor.warn(f"At {maps.tally['steady']:,} times no other lies within 6 h, so the pressure is taken as steady.")
    if unbalanced:
        monitor.warn(
            f"The approximation breaks down for {unbalanced / values:.2%} of the values, often near storm centres. "
            "They are left out of the maxima, which may therefore be too low."
        )
