import numpy as np
import pandas as pd
import pytest
from helpers import archive_of, hours, seconds

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.extremes import extract_maxima, yearly_maxima
from windhazard.algorithms.stations import Archive, Flag, Series, Station, import_stations


def record(peaks=(), start="2000-05-01", end="2003-05-01", step=1, without=()):
    """Windy from November to February, with ``peaks`` of (time, speed, flags), and no data in ``without``."""
    time = hours(start, end, step)
    month = time.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12 + 1
    speed, flags = np.where(np.isin(month, (11, 12, 1, 2)), 10.0, 4.0), np.zeros(len(time), int)
    for moment, value, flag in peaks:
        speed[time == seconds(moment)], flags[time == seconds(moment)] = value, flag
    gaps = [(time >= seconds(first)) & (time < seconds(last)) for first, last in without]
    return Series.of(time, speed, 270, flags=flags).take(~np.any([np.zeros(len(time), bool), *gaps], axis=0))


def maxima(series, **options):
    found = yearly_maxima(series, **options)
    return dict(zip(found.year[found.kept].tolist(), series.speed[found.index[found.kept]].tolist()))


def test_years_run_from_may_and_rejected_speeds_do_not_count():
    series = record(
        [("2000-12-01", 21, 0), ("2001-02-01", 23, 0), ("2001-06-01", 50, Flag.SPIKE), ("2002-06-01", 19, 0)]
    )
    assert maxima(series) == {2000: 23, 2001: 10, 2002: 19}
    assert maxima(series, start_month=1) == {2001: 23, 2002: 19}


def test_one_storm_does_not_count_in_two_years():
    series = record([("2001-04-30T20", 25, 0), ("2001-05-03T19", 28, 0), ("2001-04-28", 22, 0)])
    assert maxima(series) == {2000: 22, 2001: 28, 2002: 10}
    assert maxima(series, separation_hours=71) == {2000: 25, 2001: 28, 2002: 10}


def test_a_gap_counts_by_its_share_of_the_storm_season():
    series = record(without=[("2000-05-10", "2000-10-20"), ("2001-12-01", "2002-01-01")])
    assert yearly_maxima(series).completeness == pytest.approx([1, 0.75, 1])
    assert list(maxima(series)) == [2000, 2002]
    assert list(maxima(series, min_completeness=0.75)) == [2000, 2001, 2002]


def test_a_station_that_never_saw_a_winter_has_no_years():
    assert maxima(record(without=[(f"{year}-11-01", f"{year + 1}-03-01") for year in (2000, 2001, 2002)])) == {}


def test_sparser_reporting_is_complete_but_one_reading_a_day_in_an_hourly_record_is_not():
    assert len(maxima(record(step=3))) == len(maxima(record(step=24))) == 3
    series = record()
    thinned = (series.time < seconds("2001-05-01")) & (series.time % 86400 != 0)
    assert list(maxima(series.take(~thinned))) == [2001, 2002]


def test_kinds_of_wind():
    series = record([("2000-07-01", 30, Flag.THUNDERSTORM), ("2000-12-01", 21, 0)])
    assert [maxima(series, winds=winds)[2000] for winds in ("All winds", "Synoptic winds")] == [30, 21]
    assert maxima(series, winds="Thunderstorm winds") == {2000: 30}


def test_the_table_keeps_every_station_and_says_what_was_left_out(tmp_path, log):
    records = {
        "007": record([("2000-12-01T06", 21.3, 0), ("2003-06-01", 33, 0)], end="2003-07-01"),
        "short": record(end="2000-09-01"),
        Station("failed", status="not corrected: why"): record(),
        "sparse": record(step=3),
    }
    table = extract_maxima(archive_of(tmp_path / "a.gpkg", records), monitor=log)
    assert table.iloc[0, :5].tolist() == ["007", 2000, "2000-12-01T06:00:00Z", 21.3, 270]
    assert table.groupby("station", sort=False).speed.count().tolist() == [3, 0, 0, 3]
    assert table.status[3].startswith("no year is 80% complete")
    assert table.status[4] == "not corrected: why"
    assert "33.0 m/s at 2003-06-01T00:00:00Z, falls in a year that is left out" in log.warnings
    assert "sparse: observed less often than hourly" in log.warnings
    assert "uncorrected" in log.warnings


def test_refusals(tmp_path):
    archive = archive_of(tmp_path / "a.gpkg", {"A": record(end="2000-09-01")}, ["importstations"])
    with pytest.raises(InputError, match=r"No station has a usable year.*MIN_COMPLETENESS"):
        extract_maxima(archive)
    with pytest.raises(InputError, match="Run Quality control first"):
        extract_maxima(archive, winds="Synoptic winds")


def test_real_maxima_match_pandas(data, tmp_path):
    path = data / "netherlands/south/uurgeg_319_wind.csv.gz"
    import_stations(path, tmp_path / "a.gpkg")
    rows = pd.read_csv(path)
    time = pd.to_datetime(rows.YYYYMMDD.astype(str)) + pd.to_timedelta(rows.HH, unit="h")
    expected = (rows.FF / 10).groupby(time.dt.year - (time.dt.month < 5)).max().loc[2011:2024]
    table = extract_maxima(Archive(tmp_path / "a.gpkg"))
    assert dict(zip(table.year, table.speed)) == expected.to_dict()


def test_sampling_is_judged_year_by_year(tmp_path, log):
    series = record(end="2006-05-01")
    step = np.select([series.time < seconds("2004-05-01"), series.time < seconds("2005-05-01")], [24, 3], 1)
    archive = archive_of(tmp_path / "a.gpkg", {"A": series.take(series.time % (step * 3600) == 0)})
    assert extract_maxima(archive, monitor=log).year.tolist() == [2004, 2005]
    assert "less often than hourly in 2004." in log.warnings


@pytest.mark.parametrize(("until", "years"), [("2002-03-01", [2000, 2002]), ("2001-11-07", [2000, 2001, 2002])])
def test_a_dead_anemometer_observes_nothing(until, years):
    series = record()
    series.speed[(series.time >= seconds("2001-11-01")) & (series.time < seconds(until))] = 0
    assert list(maxima(series)) == years
    series.speed[:] = 0
    assert maxima(series) == {}
