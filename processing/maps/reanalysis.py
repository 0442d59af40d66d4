"""What the algorithms on reanalysis files share: parameters, and the writing of their maps."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterFile

from ...algorithms import defaults
from ...algorithms.errors import InputError
from ...algorithms.reanalysis_choices import APPROXIMATIONS, DENSITY, MAX_ALTITUDE, MIN_LATITUDE, WHOLE_YEAR
from .. import parameters as p
from .. import styles

if TYPE_CHECKING:
    from ...algorithms.reanalysis import Background, BackgroundOptions, Balance, Reanalysis
    from ..run import Run

_FILTER = "NetCDF and GRIB files (*.nc *.nc4 *.grib *.grb *.grib2 *.grb2);;All files (*)"


def _file(name: str, label: str, help_text: str, *, optional: bool = False) -> Any:
    return p.helped(QgsProcessingParameterFile(name, label, optional=optional, fileFilter=_FILTER), help_text)


def inputs(what: str) -> list[Any]:
    return [
        _file("INPUT", "Reanalysis file or folder", f"NetCDF or GRIB, with {what}. A folder's path may be typed in."),
        p.switch(
            "WHOLE_FOLDER",
            "Read every file in that file's folder",
            False,
            "Pick any one file as the input, and its folder is read, with its subfolders.",
        ),
    ]


def ground(use: str) -> list[Any]:
    return [
        _file(
            "SURFACE",
            "Surface geopotential",
            f"The reanalysis's 'Geopotential' on single levels, at any one time, unless the input holds it. {use}",
            optional=True,
        ),
        p.raster("DEM", "Elevation model (m)", "In place of the surface geopotential.", optional=True),
    ]


def approximation() -> Any:
    return p.choice(
        "APPROXIMATION",
        "Sea-level pressure: approximation",
        APPROXIMATIONS,
        "The geostrophic wind is too strong round deep lows. The other two allow for curved and moving isobars, but "
        "break down near storm centres, where they are masked.",
    )


def balance_parameters() -> list[Any]:
    prefix = "Sea-level pressure:"
    return [
        p.number(
            "SMOOTHING",
            f"{prefix} smoothing (km)",
            0.0,
            0,
            1000,
            "A Gaussian filter's standard deviation. It leaves fewer breakdowns, and weakens the storms.",
            0,
        ),
        p.number("DENSITY", f"{prefix} air density (kg/m³)", DENSITY, 0.9, 1.6, "The wind goes as its inverse.", 3),
        p.number("MIN_LATITUDE", f"{prefix} least latitude (°)", MIN_LATITUDE, 5, 60, "No wind nearer the equator.", 1),
        p.number(
            "MAX_ALTITUDE",
            f"{prefix} highest ground (m)",
            MAX_ALTITUDE,
            0,
            9000,
            "No wind over higher ground, if its altitude is known.",
            0,
        ),
    ]


def return_period() -> Any:
    return p.number("RETURN_PERIOD", "Return period (years)", defaults.RETURN_PERIOD, 1.01, 1e6, "50 gives v50.", 0)


def fit_parameters() -> list[Any]:
    return [
        p.choice("ESTIMATOR", "Estimator", defaults.ESTIMATORS, "Of the Gumbel distribution at each node."),
        p.number(
            "START_MONTH",
            "First month of the year",
            defaults.START_MONTH,
            1,
            12,
            "May keeps a northern winter in one year. Give 1 for calendar years.",
        ),
        p.number(
            "MIN_COMPLETENESS",
            "Least completeness of a year (%)",
            100 * WHOLE_YEAR,
            0,
            100,
            f"Years with a smaller share of their times are left out. With years below {100 * WHOLE_YEAR:g} %, the "
            "result is no design value.",
            1,
        ),
        p.number("MIN_YEARS", "Least number of years", defaults.MIN_YEARS, 5, None, "A node with fewer has no value."),
        p.choice(
            "DISJUNCT",
            "Correction for the time step",
            defaults.DISJUNCT_METHODS,
            "For the peaks between the times. Gatey's restores hourly values, and Larsén-Mann's a continuous record.",
        ),
    ]


def fit_outputs() -> list[Any]:
    return [
        p.raster_output("ERROR", "Standard error of the return level", "Of sampling alone, in m/s.", optional=True),
        *(
            p.on_request(p.raster_output(name.upper(), f"Gumbel {name}", "Of yearly maxima, in m/s.", optional=True))
            for name in ("location", "scale")
        ),
    ]


def files(run: Run) -> Reanalysis:
    from ...algorithms.reanalysis import Reanalysis

    path = Path(run.text("INPUT"))
    if run.switch("WHOLE_FOLDER") and path.is_file():
        path = path.absolute().parent
    return Reanalysis.scan(path, run.monitor.part(0, 0.05))


def ground_of(run: Run) -> dict[str, Any]:
    if run.given("SURFACE") and run.given("DEM"):
        raise InputError("Both SURFACE and DEM give the ground's altitude. Give one; SURFACE is the model's own.")
    return {
        "surface": os.fspath(run.text("SURFACE")) if run.given("SURFACE") else None,
        "dem": run.raster("DEM") if run.given("DEM") else None,
    }


def balance_of(run: Run) -> Balance:
    from ...algorithms.reanalysis import Balance

    numbers = (run.number(name) for name in ("SMOOTHING", "DENSITY", "MIN_LATITUDE", "MAX_ALTITUDE"))
    return Balance(run.choice("APPROXIMATION"), *numbers)


def options_of(run: Run, **others: Any) -> BackgroundOptions:
    from ...algorithms.reanalysis import BackgroundOptions

    return BackgroundOptions(
        period=run.number("RETURN_PERIOD"),
        estimator=run.choice("ESTIMATOR"),
        start_month=run.integer("START_MONTH"),
        min_completeness=run.number("MIN_COMPLETENESS") / 100,
        min_years=run.integer("MIN_YEARS"),
        disjunct=run.choice("DISJUNCT"),
        balance=balance_of(run),
        **others,
    )


def put_map(
    run: Run, name: str, title: str, grid: Any, values: Any, tags: dict[str, str], colours: Sequence[str] = styles.WIND
) -> None:
    import numpy as np

    from ...algorithms.raster import write_raster
    from ..presentation import Product

    if run.outputs.wants(name):
        with write_raster(run.outputs.path(name), grid, run.tags(tags)) as write:
            write(grid.whole, values)
        known = values[np.isfinite(values)]
        limits = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
        unit = "°" if name == "DIRECTION" else styles.SPEED
        run.outputs.put(name, Product(title, styles.surface(*limits, colours, unit)))


def put_background(run: Run, field: Background) -> None:
    level, caution = field.quantity, "" if field.whole_years else " (part-years: no design value)"
    tags = {
        "EXPOSURE": field.exposure,
        "SOURCE": field.source,
        "YEARS": " ".join(map(str, field.years)),
        "WHOLE_YEARS": "yes" if field.whole_years else "no",
    }
    for name, quantity, title, values, colours in (
        ("OUTPUT", level, f"Background {level}", field.level, styles.WIND),
        ("ERROR", f"{level}_se", f"Standard error of background {level}", field.error, styles.ERROR),
        ("LOCATION", "location", "Background Gumbel location", field.location, styles.WIND),
        ("SCALE", "scale", "Background Gumbel scale", field.scale, styles.ERROR),
    ):
        put_map(run, name, title + caution, field.grid, values, {"QUANTITY": quantity, **tags}, colours)
