"""Each quick way gives what the plain way gives."""

import zlib

import numpy as np
import pandas as pd
import pytest
from helpers import Recorder
from hypothesis import given
from hypothesis import strategies as st

from windhazard.algorithms.delimited import Header, read_rows
from windhazard.algorithms.extremes.disjunct import Sampling
from windhazard.algorithms.geodesy import geocentric
from windhazard.algorithms.screening import upper_quantile
from windhazard.algorithms.stations import (
    Archive,
    Flag,
    Series,
    Station,
    Step,
    blocks,
    checks,
    quality,
    stillness,
    write_archive,
)
from windhazard.algorithms.stations.daily import Points
from windhazard.algorithms.stations.readers import knmi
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
    single = values.astype(np.float32)
    assert upper_quantile(single, share) == pytest.approx(np.quantile(single.astype(float), share), rel=1e-7)


@given(SEEDS)
def test_months_and_their_median_steps_are_pandas(seed):
    time = ragged_times(np.random.default_rng(seed), 1500)
    dates = pd.to_datetime(time, unit="s")
    months = ((dates.year - 1970) * 12 + dates.month - 1).to_numpy()
    np.testing.assert_array_equal(month_of(time), months)
    gaps = np.diff(time, append=2 * time[-1] - time[-2]) / 3600
    step = pd.Series(gaps).groupby(months).transform("median").to_numpy()
    sampling = Sampling.of(time)
    np.testing.assert_allclose(np.repeat(sampling.step, sampling.counts), np.where(step > 0.75, step.round(), step))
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


@given(SEEDS, st.sampled_from([1, 20, 200]), st.sampled_from([0, 3600, 10**6]))
def test_times_near_events_are_those_within_reach_of_one(seed, count, reach):
    random = np.random.default_rng(seed)
    time = ragged_times(random, 300)
    events = np.sort(random.choice(time, count) + random.choice([0, 3600, -(10**6)], count))
    for times in (time, time[::-1]):
        plain = (np.abs(times[:, None] - events) <= reach).any(axis=1)
        np.testing.assert_array_equal(checks.near(times, events, reach), plain)


@given(SEEDS, st.integers(1, 40))
def test_the_nearest_few_lead_the_whole_list(seed, most):
    lon, lat = np.random.default_rng(seed).integers(0, 4, (2, 30)).astype(float)  # with ties
    stations, points = [Station(str(row), lon=lon[row], lat=lat[row]) for row in range(30)], Points()
    for station in stations:
        points.add(station)
    away = np.linalg.norm(geocentric(lon, lat) - geocentric(lon[7], lat[7]), axis=1)
    plain = [str(row) for row in np.argsort(away, kind="stable") if row != 7]
    assert [other.station for other, _ in points.nearest(stations[7], np.inf, most)] == plain[:most]


@given(SEEDS)
def test_years_without_a_value_are_pandas(seed):
    random = np.random.default_rng(seed)
    ids, dates = (np.repeat(random.choice(values, 20), 3) for values in ([1, 2, np.nan], [19510101, 19520301, np.nan]))
    missing = random.random(60) < 0.8
    counts = pd.Series(np.where(missing, np.nan, 1)).groupby([ids, dates // 10000]).transform("count")
    known = ~np.isnan(ids + dates)  # the other rows are unreadable
    np.testing.assert_array_equal(knmi._whole_years(missing, ids, dates)[known], (counts == 0)[known])


@pytest.mark.parametrize(("cell", "value"), [("2.5", 2.5), ("True", True), ("x", "x"), ("1e3", 1000)])
def test_only_numbers_are_read_as_numbers(cell, value):
    rows = read_rows(f"a,b\n1,{cell}\n", Header(["a", "b"], ",", 4), as_text=False)[0]
    assert rows.b.tolist() == [value]
    assert (rows.b.dtype == float) == (cell in ("2.5", "1e3"))


def test_a_series_from_an_archive_and_its_parts_can_be_changed(tmp_path):
    with write_archive(tmp_path / "a.gpkg", [Step("importstations")]) as archive:
        archive.add(Station("A"), Series.of([0, 3600], 5))
    series = Archive(tmp_path / "a.gpkg").series("A")
    assert all(column.flags.writeable for own in (series, series.take(np.arange(2))) for column in own.columns)
    checked = quality.check_series(series)
    assert checked.valid.all()
    checked.flags[0] = Flag.SPIKE
    assert checked.valid.tolist() == [False, True]


@pytest.mark.parametrize("count", [0, 1, 300, 70_000])
def test_a_block_is_one_zlib_stream_whatever_its_planes_hold(count):
    speed = np.random.default_rng(0).weibull(2, count).astype("<f4")  # noise below, and few exponents
    packed = blocks.pack(Series.of(np.arange(count), speed, 90))
    assert zlib.decompress(packed["speed"]) == speed.view(np.uint8).reshape(count, 4).T.tobytes()
    np.testing.assert_array_equal(blocks.unpack(packed).direction, np.full(count, 90))


def faulty_network(path):
    """Simulated: one weather at ten stations, most with a fault of their own. All but the last see one storm."""
    random, count = np.random.default_rng(1), 24 * 200
    weather = np.repeat(random.uniform(3, 9, count // 24), 24)
    weather[960:1440] = 4
    weather[2400:2424] = 14
    speeds = weather + random.normal(0, 0.2, (10, count))
    flags, alternatives = np.zeros((10, count), int), np.full((10, count), np.nan)
    speeds[1, 1200] = 30  # a spike
    speeds[2, 1200:1203] = 30  # a leap
    speeds[3, 1100:1110] = 14  # far above the others
    speeds[4, 2376:2448] *= 0.2  # far below them
    speeds[5, 3000:3200] *= 1.9  # above them for days
    speeds[6, 1300], alternatives[6, 1300] = 30, 4  # its remarks have the right value
    speeds[7, 2390], flags[7, 2390] = 14.5, Flag.SUSPECT  # nobody saw this
    speeds[:9, 1000:1003] = 11, 15.5, 11
    speeds[9, 1001] = 11.95  # a spike but for that storm
    speeds[9, 985:1001] = speeds[9, 1002:1015] = 4
    with write_archive(path, [Step("importstations")]) as archive:
        for row in range(10):
            series = Series.of(np.arange(count) * 3600, speeds[row], flags=flags[row], alternative=alternatives[row])
            archive.add(Station(str(row), lon=5 + row / 20, lat=52), series)
    return Archive(path)


@pytest.mark.parametrize("neighbour_test", [True, False])
def test_a_draft_stands_only_where_checking_again_changes_nothing(tmp_path, monkeypatch, neighbour_test):
    archive, stands, stood = faulty_network(tmp_path / "a.gpkg"), quality._Draft.stands, []

    def run(decide):
        monkeypatch.setattr(quality._Draft, "stands", decide)
        log = Recorder()
        table = quality.quality_control(archive, tmp_path / "b.gpkg", neighbour_test=neighbour_test, monitor=log)
        stored = [Archive(tmp_path / "b.gpkg").packed(station.station).blocks for station in archive.stations]
        return table.to_csv(), stored, log.infos, log.warnings

    def counted(*arguments):
        stood.append(answer := stands(*arguments))
        return answer

    plain = run(lambda *_: False)
    assert run(counted) == plain
    assert set(stood) == {True, False}
    assert run(lambda *_: True) != plain
