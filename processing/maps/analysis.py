"""What the maps from stations share: their parameters, and the analysis that those give."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from .. import parameters as p
from .. import styles

if TYPE_CHECKING:
    import pandas as pd

    from ...algorithms.maps import Analysis, Stations
    from ...algorithms.raster import Raster
    from ..run import Run


def stations() -> Any:
    return p.table("STATIONS", "Stations", "From Fit extremes, or any points, or a table with lon and lat.")


def value_field() -> Any:
    return p.field("VALUE_FIELD", "Field of values", "STATIONS", "By default, v50.")


def parameters() -> list[Any]:
    return [
        *p.advanced(
            p.field(
                "ERROR_FIELD",
                "Field of standard errors",
                "STATIONS",
                "Stations with larger errors count less. By default v50_se, pooled by record length, unless an error "
                "ratio alone is given.",
            )
        ),
        p.raster(
            "BACKGROUND", "Background map", "A first guess of the same quantity, in the same unit.", optional=True
        ),
        p.switch(
            "SCALE_BACKGROUND",
            "Scale the background to the stations",
            False,
            "By one factor, fitted by least squares. A reanalysis runs low, and needs it.",
        ),
        p.raster(
            "DEM",
            "Elevation model (m)",
            "Adds a linear trend with altitude. Each cell gets it for the altitude at its centre.",
            optional=True,
        ),
        *p.advanced(
            p.field(
                "ALTITUDE_FIELD",
                "Field of altitudes (m)",
                "STATIONS",
                "With a DEM, by default altitude, or else the DEM's. Without one, it gives a map at sea level.",
            )
        ),
        p.number("RADIUS", "Radius of influence (km)", None, 0.1, 5000, "Empty: chosen by leave-one-out.", 1),
        p.number(
            "ERROR_RATIO",
            "Error ratio, stations to background",
            None,
            0.0001,
            1000,
            "The stations' error variance over the background's. Empty: chosen by leave-one-out.",
            decimals=4,
        ),
        *p.advanced(
            p.number(
                "REPRESENTATIVENESS",
                "Representativeness error (m/s)",
                None,
                0,
                None,
                "The standard deviation of local effects at a station. If it is given, the error ratio follows from "
                "it. Empty: it follows from the error ratio.",
            ),
            least_fit(),
        ),
    ]


def least_fit() -> Any:
    return p.number(
        "MIN_FIT_P",
        "Leave out fits with a p-value below",
        0.0,
        0,
        1,
        "The field ad_p of Fit extremes. 0.01 leaves out one good fit in a hundred too.",
        decimals=3,
    )


def validation_output(more: str = "") -> Any:
    return p.layer_output(
        "VALIDATION",
        "Validation",
        p.POINTS,
        "station, observed, analysed; left_out: the map's value there had the station been absent; baseline: the "
        f"same by plain inverse distance.{more}",
        optional=True,
    )


def put_raster(
    run: Run, name: str, title: str, limits: Sequence[float], colours: Sequence[str], validation: pd.DataFrame
) -> None:
    from ..presentation import Product, qualified

    style = styles.surface(limits[0], limits[1], colours, _unit(run, validation))
    run.outputs.put(name, Product(qualified(title, validation), style))


def put_validation(run: Run, validation: pd.DataFrame) -> None:
    from ..layers import Features
    from ..presentation import Product, qualified

    title = qualified("Observed minus left out", validation)
    style = partial(styles.validation, unit=_unit(run, validation))
    run.outputs.put("VALIDATION", Product(title, style, Features.points(validation)))


def _unit(run: Run, validation: pd.DataFrame) -> str:
    from ..presentation import exposure_of

    return styles.unit_of(run.text("VALUE_FIELD") if run.given("VALUE_FIELD") else "v50", exposure_of(validation))


@dataclass(frozen=True, eq=False)
class Analysed:
    """``where`` qualifies the name of each quantity."""

    stations: Stations
    analysis: Analysis
    validation: pd.DataFrame
    background: Raster | None
    dem: Raster | None
    where: str

    def tags(self, run: Run, quantity: str) -> dict[str, str]:
        from ...algorithms.maps.bratseth import rmse
        from ...algorithms.maps.trend import ALTITUDE, BACKGROUND
        from ..presentation import exposure_of

        analysis, used = self.analysis, self.stations.merged(self.validation["baseline"].to_numpy())
        figures = {
            "RADIUS_KM": analysis.radius_km,
            "ERROR_RATIO": analysis.error_ratio,
            "BACKGROUND_ERROR": analysis.background_error,
            "REPRESENTATIVENESS": analysis.representativeness,
            "BACKGROUND_FACTOR": analysis.trend.coefficient(BACKGROUND),
            "ALTITUDE_SLOPE": analysis.trend.coefficient(ALTITUDE),
            "LEFT_OUT_RMSE": analysis.left_out_rmse,
            "NESTED_RMSE": analysis.nested_rmse,
            "BACKGROUND_RMSE": analysis.background_rmse,
            "BASELINE_RMSE": rmse(analysis.observed - used),
            "COVERAGE": analysis.coverage,
        }
        known = {name: f"{value:.6g}" for name, value in figures.items() if value is not None and value == value}
        return run.tags({"QUANTITY": quantity + self.where, "EXPOSURE": exposure_of(self.validation), **known})


def analyse_table(run: Run, table: pd.DataFrame, field: str) -> Analysed:
    """Takes the first 30 % of the progress bar."""
    from ...algorithms.maps.network import analyse, weighted_stations
    from ...algorithms.quantities import AT_SEA_LEVEL

    background, dem = (run.raster(name) if run.given(name) else None for name in ("BACKGROUND", "DEM"))
    radius, ratio, local = map(run.optional_number, ("RADIUS", "ERROR_RATIO", "REPRESENTATIVENESS"))
    used = weighted_stations(
        table,
        value=field,
        error=run.text("ERROR_FIELD"),
        equal=ratio is not None and local is None,
        background=background,
        altitude=run.text("ALTITUDE_FIELD"),
        dem=dem,
        min_fit_p=run.number("MIN_FIT_P"),
        monitor=run.monitor,
    )
    analysis, validation = analyse(
        used, background, radius, ratio, run.switch("SCALE_BACKGROUND"), local, run.monitor.part(0, 0.3)
    )
    where = AT_SEA_LEVEL if used.altitude is not None and dem is None and AT_SEA_LEVEL not in used.field else ""
    return Analysed(used, analysis, validation, background, dem, where)
