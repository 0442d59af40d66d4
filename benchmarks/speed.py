"""Speed as ratios to a peer in the same run, on simulated data: ``make bench``."""

from __future__ import annotations

import timeit

import numpy as np
from scipy import stats

from windhazard.algorithms.extremes import fit_gumbel


def main() -> None:
    samples = np.random.default_rng(0).gumbel(20, 2, (20_000, 40))
    scipy_loop = timeit.timeit(lambda: [stats.gumbel_r.fit(sample) for sample in samples], number=1)
    likelihood = min(timeit.repeat(lambda: fit_gumbel(samples, "Maximum likelihood"), number=1, repeat=5))
    obre = min(timeit.repeat(lambda: fit_gumbel(samples, "OBRE"), number=1, repeat=5))
    print("20,000 series of 40 years")
    print(f"Gumbel by likelihood: {scipy_loop / likelihood:.0f} times as fast as a scipy.stats loop")
    print(f"Gumbel by OBRE: {obre / likelihood:.1f} times the time of our likelihood fit")


if __name__ == "__main__":
    main()
