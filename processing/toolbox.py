"""How the algorithms show in the toolbox: each group's icon, and the words that find them."""

from __future__ import annotations

from ..algorithms.about import RESOURCES

ICON = str(RESOURCES / "icons" / "windhazard.svg")
_ICONS = {
    "Stations": "stations",
    "Terrain": "terrain",
    "Extremes": "extremes",
    "Maps": "maps",
    "Loads and risk": "loads",
}
# What a user may search for that is not in the algorithm's name.
_TAGS = {
    "importstations": "read, load, anemometer, records, NOAA, ISD, GHCNh, METAR, KNMI, DWD, Met Éireann, CSV, Excel",
    "exportseries": "save, CSV, observations, time series",
    "qualitycontrol": "QC, check, clean, spikes, stuck sensor, thunderstorms, completeness",
    "homogeneity": "homogenise, homogenize, breaks, change points, knots",
    "sampleroughness": "z0, land cover, land use, CORINE, WorldCover, fetch, sectors",
    "gustroughness": "z0, gust factor, Beljaars",
    "exposurefactors": "boundary layer, z0, Gryning, Hydra, Deaves-Harris, ESDU",
    "orography": "topography, hills, cliffs, speed-up, DEM, Eurocode, EN 1991-1-4",
    "correctexposure": "standardise, standardize, potential wind, reference wind, roughness",
    "exposuremap": "roughness, land cover, land use, CORINE, WorldCover, raster",
    "sitewind": "design wind, peak pressure, gust, turbulence, topography, Eurocode, EN 1991-1-4",
    "extractmaxima": "annual maxima, block maxima, r largest, independent storms, peaks over threshold, POT",
    "extractextremes": "annual maxima, minima, peaks over threshold, POT, snow, temperature, rain, sea level",
    "fitextremes": "extreme value analysis, EVA, Gumbel, GEV, Pareto, GPD, OBRE, Gringorten, return period, v50",
    "parentdistribution": "Weibull, wind rose, calms, process analysis",
    "directionalfactors": "directional, directionality, sectors, cdir",
    "seasonalfactors": "seasonal, months, temporary structures, cseason",
    "downsampling": "disjunct sampling, time step, hourly",
    "backgroundfield": "ERA5, ERA-Interim, NetCDF, GRIB, first guess",
    "pressurewind": "geostrophic, gradient wind, reanalysis, ERA5, NetCDF, GRIB",
    "bratseth": "interpolation, interpolate, optimal interpolation, assimilation, cross-validation, v50",
    "hazardmap": "interpolation, interpolate, hazard curve, return period",
    "inversedistance": "IDW, Shepard, interpolation, interpolate",
    "altitudelaws": "elevation, zoning, zones, provinces, regression, snow",
    "applyaltitudelaws": "elevation, DEM, zones, snow",
    "zonemap": "zoning, zones, contours, isotachs, basic wind speed, provinces",
    "comparemaps": "difference, borders, harmonise, harmonize, validation",
    "codewind": "Eurocode, EN 1991-1-4, NTC 2018, Italy, standard, design wind, wind load, peak pressure, buildings",
    "codesnow": "snow load, NTC 2018, Italy, standard",
    "returncriterion": "calibration, exposure category, NTC 2018, Italy, Ballio",
    "pressurecoefficients": "wind tunnel, Cp, taps, peak, Cook-Mayne, cladding",
    "pressuremodes": "wind tunnel, POD, proper orthogonal decomposition, PCA, eigenvectors",
    "internalpressure": "Cpi, Helmholtz, dominant opening, net pressure, wind tunnel",
    "fragility": "vulnerability, lognormal, limit states, damage, Monte Carlo",
    "risk": "reliability, probability of failure, limit states, hazard curve, buildings",
    "report": "HTML, PDF, print, documentation",
    "windmap": "design wind, basic wind speed, v50, return period, zones, workflow",
}


def icon_of(group: str) -> str:
    return str(RESOURCES / "icons" / f"{_ICONS[group]}.svg") if group in _ICONS else ICON


def tags_of(algorithm_id: str) -> list[str]:
    return _TAGS[algorithm_id].split(", ") if algorithm_id in _TAGS else []
