import doctest

import numpy as np
import pandas as pd
import pytest
import zoned
from scipy.optimize import curve_fit, minimize
from shapely.geometry import MultiPolygon, box

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.laws import AltitudeLaw, LawSettings, fit_altitude_laws, law
from windhazard.algorithms.laws.fitting import fit_zones
from windhazard.algorithms.regions import Regions

EXACT = {"rounding": "None"}
HALVES = Regions(["west", "east"], [MultiPolygon([box(x, 40, x + 3, 46)]) for x in (10, 13)], "EPSG:4326")


def laws_of(altitudes, values, **settings):
    """A list of altitudes and one of values for each zone."""
    zone = np.repeat(np.arange(len(values)), [len(own) for own in values])
    return fit_zones(np.concatenate(altitudes), np.concatenate(values), zone, len(values), LawSettings(**settings)).laws


def test_the_example_runs():
    assert doctest.testmod(law) == (0, 1)


@pytest.mark.parametrize(("v0", "b", "floor"), [(1.35, 602, 1.5), (0.85, 481, 1.0), (0.51, 481, 0.6)])
def test_croces_snow_laws_meet_their_lowland_values_at_200_m(v0, b, floor):
    assert AltitudeLaw("snow", v0, a0=200, b=b).at([0, 200]) == pytest.approx(floor, abs=0.005)


def test_ballios_nine_laws_come_back_from_their_own_values():
    table = [(25, 1000, 0.012), (25, 750, 0.024), (27, 500, 0.03), (28, 500, 0.03), (28, 750, 0.024)]
    table += [(28, 500, 0.03), (29, 1000, 0.024), (31, 1500, 0.012), (31, 500, 0.03)]
    at = np.linspace(0, 2400, 13)
    laws = laws_of([at] * 9, [v0 + ka * np.maximum(at - a0, 0) for v0, a0, ka in table])
    assert [(law.v0, law.a0, law.ka) for law in laws] == table


def test_one_law_is_scipys_least_squares():
    rng = np.random.default_rng(1)
    at = rng.uniform(0, 2000, 80)
    speeds = 26.4 + 0.017 * np.maximum(at - 640, 0) + rng.normal(0, 1, 80)
    (wind,) = laws_of([at], [speeds], **EXACT)
    v0, a0, ka = curve_fit(lambda a, v0, a0, ka: v0 + ka * np.maximum(a - a0, 0), at, speeds, (26, 640, 0.017))[0]
    assert (wind.v0, wind.a0, wind.ka) == (
        pytest.approx(v0, abs=0.05),
        pytest.approx(a0, abs=10),
        pytest.approx(ka, 0.01),
    )
    (line,) = laws_of([at], [-speeds], law="line", **EXACT)
    assert (line.ka, line.v0) == pytest.approx(np.polyfit(at, -speeds, 1))


def test_snow_laws_come_back_through_scatter_that_grows_with_the_load():
    rng, truth, found = np.random.default_rng(2), [(1.35, 602), (0.85, 481), (0.51, 481)], []
    for _ in range(40):
        at = [rng.uniform(0, 1500, 300) for _ in truth]
        loads = [v0 * (1 + (a / b) ** 2) * rng.gamma(100, 0.01, 300) for a, (v0, b) in zip(at, truth)]
        found.append([(law.v0, law.b) for law in laws_of(at, loads, law="snow", **EXACT)])
    np.testing.assert_allclose(np.mean(found, axis=0), truth, rtol=0.01)

    def gamma_misfit(parameters):
        mean = parameters[0] * (1 + (at[0] / parameters[1]) ** 2)
        return np.sum(loads[0] / mean + np.log(mean))

    assert found[-1][0] == pytest.approx(minimize(gamma_misfit, truth[0], method="Nelder-Mead").x, rel=0.01)


def test_a_lowland_zone_keeps_its_level_and_borrows_its_rise():
    hills, plain = np.linspace(0, 2000, 30), np.linspace(0, 200, 10)
    wind = laws_of([hills, plain], [25 + 0.02 * np.maximum(hills - 500, 0), np.full(10, 30.0)])
    assert wind[1] == AltitudeLaw("wind", 30, 500, 0.02)
    snow = laws_of([hills, np.zeros(10)], [0.5 * (1 + (hills / 480) ** 2), np.full(10, 0.6)], law="snow")
    assert (snow[1].v0, snow[1].b) == (0.6, pytest.approx(480, abs=10))


@pytest.mark.parametrize(("borrowing", "expected"), [(0, 30), (2, 27.5), (1e6, 25)])
def test_borrowing_counts_in_stations(borrowing, expected):
    laws = laws_of([np.zeros(2)] * 2, [np.full(2, 20.0), np.full(2, 30.0)], borrowing=borrowing, **EXACT)
    assert laws[1].v0 == pytest.approx(expected, abs=1e-3)


def test_estimated_borrowing_beats_none_and_full_pooling_on_small_zones():
    rng = np.random.default_rng(3)
    levels, at = rng.normal(27, 2, 60), [rng.uniform(0, 1500, 3) for _ in range(60)]
    speeds = [level + 0.01 * a + rng.normal(0, 3, 3) for level, a in zip(levels, at)]

    def error(borrowing):
        laws = laws_of(at, speeds, law="line", borrowing=borrowing, **EXACT)
        return np.sqrt(np.mean([(law.at(750) - level - 7.5) ** 2 for law, level in zip(laws, levels)]))

    assert error(None) < 0.85 * min(error(0), error(1e6))


def test_a_step_under_the_highest_stations_sets_no_steep_slope():
    at = np.array([*np.linspace(0, 1400, 30), 2000, 2010, 2020])
    (law,) = laws_of([at], [np.array([25.0] * 31 + [28, 34])], **EXACT)
    assert law.at(3000) < 45


