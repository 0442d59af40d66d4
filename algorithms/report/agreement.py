"""Whether the layers' numbers agree with each other. This also catches edits, and layers without a record."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..defaults import OK
from ..monitor import listing
from .layers import Layers, Tables, zone_values
from .network import Site, Subject, stated
from .probability import Observed
from .skill import tag_number

_SAME = 1e-3  # relative


def disagreements(
    layers: Layers,
    tables: Tables,
    subject: Subject,
    sites: Sequence[Site],
    observed: Mapping[str, Observed] | None,
    limits: Sequence[float],
) -> Iterator[str]:
    """``limits`` are the map's lowest and highest value."""
    quantities = stated(layers, tables, "quantity")
    if "ERROR" in quantities:
        quantities["ERROR"] = quantities["ERROR"].removesuffix("_se")
    for said in (quantities, stated(layers, tables, "exposure")):
        if len(set(said.values())) > 1:
            yield f"They differ in kind: {listing(f'{name} is {value}' for name, value in said.items())}."
    if layers.map and layers.error and layers.map.grid.transform != layers.error.grid.transform:
        yield "MAP and ERROR have different grids."
    elif layers.map and layers.error:
        names = ("RADIUS_KM", "ERROR_RATIO", "LEFT_OUT_RMSE")
        if any(layers.map.tags.get(name) != layers.error.tags.get(name) for name in names):
            yield "MAP and ERROR state different analyses."
    if layers.zones is not None and np.isfinite(limits[0]):
        low, high = (
            np.fmin.reduce(zone_values(layers.zones, "v_min")),
            np.fmax.reduce(zone_values(layers.zones, "v_max")),
        )
        if low < limits[0] - _SAME * abs(limits[0]) or high > limits[1] + _SAME * abs(limits[1]):
            yield f"ZONES come from values of {low:.2f} to {high:.2f}, and MAP has {limits[0]:.2f} to {limits[1]:.2f}."
    yield from _of_validation(layers, tables)
    if subject.period and tables.fits.given and subject.level not in tables.fits.levels:
        yield f"The map is of {subject.level}, which FITS does not hold."
    elif subject.period and tables.fits.given and tables.validation.given:
        used = [site for site in sites if site.check["status"] == OK]
        if other := [site.id for site in used if not np.isclose(site.value, site.fit[subject.level], rtol=_SAME)]:
            yield f"The map took other values than FITS holds, at {listing(other)}."
    if observed is not None:
        counts = {name: len(own.values) for name, own in observed.items()}
        fitted = [site for site in sites if site.fit["status"] == OK]
        if other := [s.id for s in fitted if counts.get(s.id) != s.fit["n"] + np.nan_to_num(s.fit["n_ts"])]:
            yield f"MAXIMA does not hold as many values as were fitted, at {listing(other)}."


def _of_validation(layers: Layers, tables: Tables) -> Iterator[str]:
    """Stations near each other are left out together, which the map's own figure allows for."""
    table, tagged = tables.validation, tag_number(layers, "LEFT_OUT_RMSE")
    rows = np.flatnonzero((table["status"] == OK) & np.isfinite(table["left_out"] + table["observed"]))
    if rows.size and np.isfinite(tagged) and len(np.unique(table["left_out"][rows])) == rows.size:
        own = float(np.sqrt(np.mean((table["left_out"] - table["observed"])[rows] ** 2)))
        if not np.isclose(own, tagged, rtol=_SAME):
            yield f"VALIDATION gives a left-out error of {own:.3f}, and the map states {tagged:.3f}."
