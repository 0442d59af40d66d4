from contract import Case


def from_fits(title):
    def inputs(made):
        return {"STATIONS": made.output("fitextremes"), "CELL_SIZE": 2000}

    return Case("STATIONS", "", title, "singlebandpseudocolor", inputs, ".tif", "importstations")


CASES = {"inversedistance": from_fits("Inverse distance map of v50"), "hazardmap": from_fits("Map of v50")}
