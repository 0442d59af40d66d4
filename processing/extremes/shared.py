"""Parameters that several of these algorithms have, and their values."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import defaults
from .. import parameters as p

if TYPE_CHECKING:
    from ...algorithms.extremes import Extraction, PartOptions
    from ..run import Run


def method() -> Any:
    return p.choice("METHOD", "Extremes to take", defaults.SAMPLES, "Fit extremes knows each kind of sample.")


def years() -> list[Any]:
    return [
        p.number(
            "START_MONTH", "First month of the year", defaults.START_MONTH, 1, 12, "Choose one far from the extremes."
        ),
        p.number(
            "MIN_COMPLETENESS",
            "Least completeness of a year (%)",
            100 * defaults.MIN_COMPLETENESS,
            0,
            100,
            "The share of its season of extremes that was observed.",
            decimals=0,
        ),
    ]


def sampling(unit: str) -> list[Any]:
    return [
        p.number(
            "SEPARATION",
            "Least time between extremes (h)",
            defaults.SEPARATION_HOURS,
            0,
            2000,
            "So that one storm does not count twice.",
            decimals=0,
        ),
        p.number("LARGEST", "r largest: number a year", defaults.LARGEST, 1, 50, "How many are taken from each year."),
        p.number(
            "THRESHOLD", f"Threshold{unit}", None, None, None, "For storms and peaks. Empty: chosen for each station."
        ),
        p.number(
            "PER_YEAR",
            "Or the number of storms or peaks a year",
            None,
            0.1,
            200,
            "Each station takes the threshold that gives these.",
            1,
        ),
    ]


def extraction(run: Run) -> Extraction:
    from ...algorithms.extremes import Extraction

    return Extraction(
        method=run.choice("METHOD"),
        start_month=run.integer("START_MONTH"),
        separation_hours=run.number("SEPARATION"),
        min_completeness=run.number("MIN_COMPLETENESS") / 100,
        largest=run.integer("LARGEST"),
        threshold=run.optional_number("THRESHOLD"),
        per_year=run.optional_number("PER_YEAR"),
    )


def disjunct() -> Any:
    return p.choice(
        "DISJUNCT",
        "Correction for disjunct sampling",
        defaults.DISJUNCT_METHODS,
        "Gatey's raises sparser records to the level of hourly ones. Larsén-Mann raises those too, to the level of a "
        "continuous record.",
    )


def averaging() -> Any:
    return p.text(
        "AVERAGING_FACTORS",
        "Factors for other averaging times",
        ", ".join(f"{minutes:g}={factor:g}" for minutes, factor in defaults.AVERAGING_FACTORS.items()),
        "minutes=factor: what makes their maxima those of 10-minute means. Means without one are left out.",
    )


def averaging_factors(run: Run) -> dict[float, float]:
    from ...algorithms.extremes.standard import parse_factors

    return parse_factors(run.text("AVERAGING_FACTORS"))


def period() -> Any:
    return p.number("RETURN_PERIOD", "Return period (years)", defaults.RETURN_PERIOD, 2, 100_000, "Of the levels.", 0)


def min_years() -> Any:
    return p.number("MIN_YEARS", "Least number of years", defaults.MIN_YEARS, 5, None, "Fewer get no fit.")


def sectors() -> Any:
    return p.number("SECTORS", "Number of sectors", defaults.SECTORS, 4, 36, "The first is centred on north.")


def parts(*, corrected: bool = True) -> list[Any]:
    """For Gumbel fits to parts of a record. ``corrected`` offers the correction for disjunct sampling."""
    estimator = p.choice("ESTIMATOR", "Estimator", defaults.ESTIMATORS, "How each Gumbel distribution is fitted.")
    return [period(), estimator, min_years(), *years(), *([disjunct()] if corrected else []), averaging()]


def part_options(run: Run, *, corrected: bool = True) -> PartOptions:
    from ...algorithms.extremes import PartOptions

    return PartOptions(
        period=run.number("RETURN_PERIOD"),
        estimator=run.choice("ESTIMATOR"),
        min_years=run.integer("MIN_YEARS"),
        start_month=run.integer("START_MONTH"),
        min_completeness=run.number("MIN_COMPLETENESS") / 100,
        disjunct=run.choice("DISJUNCT") if corrected else defaults.DISJUNCT_METHODS[-1],
        averaging_factors=averaging_factors(run),
    )
