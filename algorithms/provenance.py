"""The record that each output carries: every step that led to it, with its parameters, inputs and messages."""

from __future__ import annotations

import base64
import hashlib
import json
import re
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from .about import VERSION
from .hashing import Digest
from .monitor import Monitor

TAG = "WINDHAZARD_RECORD"  # of a GeoTIFF
NOTE, WARNING = "note", "warning"
MOST_MESSAGES = 20_000  # of each kind, in one step
_FORMAT = 1
_LINE = re.compile(r"Wind Hazard (\S+), (\w+): ?(.*)", re.DOTALL)
_WORD = 76  # characters between spaces, so that a viewer of metadata can wrap the text
_LARGEST = 2**27  # bytes, unpacked


@dataclass(frozen=True)
class Input:
    """``made_by`` is the id of the step that wrote it, or '' for what came from outside."""

    parameter: str
    digest: Digest
    made_by: str = ""


@dataclass(frozen=True)
class StepRecord:
    """One run of one algorithm. A parameter is its name, label and value, and a message its kind and text.

    A step that is not ``whole`` is known from its history line alone, without its inputs and messages.
    """

    algorithm: str
    title: str
    parameters: Sequence[Sequence[str]] = ()
    inputs: Sequence[Input] = ()
    messages: Sequence[Sequence[str]] = ()
    version: str = VERSION
    whole: bool = True

    @property
    def settings(self) -> str:
        """The parameters as the history line has them."""
        return "; ".join(f"{name}={value}" for name, _, value in self.parameters)

    @cached_property
    def id(self) -> str:
        """The same for two runs only if they had the same parameters and read the same bytes."""
        read = [(own.parameter, own.digest.sha256, own.digest.size, own.made_by) for own in self.inputs]
        return hashlib.sha256(json.dumps([self.algorithm, self.version, self.parameters, read]).encode()).hexdigest()


@dataclass
class Recorder(Monitor):
    """Passes everything on to ``monitor``, and keeps each different message."""

    monitor: Monitor
    _kept: dict[str, dict[str, int]] = field(default_factory=lambda: {NOTE: {}, WARNING: {}})
    _lost: int = 0

    def info(self, message: str) -> None:
        self._keep(NOTE, message)
        self.monitor.info(message)

    def warn(self, message: str) -> None:
        self._keep(WARNING, message)
        self.monitor.warn(message)

    def progress(self, fraction: float) -> None:
        self.monitor.progress(fraction)

    @property
    def messages(self) -> list[tuple[str, str]]:
        kept = sorted((order, kind, text) for kind, texts in self._kept.items() for text, order in texts.items())
        more = [(WARNING, f"{self._lost:,} more messages were logged, and are not kept.")] * bool(self._lost)
        return [(kind, text) for _, kind, text in kept] + more

    def _keep(self, kind: str, message: str) -> None:
        if len(self._kept[kind]) < MOST_MESSAGES:
            self._kept[kind].setdefault(message, sum(map(len, self._kept.values())))
        else:
            self._lost += 1


def merged(steps: Iterable[StepRecord]) -> list[StepRecord]:
    """Each step once, where it first appears."""
    first: dict[str, StepRecord] = {}
    for step in steps:
        first.setdefault(step.id, step)
    return list(first.values())


def from_history(lines: Iterable[str]) -> list[StepRecord]:
    """What is known of a layer that has no record."""
    steps = []
    for version, algorithm, text in (line.groups() for line in map(_LINE.fullmatch, lines) if line):
        pairs = (part.partition("=") for part in re.split(r"; (?=[A-Z][A-Z0-9_]*=)", text) if part)
        parameters = [(name, "", value) for name, _, value in pairs]
        steps.append(StepRecord(algorithm, algorithm, parameters, version=version, whole=False))
    return steps


def pack(steps: Sequence[StepRecord]) -> str:
    """JSON, deflated, in base 64: small, and nothing in it means anything to XML, HTML or SQL."""
    data = json.dumps({"format": _FORMAT, "steps": [asdict(step) for step in steps]}, separators=(",", ":"))
    text = base64.b64encode(zlib.compress(data.encode())).decode()
    return " ".join(text[at : at + _WORD] for at in range(0, len(text), _WORD))


def unpack(text: str) -> list[StepRecord]:
    """No steps if the text is empty, damaged, or of a later format: the layer then counts as one without a record."""
    try:
        data = json.loads(zlib.decompressobj().decompress(base64.b64decode(text), _LARGEST))
        return [_step(**step) for step in data["steps"]] if data["format"] == _FORMAT else []
    except (ValueError, TypeError, KeyError, zlib.error):
        return []


def _step(inputs: Sequence[dict[str, Any]], **fields: Any) -> StepRecord:
    return StepRecord(inputs=[Input(**{**own, "digest": Digest(**own["digest"])}) for own in inputs], **fields)
