"""From land-cover codes to roughness lengths."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from functools import cache

import numpy as np
import pandas as pd

from .. import columns
from ..about import RESOURCES
from ..delimited import read_table
from ..errors import InputError
from ..monitor import listing
from ..raster import Raster
from ..raster.grid import Window

SEA = 523
_BUILT_UP = 11  # CORINE's grid codes up to this one
_PROBE = 256  # cells a side
# What CORINE's own files hold where nothing was mapped, whether or not they declare it as nodata.
_UNMAPPED = frozenset({0, 48, 128, -128, 255, 999})
_Z0_RANGE = (1e-5, 10.0)
SMOOTH_WATER = 0.0002  # m, for a z0 of 0, which marks water in wind-energy tables and maps. Silva's value for the sea
_CORINE_PRESETS = ("silva", "silva_low", "silva_high", "dtu", "ta_luft")
PRESETS = ("gatey", *_CORINE_PRESETS, "worldcover", "z0")


@cache
def _shipped(file: str, column: str = "z0") -> dict[int, float]:
    """A column of a table in resources, without the classes that its source leaves out."""
    table = read_table(RESOURCES / "tables" / file)
    lengths = pd.to_numeric(table[column], errors="coerce")
    return {int(code): float(z0) or SMOOTH_WATER for code, z0 in zip(table["code"], lengths) if not math.isnan(z0)}


def _corine() -> dict[int, float]:
    """Gatey 2011, table 3.4, by three-digit code. The rows are in the order of the grid codes 1 to 44."""
    return _shipped("corine_roughness.csv")


def _worldcover() -> dict[int, float]:
    """Gatey's z0 for the CORINE class that is nearest to each class of ESA WorldCover."""
    return _shipped("worldcover_roughness.csv")


class RoughnessTable:
    """Roughness length (m) by class code; by default Gatey's for CORINE.

    A table written in either CORINE coding, 1-44 or 111-523, serves rasters in both.
    """

    holds_lengths = False  # whether the raster's values are z0 themselves

    def __init__(self, z0: Mapping[int, float] | None = None) -> None:
        self._own = dict(z0 or {})
        self._legend = "in the roughness table" if self._own else "CORINE classes (1-44 or 111-523)"
        self._unmapped = _UNMAPPED
        given = dict(_corine() if z0 is None else z0)
        if wrong := [code for code, length in given.items() if not _Z0_RANGE[0] <= length <= _Z0_RANGE[1]]:
            raise InputError(
                f"The roughness table has no usable z0 for class {listing(wrong)}. Give metres, from "
                f"{_Z0_RANGE[0]:g} to {_Z0_RANGE[1]:g}; water is about 0.003, and never 0."
            )
        to_clc = dict(enumerate(_corine(), start=1))
        to_grid = {clc: grid for grid, clc in to_clc.items()}
        twins = next((other for other in (to_clc, to_grid) if given.keys() <= other.keys()), {})
        self._z0 = {**{twins[code]: length for code, length in given.items() if twins}, **given}
        self.sea = self._z0.get(SEA, _corine()[SEA])

    @staticmethod
    def preset(name: str) -> RoughnessTable:
        """One of ``PRESETS``: a published table for CORINE, ours for WorldCover, or "z0" for a raster of lengths.

        >>> RoughnessTable.preset("silva").lookup([311], None, "")
        [0.75]
        """
        if name not in PRESETS:
            raise InputError(f"There is no roughness preset '{name}'. Give one of {', '.join(PRESETS)}.")
        if name == "gatey":
            return RoughnessTable()
        if name == "z0":
            return _Lengths()
        if name == "worldcover":
            table = RoughnessTable(_worldcover())
            table._legend, table._unmapped = "WorldCover classes (10-100)", frozenset({0, 255})
            return table
        table = RoughnessTable(_shipped("corine_presets.csv", name))
        table._legend = f"CORINE classes with a z0 in the preset {name}"
        table._own = {}  # to choose a preset is not to vouch for the raster's legend
        return table

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> RoughnessTable:
        what, remedy = "the roughness table", "Give the columns code and z0 (m)."
        code_column = columns.require(table, ("code", "clc_code", "grid_code", "class"), "The roughness table", remedy)
        z0_column = columns.require(table, ("z0", "roughness"), "The roughness table", remedy)
        z0: dict[int, float] = {}
        for code, length in zip(
            columns.strict_numbers(table, code_column, what), columns.lengths(table, z0_column, what)
        ):
            if not code.is_integer():
                raise InputError(f"A code in {what} is empty or not a whole number ({code:g}). {remedy}")
            if int(code) in z0 and z0[int(code)] != length:
                raise InputError(f"Class {code:g} has two values of z0 in {what}. Keep one.")
            z0[int(code)] = float(length)
        if not z0:
            raise InputError(f"The roughness table is empty. {remedy}")
        return cls(z0)

    def lookup(self, codes: Collection[float], nodata: float | None, raster: str) -> list[float]:
        """z0 for each code; NaN for nodata. A code that the table lacks is an error."""
        blank = {code for code in codes if self._is_blank(code, nodata)}
        if unknown := [f"{code:g}" for code in codes if code not in blank and code not in self._z0]:
            raise InputError(
                f"{raster} holds codes that are not {self._legend}: {listing(unknown)}. Give a roughness table (TABLE) "
                f"with a code and a z0 for every class in this raster's legend.{_hint(set(codes) - blank)}"
            )
        return [math.nan if code in blank else self._z0[int(code)] for code in codes]

    def _is_blank(self, code: float, nodata: float | None) -> bool:
        # A signed byte's nodata of -128 may be declared as 128, and the reverse.
        declared = nodata is not None and (code == nodata or abs(code) == abs(nodata) == 128)
        return math.isnan(code) or declared or (code in self._unmapped and code not in self._z0)

    def check_legend(self, codes: Collection[float], raster: str) -> None:
        """Refuse codes that are valid in CORINE, yet together are far likelier to be another legend's."""
        found = set(codes) - self._own.keys()
        mixed = bool(found) and min(found) <= 44 < max(found)
        if _another_legend(found) or mixed:
            raise InputError(
                f"{raster} does not look like CORINE: its classes here are {listing(sorted(found))}. "
                f"Give a roughness table (TABLE) with a z0 for each of these codes, from its legend.{_hint(found)}"
            )

    def check_cover(self, codes: Collection[float], cover: Raster) -> None:
        """``check_legend``. Where the codes round the sites are too few to tell, others from all over the raster."""
        self.check_legend(codes, cover.name)
        doubtful = all(code <= _BUILT_UP for code in codes) or all(code % 10 == 0 for code in codes)
        if codes and doubtful and not (self._own or self.holds_lengths):
            more = {*codes, *(code for code in _scattered(cover) if not self._is_blank(code, cover.nodata))}
            if _another_legend(more):
                self.check_legend(more, cover.name)


