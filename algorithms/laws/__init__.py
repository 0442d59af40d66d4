"""Altitude laws: fitted in zones that are given or formed, validated, and applied to an elevation model."""

from .applying import apply_altitude_laws
from .law import AltitudeLaw
from .network import fit_altitude_laws
from .plot import plot_altitude_laws
from .reading import LawFields
from .results import AltitudeZones
from .settings import LawSettings

__all__ = [
    "AltitudeLaw",
    "AltitudeZones",
    "LawFields",
    "LawSettings",
    "apply_altitude_laws",
    "fit_altitude_laws",
    "plot_altitude_laws",
]
