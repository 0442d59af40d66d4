from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms.defaults import AUTOMATIC
from ...algorithms.errors import InputError
from ...algorithms.reanalysis_choices import HIGHEST, ONE_TIME, PRESSURE, RESULTS, RETURN_LEVEL
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import reanalysis

if TYPE_CHECKING:
    from ..run import Run

_COMPASS = (*styles.DIVERGING, "#303030", styles.DIVERGING[0])  # north looks the same at both ends


class PressureWind(Algorithm):
    """Derives the geostrophic, quasi-geostrophic or semi-geostrophic wind from sea-level pressure.

    It maps the wind above the boundary layer at one time, or the highest of all times. From whole years it maps the
    50-year wind at 10 m over open country, as Background field does, which the Bratseth analysis takes as its
    background.

    There is no value near the equator and the poles, over high ground, or where an approximation breaks down, as it
    does near storm centres. Winds on pressure levels make the better background.
    """

    ID, TITLE, GROUP = "pressurewind", "Wind from sea-level pressure", "Maps"
    PARALLEL = True

    def define(self) -> list[Any]:
        return [
            *reanalysis.inputs("mean sea-level pressure (msl)"),
            reanalysis.approximation(),
            p.choice(
                "RESULT",
                "Wind to map",
                RESULTS,
                "Automatic: one time if a time is given, the return level if the files span more than a year, and "
                "otherwise the highest wind.",
            ),
            p.text("TIME", "Time (UTC)", None, "For the wind at one time, like 1990-01-25 18:00. Empty: the first."),
            *reanalysis.ground("High ground is then left out."),
            reanalysis.return_period(),
            *p.advanced(*reanalysis.balance_parameters(), *reanalysis.fit_parameters()),
            p.raster_output("OUTPUT", "Wind (m/s)", "The speed or the return level in m/s, with a cell on each node."),
            p.on_request(
                p.raster_output(
                    "DIRECTION", "Direction (°)", "At one time: where the wind comes from, in degrees.", optional=True
                )
            ),
            *map(p.on_request, reanalysis.fit_outputs()),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.reanalysis import background_field, pressure_wind
        from ...algorithms.reanalysis.snapshots import suitable_result

        ground, files = reanalysis.ground_of(run), reanalysis.files(run)
        result, time, monitor = run.choice("RESULT"), run.text("TIME").strip(), run.monitor.part(0.05, 1)
        if result == AUTOMATIC:
            result = suitable_result(files, time)
            monitor.info(f"The result is: {result}. RESULT chooses another.")
        if time and result != ONE_TIME:
            raise InputError(f"TIME does not apply to '{result}'. Leave it empty, or set RESULT to '{ONE_TIME}'.")
        for name, needed in (
            ("DIRECTION", ONE_TIME),
            *dict.fromkeys(("ERROR", "LOCATION", "SCALE"), RETURN_LEVEL).items(),
        ):
            if run.outputs.wants(name) and result != needed:
                monitor.warn(f"{name} is not written: it belongs to the result '{needed}'.")
        if result == RETURN_LEVEL:
            options = reanalysis.options_of(run, source=PRESSURE)
            reanalysis.put_background(run, background_field(files, options, **ground, monitor=monitor))
            return
        balance = reanalysis.balance_of(run)
        wind = pressure_wind(files, time, balance, highest=result == HIGHEST, **ground, monitor=monitor)
        name = f"{balance.approximation} wind"
        title = f"Highest {name.lower()}" if result == HIGHEST else name
        tags = {"TIME": wind.when, "APPROXIMATION": balance.approximation}
        reanalysis.put_map(
            run, "OUTPUT", f"{title}, {wind.when}", wind.grid, wind.speed, {"QUANTITY": "wind_aloft", **tags}
        )
        if wind.direction is not None:
            tags = {"QUANTITY": "direction", **tags}
            reanalysis.put_map(
                run, "DIRECTION", f"{name} direction, {wind.when}", wind.grid, wind.direction, tags, _COMPASS
            )
