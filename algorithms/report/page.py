"""From the chain's layers to one HTML file, with no script and nothing to fetch."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timezone
from typing import Any

from .. import libraries
from ..about import RESOURCES, VERSION
from ..errors import InputError, OutputError
from ..files import PathLike, staged
from ..monitor import LOG, Monitor
from ..provenance import TAG, WARNING
from ..stations import yearly_summary
from . import maps, roses, skill
from .agreement import disagreements
from .findings import findings_of, quoted_warnings, station_in
from .layers import Layers, Tables
from .lineage import Lineage, lineage_of
from .network import Site, sites_of, subject_of
from .probability import Observed, observed_by_station, probability_plot
from .splits import split_of
from .stationpages import StationPage, station_page

_SETTINGS = (
    ("RADIUS_KM", "Radius of influence (km)"),
    ("ERROR_RATIO", "Error ratio"),
    ("BACKGROUND_ERROR", "Background error"),
    ("REPRESENTATIVENESS", "Representativeness error"),
    ("BACKGROUND_FACTOR", "Factor on the background"),
    ("ALTITUDE_SLOPE", "Trend for each metre of altitude"),
)


def write_report(output: PathLike, layers: Layers, *, title: str = "", monitor: Monitor = LOG) -> None:
    """Each section shows what the given layers allow, and names the layer that it lacks."""
    libraries.require("jinja2", "to write a report", OutputError)
    if not layers.given:
        raise InputError("No layer is given. Give at least one output of the chain, such as MAP, ZONES or FITS.")
    tags = layers.error.tags if layers.error else {}
    if TAG in tags and not tags.get("QUANTITY", "_se").endswith("_se"):  # before records, errors had the map's tag
        raise InputError(f"ERROR is a map of {tags['QUANTITY']}, not of its error. Give the error raster.")
    if layers.map and layers.map.tags.get("QUANTITY", "").endswith("_se"):
        raise InputError("MAP is a map of standard errors. Give it as ERROR, and the map of speeds as MAP.")
    content = _content(layers, monitor)
    with staged(output) as path, path.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
        file.writelines(_template().generate(title=title.strip(), **content))


def _content(layers: Layers, monitor: Monitor) -> dict[str, Any]:
    years = layers.completeness
    if years is None and layers.archive is not None:
        years = yearly_summary(layers.archive, monitor=monitor.part(0, 0.4))
    lineage = lineage_of(layers)
    tables = Tables.of(replace(layers, completeness=years, validation=skill.with_baseline(layers.validation)))
    subject = subject_of(layers, tables, lineage)
    if subject.quantity in ("location", "scale") and lineage.ran("hazardmap"):  # its validation is that of v50
        raise InputError(f"MAP is a map of the Gumbel {subject.quantity}. Give the map of v50 from the same step.")
    sites, observed = sites_of(layers, tables, subject), None
    if layers.maxima is not None:
        fields = (lineage.parameter("FITS", "fitextremes", name) for name in ("VALUE_FIELD", "GROUP_FIELD"))
        observed = observed_by_station(layers.maxima, *fields)
    limits, errors = (maps.value_range(raster, monitor.part(0.4, 0.5)) for raster in (layers.map, layers.error))
    if layers.map and layers.error and (limits == errors or 0 < limits[1] < errors[0]):
        raise InputError("ERROR is as large as MAP, so it is the same raster or the two are swapped. Check both.")
    conflicts = [*lineage.conflicts, *disagreements(layers, tables, subject, sites, observed, limits)]
    scores, split = skill.skill_of(layers, tables.validation), split_of(sites, subject)
    findings = list(findings_of(subject, sites, scores, split, lineage, conflicts))
    for finding in findings:
        if finding.new:
            monitor.warn(f"{finding.title} {finding.text}")

    numbers = {site.id: site.number for site in sites}
    log, by_station = _sorted_messages(lineage, numbers)
    settings = [(label, value) for tag, label in _SETTINGS if math.isfinite(value := skill.tag_number(layers, tag))]
    return {
        "version": VERSION,
        "made": datetime.now(timezone.utc).strftime("%Y-%m-%d %H:%M UTC"),
        "given": layers.given,
        "subject": subject,
        "sites": sites,
        "levels": tables.fits.levels,
        "limits": limits,
        "errors": errors,
        "local_error": skill.tag_number(layers, "REPRESENTATIVENESS"),
        "findings": findings,
        "quoted": quoted_warnings(lineage, numbers),
        "warnings": sum(kind == WARNING for step in lineage.steps for kind, _ in step.messages),
        "skill": scores,
        "ways": (skill.LEFT_OUT, skill.BASELINE, skill.FIRST_GUESS),
        "settings": settings,
        "scatter": skill.scatter(tables.validation),
        "ranking": skill.ranking(sites, subject.level, split.apart if split else ()),
        "split": split,
        "lineage": lineage,
        "step_numbers": {step.id: number for number, step in enumerate(lineage.steps, start=1)},
        "log": log,
        "roughness_legend": roses.legend(),
        "replaced": lineage.parameter("FITS", "fitextremes", "OUTLIER_ACTION").startswith("Replace"),
        "winds": lineage.parameter("FITS", "extractmaxima", "WINDS"),
        "pages": _pages(sites, tables, observed, by_station, monitor.part(0.6, 1)),
        **_maps(layers, sites, limits, errors, " " not in subject.quantity),
    }


def _maps(
    layers: Layers, sites: Sequence[Site], limits: Sequence[float], errors: Sequence[float], comparable: bool
) -> dict[str, Any]:
    """The stations' values are not ``comparable`` with a map at sea level."""
    frame, zones = maps.frame_of(layers, sites), layers.zones
    if frame is None:
        return {"frame": None, "zones": []}
    return {
        "frame": frame,
        "coasts": frame.lines(layers.coasts(frame.box)) if layers.coasts else "",
        "marks": maps.marks_of(frame, sites),
        "map": layers.map and maps.raster_figure(frame, layers.map, limits, maps.WIND, sites if comparable else ()),
        "error": layers.error and maps.raster_figure(frame, layers.error, errors, maps.ERROR),
        "zoning": zones and maps.zone_figure(frame, zones),
        "blank": maps.Figure(),
        "zones": maps.zone_rows(zones) if zones else [],
    }


