"""One HTML file that an engineer can attach to a design: the map, how far it can be trusted, and how it was made."""

from .layers import Layers, Origin
from .page import write_report

__all__ = ["Layers", "Origin", "write_report"]
