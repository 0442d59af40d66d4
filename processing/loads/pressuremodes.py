from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import pressuredefaults as defaults
from .. import parameters as p
from ..base import Algorithm
from . import tunnel

if TYPE_CHECKING:
    from ..run import Run


class PressureModes(Algorithm):
    """Decomposes the fluctuating pressures of each wind direction into modes, and rebuilds them from the first few.

    This is the proper orthogonal decomposition: the modes are the eigenvectors of the taps' covariance at zero lag, and
    each eigenvalue is its mode's variance. The taps of one direction must have been measured together. Where taps are
    crowded in some places, weight them by their tributary areas.

    The rebuilt series run through Pressure coefficients. A few modes hold overall loads well, but they flatten local
    peaks: the table of taps shows by how much.
    """

    ID, TITLE, GROUP = "pressuremodes", "Pressure modes", "Loads and risk"

    def define(self) -> list[Any]:
        share = 100 * defaults.MODE_SHARE
        return [
            *tunnel.series(),
            p.number("SHARE", "Variance to keep (%)", share, 1, 100, "The fewest modes that hold it are kept.", 1),
            p.number("MODES", "Or the number of modes", 0, 0, None, "0 leaves it to the variance."),
            p.switch("WEIGHTED", "Weight the taps by their areas", False, "The areas come from the table of taps."),
            *p.advanced(*tunnel.reading()),
            p.layer_output(
                "OUTPUT", "Pressure modes", p.ANY, "direction, mode, eigenvalue, share, cumulative, kept, taps, status."
            ),
            p.layer_output(
                "SHAPES", "Mode shapes", p.ANY, "For each kept mode and tap: shape and cp_rms.", optional=True
            ),
            p.layer_output(
                "REBUILT",
                "Taps as rebuilt",
                p.ANY,
                "Each tap's std, min and max, as measured and from the kept modes, and its share of variance.",
                optional=True,
            ),
            p.on_request(
                p.file_output("RECONSTRUCTION", "Rebuilt series", tunnel.CSV, "A column a tap, mean included.")
            ),
            p.on_request(p.file_output("COORDINATES", "Series of the modes", tunnel.CSV, "A column a kept mode.")),
            p.on_request(p.file_output("PLOT", "Plot", tunnel.PICTURES, "The variances and the first three shapes.")),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.loads.pressures import plot_modes, pressure_modes
        from ..layers import Features
        from ..presentation import Product
        from .taplayers import TapLayer

        layer, plot = TapLayer(run), run.plot()
        result = pressure_modes(
            tunnel.records_of(run, 0.8),
            layer.taps,
            count=run.integer("MODES") or None,
            share=run.number("SHARE") / 100,
            weighted=run.switch("WEIGHTED"),
            with_series=run.outputs.wants("RECONSTRUCTION") or run.outputs.wants("COORDINATES"),
            monitor=run.monitor,
        )
        run.outputs.put("OUTPUT", Product("Pressure modes", None, Features(result.modes)))
        run.outputs.put("SHAPES", layer.product("Mode shapes", result.shapes, "shape"))
        run.outputs.put("REBUILT", layer.product("Taps as rebuilt", result.taps, "min_modes"))
        tunnel.put_series(run, "RECONSTRUCTION", "Rebuilt series", result.reconstruction)
        tunnel.put_series(run, "COORDINATES", "Series of the modes", result.coordinates)
        if plot:
            plot_modes(result, plot, history=run.story, monitor=run.monitor.part(0.8, 1))
