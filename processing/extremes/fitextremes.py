from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import shared

if TYPE_CHECKING:
    from ..run import Run


def _or_automatic(name: str, label: str, options: tuple[str, ...], help_text: str) -> Any:
    return p.choice(name, label, (*options, defaults.AUTOMATIC), help_text, default=len(options))


class FitExtremes(Algorithm):
    """Fits a distribution to each station's extremes, and gives the values for the return periods.

    The input is an output of Extract maxima, which says what kind of sample it is, or any table with one row for each
    year, or with a column for each station or year. Synoptic and thunderstorm winds that were taken apart are fitted
    apart and combined.

    Automatic is Gumbel by OBRE, or the generalised Pareto for peaks over a threshold. OBRE, the optimal bias-robust
    estimator, bounds the influence of a wrong or freak value, and is 96 % as efficient as maximum likelihood. Other
    distributions take likelihood. A pair that does not apply is refused with those that do.

    For 50 years, v50 is the estimate, v50_se its standard error, and v50_lo to v50_hi its confidence interval. The
    automatic interval keeps its coverage in short records, provided that the distribution is the right one. Small
    p-values speak against that: ad_p and ks_p for the fit, gumbel_p for a shape of 0, trend_p for a steady climate. A
    group that cannot be fitted keeps its row, with a status that says why.

    To decide on each outlier yourself, write keep, downweight or replace in the field action of the outliers layer, and
    fit that layer.
    """

    ID, TITLE, GROUP = "fitextremes", "Fit extremes", "Extremes"
    ADDED = ("TAIL", "INTERVAL", "OUTLIER_ACTION", "OUTLIER_LEVEL", "WEAK_STORMS", "WEAK_SHARE")

    def define(self) -> list[Any]:
        return [
            p.table("INPUT", "Extremes", "From Extract maxima, or any table with one row for each year."),
            p.field("VALUE_FIELD", "Field of values", "INPUT", "By default, speed. Results are in this field's unit."),
            p.field("GROUP_FIELD", "Field of groups", "INPUT", "By default, station; without one, the whole table."),
            _or_automatic(
                "DISTRIBUTION",
                "Distribution",
                defaults.DISTRIBUTIONS,
                "Peaks over a threshold take Pareto or exponential, and other samples any of the rest.",
            ),
            _or_automatic("ESTIMATOR", "Estimator", defaults.ESTIMATORS, "How the distribution is fitted."),
            p.numbers("RETURN_PERIODS", "Return periods (years)", [defaults.RETURN_PERIOD], "As in 10, 50, 100."),
            *p.advanced(
                p.choice(
                    "TAIL", "Maxima or minima", defaults.TAILS, "For a table of your own; an extracted one says which."
                ),
                p.switch(
                    "ZEROS",
                    "A value of 0 is a year without an event",
                    True,
                    "As for snow. Not where values are negative.",
                ),
                shared.min_years(),
                p.choice(
                    "INTERVAL",
                    "Method of the confidence interval",
                    defaults.INTERVALS,
                    "Automatic is the pivot, or else profile likelihood.",
                ),
                p.number(
                    "CONFIDENCE", "Confidence level (%)", 100 * defaults.CONFIDENCE, 50, 99, "Of the interval.", 1
                ),
                p.choice(
                    "OUTLIER_ACTION",
                    "Treatment of outliers",
                    defaults.OUTLIER_ACTIONS,
                    "OBRE downweights them; the others keep them.",
                ),
                p.number(
                    "OUTLIER_LEVEL",
                    "An outlier's p-value is below",
                    defaults.OUTLIER_LEVEL,
                    0.002,
                    0.5,
                    "Gatey's is 0.05.",
                    3,
                ),
                p.number(
                    "ROBUSTNESS",
                    "OBRE's robustness constant",
                    defaults.ROBUSTNESS,
                    2,
                    1000,
                    "Lower resists outliers more; a high one gives maximum likelihood.",
                ),
                p.choice(
                    "WEAK_STORMS",
                    "Treatment of weak storms",
                    defaults.WEAK_STORMS,
                    "Censored ones are counted, and not fitted.",
                ),
                p.number("WEAK_SHARE", "Share of weak storms (%)", 100 * defaults.WEAK_SHARE, 0, 95, "The lowest.", 0),
                p.switch("TESTS", "Test the fits", True, "For fit, shape and trend. Off, very many groups run faster."),
            ),
            p.layer_output(
                "OUTPUT",
                "Fits",
                p.ANY,
                "A row a group: station, n, location, scale, shape, status; v50, v50_se, v50_lo, v50_hi; the tests.",
            ),
            p.on_request(
                p.layer_output(
                    "OUTLIERS", "Outliers", p.ANY, "The input's rows, with weight, p_value, outlier and action."
                )
            ),
            p.on_request(p.plot_output("Each group's probability plot and return levels, with their band.")),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.extremes import analyse_extremes, plot_fits
        from ...algorithms.extremes.results import level_name
        from ..presentation import Product, qualified

        maxima, periods, plot = run.features("INPUT"), run.numbers("RETURN_PERIODS"), run.plot()
        analysis = analyse_extremes(
            maxima.frame,
            value=run.text("VALUE_FIELD"),
            group=run.text("GROUP_FIELD"),
            distribution=run.choice("DISTRIBUTION"),
            estimator=run.choice("ESTIMATOR"),
            periods=periods,
            confidence=run.number("CONFIDENCE") / 100,
            interval=run.choice("INTERVAL"),
            robustness=run.number("ROBUSTNESS"),
            min_years=run.integer("MIN_YEARS"),
            tail=run.choice("TAIL"),
            zeros=run.switch("ZEROS"),
            weak_storms=run.choice("WEAK_STORMS"),
            weak_share=run.number("WEAK_SHARE") / 100,
            outlier_action=run.choice("OUTLIER_ACTION"),
            outlier_level=run.number("OUTLIER_LEVEL"),
            find_outliers=run.outputs.wants("OUTLIERS"),
            test_fits=run.switch("TESTS"),
            monitor=run.monitor.part(0, 0.6 if plot else 1),
        )
        if plot:
            plot_fits(analysis, plot, history=run.story, monitor=run.monitor.part(0.6, 1))
        fits, shown = (
            analysis.fits,
            level_name(defaults.RETURN_PERIOD if defaults.RETURN_PERIOD in periods else periods[0]),
        )
        title = qualified(f"{fits.family.iloc[0]} fits", fits)
        run.outputs.put("OUTPUT", Product(title, styles.fits(shown), maxima.derived(fits)))
        if analysis.outliers is not None:
            run.outputs.put("OUTLIERS", Product("Outliers", styles.outliers, maxima.derived(analysis.outliers)))
