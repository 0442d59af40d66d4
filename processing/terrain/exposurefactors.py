from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import shared

if TYPE_CHECKING:
    from ..run import Run


class ExposureFactors(Algorithm):
    """Computes, for each station and sector, the ratio of the observed speed to the reference speed.

    The reference is 10 m over open country (z0 = 0.05 m), so the factor is above 1 over the sea and on tall masts, and
    below 1 behind towns and forests.

    Gryning's two-layer model carries the wind up to 60 m over the local roughness, to the top of the boundary layer
    over the mesoscale roughness, and down again over the reference (Gatey 2011, 3.3.5). Hydra does the same with the
    log law and the drag law. Uniform terrain takes the local roughness for everything upwind. Deaves-Harris follows an
    internal boundary layer from each change of roughness, and remembers a distant sea for longer.

    All ignore hills. A sector that gets no factor has a status that says why.
    """

    ID, TITLE, GROUP = "exposurefactors", "Exposure factors", "Terrain"
    ADDED = ("CHARNOCK",)

    def define(self) -> list[Any]:
        return [
            p.table(
                "ROUGHNESS", "Roughness", "From Sample roughness or Roughness from gusts. You may edit its z0 first."
            ),
            p.choice("MODEL", "Exposure model", defaults.EXPOSURE_MODELS, "The model of the boundary layer."),
            *p.advanced(
                shared.max_missing(),
                p.number(
                    "DEFAULT_HEIGHT",
                    "Height where the layer gives none (m)",
                    defaults.REFERENCE_HEIGHT,
                    1,
                    300,
                    "An archive's stations always have a height: set those in the station list.",
                ),
                p.number(
                    "SPEED",
                    "Speed for the wind profile (m/s)",
                    defaults.FACTOR_SPEED,
                    5,
                    60,
                    "As observed. From 10 to 30 m/s, the factors move by under 2 %.",
                ),
                p.number(
                    "CHARNOCK",
                    "Charnock's constant",
                    0.0,
                    0,
                    0.1,
                    "Above 0, as in 0.018, cells of 0.003 m or less are water that roughens with the wind.",
                    decimals=4,
                ),
            ),
            p.layer_output("OUTPUT", "Exposure factors", p.POINTS, "station, sector, z0_local, z0_meso, factor."),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.terrain import exposure_factors
        from ..layers import Features
        from ..presentation import Product

        cells = run.features("ROUGHNESS", no_shapes_if="lat")
        roughness = cells.frame
        if "lat" not in roughness and "station" in roughness and cells.geometries:
            roughness = run.located("ROUGHNESS", cells)  # a layer of the user's own: its cells surround the station
            roughness[["lon", "lat"]] = roughness.groupby("station")[["lon", "lat"]].transform("mean")
        factors = exposure_factors(
            roughness,
            model=run.choice("MODEL"),
            default_height=run.number("DEFAULT_HEIGHT"),
            speed=run.number("SPEED"),
            max_missing=run.number("MAX_MISSING") / 100,
            charnock=run.number("CHARNOCK"),
            monitor=run.monitor,
        )
        run.outputs.put("OUTPUT", Product("Exposure factors", styles.factors, Features.points(factors)))
