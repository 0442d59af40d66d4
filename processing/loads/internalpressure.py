from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from ...algorithms import pressuredefaults as defaults
from ...algorithms.errors import InputError
from .. import parameters as p
from ..base import Algorithm
from . import tunnel

if TYPE_CHECKING:
    from ..run import Run


def _steady(name: str, place: str, default: float, use: str) -> Any:
    return p.number(name, f"Steady Cp {place}", None, -10, 2, f"{use} Otherwise {default:g} is assumed.")


class InternalPressure(Algorithm):
    """Gives the pressure inside a building with a dominant opening or with leaks, and the net pressure on its roof.

    Behind a dominant opening, at least three times all others, the air is a Helmholtz resonator with the frequency f_h.
    In a leaky building the mean lies between the windward and the leeward pressure, and changes faster than f_c are
    damped. A flexible building acts as a larger volume, which lowers both frequencies.

    Without series, the wind is steady: you get the frequency, the mean, and the overshoot after a sudden opening. With
    wind tunnel series, the equation of the air is also solved in time, for each direction. The net coefficient is the
    outer less the inner one, so below 0 it lifts the roof. Its peaks are estimated as in Pressure coefficients.

    What you leave out is assumed, with a warning, and is listed in the field assumed.
    """

    ID, TITLE, GROUP = "internalpressure", "Internal pressure", "Loads and risk"

    def define(self) -> list[Any]:
        return [
            p.number(
                "VOLUME",
                "Volume of the building (m³)",
                None,
                1,
                1e8,
                f"Of the air. Otherwise {defaults.VOLUME:g} is assumed.",
                0,
            ),
            p.number(
                "OPENING_AREA",
                "Area of the opening (m²)",
                None,
                1e-4,
                1e5,
                f"The dominant one, or all on the windward side. Otherwise {defaults.OPENING_AREA:g} is assumed.",
                4,
            ),
            p.number(
                "LEAKAGE_AREA",
                "Area of the other openings (m²)",
                0.0,
                0,
                1e5,
                "All on the leeward side and the sides.",
                4,
            ),
            p.number(
                "FLEXIBILITY",
                "Flexibility, ka / kb",
                0.0,
                0,
                100,
                "The air's bulk modulus over the building's: 0 if rigid, 0.2 if stiff, up to 5 for long spans.",
            ),
            p.choice(
                "MODEL",
                "Dominant opening or leaky",
                defaults.BUILDING_MODELS,
                "By the ratio, an opening is dominant from 3 to 1.",
            ),
            *tunnel.wind(),
            _steady("CP_OPENING", "at the opening", defaults.CP_OPENING, "Without series."),
            _steady("CP_LEEWARD", "at the other openings", defaults.CP_LEEWARD, "If leaky, and without their tap."),
            _steady("CP_ROOF", "on the roof", defaults.CP_ROOF, "Without series."),
            *tunnel.series(),
            *tunnel.scaling(),
            *p.advanced(
                p.text(
                    "OPENING_TAP", "Tap or panel at the opening", None, "By default, the tap with the highest mean."
                ),
                p.text("LEEWARD_TAP", "Tap or panel at the other openings", None, "For a leaky building."),
                p.text(
                    "ROOF_TAPS", "Taps or panels of the roof", None, "With commas between. By default, all the rest."
                ),
                p.number("CP_INITIAL", "Cpi before a sudden opening", 0.0, -10, 2, "0 for a sealed building."),
                p.switch(
                    "ROOF_PUSHES",
                    "The roof's outer pressure compresses the air",
                    False,
                    "Sharma's equation, for a flexible building. ROOF_TAPS must name one panel, the whole roof.",
                ),
                p.number("LOSS", "Loss coefficient", defaults.LOSS, 1, 1000, "1 ÷ the discharge coefficient squared."),
                p.number("INERTIA", "Inertia coefficient", defaults.INERTIA, 0.1, 10, "The air slug's length ÷ √area."),
                p.number("AIR_PRESSURE", "Air pressure (Pa)", defaults.AIR_PRESSURE, 4e4, 1.1e5, "At the site.", 0),
                *tunnel.directions(),
                tunnel.area(),
                *tunnel.peaks(),
                *tunnel.reading(),
            ),
            p.layer_output(
                "OUTPUT",
                "Internal pressure",
                p.ANY,
                "A row a direction: f_h, f_c, cpi_mean, cpi_step, cpi_high, net_mean, net_peak, w_mean, w_cm, status.",
            ),
            p.on_request(
                p.layer_output("NET", "Net pressures", p.ANY, "With series: as Pressure coefficients, for the roof.")
            ),
            p.on_request(
                p.file_output("SUDDEN", "Response to a sudden opening", tunnel.CSV, "time (s), cpi and direction.")
            ),
            p.on_request(
                p.file_output(
                    "SERIES",
                    "Series of the coefficients",
                    tunnel.CSV,
                    "With series: Cp at the opening, Cpi, and each net Cp.",
                )
            ),
            p.on_request(p.file_output("PLOT", "Plot", tunnel.PICTURES, "The sudden opening, a series and spectra.")),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.loads.pressures import Building, Outside, internal_pressure, plot_internal_pressure
        from ...algorithms.loads.pressures.scaling import Assumptions
        from ..layers import Features
        from ..presentation import Product
        from .taplayers import TapLayer

        if not tunnel.has_series(run) and (run.outputs.wants("NET") or run.outputs.wants("SERIES")):
            raise InputError("NET and SERIES need wind tunnel series. Give INPUT, or leave those outputs out.")
        layer, plot, site, assumed = TapLayer(run), run.plot(), tunnel.site_wind_of(run), Assumptions(run.monitor)
        building = Building(
            assumed.value("VOLUME", run.optional_number("VOLUME"), defaults.VOLUME, "m³, as of a shed"),
            assumed.value("OPENING_AREA", run.optional_number("OPENING_AREA"), defaults.OPENING_AREA, "m², as a door"),
            run.number("LEAKAGE_AREA"),
            run.number("FLEXIBILITY"),
            run.choice("MODEL"),
            run.number("LOSS"),
            run.number("INERTIA"),
            run.number("AIR_PRESSURE"),
            site.air_density,
        )
        outside = Outside(
            opening=run.text("OPENING_TAP").strip(),
            leeward=run.text("LEEWARD_TAP").strip(),
            roof=list(dict.fromkeys(name.strip() for name in re.split("[,;]", run.text("ROOF_TAPS")) if name.strip())),
            cp_opening=run.optional_number("CP_OPENING"),
            cp_leeward=run.optional_number("CP_LEEWARD"),
            cp_roof=run.optional_number("CP_ROOF"),
            initial=run.number("CP_INITIAL"),
            roof_pushes=run.switch("ROOF_PUSHES"),
        )
        run.monitor.progress(0.01)
        result = internal_pressure(
            building,
            site,
            outside,
            tunnel.records_of(run, 0.8) if tunnel.has_series(run) else None,
            tunnel=tunnel.tunnel_of(run),
            taps=layer.taps,
            averaging=tunnel.averaging_of(run),
            options=tunnel.peak_options_of(run),
            net_series=run.outputs.wants("SERIES"),
            assumed=assumed,
            monitor=run.monitor,
        )
        run.monitor.progress(0.8)
        run.outputs.put("OUTPUT", Product("Internal pressure", None, Features(result.summary)))
        if result.net is not None and run.outputs.wants("NET"):
            run.outputs.put("NET", layer.product("Net pressures", result.net, "peak"))
        tunnel.put_series(run, "SUDDEN", "Response to a sudden opening", result.sudden)
        tunnel.put_series(run, "SERIES", "Internal and net pressure series", result.series)
        if plot:
            plot_internal_pressure(result, plot, history=run.story, monitor=run.monitor.part(0.8, 1))
