"""How much of each year the files cover, and at what time step."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..extremes.disjunct import LONGEST_STEP
from ..extremes.screening import FEWEST_VALUES
from ..monitor import Monitor, listing
from ..reanalysis_choices import WHOLE_YEAR
from ..stations.series import HOUR
from .jobs import Job, year_of, year_start
from .variables import stamp

_MOST_COVERED = 2 * LONGEST_STEP  # hours that one value may stand for; daily values are means, or miss the storms


@dataclass(frozen=True)
class Year:
    """``step`` is the median time between values, in hours. Each value covers up to one step of the year."""

    year: int
    label: str
    step: float
    completeness: float

    def __str__(self) -> str:
        return f"{self.label} ({math.floor(self.completeness * 1000) / 10:g} %)"


def years_of(jobs: Sequence[Job], start_month: int) -> list[Year]:
    parts = defaultdict(list)
    for job in jobs:
        years, starts = np.unique(year_of(job.times, start_month), return_index=True)
        for year, times in zip(years.tolist(), np.split(job.times, starts[1:])):
            parts[year].append(times)
    found = []
    for year in sorted(parts):
        start, end = year_start(year, start_month), year_start(year + 1, start_month)
        times = np.sort(np.concatenate(parts[year]))
        gaps = np.diff(times, append=times[0] + end - start)
        step = float(np.sort(gaps)[(len(gaps) - 1) // 2]) if len(gaps) > 1 else HOUR
        share = np.minimum(gaps, min(step, _MOST_COVERED * HOUR)).sum() / (end - start)
        label = str(year) if start_month == 1 else f"{year}/{(year + 1) % 100:02d}"
        found.append(Year(year, label, step / HOUR, float(share)))
    return found


def usable_years(
    jobs: Sequence[Job], start_month: int, min_completeness: float, min_years: int, monitor: Monitor
) -> list[Year]:
    """The years that may be fitted. This is settled before any wind is read."""
    years, needed = years_of(jobs, start_month), max(min_years, FEWEST_VALUES)
    record = f"The files run from {stamp(jobs[0].times[0])} to {stamp(max(job.times[-1] for job in jobs))}"
    kept = [year for year in years if year.completeness >= min_completeness]
    if len(kept) < needed:
        remedy, longest = (
            "Give more whole years.",
            max((year.step for year in years if year.completeness > 0.1), default=0),
        )
        if longest > _MOST_COVERED:
            remedy = f"Values {longest:g} h apart are means, or miss the storms: give them every 6 h or more often."
        if sum(year.completeness >= min_completeness for year in years_of(jobs, 1)) >= needed:
            remedy = "There are enough calendar years: set START_MONTH to 1."
        elif len(years) >= FEWEST_VALUES:
            shares = sorted((year.completeness for year in years), reverse=True)[:needed]
            changes = [f"MIN_COMPLETENESS to {math.floor(shares[-1] * 1000) / 10:g} %"] * (
                shares[-1] < min_completeness
            )
            changes += [f"MIN_YEARS to {len(shares)}"] * (len(shares) < needed)
            remedy += f" For a trial that is no design value, lower {' and '.join(changes)}."
        raise InputError(
            f"{record}, and hold {len(kept)} whole years, where {needed} are needed. A part-year may lack its worst "
            f"storm, so a year counts from a coverage of {min_completeness * 100:g} %. Coverage: {listing(years)}. "
            f"{remedy}"
        )
    steps = sorted({year.step for year in kept})
    monitor.info(f"{record}. {len(kept)} years are used, with values every {listing(f'{step:g}' for step in steps)} h.")
    if short := [year for year in years if year.completeness < min_completeness]:
        monitor.warn(f"Part-years are left out. Their coverage: {listing(short)}.")
    if absent := sorted(set(range(years[0].year, years[-1].year)) - {year.year for year in years}):
        monitor.warn(f"The files hold nothing of the years that begin in {listing(absent)}.")
    if partial := [year for year in kept if year.completeness < WHOLE_YEAR]:
        monitor.warn(
            f"The result is no design value: it rests on part-years, whose maxima are too low. Coverage: "
            f"{listing(partial)}."
        )
    if steps[-1] > LONGEST_STEP:
        monitor.warn(f"Values {steps[-1]:g} h apart miss more than Gatey's correction, made for up to 6 h, restores.")
    return kept


def within(jobs: Sequence[Job], years: Sequence[Year]) -> list[Job]:
    """The jobs without the times of other years."""
    wanted, kept = [year.year for year in years], []
    for job in jobs:
        inside = np.isin(year_of(job.times, job.start_month), wanted)
        if inside.any():
            kept.append(job if inside.all() else replace(job, times=job.times[inside]))
    return kept
