"""Roughness around a site, and the correction of measured speeds to the reference exposure."""

from .correction import correct_exposure
from .factors import exposure_factors
from .footprint import effective_roughness
from .gryning import gryning_factor
from .landcover import RoughnessTable
from .roughness import SiteRoughness, roughness_table, sample_roughness
from .sectors import Sectors

__all__ = [
    "RoughnessTable",
    "Sectors",
    "SiteRoughness",
    "correct_exposure",
    "effective_roughness",
    "exposure_factors",
    "gryning_factor",
    "roughness_table",
    "sample_roughness",
]
