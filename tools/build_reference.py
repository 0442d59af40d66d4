"""Writes docs/algorithms.md from the provider's own help: ``make reference``."""

from __future__ import annotations

import html
import sys
from pathlib import Path
from typing import Any

from windhazard.processing.provider import ALGORITHMS

INTRO = """\
# Algorithms

Written by `make reference` from the help that QGIS shows. Each id has the prefix `windhazard:`. Give a choice by its
number. An optional output is written only if you name a target for it.
"""


def default_of(definition: Any) -> str:
    value = definition.defaultValue()
    if definition.type() == "enum":
        return ", ".join(
            f"{number} {option}" + " (default)" * (number == value)
            for number, option in enumerate(definition.options())
        )
    if value is None:
        return "optional" if definition.flags() & definition.Flag.FlagOptional else "required"
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def build() -> str:
    parts = [INTRO]
    for algorithm in (kind() for kind in ALGORITHMS):
        parts.append(f"## {algorithm.name()}: {algorithm.displayName()}\n")
        parts += [f"{html.unescape(paragraph)}\n" for paragraph in algorithm.shortHelpString().splitlines()]
        for heading, outputs in (("Input", False), ("Output", True)):
            rows = [
                f"| `{item.name()}` | {item.description()}. {item.help()} | {default_of(item)} |\n"
                for item in algorithm.define()
                if item.isDestination() == outputs
            ]
            parts.append(f"| {heading} | Meaning | Default |\n|---|---|---|\n{''.join(rows)}")
    return "\n".join(parts)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(build(), encoding="utf-8")
