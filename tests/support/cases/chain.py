"""The chain by hand with every default, on the simulated network."""

import numpy as np
import pandas as pd
from contract import Case

KINDS, STEPS = "categorizedSymbol", "graduatedSymbol"


def after(needs, fields, title, renderer, suffix=".gpkg", **sources):
    def inputs(made):
        return {name: made.output(source) for name, source in sources.items()}

    return Case(needs, fields, title, renderer, inputs, suffix, "importstations")


def rain(made):
    days = pd.date_range("2000-05-01", "2012-04-30")
    rain = pd.DataFrame({"date": days, "value": np.random.default_rng(0).exponential(5, len(days)).round(1)})
    pd.concat([rain.assign(station=name) for name in "ABC"]).to_csv(made.folder / "simulated rain.csv", index=False)
    return {"INPUT": made.folder / "simulated rain.csv"}


CHECKED, CORRECTED = {"ARCHIVE": "qualitycontrol"}, {"ARCHIVE": "correctexposure"}
CASES = {
    "importstations": Case(
        "INPUT",
        "station name altitude height observations max_speed",
        "Stations",
        KINDS,
        lambda made: {"INPUT": made.network.records, "STATIONS": made.network.stations},
    ),
    "qualitycontrol": after("ARCHIVE", "station rejected", "Stations, checked", KINDS, ARCHIVE="importstations"),
    "homogeneity": after("ARCHIVE", "station time ratio kind", "Breaks", KINDS, **CHECKED),
    "exportseries": after("ARCHIVE", "station time speed direction gust flag", "Series", None, ".csv", **CHECKED),
    "sampleroughness": Case(
        "STATIONS LANDCOVER",
        "station sector r_inner r_outer z0 coverage",
        "Roughness length (m)",
        STEPS,
        lambda made: {"STATIONS": made.output("qualitycontrol"), "LANDCOVER": made.network.landcover},
        first="importstations",
    ),
    "exposurefactors": after(
        "ROUGHNESS", "station sector z0_local z0_meso factor", "Exposure factors", STEPS, ROUGHNESS="sampleroughness"
    ),
    "correctexposure": after(
        "ARCHIVE FACTORS", "station exposure status", "Stations, corrected", KINDS, **CHECKED, FACTORS="exposurefactors"
    ),
    "extractmaxima": after("ARCHIVE", "station year time speed direction", "Yearly maxima", KINDS, **CORRECTED),
    "fitextremes": after(
        "INPUT",
        "station n location scale shape status v50 v50_se v50_lo v50_hi",
        "Gumbel fits",
        KINDS,
        INPUT="extractmaxima",
    ),
    "extractextremes": Case("INPUT", "station year time value status", "Yearly maxima", None, rain),
    "parentdistribution": after(
        "ARCHIVE", "station sector p0 c k lambda v50", "Parent distributions", STEPS, **CORRECTED
    ),
    "directionalfactors": after("ARCHIVE", "station sector factor v50 status", "Direction factors", STEPS, **CORRECTED),
    "seasonalfactors": after("ARCHIVE", "station month factor v50 status", "Season factors", STEPS, **CORRECTED),
    "downsampling": after("ARCHIVE", "station a b v50_10min f_1h f_3h", "Downsampling", KINDS, **CORRECTED),
    "bratseth": after("STATIONS", "", "Map of v50", "singlebandpseudocolor", ".tif", STATIONS="fitextremes"),
    "zonemap": after("INPUT", "zone v_ref", "Zones of v50", KINDS, INPUT="bratseth"),
}
