"""Exposure, measures, directions, orientation, classes and verdicts."""

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod
from scipy import stats

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.loads.risk import RiskOptions, assess_risk, long_axes
from windhazard.algorithms.risk_defaults import SYMMETRIES, UNKNOWN_DIRECTIONS

GUMBEL = pd.DataFrame({"location": [20], "scale": [2.5]})
ONE = pd.DataFrame({"n": [1]})
SECTORS = np.arange(12) * 30
WESTERLY = pd.DataFrame({"sector": SECTORS, "factor": 0.85 + 0.15 * np.cos(np.radians(SECTORS - 240))})
EVEN = {"unknown_direction": UNKNOWN_DIRECTIONS[1]}
exceeded = stats.gumbel_r(20, 2.5).sf


def curves(median, beta=0.0, measure="reference", **more):
    return pd.DataFrame({"median": np.atleast_1d(median), "beta": beta, "measure": measure, **more})


def risk(assets, fragility, options=None, hazard=GUMBEL, **more):
    return assess_risk(pd.DataFrame(assets), fragility, hazard, RiskOptions(**options or {}), **more).by_asset()


def shares(*values):
    return pd.DataFrame({"sector": np.arange(len(values)) * 360 / len(values), "share": values})


def test_one_capacity_in_each_measure_gives_one_risk():
    """NTC 2018, zone 1, category II, 8 m: c_e = 2.2123, and 864.2 Pa at 25 m/s."""
    mean = 0.19 * np.log(8 / 0.05)
    site = {"v_b": [25], "c_r": 1.039, "v_m": 25 * 1.039 * mean, "c_e": 2.2123}
    expected = risk(site, curves(37.5, 0.15), hazard=None).p_year[0]
    for own in (
        curves(37.5 * mean, 0.15, "mean"),
        curves(37.5 * np.sqrt(2.2123), 0.15, "Gust"),
        curves(37.5 * np.sqrt(2.2123) * 3.6, 0.15, "gust", unit="km/h"),
        curves(864.2 * 1.5**2, 0.3, "pressure"),
        curves(0.8642 * 1.5**2, 0.3, "pressure", unit="kN/m²"),
    ):
        assert risk(site, own, hazard=None).p_year[0] == pytest.approx(expected, rel=1e-3)


def test_a_curve_must_say_its_measure():
    bare = curves(40).drop(columns="measure")
    with pytest.raises(InputError, match="does not say which speed"):
        risk(ONE, bare)
    assert risk(ONE, bare, {"measure": "reference"}).p_year[0] == pytest.approx(exceeded(40))


def test_exposure_from_fields_from_site_wind_or_assumed():
    assets = {"k": [1.25, 0.8, None, 125, "high"], "g": 1.6}
    found = risk(assets, curves(64, measure="gust"), {"exposure_field": "k", "gust_field": "g"})
    assert found.p_year[:2].tolist() == pytest.approx(exceeded([32, 50]))
    assert found.status[2:].str[:18].tolist() == ["it lacks its expos", "its exposure facto", "its 'k' is not a p"]
    with pytest.raises(InputError, match="GUST_FIELD"):
        risk(assets, curves(64, measure="gust"), {"exposure_field": "k"})
    governing = {"c_exp": [0.9], "c_o": 1.2, "c_dir": 0.9, "v_m": 20, "v_gust": 30}
    assert risk(governing, curves(54, measure="gust")).p_year[0] == pytest.approx(exceeded(54 / 1.62))
    bare = risk({"height (ft)": [100, None]}, curves(40, measure="mean"))
    assert bare.p_year.tolist() == pytest.approx(exceeded([40 * np.log(200) / np.log(30.48 / 0.05), 40]))
    assert bare.note[1] == "open, flat country is assumed; a height of 10 m is assumed"


def sector_table(station="a", lon=9.0, **more):
    return pd.DataFrame({"station": station, "sector": [0, 90, 180, 270], "lon": lon, "lat": 45, "height": 10, **more})


def test_exposure_by_sector_meets_the_wind_from_that_sector():
    table = sector_table(factor=[1.25, 1, 0.8, 1], z0_local=0.05, z0_meso=0.05)
    site, gust = {"station": ["a"]}, np.sqrt(1 + 7 / np.log(200))
    for fragility in (curves(40, measure="mean"), curves(40 * gust, measure="gust")):
        assert risk(site, fragility, exposure=table).p_year[0] == pytest.approx(exceeded(32))
        southerly = risk(site, fragility, exposure=table, directions=shares(0, 0, 1, 0))
        assert southerly.p_year[0] == pytest.approx(exceeded(50))
    rate = -stats.gumbel_r.logcdf([32, 40, 50, 40], 20, 2.5).mean()
    assert risk(site, fragility, EVEN, exposure=table).p_year[0] == pytest.approx(-np.expm1(-rate))


