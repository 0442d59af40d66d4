"""Each quick way gives what the plain way gives."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windhazard.algorithms.extremes.disjunct import Sampling
from windhazard.algorithms.screening import upper_quantile
from windhazard.algorithms.stations import Series, stillness
from windhazard.algorithms.stations.series import month_of

SEEDS = st.integers(0, 10_000)


def ragged_times(random, count):
    steps = [600, 3600, 3 * 3600, 20 * 3600, 3 * 86400, 70 * 86400]
    odd = random.choice([0, 0.003, 0.05, 0.6])
    return -(10**7) + np.cumsum(
        np.where(random.random(count) < odd, random.choice(steps, count), random.choice(steps[:3]))
    )


@given(SEEDS, st.sampled_from([0.5, 0.98, 0.995]), st.sampled_from([1, 2, 150, 5000]), st.integers(0, 2))
def test_the_upper_quantile_is_numpys(seed, share, count, decimals):
    values = np.random.default_rng(seed).weibull(2, count).round(decimals)
    values[::101] *= 1 + 5 * (seed % 2)  # a misleading sample
    assert upper_quantile(values, share) == pytest.approx(np.quantile(values, share), rel=1e-12)


@given(SEEDS)
def test_months_and_their_median_steps_are_pandas(seed):
    time = ragged_times(np.random.default_rng(seed), 1500)
    dates = pd.to_datetime(time, unit="s")
    months = ((dates.year - 1970) * 12 + dates.month - 1).to_numpy()
    np.testing.assert_array_equal(month_of(time), months)
    gaps = np.diff(time, append=2 * time[-1] - time[-2]) / 3600
    step = pd.Series(gaps).groupby(months).transform("median").to_numpy()
    np.testing.assert_allclose(Sampling.of(time).step, np.where(step > 0.75, step.round(), step))
    assert Series.of(time, 1).step == int(np.median(np.diff(time)))


def test_the_quick_look_never_hides_a_long_run():
    spared = 0
    for seed in range(400):
        random = np.random.default_rng(seed)
        hours = random.choice([1, 6, 24, 72])
        values = np.repeat(random.integers(0, 9, 200), random.geometric(random.choice([0.3, 0.6, 0.95]), 200))
        time = ragged_times(random, len(values))
        if not stillness._may_last(time, values, values >= 0, hours):
            assert stillness._Runs(time, values).durations.max() < hours * 3600
            spared += 1
    assert spared > 50
