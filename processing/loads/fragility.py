from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import risk_defaults as defaults
from ...algorithms.errors import InputError
from .. import parameters as p
from ..base import Algorithm

if TYPE_CHECKING:
    import pandas as pd

    from ...algorithms.loads.risk import Fragilities
    from ..run import Run

_FIELDS = ("INTENSITY_FIELD", "CLASS_FIELD", "STATE_FIELD", "DIRECTION_FIELD")


class Fragility(Algorithm):
    """Gives a lognormal fragility curve for each class of asset, limit state and wind direction.

    Failure speeds have a row for each specimen or run, with its speed, and 1 in the field censored if it never failed.
    Stripes have speed, trials and failures; or a row a trial with failed (0 or 1), or with demand and capacity. The
    fields class, state and direction tell the curves apart. A direction is clockwise from the asset's own axis.

    A simulation takes the output of Pressure coefficients and a resistance, and draws peak speeds, peak coefficients
    and resistances. Its curves are in the 10-minute mean to which the coefficients refer.

    The field measure records which speed each curve is written in, and Risk converts it. Take care to state it: a gust
    is about 1.5 times the mean.

    One failure speed alone, or stripes whose failures and survivals do not overlap, cannot give a dispersion. Such a
    curve is left empty, with a status, unless you give one.
    """

    ID, TITLE, GROUP = "fragility", "Fragility", "Loads and risk"

    def define(self) -> list[Any]:
        return [
            p.table("INPUT", "Results or coefficients", "Failure speeds, stripes, or from Pressure coefficients."),
            p.choice(
                "METHOD",
                "Method",
                defaults.FRAGILITY_METHODS,
                "By the fields: mode and scale make a simulation; failures, failed or demand make stripes.",
            ),
            p.choice(
                "MEASURE",
                "The speeds are",
                list(defaults.MEASURES),
                "The table says it by a field measure, or by the name v_ref, v_m, gust, q_p, pga or sa. If not, "
                "the site's mean is taken, with a warning.",
            ),
            p.number("BETA", "Dispersion where the data give none", None, 0.01, 2, "The deviation of ln v, as in 0.2."),
            p.number(
                "RESISTANCE", "Simulation: mean resistance (Pa)", None, 30, 1e6, "At every tap, on both sides.", 0
            ),
            p.number("RESISTANCE_COV", "Simulation: its coefficient of variation", None, 0, 1, "As in 0.15."),
            p.table(
                "RESISTANCES",
                "Simulation: or a table of resistances",
                "A row a part: resistance (Pa) and cov, and any of class, state, tap and side.",
                optional=True,
            ),
            p.number(
                "TURBULENCE",
                "Simulation: turbulence intensity",
                defaults.TURBULENCE,
                0,
                0.6,
                "The peak speed is v (1 + Iv N(0, 1)), as in the hangar thesis. Peak coefficients hold gusts already: "
                "0 counts them once.",
                3,
            ),
            *p.advanced(
                p.field(
                    "INTENSITY_FIELD", "Field of speeds", "INPUT", "By default speed or intensity; m/s unless named."
                ),
                p.field("CLASS_FIELD", "Field of classes", "INPUT", "By default, class; without one, a single class."),
                p.field("STATE_FIELD", "Field of limit states", "INPUT", "By default, state or limit_state."),
                p.field(
                    "DIRECTION_FIELD", "Field of directions (°)", "INPUT", "By default, direction; without one, all."
                ),
                p.number(
                    "INTERNAL",
                    "Simulation: internal pressure coefficient",
                    0.0,
                    -10,
                    10,
                    "Above 0, it adds to suction.",
                ),
                p.number(
                    "AIR_DENSITY", "Simulation: air density (kg/m³)", defaults.AIR_DENSITY, 0.5, 2, "At the site.", 3
                ),
                p.number(
                    "SAMPLES", "Simulation: number of samples", defaults.SAMPLES, 1000, 5_000_000, "For each curve."
                ),
                p.number("SEED", "Simulation: seed", defaults.SEED, 0, None, "The same seed gives the same curves."),
            ),
            p.layer_output(
                "OUTPUT", "Fragility curves", p.ANY, "class, state, direction, median, beta, measure, unit, n, status."
            ),
            p.on_request(p.plot_output("Each curve over its data.")),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.loads.risk import fit_fragility, plot_fragility
        from ...algorithms.loads.risk.fragility import DETECT, SIMULATION, method_of
        from ..layers import Features
        from ..presentation import Product

        table, method, plot = run.features("INPUT").frame, run.choice("METHOD"), run.plot()
        resisted = any(map(run.given, ("RESISTANCE", "RESISTANCE_COV", "RESISTANCES")))
        if method == SIMULATION or (method == DETECT and (resisted or method_of(table) == SIMULATION)):
            found = self._simulate(run, table)
        elif resisted:
            raise InputError("A resistance serves only a simulation. Leave it out, or choose that METHOD.")
        else:
            found = fit_fragility(
                table,
                method=method,
                measure=defaults.MEASURES[run.choice("MEASURE")],
                beta=run.optional_number("BETA"),
                monitor=run.monitor.part(0, 0.6 if plot else 1),
                **{name.lower(): run.text(name) for name in _FIELDS},
            )
        if plot:
            plot_fragility(found, plot, history=run.story, monitor=run.monitor.part(0.6, 1))
        run.outputs.put("OUTPUT", Product("Fragility curves", None, Features(found.curves)))

    def _simulate(self, run: Run, table: pd.DataFrame) -> Fragilities:
        import pandas as pd

        from ...algorithms.loads.risk import Simulation, simulate_fragility

        if [run.given("RESISTANCE"), run.given("RESISTANCE_COV")] != [not run.given("RESISTANCES")] * 2:
            raise InputError("A simulation needs either RESISTANCE with RESISTANCE_COV, or a table of RESISTANCES.")
        if defaults.MEASURES[run.choice("MEASURE")] not in ("", defaults.MEAN):
            raise InputError("A simulation's curves are in the site's mean speed. Leave MEASURE as it was.")
        if unused := [name for name in ("BETA", *_FIELDS) if run.given(name)]:
            raise InputError(f"A simulation takes no {unused[0]}. Leave it empty.")
        if run.given("RESISTANCES"):
            resistances = run.features("RESISTANCES").frame
        else:
            resistances = pd.DataFrame({"resistance": [run.number("RESISTANCE")], "cov": run.number("RESISTANCE_COV")})
        how = Simulation(
            run.number("TURBULENCE"),
            run.number("INTERNAL"),
            run.number("AIR_DENSITY"),
            run.integer("SAMPLES"),
            run.integer("SEED"),
        )
        monitor = run.monitor.part(0, 0.6 if run.outputs.wants("PLOT") else 1)
        return simulate_fragility(table, resistances, how, monitor=monitor)
