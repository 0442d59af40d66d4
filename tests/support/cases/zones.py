"""The zones of the simulated network against the map that they were drawn from."""

from contract import Case

CASES = {
    "comparemaps": Case(
        "INPUT",
        "",
        "Map minus reference",
        "singlebandpseudocolor",
        lambda made: {"INPUT": made.output("zonemap"), "REFERENCE": made.output("bratseth")},
        ".tif",
        "importstations",
    )
}
