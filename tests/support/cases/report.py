"""The report, on the chain that was run by hand."""

from contract import Case

LAYERS = {
    "MAP": "bratseth",
    "ZONES": "zonemap",
    "FITS": "fitextremes",
    "MAXIMA": "extractmaxima",
    "FACTORS": "exposurefactors",
    "ROUGHNESS": "sampleroughness",
    "ARCHIVE": "qualitycontrol",
}


def layers(made):
    return {name: made.output(source) for name, source in LAYERS.items()}


CASES = {"report": Case("", "", "Report", None, layers, ".html", "importstations")}
