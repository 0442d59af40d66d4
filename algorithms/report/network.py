"""Each station as the layers together describe it, and what the report is a report of."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from .. import columns
from ..defaults import CORRECTED, MEASURED, OK, RETURN_PERIOD
from ..stations import Station
from .layers import LEVEL, Layers, Row, Tables, zone_values
from .lineage import Lineage

_EARLIER = re.compile(r"(.*) until \d{4}-\d\d-\d\d", re.DOTALL)  # a site of ``terrain.periods``
_LONGEST_LABEL = 12


@dataclass(frozen=True)
class Subject:
    """``exposure`` is '' if it is not known, and so is ``unit``. ``level`` is the field of the fits that is shown."""

    quantity: str
    level: str
    exposure: str
    unit: str

    @property
    def period(self) -> float | None:
        match = LEVEL.fullmatch(self.quantity.partition(" ")[0])
        return float(match[1].replace("_", ".")) if match else None


@dataclass(frozen=True, eq=False)
class Site:
    """``value`` is the station's own, and ``zone`` that of the zone that holds it. ``reason`` says why it is not used.

    ``factor`` is the mean of its exposure factors, and ``earlier`` names the sites of its earlier periods.
    """

    number: int
    id: str
    name: str
    lon: float
    lat: float
    reason: str
    value: float
    zone: float
    factor: float
    station: Station | None
    fit: Row
    check: Row
    earlier: list[str]

    @property
    def used(self) -> bool:
        return not self.reason

    @property
    def short(self) -> str:
        return self.id if len(self.id) <= _LONGEST_LABEL else self.id[: _LONGEST_LABEL - 1] + "…"


def stated(layers: Layers, tables: Tables, what: str) -> dict[str, str]:
    """What each layer says of the 'quantity' or the 'exposure', if it says anything; the map first."""
    said = {name: {raster.tags.get(what.upper(), "")} for name, raster in _rasters(layers).items()}
    if layers.zones is not None and layers.zones.table is not None:
        said["ZONES"] = set(columns.texts(layers.zones.table, (what,)))
    if what == "exposure":
        for name, table in (("VALIDATION", tables.validation), ("FITS", tables.fits)):
            said[name] = set(table["exposure"][table["status"] == OK])
        if "VALIDATION" in said and len(said["FITS"]) > 1 and len(tables.validation):
            del said["FITS"]  # a map leaves the uncorrected ones out
    return {name: MEASURED if MEASURED in own else max(own) for name, own in said.items() if any(own)}


def _rasters(layers: Layers) -> dict:
    return {name: raster for name, raster in (("MAP", layers.map), ("ERROR", layers.error)) if raster is not None}


def subject_of(layers: Layers, tables: Tables, lineage: Lineage) -> Subject:
    quantities, exposures, levels = (
        stated(layers, tables, "quantity"),
        stated(layers, tables, "exposure"),
        tables.fits.levels,
    )
    quantity = next(iter(quantities.values()), "").replace("_se", "", "MAP" not in quantities)
    usual = next((name for name, period in levels.items() if period == RETURN_PERIOD), next(iter(levels), ""))
    level = quantity.partition(" ")[0] or usual
    if not {"MAP", "ERROR", "ZONES"} & set(layers.given):
        quantity = level
    exposure = MEASURED if MEASURED in exposures.values() else next(iter(exposures.values()), "")
    if exposure != MEASURED and layers.given[0] in ("ZONES", "MAP") and layers.given[0] not in exposures:
        exposure = ""  # other layers cannot vouch for a map from elsewhere
    elif not exposure and layers.given == ["ARCHIVE"] and layers.archive is not None:
        exposure = CORRECTED if {own.exposure for own in layers.archive.stations} == {CORRECTED} else MEASURED
    field = lineage.parameter(next(iter(lineage.origins)), "fitextremes", "VALUE_FIELD")
    speeds = (exposure == CORRECTED or lineage.ran("extractmaxima")) and field in ("", "speed", "observed")
    return Subject(quantity, level, exposure, "m/s" if speeds else "")


def sites_of(layers: Layers, tables: Tables, subject: Subject) -> list[Site]:
    """Every station that any layer names."""
    stations = {own.station: own for own in layers.archive.stations} if layers.archive else {}
    ids = dict.fromkeys([*stations, *tables.fits.stations, *tables.validation.stations, *tables.completeness.stations])
    if layers.maxima is not None and not tables.fits.given:
        ids.update(dict.fromkeys(filter(None, columns.texts(layers.maxima, ("station",)))))
    earlier: dict[str, list[str]] = {}
    terrain = (tables.factors, tables.roughness, tables.orography)
    for name in dict.fromkeys(name for table in (*terrain, tables.flagged) for name in table.stations):
        if name not in ids and (match := _EARLIER.fullmatch(name)):
            earlier.setdefault(match[1], []).append(name)
            name = match[1]
        ids[name] = None

    rows = []
    for name in ids:
        station, fit, check = stations.get(name), tables.fits.first(name), tables.validation.first(name)
        known = [check, fit, Row(vars(station) if station else {}), *(table.first(name) for table in terrain)]
        placed = next((row for row in known if np.isfinite(row["lon"] + row["lat"])), Row())
        rows.append((name, station, fit, check, placed, next(filter(None, (row["name"] for row in known)), "")))
    zones = np.full(len(rows), np.nan)
    if layers.zones is not None and rows:
        held = layers.zones.holding(*(np.array([row[4][axis] for row in rows]) for axis in ("lon", "lat")))
        zones = np.where(held >= 0, zone_values(layers.zones, "v_ref")[held], np.nan)
    sites = []
    for number, (name, station, fit, check, placed, title) in enumerate(rows):
        factors = tables.factors["factor"][tables.factors.rows(name)]
        sites.append(
            Site(
                number + 1,
                name,
                title,
                float(placed["lon"]),
                float(placed["lat"]),
                _reason(tables, station, fit, check),
                float(check["observed"] if check else fit[subject.level]),
                float(zones[number]),
                float(np.mean(factors)) if factors.size else np.nan,
                station,
                fit,
                check,
                earlier.get(name, []),
            )
        )
    return sites


def _reason(tables: Tables, station: Station | None, fit: Row, check: Row) -> str:
    """The last layer that has the station decides."""
    status = check["status"] or fit["status"] or (station.status if station else OK)
    if status != OK:
        return str(status)
    if tables.validation.given and not check:
        return "it is not among the stations of the map"
    return "it is not among the fits" if tables.fits.given and not (fit or check) else ""