def test_the_wind_law_never_falls():
    at = np.linspace(0, 1000, 11)
    assert laws_of([at], [30 - 0.004 * at]) == (AltitudeLaw("wind", 28),)


@pytest.mark.parametrize(
    ("exact", "nearest", "up"),
    [
        (("wind", 25.3, 500, 0.01234), (25, 500, 0.012), (26, 500, 0.013)),
        (("wind", 25.0, 500, 0.03), (25, 500, 0.03), (25, 500, 0.03)),
        (("line", -15.6, 0, -0.00436), (-16, 0, -0.0044), (-15, 0, -0.0043)),
        (("snow", 0.512, 0, 0, 487), (0.51, 0, 0, 490), (0.52, 0, 0, 480)),
    ],
)
def test_rounding(exact, nearest, up):
    assert AltitudeLaw(*exact).rounded("Nearest") == AltitudeLaw(exact[0], *nearest)
    assert AltitudeLaw(*exact).rounded("Up") == AltitudeLaw(exact[0], *up)


def test_reduction_to_sea_level():
    assert AltitudeLaw("wind", 27, 500, 0.02).carried(40, 1000, 0) == 30
    assert AltitudeLaw("snow", 1, b=500).carried(6, 1000, 0) == pytest.approx(1.2)
    assert AltitudeLaw("line", -15, ka=-0.004).carried(-20, 1000, 0) == -16


def test_left_out_is_what_a_run_without_the_station_gives():
    table, settings = zoned.stations(16, noise=2), LawSettings(**EXACT)
    result = fit_altitude_laws(table, HALVES, settings)
    for row in (0, int(table.altitude.idxmax())):
        without = fit_altitude_laws(table.drop(row), HALVES, settings)
        assert result.stations.left_out[row] == pytest.approx(
            without.laws[int(table.lon[row] > 13)].at(table.altitude[row])
        )
    west = result.stations[table.lon < 13]
    for prefix, miss in (("", west.fitted - west.observed), ("cv_", west.left_out - west.observed)):
        stated = result.table.loc[0, [f"{prefix}bias", f"{prefix}scatter", f"{prefix}rmse"]].tolist()
        assert stated == pytest.approx([miss.mean(), np.std(miss, ddof=1), np.sqrt(np.mean(miss**2))])


def test_twins_are_left_out_together():
    table = zoned.stations(10, noise=2)
    twins = pd.concat([table, table.assign(station=table.station + "b")], ignore_index=True)
    single, double = (fit_altitude_laws(rows, None, LawSettings("line", **EXACT)) for rows in (table, twins))
    assert double.rmse("left_out") == pytest.approx(single.rmse("left_out"))


def test_bad_rows_keep_their_place_and_say_why(log):
    table = zoned.stations(12).astype({"v50": object})
    table.loc[0:3, "v50"] = ["calm", -999, None, 0]
    table.loc[4, "altitude"], table.loc[5, "lon"] = -9999, np.nan
    table.loc[6:7, "lon"], table.loc[6:7, "lat"] = [9.9, 8], 45
    result = fit_altitude_laws(table, HALVES, monitor=log)
    causes = ["not a number", "missing", "no v50", "not above 0", "no altitude", "no position", "ok", "over 20 km"]
    assert all(cause in status for cause, status in zip(causes, result.stations.status))
    assert result.stations.fitted.notna().sum() == result.table.n.sum() == 5
    assert "SIM006 (7.9 km from west)" in log.warnings  # 0.1° of longitude at 45° N
    with pytest.raises(InputError, match=r"needs 3 stations, and 1 can be used.*SIM000"):
        fit_altitude_laws(table[:8], HALVES)


def test_feet_and_text_give_the_same_law():
    table = zoned.stations(10)
    other = table.assign(**{"Elevation (ft)": table.altitude / 0.3048}).drop(columns="altitude")
    other["v50"] = [f"{value:.6f}".replace(".", ",") for value in table.v50]
    assert fit_altitude_laws(other).laws == fit_altitude_laws(table).laws


@pytest.mark.parametrize("kind", ["wind", "snow", "line"])
@pytest.mark.parametrize("altitude", [0, 300])
def test_stations_at_one_altitude_give_a_flat_law_and_a_warning(kind, altitude, log):
    table = zoned.stations(5).assign(altitude=altitude, v50=24.0)
    result = fit_altitude_laws(table, HALVES, LawSettings(kind), monitor=log)
    assert result.laws[0].at([0, 2000]) == pytest.approx(24, rel=1e-3)
    assert "says little about altitude" in log.warnings


def test_overlapping_regions_give_zones_that_do_not_overlap(log):
    shapes = [*HALVES.shapes[:1], MultiPolygon([box(10, 40, 16, 46)]), MultiPolygon()]
    result = fit_altitude_laws(zoned.stations(10), Regions(["west", "all", ""], shapes, HALVES.crs), monitor=log)
    assert [shape.bounds for shape in result.zones.shapes] == [shape.bounds for shape in HALVES.shapes]
    assert "give way: all" in log.warnings
    assert "left out: row 3" in log.warnings


def test_inverse_distance_stands_beside_the_laws(log):
    table = zoned.stations(4).assign(lon=[10, 10, 10.1, 10.3], lat=0, altitude=[0, 0, 900, 0], v50=[19, 21, 24, 33])
    result = fit_altitude_laws(table, monitor=log)
    expected = [(9 * 24 + 33) / 10] * 2 + [(4 * 20 + 33) / 5, (4 * 20 + 9 * 24) / 13]
    assert result.stations.baseline.tolist() == pytest.approx(expected, rel=1e-5)
    assert f"Inverse distance gives {np.sqrt(np.mean((expected - table.v50) ** 2)):.2f}" in log.infos
