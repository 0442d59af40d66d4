"""What the first page must say, the gravest first; and the steps' messages, sorted by station."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..monitor import listing
from ..provenance import WARNING
from .lineage import Lineage
from .network import Site, Subject
from .skill import BASELINE, FIRST_GUESS, LEFT_OUT, Skill
from .splits import Split

MOST_QUOTED = 4
_LEAST_COVERAGE = 0.8
_POOR_FIT = 0.01
_LONG_ENOUGH = 20  # years
_STATION = "Station "
# Logged warnings that a finding of the report's own repeats, and those that go first among the rest.
_REPEATED = re.compile(
    r"Left out of the map|No fit for|An anemometer height of|The map predicts a left-out station no better"
    r"|These speeds are uncorrected|No land cover is given|With those, the 95 % band"
)
_GRAVE = re.compile(r"too low|too much|no quality control|knots|\bunits?\b|wrong|cannot be read|Far from")


class Finding(NamedTuple):
    """One that is ``new`` was not logged by any earlier step."""

    title: str
    text: str
    new: bool = False


def findings_of(
    subject: Subject,
    sites: Sequence[Site],
    skill: Skill,
    split: Split | None,
    lineage: Lineage,
    conflicts: Sequence[str],
) -> Iterator[Finding]:
    if conflicts:
        yield Finding("These layers do not come from one run.", " ".join([*conflicts, "Make them again."]), True)
    if split:
        yield Finding("The stations fall into two groups.", split.text, True)
    yield from _of_skill(skill)
    yield from _of_stations(subject, sites)
    yield from _of_record(lineage)


def _of_skill(skill: Skill) -> Iterator[Finding]:
    own = skill.rmse(LEFT_OUT)
    rivals = (("the first guess alone", skill.rmse(FIRST_GUESS)), ("inverse distance", skill.rmse(BASELINE)))
    if better := [f"{rmse:.2f} for {name}" for name, rmse in rivals if rmse < own - 0.005]:
        yield Finding(
            "Do not rely on the map's pattern, or on zone borders.",
            f"It predicts a left-out station with an error (RMSE) of {own:.2f}, against {' and '.join(better)}.",
        )
    if skill.coverage < _LEAST_COVERAGE:
        yield Finding("The stated error is too small.", f"The 95 % band holds {skill.coverage:.0%} of the stations.")


def _of_stations(subject: Subject, sites: Sequence[Site]) -> Iterator[Finding]:
    used = [site for site in sites if site.used]
    comparable = subject.period is not None and " " not in subject.quantity  # not a map at sea level
    above = sorted((site for site in used if site.value > site.zone + 0.05), key=lambda site: site.zone - site.value)
    if above and comparable:
        which = listing((f"{site.id} ({site.value:.1f} in a zone of {site.zone:g})" for site in above), 5)
        yield Finding(
            f"The zone is below the station's own value at {len(above)} of {len(used)} stations.", f"{which}."
        )
    if assumed := [site.id for site in used if site.station and site.station.height_assumed]:
        yield Finding(f"The anemometer's height is assumed at {len(assumed)} of {len(used)}.", f"{listing(assumed)}.")
    if out := [site for site in sites if not site.used]:
        which = listing((f"{site.id} ({site.reason})" for site in out), 3)
        yield Finding(f"Left out: {len(out)} of {len(sites)} stations.", f"{which}.")
    years = [site.fit["years"] for site in used if np.isfinite(site.fit["years"])]
    if years and subject.period and np.median(years) < min(_LONG_ENOUGH, subject.period):
        yield Finding(
            "The records are short.",
            f"Their median is {np.median(years):.0f} years, for a return period of {subject.period:g}. Neighbours "
            "share their storms, so the map's error does not cover a run of quiet years.",
        )
    if poor := [site.id for site in used if site.fit["ad_p"] < _POOR_FIT]:
        yield Finding(
            f"The distribution fits poorly (p below {_POOR_FIT:g}) at {len(poor)} of {len(used)}.",
            f"{listing(poor)}. Chance alone gives 1 in {1 / _POOR_FIT:g}.",
        )


def _of_record(lineage: Lineage) -> Iterator[Finding]:
    parts = []
    if lineage.bare:
        parts.append(
            f"No record is stored with {listing(lineage.bare)}: an earlier version or another program made "
            f"{'them' if len(lineage.bare) > 1 else 'it'}, or the metadata was lost."
        )
    if steps := listing(dict.fromkeys(step.algorithm for step in lineage.steps if not step.whole)):
        parts.append(f"Of {steps}, only the parameters are known.")
    if parts:
        text = " ".join(parts) + " Run the steps again to have them all."
        yield Finding("Assumptions, warnings and input hashes are missing from this report.", text, True)
    elif not lineage.ran("importstations"):
        yield Finding("The record does not start at the observations.", "How the first input was made is not known.")


def station_in(text: str, ids: Collection[str]) -> str | None:
    """The station that a message starts with, as in 'Station 310: ...'."""
    if not text.startswith(_STATION):
        return None
    ends = (match.start() for match in re.finditer(r"[:, ]", text))
    return max((name for end in ends if (name := text[len(_STATION) : end]) in ids), key=len, default=None)


def quoted_warnings(lineage: Lineage, ids: Collection[str]) -> list[tuple[str, int]]:
    """The gravest logged warnings that no finding repeats, each with the number of others like it."""
    alike: dict[str, list[str]] = {}
    for step in lineage.steps:
        for kind, text in step.messages:
            if kind == WARNING and not _REPEATED.match(text):
                wording = text.replace(station_in(text, ids) or "\0", "", 1)
                alike.setdefault(re.sub(r"[^a-z]", "", wording)[:40], []).append(text)
    ranked = sorted(alike.values(), key=lambda texts: not _GRAVE.search(texts[0]))
    return [(texts[0], len(texts) - 1) for texts in ranked[:MOST_QUOTED]]
