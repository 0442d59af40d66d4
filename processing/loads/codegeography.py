"""A code's country, from QGIS's world map and the user's finer layers."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from osgeo import ogr
from shapely import wkb

from ...algorithms.errors import InputError
from ...algorithms.geodesy import WGS84
from ...algorithms.loads.codes import Code, Geography
from ...algorithms.loads.codes.coast import clipped, surroundings
from ...algorithms.loads.codes.geography import box_of
from ...algorithms.regions import Regions
from ..regions import read_regions, world_map_source
from ..run import Run


def geography_of(run: Run, code: Code, lon: Any, lat: Any) -> Geography | None:
    """For these WGS 84 positions; None if none is known."""

    placed = np.isfinite(lon + lat)
    if not placed.any():
        return None
    near, finer, provinces = (lon[placed], lat[placed]), _polygons(run, "BOUNDARIES"), None
    box = surroundings(*near)
    if code.territory:
        provinces = _world_map("states_provinces", (-180, -90, 180, 90), code.territory.country)
        if not (home := provinces or finer):
            raise InputError(f"QGIS's world map has no provinces of {code.territory.country}. Give them as BOUNDARIES.")
        box = box_of(home)
    return Geography(
        code,
        _world_map("countries", box),
        provinces,
        boundaries=finer,
        land=_polygons(run, "LAND"),
        tolerance=run.optional_number("TOLERANCE"),
        near=near,
        monitor=run.monitor,
    )


def _world_map(layer: str, box: Sequence[float], country: str = "") -> Regions:
    """The part of QGIS's world map within a box. To check whole countries would take longer than the run itself."""

    path = world_map_source(layer).partition("|")[0]
    file = ogr.Open(path) if os.path.isfile(path) else None
    if file is None or (source := file.GetLayerByName(layer)) is None:
        raise InputError("This QGIS lacks its world map (resources/data/world_map.gpkg). Install QGIS's data files.")
    if country:
        source.SetAttributeFilter(f"iso_a2 = '{country}'")
    else:
        source.SetSpatialFilterRect(*box)
    rows = [(row.items(), bytes(row.GetGeometryRef().ExportToWkb())) for row in source if row.GetGeometryRef()]
    shapes = [clipped(wkb.loads(shape), box) for _, shape in rows]
    return Regions([""] * len(rows), shapes, WGS84, pd.DataFrame([fields for fields, _ in rows]))


def _polygons(run: Run, name: str) -> Regions | None:
    return read_regions(run, name) if run.given(name) else None
