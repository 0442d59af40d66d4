"""The chain from station files to the report, as data. ``windmap`` runs it, and the model is built from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .base import Algorithm
from .extremes.extractmaxima import ExtractMaxima
from .extremes.fitextremes import FitExtremes
from .maps.bratseth import Bratseth
from .maps.zonemap import ZoneMap
from .report import Report
from .stations.importstations import ImportStations
from .stations.qualitycontrol import QualityControl
from .terrain.correctexposure import CorrectExposure
from .terrain.exposurefactors import ExposureFactors
from .terrain.sampleroughness import SampleRoughness


@dataclass(frozen=True, eq=False)
class Stage:
    """``exposed`` maps a parameter to the chain's own. ``fed`` maps one to the stages whose OUTPUT it may take: the
    first of them that ran. ``takes`` names the chain's outputs that it takes by the same name, if their stages ran.
    ``effort`` is the stage's share of the progress bar.
    """

    algorithm: type[Algorithm]
    effort: int
    exposed: Mapping[str, str]
    fed: Mapping[str, tuple[Stage, ...]]
    needs_landcover: bool = False
    takes: tuple[str, ...] = ()


def _same(*names: str) -> dict[str, str]:
    return {name: name for name in names}


_COLUMNS = tuple(f"{role}_COLUMN" for role in ("STATION", "TIME", "SPEED", "DIRECTION", "GUST"))
_TABLES = ("UNIT", "TIME_ZONE", "DATE_ORDER", "AVERAGING", "MISSING", "DAILY_MAXIMA", *_COLUMNS)
IMPORT = Stage(ImportStations, 8, _same("INPUT", "STATIONS", *_TABLES), {})
CHECK = Stage(QualityControl, 2, _same("SPIKE_TEST", "NEIGHBOUR_TEST", "DETECT_THUNDER"), {"ARCHIVE": (IMPORT,)})
SAMPLE = Stage(
    SampleRoughness,
    4,
    _same("LANDCOVER", "PRESET", "NODATA_IS_SEA", "TABLE", "COVER_FIELD", "COVER_CELL_SIZE"),
    {"STATIONS": (IMPORT,)},
    True,
)
FACTORS = Stage(ExposureFactors, 1, _same("MODEL", "MAX_MISSING"), {"ROUGHNESS": (SAMPLE,)}, True)
CORRECT = Stage(CorrectExposure, 2, {}, {"ARCHIVE": (CHECK,), "FACTORS": (FACTORS,)}, True)
EXTRACT = Stage(
    ExtractMaxima,
    1,
    _same("METHOD", "WINDS", "START_MONTH", "MIN_COMPLETENESS", "DISJUNCT", "AVERAGING_FACTORS"),
    {"ARCHIVE": (CORRECT, CHECK)},
)
FIT = Stage(
    FitExtremes,
    1,
    {"RETURN_PERIODS": "RETURN_PERIOD", **_same("DISTRIBUTION", "ESTIMATOR", "OUTLIER_ACTION", "MIN_YEARS")},
    {"INPUT": (EXTRACT,)},
)
_REFINED = ("SCALE_BACKGROUND", "DEM", "REPRESENTATIVENESS", "LAND_ONLY", "MASK")
MAP = Stage(
    Bratseth,
    1,
    _same("BACKGROUND", "RADIUS", "ERROR_RATIO", "EXTENT", "CELL_SIZE", "CRS", "MIN_FIT_P", *_REFINED),
    {"STATIONS": (FIT,)},
)
ZONE = Stage(ZoneMap, 1, _same("STEP"), {"INPUT": (MAP,)})
_OF_STATIONS = ("FITS", "MAXIMA", "FACTORS", "ROUGHNESS", "FLAGGED", "COMPLETENESS", "ARCHIVE")
REPORT = Stage(Report, 2, _same("TITLE"), {}, takes=("MAP", "ERROR", "ZONES", "VALIDATION", *_OF_STATIONS))

STAGES = (IMPORT, CHECK, SAMPLE, FACTORS, CORRECT, EXTRACT, FIT, MAP, ZONE, REPORT)
# The chain's outputs: each one's stage, and its name there.
OUTPUTS = {
    "FITS": (FIT, "OUTPUT"),
    "MAP": (MAP, "OUTPUT"),
    "ERROR": (MAP, "ERROR"),
    "ZONES": (ZONE, "OUTPUT"),
    "VALIDATION": (MAP, "VALIDATION"),
    "MAXIMA": (EXTRACT, "OUTPUT"),
    "FACTORS": (FACTORS, "OUTPUT"),
    "ROUGHNESS": (SAMPLE, "OUTPUT"),
    "FLAGGED": (CHECK, "FLAGGED"),
    "ARCHIVE": (CHECK, "OUTPUT"),
    "OUTLIERS": (FIT, "OUTLIERS"),
    "PLOT": (FIT, "PLOT"),
    "COMPLETENESS": (CHECK, "COMPLETENESS"),
    "REPORT": (REPORT, "OUTPUT"),
}
MAIN_OUTPUTS = ("FITS", "MAP", "ERROR", "ZONES", "REPORT")


def definition_of(stage: Stage, own_name: str, name: str) -> Any:
    """A stage's parameter, under the chain's name for it."""
    definition = next(item for item in stage.algorithm().define() if item.name() == own_name)
    definition.setName(name)
    return definition
