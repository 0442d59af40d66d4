"""Which province each polygon of a layer is, whatever the layer calls its fields."""

from __future__ import annotations

import re
import unicodedata

import numpy as np
import pandas as pd

from ... import columns
from ...regions import Regions
from .code import Territory

_TITLE = re.compile(
    r"^(provinci[ae]|province|citta metropolitana|metropolitan city|libero consorzio( comunale)?"
    r"|ente di decentramento regionale)( autonoma)?( (di|del|della|dell|of))?\b| province$"
)


def province_names(territory: Territory, polygons: Regions) -> np.ndarray:
    """The territory's name for each polygon; '' where it has none.

    The field that names most of them counts. Its gaps are filled from other fields that name at least half: a field of
    towns, of which a few share a province's name, is no evidence.
    """
    known = {_plain(other): name for name, others in territory.provinces.items() for other in (name, *others)}
    table = pd.DataFrame(index=range(len(polygons))) if polygons.table is None else polygons.table
    fields = [pd.Series(list(polygons.names)), *(cells for _, cells in table.items())]
    readings = [
        np.array([_province(cell, known) for cell in columns.identifiers(cells)], dtype=object)
        for cells in fields
        if not pd.api.types.is_numeric_dtype(cells)
    ]
    readings.sort(key=lambda names: (-np.count_nonzero(names != ""), -len(set(names))))
    found = readings[0]
    for names in readings[1:]:
        if np.mean(names != "") >= 0.5:
            found = np.where(found == "", names, found)
    return found


def _province(cell: str, known: dict[str, str]) -> str:
    """A name may be in two languages, as Bolzano/Bozen."""
    return next((known[key] for part in (cell, *re.split(r"/| - ", cell)) if (key := _plain(part)) in known), "")


def _plain(name: str) -> str:
    """Without case, accents, punctuation, or a title such as 'Provincia di'."""
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    return _TITLE.sub("", re.sub(r"[\W_]+", " ", bare.casefold()).strip()).replace(" ", "")
