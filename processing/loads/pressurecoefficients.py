from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms.errors import InputError
from .. import parameters as p
from ..base import Algorithm
from . import tunnel

if TYPE_CHECKING:
    from ..run import Run


class PressureCoefficients(Algorithm):
    """Turns wind tunnel series into peak pressure coefficients and design pressures, for each direction and for all.

    Each series is taken to full-scale time and averaged over the time that suits its area. A panel is the mean of its
    taps, weighted by their areas. A Gumbel distribution is fitted to the peaks of equal epochs and shifted to the
    reference duration. Its 78 % fractile is the Cook-Mayne coefficient, peak, which goes with the mean velocity
    pressure. The pseudo-steady coefficient, pseudo, goes with the peak velocity pressure, as those of the codes do.

    The pressures are in Pa: w_cm by the Cook-Mayne route, w_gust by the gust factor and the pseudo-steady coefficient,
    and w_mean by the gust factor and the mean coefficient. With a station's climate, peak_cal and w_cal are for the
    fractile at which the load has the same return period as the speed. That counts one peak in the year's strongest
    wind, so think twice before you design for less than the 78 %.

    The peaks depend on the sampling rate, the length scale and both speeds. What you leave out is assumed, with a
    warning, and is listed in the field assumed.
    """

    ID, TITLE, GROUP = "pressurecoefficients", "Pressure coefficients", "Loads and risk"

    def define(self) -> list[Any]:
        return [
            *tunnel.series(),
            *tunnel.scaling(),
            tunnel.area(),
            *tunnel.wind(),
            *p.advanced(
                p.table(
                    "CLIMATE",
                    "Wind climate, for calibration",
                    "From Fit extremes, of mean speeds. It calibrates the fractile.",
                    optional=True,
                ),
                p.text(
                    "STATION",
                    "Which station of the climate",
                    None,
                    "By default the nearest to the site, or else the most demanding.",
                ),
                p.number(
                    "RETURN_PERIOD",
                    "Return period (years)",
                    None,
                    2,
                    1e5,
                    "For calibration. The site's, or else 50.",
                    0,
                ),
                *tunnel.directions(),
                *tunnel.peaks(),
                *tunnel.reading(),
            ),
            p.layer_output(
                "OUTPUT",
                "Pressure coefficients",
                p.ANY,
                "By tap or panel, direction and side: mean, mode, scale, peak, pseudo, w_cm, w_gust, status.",
            ),
            p.layer_output(
                "ENVELOPE",
                "Envelope of all directions",
                p.ANY,
                "For each tap or panel and side, the worst direction.",
                optional=True,
            ),
            p.on_request(
                p.file_output(
                    "PLOT", "Plot", tunnel.PICTURES, "Peaks by direction and on Gumbel paper. A PDF holds all taps."
                )
            ),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.loads.pressures import envelope, plot_coefficients, pressure_coefficients, station_climate
        from .taplayers import TapLayer

        for name in ("STATION", "RETURN_PERIOD"):
            if run.given(name) and not run.given("CLIMATE"):
                raise InputError(f"{name} has no effect without CLIMATE. Give both, or neither.")
        layer, plot, climate = TapLayer(run), run.plot(), None
        site = tunnel.site_wind_of(run)
        if run.given("CLIMATE"):
            climate = station_climate(run.located("CLIMATE"), run.text("STATION").strip(), site.position, run.monitor)
        result = pressure_coefficients(
            tunnel.records_of(run, 0.7 if plot else 0.95),
            tunnel.tunnel_of(run),
            site,
            taps=layer.taps,
            averaging=tunnel.averaging_of(run),
            options=tunnel.peak_options_of(run),
            climate=climate,
            period=run.optional_number("RETURN_PERIOD"),
            monitor=run.monitor,
        )
        run.outputs.put("OUTPUT", layer.product("Pressure coefficients", result.table, "peak"))
        if run.outputs.wants("ENVELOPE"):
            run.outputs.put("ENVELOPE", layer.product("Pressure envelope", envelope(result.table, run.monitor), "peak"))
        if plot:
            plot_coefficients(result, plot, history=run.story, monitor=run.monitor.part(0.7, 1))
