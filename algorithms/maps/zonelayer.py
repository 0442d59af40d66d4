"""From polygons with fields to zones that can be compared."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import CORRECTED, MEASURED
from ..errors import InputError
from ..laws.law import HIGHEST, LOWEST
from ..laws.reading import LawFields, ZoneLaw, read_laws
from ..monitor import LOG, Monitor, listing
from ..regions import Regions
from .adjoining import merged, without_overlaps
from .surfaces import ZoneSurface
from .zonerules import CODES_FOR_MISSING

LEVEL = re.compile(r"v\d+(_\d+)?")
_VALUES = ("v_ref", "v0", "v_b0", "vb0", "v_b", "v50")


def zone_surface(regions: Regions, name: str, *, field: str | None = None, monitor: Monitor = LOG) -> ZoneSurface:
    """Zones whose values are in ``field`` of the regions' table; by default their altitude laws, if they have any, or
    else v_ref, v0, v_b0, v_b or v50.

    Features with the same zone (or name) and value are one zone. Where zones overlap, the higher holds.
    """
    table = pd.DataFrame(index=range(len(regions))) if regions.table is None else regions.table.reset_index(drop=True)
    names = [
        zone or own or f"row {row + 1}"
        for row, (zone, own) in enumerate(zip(columns.texts(table, ("zone",)), regions.names))
    ]
    laws: Sequence[ZoneLaw | None] = [None] * len(names)
    if _has_laws(table) and not field:
        laws = read_laws(table, names, LawFields(), None, monitor)
        values, source = np.array([float(each.law.at(0)) if each else np.nan for each in laws]), "a law"
        if limits := sorted({each.limit for each in laws if each and each.limit < np.inf}):
            monitor.info(f"Above its limit ({listing(f'{limit:g} m' for limit in limits)}) a law of {name} is held.")
    else:
        if not (field and field in table):
            wanted = (columns.key(field),) if field else _VALUES
            field = columns.require(table, wanted, name, "Name the field of values (INPUT_FIELD or REFERENCE_FIELD).")
        values, source = columns.numbers(table[field])[0], f"a number in '{field}'"
        values = np.where(np.isin(values, CODES_FOR_MISSING), np.nan, values)
        monitor.info(f"The values of {name} are taken from '{field}'{', without its laws' * _has_laws(table)}.")
    usable = ~np.isnan(values) & np.array([not shape.is_empty for shape in regions.shapes])
    if not usable.any():
        raise InputError(f"No polygon of {name} has {source}. Name the field of values.")
    if not usable.all():
        lost = listing(names[row] for row in np.flatnonzero(~usable))
        monitor.warn(f"Left out of {name}, for want of a polygon or {source}: {lost}.")

    rows = np.flatnonzero(usable)[np.argsort(-values[usable], kind="stable")]
    kept = Regions([names[row] for row in rows], [regions.shapes[row] for row in rows], regions.crs)
    zones, first = merged(kept, [(names[row], values[row], laws[row]) for row in rows])
    values, own_laws = values[rows[first]], [law for row in rows[first] if (law := laws[row])]
    repeated = pd.Series(zones.names).duplicated(keep=False)
    details = [str(each.law) for each in own_laws] or [f"{value:g}" for value in values]
    labels = [f"{zone} ({detail})" if twice else zone for zone, detail, twice in zip(zones.names, details, repeated)]
    zones = without_overlaps(replace(zones, names=labels), f"The zones of {name}", monitor)
    quantities = set(columns.texts(table, ("quantity",))[rows])
    quantity = field if field and LEVEL.fullmatch(field) else quantities.pop() if len(quantities) == 1 else ""
    law = partial(_at_altitudes, own_laws) if own_laws else None
    return ZoneSurface(name, zones, values, quantity, exposure_in(table.iloc[rows]), law)


def _has_laws(table: pd.DataFrame) -> bool:
    """A field b alone may be anything, such as a colour."""
    keys = set(map(columns.key, table.columns))
    return bool(keys & {"ka", "k_a", "ks", "k_s"} or ("b" in keys and keys & {"law", "v0", "s0", "a0"}))


def _at_altitudes(laws: Sequence[ZoneLaw], zones: np.ndarray, altitudes: np.ndarray) -> np.ndarray:
    """As Apply altitude laws does by default: above its limit, a law holds the value there."""
    values, altitudes = np.empty(len(zones)), np.where((altitudes < LOWEST) | (altitudes > HIGHEST), np.nan, altitudes)
    for zone, rows in pd.Series(zones).groupby(zones).indices.items():
        values[rows] = laws[zone].law.at(np.minimum(altitudes[rows], laws[zone].limit))
    return values


def exposure_in(table: pd.DataFrame) -> str:
    kinds = set(columns.texts(table, ("exposure",)))
    return MEASURED if MEASURED in kinds else CORRECTED if kinds == {CORRECTED} else ""
