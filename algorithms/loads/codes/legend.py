"""From land-cover classes to the kinds of cover that the codes' rules name."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from ... import columns
from ...about import RESOURCES
from ...errors import InputError, check_choice
from ...monitor import listing
from ...raster import Raster
from ...terrain.landcover import RoughnessTable
from .code import COVERS

UNKNOWN = len(COVERS)
_UNMAPPED = {"CORINE": (0, 48, 128, -128, 255, 999), "ESA WorldCover": (0, 255)}  # nodata, declared or not
_REMEDY = "Choose its LEGEND, or give a LEGEND_TABLE with the fields code and cover."


class Legend:
    """``covers`` is CORINE, ESA WorldCover, or the kind of cover of each class."""

    def __init__(self, covers: str | Mapping[float, str] = "CORINE", nodata_is_sea: bool = False) -> None:
        self.name = covers if isinstance(covers, str) else "the legend's table"
        if isinstance(covers, str):
            check_choice("legend", covers, _UNMAPPED)
            groups = json.loads((RESOURCES / "codes" / "land_cover.json").read_text(encoding="utf-8"))[covers]
            covers = {code: cover for cover, codes in groups.items() for code in codes}
        if self.name == "CORINE":
            covers = {**covers, **{grid: covers[code] for grid, code in enumerate(sorted(covers), start=1)}}
        for cover in covers.values():
            check_choice("cover", cover, COVERS)
        self._index = {code: COVERS.index(cover) for code, cover in covers.items()}
        self._blank = COVERS.index("sea") if nodata_is_sea else UNKNOWN

    @classmethod
    def from_table(cls, table: pd.DataFrame, nodata_is_sea: bool = False) -> Legend:
        what, remedy = "The legend's table", f"Give the fields code and cover ({', '.join(COVERS)})."
        codes = columns.strict_numbers(table, columns.require(table, ("code", "class"), what, remedy), "the legend")
        covers = [
            cover.lower() for cover in columns.identifiers(table[columns.require(table, ("cover",), what, remedy)])
        ]
        if len(set(zip(codes, covers))) > len(set(codes)):
            raise InputError(f"{what} gives a code two kinds of cover. Keep one.")
        return cls(dict(zip(codes.tolist(), covers)), nodata_is_sea)

    def covers(self, stored: np.ndarray, raster: Raster, seen: set[float]) -> np.ndarray:
        """The index in ``COVERS`` of each cell, or ``UNKNOWN``. The classes are added to ``seen``."""
        index, codes = pd.factorize(stored.ravel())
        blank = np.isnan(raster.scaled(codes)) | np.isin(codes, _UNMAPPED.get(self.name, ()))
        classes = codes[~blank].tolist()
        if unknown := sorted(code for code in classes if code not in self._index):
            raise InputError(
                f"{raster.name} holds classes that are not in {self.name}: {listing(f'{code:g}' for code in unknown)}. "
                f"{_REMEDY}"
            )
        seen.update(classes)
        kinds = [self._blank if empty else self._index[code] for code, empty in zip(codes.tolist(), blank)]
        return np.array([*kinds, self._blank], np.uint8)[index].reshape(stored.shape)

    def check(self, seen: Collection[float], raster: Raster) -> None:
        """Refuse classes that are valid in CORINE, yet together are far likelier to be another legend's."""
        try:
            if self.name == "CORINE":
                RoughnessTable().check_legend(seen, raster.name)
        except InputError as error:
            raise InputError(
                f"{raster.name} does not look like CORINE: its classes here are {listing(sorted(seen))}. {_REMEDY}"
            ) from error