def test_an_exposure_serves_only_its_own_site():
    table = pd.concat([sector_table("1", factor=1.25), sector_table("2", 9.1, factor=1)])
    assets = {"lon": [9.1, 9, 9.001, 9], "lat": 45, "height": [10, 10, 10, 30]}  # renumbered since
    found = risk(assets, curves(40, measure="mean"), exposure=table)
    assert found.p_year[:2].tolist() == pytest.approx(exceeded([40, 32]))
    assert "no site" in found.status[2]
    assert "another height" in found.status[3]


@pytest.mark.parametrize("directions", [None, WESTERLY, shares(1, 5, 2, 0, 3)])
@pytest.mark.parametrize("options", [None, EVEN])
@pytest.mark.parametrize("count", [4, 8, 36])
def test_a_fragility_alike_all_round_gives_the_answer_for_all_directions(directions, options, count):
    expected = risk(ONE, curves(45, 0.2)).p_year[0]
    for nudge in (0, 1e-9):  # so that the sum over directions is really taken
        around = curves(45 + nudge * np.arange(count), 0.2, direction=np.arange(count) * 360 / count)
        found = risk({"orientation": [0, 15, 77.7, None]}, around, options, directions=directions)
        assert found.p_year.tolist() == pytest.approx([expected] * 4, rel=1e-5)


