"""A simulated island with a station network, whose true 50-year wind is known."""

from .island import true_v50
from .network import SimulatedNetwork, simulate_network

__all__ = ["SimulatedNetwork", "simulate_network", "true_v50"]
