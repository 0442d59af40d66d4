"""Which polygons of a layer are one region."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from .. import columns
from ..errors import InputError
from ..maps.adjoining import merged
from ..monitor import Monitor, listing
from ..regions import Regions

_SLIVER = 0.001  # of a region's area


def named(regions: Regions, chosen: bool, monitor: Monitor) -> Regions:
    """Unless the user has chosen their names: by the field zone, or else each polygon apart, even from a namesake."""
    if chosen:
        return regions
    if regions.table is not None and (field := columns.find(regions.table.columns, ("zone",))):
        monitor.info(f"The regions are those of the field {field}. REGION_FIELD chooses another.")
        return replace(regions, names=columns.identifiers(regions.table[field]).tolist())
    counts = Counter(regions.names)
    names = [f"{name} (row {row + 1})" if name and counts[name] > 1 else name for row, name in enumerate(regions.names)]
    return replace(regions, names=names)


def dissolved(regions: Regions, monitor: Monitor) -> Regions:
    """One region for each name, without overlaps. One without a name is called after its row."""
    names = [name or f"row {row + 1}" for row, name in enumerate(regions.names)]
    if shared := [name for name, count in Counter(names).items() if count > 1]:
        monitor.info(f"Polygons that share a name are one region: {listing(shared)}.")
    whole = merged(Regions(names, regions.shapes, regions.crs), names)[0]
    left = dict(zip(whole.names, whole.apart().shapes))
    if lost := [name for name, shape in zip(left, whole.shapes) if left[name].area < (1 - _SLIVER) * shape.area]:
        monitor.warn(f"The regions overlap. There the earlier one holds, and these give way: {listing(lost)}.")
    kept = {name: shape for name, shape in left.items() if not shape.is_empty}
    if not kept:
        raise InputError("The regions have no area. Give a layer of polygons.")
    if len(kept) < len(left):
        monitor.warn(f"Regions without any area are left out: {listing(name for name in left if name not in kept)}.")
    return Regions(list(kept), list(kept.values()), regions.crs)
