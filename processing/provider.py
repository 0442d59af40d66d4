"""The provider ``windhazard``: the algorithms, and the models in resources/models."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..algorithms.about import RESOURCES, VERSION
from .extremes.directionalfactors import DirectionalFactors
from .extremes.downsampling import Downsampling
from .extremes.extractextremes import ExtractExtremes
from .extremes.extractmaxima import ExtractMaxima
from .extremes.fitextremes import FitExtremes
from .extremes.parentdistribution import ParentDistribution
from .extremes.seasonalfactors import SeasonalFactors
from .loads.codesnow import CodeSnow
from .loads.codewind import CodeWind
from .loads.fragility import Fragility
from .loads.internalpressure import InternalPressure
from .loads.pressurecoefficients import PressureCoefficients
from .loads.pressuremodes import PressureModes
from .loads.returncriterion import ReturnCriterion
from .loads.risk import Risk
from .maps.altitudelaws import AltitudeLaws
from .maps.applyaltitudelaws import ApplyAltitudeLaws
from .maps.backgroundfield import BackgroundField
from .maps.bratseth import Bratseth
from .maps.comparemaps import CompareMaps
from .maps.hazardmap import HazardMap
from .maps.inversedistance import InverseDistance
from .maps.pressurewind import PressureWind
from .maps.zonemap import ZoneMap
from .report import Report
from .stations.exportseries import ExportSeries
from .stations.homogeneity import Homogeneity
from .stations.importstations import ImportStations
from .stations.qualitycontrol import QualityControl
from .terrain.correctexposure import CorrectExposure
from .terrain.exposurefactors import ExposureFactors
from .terrain.exposuremap import ExposureMap
from .terrain.gustroughness import GustRoughness
from .terrain.orography import Orography
from .terrain.sampleroughness import SampleRoughness
from .terrain.sitewind import SiteWind
from .toolbox import ICON
from .windmap import WindMap

ALGORITHMS = (
    ImportStations,
    ExportSeries,
    QualityControl,
    Homogeneity,
    SampleRoughness,
    GustRoughness,
    ExposureFactors,
    Orography,
    CorrectExposure,
    ExposureMap,
    SiteWind,
    ExtractMaxima,
    ExtractExtremes,
    FitExtremes,
    ParentDistribution,
    DirectionalFactors,
    SeasonalFactors,
    Downsampling,
    BackgroundField,
    PressureWind,
    Bratseth,
    HazardMap,
    InverseDistance,
    AltitudeLaws,
    ApplyAltitudeLaws,
    ZoneMap,
    CompareMaps,
    CodeWind,
    CodeSnow,
    ReturnCriterion,
    PressureCoefficients,
    PressureModes,
    InternalPressure,
    Fragility,
    Risk,
    Report,
    WindMap,
)
MODELS = RESOURCES / "models"


class WindHazardProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "windhazard"

    def name(self) -> str:
        return "Wind Hazard"

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> Any:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def defaultRasterFileExtension(self) -> str:
        return "tif"

    def defaultVectorFileExtension(self, hasGeometry: bool = True) -> str:
        return "gpkg"  # whatever the user's setting, because a temporary archive must be a GeoPackage

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
        for path in sorted(MODELS.glob("*.model3")):
            model = QgsProcessingModelAlgorithm()
            if model.fromFile(str(path)):
                model.setSourceFilePath(str(path))
                self.addAlgorithm(model)
