"""The parameters that the three algorithms on wind tunnel series share, and their reading."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterFile

from ...algorithms import pressuredefaults as defaults
from ...algorithms.errors import InputError
from .. import parameters as p
from ..values import is_text_table

if TYPE_CHECKING:
    from ...algorithms.loads.pressures import Averaging, PeakOptions, Record, Site, Tunnel
    from ..run import Run

CSV = {".csv": "CSV files"}
PICTURES = {".png": "PNG files", ".pdf": "PDF files", ".svg": "SVG files"}


def series() -> list[Any]:
    folder = QgsProcessingParameterFile(
        "INPUT", "Folder of wind tunnel series", QgsProcessingParameterFile.Behavior.Folder, optional=True
    )
    return [
        p.helped(
            folder,
            "Or the path of one file. A file a tap (tap12_dir270.csv), a file a direction with a column a tap, or a "
            "long table of tap, direction, time and cp. Positive presses on the surface.",
        ),
        p.table(
            "TABLE", "Or the series as one table", "A column a tap, or a row for each tap and time.", optional=True
        ),
        p.table(
            "TAPS",
            "Table of taps",
            "A table or layer with tap and, as far as known, panel, area (tributary, m² at full scale), x, y and z.",
            optional=True,
        ),
    ]


def reading() -> list[Any]:
    return [
        p.number("DIRECTION", "Only this direction (°)", None, -360, 360, "By default, each in turn.", 1),
        p.number(
            "FACTOR",
            "Factor on the values",
            1.0,
            None,
            None,
            "To make them coefficients on the mean velocity pressure at the reference height: the ratio of the two "
            "velocity pressures, 1 ÷ it for pascals, or -1 if suction is positive.",
            6,
        ),
    ]


def scaling() -> list[Any]:
    return [
        p.number(
            "SAMPLING_RATE",
            "Model: sampling rate (Hz)",
            None,
            0.01,
            1e6,
            f"By default, from a time column; or else {defaults.SAMPLING_RATE:g} is assumed.",
        ),
        p.number(
            "LENGTH_SCALE",
            "Model: length scale (300 for 1:300)",
            None,
            1,
            1e5,
            f"1 for a record at full scale. Otherwise {defaults.LENGTH_SCALE:g} is assumed, or 1 below 100 Hz.",
        ),
        p.number(
            "MODEL_SPEED",
            "Model: mean speed (m/s)",
            None,
            0.1,
            150,
            f"At the reference height. Otherwise {defaults.MODEL_SPEED:g} is assumed, or the site's at full scale.",
        ),
        p.number(
            "TURBULENCE",
            "Model: turbulence intensity",
            None,
            0.001,
            1,
            f"At the reference height, as a fraction. Otherwise the site's is assumed, or {defaults.TURBULENCE:g}.",
            3,
        ),
    ]


def wind() -> list[Any]:
    return [
        p.table(
            "SITE",
            "Wind at the site",
            "From Code wind or Site wind, at the test's reference height: v_m and q_p.",
            optional=True,
        ),
        p.text("SITE_ID", "Which site", None, "Its id, or its row from 1 if it has none. By default, the windiest."),
        p.number(
            "SPEED",
            "Or the mean speed at the site (m/s)",
            None,
            1,
            150,
            f"At the reference height. Without this or a site, {defaults.SPEED:g} is assumed.",
        ),
    ]


def directions() -> list[Any]:
    return [
        p.table("DIRECTIONS", "Direction factors", "An output of Direction factors.", optional=True),
        p.text(
            "DIRECTION_SOURCE",
            "Station or region of the direction factors",
            None,
            "By default, each sector's highest factor.",
        ),
        p.number(
            "ORIENTATION",
            "Bearing of the test's direction 0 (°)",
            None,
            -360,
            360,
            "Where that wind comes from, clockwise from north. For direction factors or a site by sector.",
            1,
        ),
        p.switch("CLOCKWISE", "The test's directions run clockwise", True, "Seen from above, as bearings do."),
    ]


def area() -> Any:
    return p.number(
        "AREA",
        "Loaded area at a tap (m²)",
        defaults.AREA,
        0,
        1e5,
        "It sets the averaging time. 1 for cladding, 10 for members, 0 for the series as they are.",
    )


def peaks() -> list[Any]:
    return [
        p.number("AVERAGING_TIME", "Averaging time (s)", None, 0, 600, "At full scale. It replaces each area's own."),
        p.choice(
            "PANEL_FILTER",
            "Averaging in time of panels",
            defaults.PANEL_FILTERS,
            "Besides the mean of their taps. The whole area gives the lowest peaks, and none the highest.",
        ),
        p.number(
            "DURATION",
            "Reference duration (s)",
            defaults.DURATION,
            10,
            86400,
            "That of the mean speed: 600 or 3600.",
            0,
        ),
        p.number(
            "EPOCHS",
            "Number of epochs",
            defaults.EPOCHS,
            5,
            10_000,
            "The record is cut into this many parts, or more if it holds more reference durations.",
        ),
        p.choice(
            "ESTIMATOR", "Estimator", defaults.PEAK_ESTIMATORS, "Of the Gumbel distribution of the epochs' peaks."
        ),
        p.number("FRACTILE", "Fractile (%)", None, 1, 99.99, "By default Cook and Mayne's 78 %: mode + 1.4 scale."),
        p.number(
            "AIR_DENSITY",
            "Air density (kg/m³)",
            None,
            0.5,
            2,
            f"By default the site's, or {defaults.AIR_DENSITY:g}.",
            3,
        ),
    ]


def has_series(run: Run) -> bool:
    return run.given("INPUT") or run.given("TABLE")


def records_of(run: Run, share: float) -> Iterator[Record]:
    """Reading and computing take turns, within this share of the progress."""
    from ...algorithms.loads.pressures import read_records

    if run.given("INPUT") == run.given("TABLE"):
        raise InputError("Give the wind tunnel's series once: as a folder or file (INPUT), or as a table (TABLE).")
    run.monitor.progress(0.02)
    table = run.parameters.get("TABLE")
    return read_records(
        run.text("INPUT")
        if run.given("INPUT")
        else str(table)
        if is_text_table(table)
        else run.features("TABLE").frame,
        factor=run.number("FACTOR"),
        direction=run.optional_number("DIRECTION"),
        monitor=run.monitor.part(0.02, share),
    )


def tunnel_of(run: Run) -> Tunnel:
    from ...algorithms.loads.pressures import Tunnel

    return Tunnel(*map(run.optional_number, ("SAMPLING_RATE", "LENGTH_SCALE", "MODEL_SPEED", "TURBULENCE")))


def site_wind_of(run: Run) -> Site:
    from ...algorithms.loads.pressures import Site, site_of

    if run.given("SITE") and run.given("SPEED"):
        raise InputError("SITE and SPEED both give the mean speed. Give one of them.")
    for name, needed in (("SITE_ID", "SITE"), ("DIRECTION_SOURCE", "DIRECTIONS")):
        if run.given(name) and not run.given(needed):
            raise InputError(f"{name} has no effect without {needed}. Give both, or neither.")
    if run.given("SITE"):
        site = site_of(run.located("SITE"), run.text("SITE_ID").strip(), run.monitor)
    else:
        site = Site(run.optional_number("SPEED"))
    if run.given("DIRECTIONS"):
        factors, source = run.features("DIRECTIONS").frame, run.text("DIRECTION_SOURCE").strip()
        site = site.with_direction_factors(factors, source, run.monitor)
    return replace(
        site,
        air_density=run.optional_number("AIR_DENSITY") or site.air_density,
        orientation=run.optional_number("ORIENTATION"),
        clockwise=run.switch("CLOCKWISE"),
    )


def averaging_of(run: Run) -> Averaging:
    from ...algorithms.loads.pressures import Averaging

    return Averaging(run.number("AREA"), run.optional_number("AVERAGING_TIME"), run.choice("PANEL_FILTER"))


def peak_options_of(run: Run) -> PeakOptions:
    from ...algorithms.loads.pressures import PeakOptions

    fractile = run.number("FRACTILE") / 100 if run.given("FRACTILE") else None
    return PeakOptions(run.number("DURATION"), run.integer("EPOCHS"), run.choice("ESTIMATOR"), fractile)


def put_series(run: Run, name: str, title: str, table: Any) -> None:
    """As a CSV file, if it is asked for: a series is too long to pass through QGIS's features."""
    from ...algorithms.files import staged
    from ...algorithms.spreadsheets import guarded_table
    from ..presentation import Product

    if run.outputs.wants(name):
        with staged(run.outputs.path(name)) as path:
            guarded_table(table).to_csv(path, index=False, float_format="%.9g")
        run.outputs.put(name, Product(title))