class _Lengths(RoughnessTable):
    """For a raster whose values are z0 (m). 0 is water."""

    holds_lengths = True

    def lookup(self, codes: Collection[float], nodata: float | None, raster: str) -> list[float]:
        values = np.fromiter(codes, float, len(codes))
        if nodata is not None:
            values[values == nodata] = np.nan
        return as_lengths(values, raster).tolist()

    def check_legend(self, codes: Collection[float], raster: str) -> None:
        found = set(codes)
        if len(found) >= 3 and all(code >= 1 and code == int(code) for code in found):
            raise InputError(
                f"{raster} looks like classes, not like z0 in metres: its values here are {listing(sorted(found))}. "
                "Give a roughness table (TABLE) with a z0 for each of these codes, from its legend."
            )


def as_lengths(values: np.ndarray, raster: str) -> np.ndarray:
    """The values of a raster of z0 (m, NaN for nodata), checked, with ``SMOOTH_WATER`` for 0."""
    wrong = values[(values < 0) | (values > _Z0_RANGE[1])]
    if wrong.size:
        raise InputError(
            f"{raster} holds values that are no z0 in metres (0 to {_Z0_RANGE[1]:g}), such as {wrong[0]:g}. Convert it "
            "to metres and declare its nodata value or, if it holds classes, choose their PRESET or give a TABLE."
        )
    return np.where(values == 0, SMOOTH_WATER, np.maximum(values, _Z0_RANGE[0]))


def _another_legend(codes: set[float]) -> bool:
    """Classes that are counted from 1, which in CORINE would be built-up land alone; or tens, as in WorldCover."""
    counted = codes == set(range(1, len(codes) + 1)) and len(codes) <= _BUILT_UP
    return len(codes) >= 3 and (counted or all(code % 10 == 0 for code in codes))


def _scattered(cover: Raster) -> set[float]:
    """The whole numbers in up to 16 windows, spread over a raster."""
    sizes = cover.grid.height, cover.grid.width
    tops, lefts = ({max(size - _PROBE, 0) * step // 7 for step in (0, 2, 5, 7)} for size in sizes)
    windows = (Window(top, left, *(min(size, _PROBE) for size in sizes)) for top in tops for left in lefts)
    values = np.concatenate([np.unique(cover.read(window)) for window in windows])
    return set(values[values == np.round(values)].astype(int).tolist())


def _hint(codes: Collection[float]) -> str:
    """The preset that these values would fit, if any. They do not prove it: other legends use the same numbers."""
    if all(code in _worldcover() for code in codes):
        return " If it is ESA WorldCover, choose that PRESET."
    if any(code != round(code) for code in codes if math.isfinite(code)):
        return " If its values are z0 in metres, choose that PRESET. Classes must be resampled by nearest neighbour."
    return ""
