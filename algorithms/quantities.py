"""What one of our maps or tables says that it holds, so that it is not taken for something else."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import columns
from .errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from .monitor import Monitor
    from .raster import Raster

AT_SEA_LEVEL = " at sea level"  # ends the tag QUANTITY of a raster, and the field quantity of a table
FIFTY_YEAR_SPEEDS = ("", "v50", "v50_hi", "v50_10min", "v_b")  # the first is a map that does not say


def level_of(table: pd.DataFrame) -> str:
    """``AT_SEA_LEVEL`` for stations that were reduced to it, else ''."""
    return AT_SEA_LEVEL * any(own.endswith(AT_SEA_LEVEL) for own in set(columns.texts(table, ("quantity",))))


def without_level(quantity: str) -> str:
    return quantity.replace(AT_SEA_LEVEL, "")


def of_part_years(raster: Raster) -> bool:
    return raster.tags.get("WHOLE_YEARS") == "no"


def check_not_first_guess(raster: Raster, monitor: Monitor) -> None:
    """For a map that goes into a design. Only the maps of a reanalysis have the tag WHOLE_YEARS."""
    if of_part_years(raster):
        raise InputError(
            f"{raster.name} rests on part-years, which may miss the storms, so it is no design value. Make it from "
            "whole years."
        )
    if "WHOLE_YEARS" in raster.tags:
        monitor.warn(
            f"{raster.name} comes from a reanalysis alone, whose extremes run low, often by a quarter. For a design, "
            "fit it to stations: give it as BACKGROUND to Bratseth analysis or Hazard map, with SCALE_BACKGROUND."
        )