def _sorted_messages(lineage: Lineage, numbers: Mapping[str, int]) -> tuple[list[Any], dict[str, Any]]:
    """A station's notes go to its page alone, and its warnings also stay with their step."""
    log, by_station = [], defaultdict(list)
    for step in lineage.steps:
        kept, moved = [], 0
        for kind, text in step.messages:
            if (station := station_in(text, numbers)) is not None:
                by_station[station].append((kind, text))
            if station is None or kind == WARNING:
                kept.append((kind, text))
            else:
                moved += 1
        log.append({"step": step, "messages": kept, "moved": moved, "recorded": step.whole})
    return log, by_station


def _pages(
    sites: Sequence[Site],
    tables: Tables,
    observed: Mapping[str, Observed] | None,
    messages: Mapping[str, Any],
    monitor: Monitor,
) -> Iterator[StationPage]:
    """One at a time, as the file is written."""
    cause = "MAXIMA is not given" if observed is None else "MAXIMA has none of this station"
    levels = tables.fits.levels
    for site in monitor.each(sites):
        own = (observed or {}).get(site.id)
        plot = probability_plot(site.fit, levels, own, f"The observed values are left out: {cause}.")
        yield station_page(site, tables, plot, messages[site.id])


def _template() -> Any:
    import jinja2

    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(RESOURCES / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["num"] = lambda value, form=".1f": format(value, form) if math.isfinite(value) else "–"
    pages.tests["finite"] = math.isfinite
    return pages.get_template("report.html")
