import numpy as np
from scipy import stats

from windhazard.algorithms.simulation.weather import reference_wind


def test_yearly_maxima_follow_the_gumbel_distribution_that_was_asked_for():
    wind = reference_wind(np.random.default_rng(0), 400, 19.0, 1.8)
    year = (wind.time.astype("datetime64[s]").astype("datetime64[M]").astype(int) - 4) // 12
    maxima = np.maximum.reduceat(wind.speed, np.unique(year, return_index=True)[1])
    assert len(maxima) == 400
    assert stats.kstest(maxima, stats.gumbel_r(19.0, 1.8).cdf).pvalue > 0.05