def test_directions_against_independent_sectors_with_known_laws():
    """Each sector has a Gumbel law scaled by its factor. Only their product and the factors are given."""
    factors, speeds = WESTERLY.factor.to_numpy(), np.linspace(10, 70, 200)

    def rate(speed):
        return -stats.gumbel_r.logcdf(speed / factors, 17, 2.5).sum(axis=1)

    medians, turns = np.where(SECTORS == 90, 26, 40), [150, 60, 330]
    strength = stats.lognorm.ppf((np.arange(20_000)[:, None] + 0.5) / 20_000, 0.1)
    expected = [-np.expm1(-rate(strength * np.roll(medians, turn // 30))).mean() for turn in turns]
    hazard = pd.DataFrame({"speed": speeds, "rate": rate(speeds[:, None])})
    found = risk({"orientation": turns}, curves(medians, 0.1, direction=SECTORS), None, hazard, directions=WESTERLY)
    assert found.p_year.tolist() == pytest.approx(expected, rel=0.06)
    assert expected[0] > 20 * expected[2]


def test_an_orientation_turns_the_curves_clockwise():
    weak_right = curves([50, 30, 50, 50], direction=[0, 90, 180, 270])
    found = risk({"orientation": [90, 270, 135, None, -999]}, weak_right, directions=shares(0, 0, 1, 0))
    half = -np.expm1(stats.gumbel_r.logcdf([30, 50], 20, 2.5).mean())
    assert found.p_year[:4].tolist() == pytest.approx([exceeded(30), exceeded(50), half, exceeded(30)])
    assert "weakest side" in found.note[3]
    assert "no bearing" in found.status[4]
    unknown = risk({"orientation": [270]}, weak_right)
    assert (unknown.p_year[0], unknown.note[0]) == (
        pytest.approx(exceeded(30)),
        "the wind is taken from the worst direction",
    )


def test_the_worse_end_of_a_long_axis_and_the_worst_side_of_a_square_count():
    weak_front, axes = curves([30, 50, 50, 50], direction=[0, 90, 180, 270]), np.array([[0, 90, 90, 90], [2, 2, 1, 1]])
    found = risk({"orientation": [None, None, None, 0]}, weak_front, directions=shares(0, 0, 1, 0), axes=axes)
    assert found.p_year.tolist() == pytest.approx(exceeded([30, 50, 30, 50]))


def test_directions_without_a_curve_take_the_weakest_or_their_mirror_image(log):
    quarter, westerly = curves([30, 40, 50], direction=[0, 45, 90]), {"directions": shares(*(np.arange(8) == 6))}
    site = {"orientation": [0, 45]}
    assert risk(site, quarter, **westerly, monitor=log).p_year.tolist() == pytest.approx(exceeded([30, 30]))
    assert "take the weakest" in log.warnings
    for symmetry, medians in zip(SYMMETRIES[1:], ([50, None], [50, 40])):
        found = risk(site, quarter, {"symmetry": symmetry}, **westerly).p_year
        assert found[0] == pytest.approx(exceeded(medians[0]))
        assert medians[1] is None or found[1] == pytest.approx(exceeded(medians[1]))
    unfitted = curves([40, 50, 50, None], direction=[0, 90, 180, 270])
    assert risk(site, unfitted, **westerly).p_year[0] == pytest.approx(exceeded(40))


def test_each_asset_takes_its_own_station_s_directions():
    north, south = shares(1, 0, 0, 0).assign(station="n", lon=9), shares(0, 0, 1, 0).assign(station="s", lon=10)
    assets, table = {"lon": [9.1, 9.9, 20], "lat": 45, "orientation": 0}, pd.concat([north, south]).assign(lat=45)
    around = curves([40, 30, 50, 30], direction=[0, 90, 180, 270])
    assert risk(assets, around, directions=table).p_year.tolist() == pytest.approx(exceeded([40, 50, 30]))
    for found in (
        risk(assets, around, {"direction_source": "s"}, directions=table),
        risk(assets, around, None, GUMBEL.assign(station="s"), directions=table),
    ):
        assert found.p_year.tolist() == pytest.approx(exceeded([50] * 3))


@pytest.mark.parametrize(("lon", "lat"), [(9, 45), (179.9999, -70)])
def test_long_axes_are_against_true_north(lon, lat):
    bearings, corner = np.array([0, 30, 90, 135, 179]), np.degrees(np.arctan2(10, 40))
    towards = (bearings[:, None] + [corner, 180 - corner, 180 + corner, -corner, corner]).ravel()
    x, y, _ = Geod(ellps="WGS84").fwd(np.full(25, lon), np.full(25, lat), towards, np.full(25, 20))
    found, aspect = long_axes(x, y, np.array([5, 5, 0, 5, 5, 5]))
    assert np.isnan(found[2])
    assert (np.delete(found, 2) - bearings + 90) % 180 == pytest.approx(90, abs=0.01)
    assert np.delete(aspect, 2) == pytest.approx(4, rel=1e-4)


def test_classes_states_and_targets():
    fragility = curves(
        [30, 55, 45, None],
        **{"class": ["Shed", "shed", "hall", "barn"], "state": ["roof", "collapse", "collapse", "roof"]},
        target=[0.1, None, 1e-3, None],
    )
    assets = pd.DataFrame({"class": ["SHED", "hall", "tower", "barn"]}, index=[7, 5, 3, 1])
    risks = assess_risk(assets, fragility, GUMBEL)
    found = risks.by_asset()
    assert found.lim_state.tolist() == ["collapse", "collapse", "", ""]
    assert found.verdict.tolist() == ["exceeds", "meets", "", ""]
    assert found.risk_ratio[:2].tolist() == pytest.approx(exceeded([55, 45]) / [1e-7, 1e-3])
    assert (found.py_roof[7], found.pl_roof[7]) == pytest.approx((exceeded(30), 1 - (1 - exceeded(30)) ** 50))
    assert found.status[2:].tolist() == ["its class has no fragility", "its class has no curve of the wind for roof"]
    rows = risks.by_state()
    assert list(zip(rows.index, rows.lim_state, rows.verdict)) == [
        (7, "roof", "meets"),
        (7, "collapse", "exceeds"),
        (5, "collapse", "meets"),
        (3, "", ""),
        (1, "roof", ""),
    ]


def test_fields_stay_distinct_in_a_shapefile():
    found = risk(ONE, curves([30, 40], state=["roof damage (slight)", "roof damage (severe)"]))
    assert len({name[:10] for name in found}) == len(found.columns)
    assert found.py_2_roof_damage_severe[0] == pytest.approx(exceeded(40))


@pytest.mark.parametrize(
    ("fragility", "more", "message"),
    [
        (curves([30, 40]), {}, "overlap"),
        (curves([30, 40], direction=[None, 90]), {}, "overlap"),
        (curves([30, 40], **{"class": ["a", "b"]}), {}, "CLASS_FIELD"),
        (curves(40, 20), {}, "beta outside"),
        (curves(1.5, measure="pressure"), {}, "Check its unit"),
        (curves(900, measure="gust"), {}, "Check its unit"),
        (curves(1, measure="sa"), {}, "OTHER_FRAGILITY"),
        (curves(40, measure="peak"), {}, "not known"),
        (curves(40), {"hazard": None}, "There is no hazard"),
        (curves(40), {"options": {"measure": "gust"}}, "says reference, but MEASURE says gust"),
        (curves(40), {"directions": WESTERLY[1:]}, "go all round"),
        (curves(40), {"directions": sector_table(factor=1)}, "holds exposure"),
        (curves(40, measure="mean"), {"exposure": WESTERLY.assign(v50_all=25)}, "holds direction"),
        (curves(40), {"other_hazard": GUMBEL}, "Give both"),
    ],
)
def test_what_cannot_be_right_is_refused(fragility, more, message):
    with pytest.raises(InputError, match=message):
        risk(ONE, fragility, **more)
