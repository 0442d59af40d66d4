"""Simulated reanalysis files."""

import numpy as np
from contract import Case
from reanalyses import gumbel_years, storms, surface_wind, times_of, westerly_pressure, write_old


def winds(made):
    times, speed = storms(gumbel_years())
    return {"INPUT": write_old(made.folder / "simulated winds.nc", times, surface_wind(speed), packed=True)}


def pressure(made):
    lat, times = np.arange(54.0, 49, -1), times_of("2000-01-01T00", "2000-01-01T06")
    fields = {"msl": westerly_pressure(20, lat)}
    return {"INPUT": write_old(made.folder / "simulated pressure.nc", times, fields, lat=lat)}


CASES = {
    "backgroundfield": Case("INPUT", "", "Background v50", "singlebandpseudocolor", winds, ".tif"),
    "pressurewind": Case("INPUT", "", "Geostrophic wind, 2000-01-01 00:00", "singlebandpseudocolor", pressure, ".tif"),
}
