"""Fragility curves, and the risk of assets from the wind and from other hazards."""

from .assessment import assess_risk
from .fragility import Fragilities, fit_fragility
from .lognormal import Lognormal, fit_failure_speeds, fit_stripes
from .options import RiskOptions
from .orientation import long_axes
from .plots import plot_fragility
from .results import Risks
from .simulation import Simulation, simulate_fragility

__all__ = [
    "Fragilities",
    "Lognormal",
    "RiskOptions",
    "Risks",
    "Simulation",
    "assess_risk",
    "fit_failure_speeds",
    "fit_fragility",
    "fit_stripes",
    "long_axes",
    "plot_fragility",
    "simulate_fragility",
]
