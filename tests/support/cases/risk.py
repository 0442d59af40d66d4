"""Simulated failure speeds, and three sites with a basic speed."""

import numpy as np
import pandas as pd
from contract import Case


def failures(made):
    speeds = np.random.default_rng(0).lognormal(np.log(60), 0.15, 40)
    table = pd.DataFrame({"state": ["roof", "collapse"] * 20, "gust": speeds * np.tile([1, 1.4], 20)})
    table.to_csv(made.folder / "simulated failures.csv", index=False)
    return {"INPUT": made.folder / "simulated failures.csv"}


def assets(made):
    table = pd.DataFrame({"lon": [9, 10, 11], "lat": 45, "v_b": [25, 27, 31], "height": 8})
    table.to_csv(made.folder / "simulated assets.csv", index=False)
    return {"ASSETS": made.folder / "simulated assets.csv", "FRAGILITY": made.output("fragility")}


CASES = {
    "fragility": Case("INPUT", "class state direction median beta measure status", "Fragility curves", None, failures),
    "risk": Case(
        "ASSETS FRAGILITY",
        "v_b lim_state p_year p_life target verdict py_roof pl_collapse status",
        "Risk",
        "graduatedSymbol",
        assets,
        first="fragility",
    ),
}
