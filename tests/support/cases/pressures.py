"""A simulated wind tunnel test of three taps in two directions."""

import numpy as np
import pandas as pd
from contract import Case


def series(made):
    folder, rng = made.folder / "simulated tunnel", np.random.default_rng(0)
    folder.mkdir(exist_ok=True)
    for direction in (0, 90):
        values = np.array([0.7, -1.0, -0.5]) * (1 + 0.3 * rng.normal(size=(3000, 1))) + rng.normal(0, 0.1, (3000, 3))
        pd.DataFrame(values, columns=["wall", "edge", "ridge"]).to_csv(folder / f"dir{direction}.csv", index=False)
    return {"INPUT": folder}


CASES = {
    "pressurecoefficients": Case(
        "", "tap direction side mean mode scale peak pseudo w_cm w_gust status", "Pressure coefficients", None, series
    ),
    "pressuremodes": Case("", "direction mode eigenvalue share cumulative status", "Pressure modes", None, series),
    "internalpressure": Case("", "model f_h f_c cpi_mean cpi_step net_peak status", "Internal pressure", None, series),
}
