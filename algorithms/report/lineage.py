"""The steps behind a report's layers, and whether they are those of one run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..monitor import listing
from ..provenance import StepRecord, merged
from .layers import Layers, Origin

# Every other layer of the chain leads to these, or comes from the same step as they do.
_DOWNSTREAM = ("ZONES", "MAP", "ERROR", "VALIDATION", "FITS", "MAXIMA")


@dataclass(frozen=True, eq=False)
class Lineage:
    """``bare`` names the layers without a record, and ``conflicts`` says why the layers are not of one run."""

    origins: dict[str, Origin]
    steps: Sequence[StepRecord]
    bare: Sequence[str]
    conflicts: Sequence[str]

    def parameter(self, layer: str, algorithm: str, name: str) -> str:
        """Its value in the last such step that led to a layer, or ''."""
        steps = [step for step in self.origins.get(layer, Origin()).steps if step.algorithm == algorithm]
        return next((value for own, _, value in steps[-1].parameters if own == name), "") if steps else ""

    def ran(self, algorithm: str) -> bool:
        return any(step.algorithm == algorithm for step in self.steps)


def lineage_of(layers: Layers) -> Lineage:
    origins = {name: layers.origins.get(name, Origin()) for name in layers.given}
    fullest_first = sorted(origins.values(), key=lambda origin: -len(origin.steps))
    steps = merged(step for origin in fullest_first for step in origin.steps)
    read = {own.digest.sha256 for step in steps for own in step.inputs} - {""}  # the user's own table needs no record
    bare = [
        name for name, own in origins.items() if not (own.steps[-1].whole if own.steps else own.digest.sha256 in read)
    ]
    return Lineage(origins, steps, bare, _conflicts({name: own.steps for name, own in origins.items() if own.steps}))


def _conflicts(records: dict[str, Sequence[StepRecord]]) -> list[str]:
    """Each layer is held against those further down the chain that agree with each other."""
    agreeing: list[str] = []
    apart: dict[tuple[str, str], list[str]] = {}
    for name, steps in records.items():
        reasons = ((other, _conflict(records[other], steps, other == agreeing[0] in _DOWNSTREAM)) for other in agreeing)
        if found := next((pair for pair in reasons if pair[1]), None):
            apart.setdefault(found, []).append(name)
        else:
            agreeing.append(name)
    return [f"{other} does not belong with {listing(names)}: {reason}." for (other, reason), names in apart.items()]


def _conflict(later: Sequence[StepRecord], earlier: Sequence[StepRecord], descends: bool) -> str:
    """Steps that are known from history lines alone can only be compared by their parameters."""
    for step in earlier:
        ours, theirs = ([own for own in steps if own.algorithm == step.algorithm] for steps in (later, earlier))
        if ours and not any(_same(a, b) for a in ours for b in theirs):
            return f"they come from different runs of {step.title}"
    if descends and not any(_same(earlier[-1], step) for step in later):
        if any(step.algorithm == "importstations" for step in later):
            return f"it was made without that run of {earlier[-1].title}"
        return f"its record, which starts at {later[0].title}, does not show that run of {earlier[-1].title}"
    return ""


def _same(a: StepRecord, b: StepRecord) -> bool:
    return a.id == b.id if a.whole and b.whole else (a.algorithm, a.settings) == (b.algorithm, b.settings)
