"""What is said about each row: why it has no value, what puts its value in doubt, and what was assumed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...defaults import OK
from ...errors import InputError
from ...monitor import Monitor, listing

FAILURE, DOUBT, NOTE = "failure", "doubt", "note"


@dataclass(frozen=True, eq=False)
class Remark:
    kind: str
    rows: np.ndarray
    text: str
    advice: str


@dataclass(eq=False)
class Remarks:
    """A row's status is its failures or else its doubts, and 'ok' only without either."""

    count: int
    items: list[Remark] = field(default_factory=list)

    def fail(self, rows: np.ndarray | bool, text: str, advice: str) -> None:
        self._add(FAILURE, rows, text, advice)

    def doubt(self, rows: np.ndarray | bool, text: str, advice: str) -> None:
        self._add(DOUBT, rows, text, advice)

    def note(self, rows: np.ndarray | bool, text: str, advice: str = "") -> None:
        """With advice, it is a warning."""
        self._add(NOTE, rows, text, advice)

    def _add(self, kind: str, rows: np.ndarray | bool, text: str, advice: str) -> None:
        if np.any(rows):
            self.items.append(Remark(kind, np.broadcast_to(rows, self.count).copy(), text, advice))

    @property
    def failed(self) -> np.ndarray:
        return np.any([np.zeros(self.count, bool), *(item.rows for item in self.items if item.kind == FAILURE)], axis=0)

    def standing(self) -> list[Remark]:
        """A row without a value has no doubts and no notes."""
        kept = ~self.failed
        items = [Remark(i.kind, i.rows if i.kind == FAILURE else i.rows & kept, i.text, i.advice) for i in self.items]
        return [item for item in items if item.rows.any()]

    def columns(self) -> dict[str, np.ndarray]:
        items = self.standing()
        return {
            "status": joined({item.text: item.rows for item in items if item.kind != NOTE}, self.count, "; ", OK),
            "note": joined({item.text: item.rows for item in items if item.kind == NOTE}, self.count, "; "),
        }

    def report(self, names: Callable[[np.ndarray], np.ndarray], monitor: Monitor) -> None:
        """One message a remark. Fails if no row has a value."""
        items = self.standing()
        messages = [
            f"{'No value for ' if item.kind == FAILURE else ''}{item.rows.sum():,} of {self.count:,} sites "
            f"({listing(names(np.flatnonzero(item.rows)[:6]))}{', ...' if item.rows.sum() > 6 else ''}): {item.text}. "
            f"{item.advice}".strip()
            for item in items
        ]
        if self.failed.all():
            raise InputError(" ".join(messages))
        for item, message in zip(items, messages):
            (monitor.warn if item.advice else monitor.info)(message)


def joined(texts: dict[str, np.ndarray], count: int, between: str, otherwise: str = "") -> np.ndarray:
    """For each row, the texts whose masks hold there. Each distinct combination is joined once."""
    bits = np.zeros(count, np.uint64)
    for place, rows in enumerate(texts.values()):
        bits |= rows.astype(np.uint64) << np.uint64(place)
    index, distinct = pd.factorize(bits)
    lines = [between.join(text for at, text in enumerate(texts) if int(own) >> at & 1) for own in distinct]
    return np.array([line or otherwise for line in lines], dtype=object)[index]
