"""The convolution for every kind of hazard, against closed forms and scipy's distributions and quadrature."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import geotiff
from scipy import integrate, stats

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.extremes import fit_extremes
from windhazard.algorithms.loads.risk import RiskOptions, assess_risk
from windhazard.algorithms.raster import Raster
from windhazard.algorithms.risk_defaults import CAPACITIES

ONE = pd.DataFrame({"n": [1]})
GUMBEL = pd.DataFrame({"location": [20], "scale": [2.5]})
STORMS = {"sample": "Independent storms", "rate": 8}
PEAKS = {"sample": "Peaks over a threshold", "rate": 3, "location": 16}


def curve(median=40, beta=0.15, **more):
    return pd.DataFrame([{"median": median, "beta": beta, "measure": "reference", **more}])


def risk(assets, fragility, hazard=None, options=None, **more):
    return assess_risk(assets, fragility, hazard, RiskOptions(**options or {}), **more).by_asset()


def convolved(exceedance, median, beta):
    """By Simpson's rule over the speed itself."""
    v = np.linspace(0.01, 400, 200_001)
    with np.errstate(all="ignore"):
        return integrate.simpson(exceedance(v) * stats.lognorm.pdf(v, beta, scale=median), x=v)


def power_law(k0, k, x, name="intensity"):
    return pd.DataFrame({name: x, "rate": k0 * np.array(x, dtype=float) ** -k})


@pytest.mark.parametrize(("k", "median", "beta"), [(4, 80, 0.2), (8, 50, 0.3), (10, 170, 0.15), (12, 120, 0.5)])
def test_a_power_law_of_the_wind_gives_the_closed_form(k, median, beta):
    k0 = 0.02 * 25.0**k
    exact = k0 * float(median) ** -k * np.exp(k**2 * beta**2 / 2)
    found = risk(ONE, curve(median, beta), power_law(k0, k, [20, 30, 60], "speed"), {"capacity": CAPACITIES[2]})
    assert -np.log1p(-found.p_year[0]) == pytest.approx(exact, rel=1e-8, abs=0)


def test_frechet_yearly_maxima_give_the_closed_form_where_failure_is_rare():
    frechet = pd.DataFrame({"location": [18], "scale": [18 / 9], "shape": [1 / 9]})
    exact = (18 / 150) ** 9 * np.exp(81 * 0.2**2 / 2)
    assert risk(ONE, curve(150, 0.2), frechet).p_year[0] == pytest.approx(exact, rel=1e-5, abs=0)


@pytest.mark.parametrize("beta", [0, 0.05, 0.4, 0.9])
def test_a_power_law_of_another_hazard_gives_the_closed_form_and_adds(beta, log):
    exact = 1e-5 * 0.8**-2.5 * np.exp(2.5**2 * beta**2 / 2)
    other = {"other_hazard": power_law(1e-5, 2.5, [0.05, 0.2, 0.5]), "other_fragility": curve(0.8, beta, measure="sa")}
    row = risk(ONE, curve(), GUMBEL, **other, monitor=log).iloc[0]
    wind = convolved(stats.gumbel_r(20, 2.5).sf, 40, 0.15)
    assert row.p_other == pytest.approx(-np.expm1(-exact), rel=1e-7)
    assert row.p_year == pytest.approx(1 - (1 - wind) * np.exp(-exact))
    assert row.p_life == pytest.approx(1 - (1 - wind) ** 50 * np.exp(-50 * exact))
    assert "beyond its curve's points" in row.note


def test_a_bent_curve_is_read_as_rates_periods_or_probabilities():
    x, rate = np.array([0.001, 0.1, 0.3, 1, 5]), np.array([0.3, 1e-2, 1e-3, 2e-5, 1e-9])
    exact = integrate.quad(
        lambda u: np.exp(np.interp(u, np.log(x), np.log(rate))) * stats.norm.pdf(u, np.log(0.6), 0.35),
        -5,
        1.6,
        points=np.log(x[1:4]),
    )[0]
    for kind in ({"rate": rate}, {"return_period": 1 / rate}, {"probability": -np.expm1(-50 * rate), "years": 50}):
        other = pd.DataFrame({"pga": x, **kind})[::-1]
        row = risk(ONE, curve(), GUMBEL, other_hazard=other, other_fragility=curve(0.6, 0.35, measure="pga")).iloc[0]
        assert -np.log1p(-row.p_other) == pytest.approx(exact, rel=1e-6)
        assert row.note == ""


def test_several_other_hazards_add_by_site_and_state():
    def hazard(name, lon, k0):
        return power_law(k0, 2, [0.01, 100]).assign(hazard=name, lon=lon, lat=45)

    other = pd.concat([hazard("quake", 9, 1e-5), hazard("quake", 10, 3e-5), hazard("Flood", 9.5, 4e-6)])
    fragility = pd.DataFrame({"hazard": ["quake", "flood"], "state": "collapse", "median": [1, 2], "beta": 0})
    wind = pd.concat([curve(state="damage"), curve(200, 0, state="Collapse")])
    assets = pd.DataFrame({"lon": [9.1, 9.9, 12], "lat": 45})
    found = risk(assets, wind, GUMBEL, other_hazard=other, other_fragility=fragility)
    assert found.py_collapse[:2].tolist() == pytest.approx([1.1e-5, 3.1e-5], rel=1e-4)
    assert found.p_other[0] == 0
    assert "over 50 km" in found.status[2]


@pytest.mark.parametrize(
    ("hazard", "fragility", "message"),
    [
        ({"sa": [0.1, 1], "rate": [1e-3, 1e-2]}, {}, "repeats or rises"),
        ({"sa": [0.1, 1], "rate": [1e-3, 0]}, {}, "at least two points"),
        ({"sa": [0.1, 1], "poe": [0.1, 0.02]}, {}, "in what time"),
        ({"pga": [0.1, 1], "rate": [1e-2, 1e-4]}, {}, "is pga, but that of its fragility is sa"),
        ({"sa (m/s2)": [1, 10], "rate": [1e-2, 1e-4]}, {"unit": "g"}, "unit of"),
        ({"sa": [0.1, 1], "rate": [1e-2, 1e-4]}, {"state": "CP"}, "the same name"),
    ],
)
def test_bad_other_hazards_are_refused(hazard, fragility, message):
    with pytest.raises(InputError, match=message):
        risk(
            ONE,
            curve(),
            GUMBEL,
            other_hazard=pd.DataFrame(hazard),
            other_fragility=curve(1, 0.3, measure="sa", **fragility),
        )


def poisson(rate, law):
    return lambda v: -np.expm1(-rate * law.sf(v))


FITS = [
    ({}, stats.gumbel_r(20, 2).sf),
    ({"family": "GEV", "shape": -0.1}, stats.genextreme(0.1, 20, 2).sf),
    ({"family": "GEV", "shape": -0.4}, stats.genextreme(0.4, 20, 2).sf),
    ({"shape": 0.15}, stats.genextreme(-0.15, 20, 2).sf),
    ({"family": "Weibull", "location": 0, "scale": 22, "shape": 5}, stats.weibull_min(5, 0, 22).sf),
    ({"family": "Three-parameter lognormal", "location": 12, "scale": 8, "shape": 0.3}, stats.lognorm(0.3, 12, 8).sf),
    ({"family": "Gumbel on squares", "location": 400, "scale": 90}, lambda v: stats.gumbel_r.sf(v**2, 400, 90)),
    ({"sample": "Monthly maxima", "rate": 12}, stats.gumbel_r(20 + 2 * np.log(12), 2).sf),
    ({"rate": 0.4}, lambda v: 0.4 * stats.gumbel_r.sf(v, 20, 2)),
    (STORMS, poisson(8, stats.gumbel_r(20, 2))),
    ({**PEAKS, "family": "Exponential"}, poisson(3, stats.expon(16, 2))),
    ({**PEAKS, "family": "Generalised Pareto", "shape": -0.1}, poisson(3, stats.genpareto(-0.1, 16, 2))),
    (
        {"loc_ts": 14, "scale_ts": 3.5, "rate_ts": 1},
        lambda v: -np.expm1(stats.gumbel_r.logcdf(v, 20, 2) + stats.gumbel_r.logcdf(v, 14, 3.5)),
    ),
]


@pytest.mark.parametrize(("median", "beta"), [(22, 0.5), (35, 0.2), (48, 0.12), (75, 0.1)])
def test_every_kind_of_fit_in_one_table_agrees_with_scipy_far_into_the_tail(median, beta):
    fits = pd.DataFrame([{"station": at, "location": 20, "scale": 2, **own} for at, (own, _) in enumerate(FITS)])
    found = risk(fits[["station"]], curve(median, beta), fits, {"station_field": "station"})
    expected = [convolved(exceedance, median, beta) for _, exceedance in FITS]
    assert found.p_year.tolist() == pytest.approx(expected, rel=1e-3, abs=1e-16)
    assert found.note.str.contains("upper end").tolist() == [own.get("shape", 0) < 0 for own, _ in FITS]


@pytest.mark.parametrize("family", ["Gumbel", "GEV", "Weibull", "Three-parameter lognormal", "Gumbel on squares"])
def test_a_fit_s_own_return_level_has_its_probability(family):
    maxima = pd.DataFrame({"speed": np.random.default_rng(0).gumbel(20, 2, 60)})
    fits = fit_extremes(maxima, distribution=family, periods=[50, 1000], interval="Asymptotic")
    row = risk(ONE, curve(fits.v1000.iloc[0], 0), fits).iloc[0]
    assert (row.p_year, row.hazard_v50) == pytest.approx((1e-3, fits.v50.iloc[0]))


def test_one_capacity_for_life_against_a_simulation():
    rng = np.random.default_rng(0)
    failed = rng.gumbel(20, 2.5, (100_000, 30)).max(axis=1) > rng.lognormal(np.log(38), 0.25, 100_000)
    fixed, renewed = (
        risk(ONE, curve(38, 0.25), GUMBEL, {"lifetime": 30, "capacity": own}) for own in CAPACITIES[:2][::-1]
    )
    assert fixed.p_life[0] == pytest.approx(failed.mean(), rel=0.02)
    assert fixed.p_year[0] == pytest.approx(renewed.p_year[0])
    assert renewed.p_life[0] == pytest.approx(1 - (1 - renewed.p_year[0]) ** 30)
    with pytest.raises(InputError, match="how many storms"):
        risk(ONE, curve(), GUMBEL, {"capacity": CAPACITIES[2]})


def test_a_curve_that_rests_on_guesses_is_noted():
    points = power_law(0.02 * 25.0**8, 8, [20, 30], "speed")
    assert "beyond its curve's points" in risk(ONE, curve(45), points).note[0]
    assert risk(ONE, curve(26, 0.03), points).note[0] == ""
    rare = pd.DataFrame([{**PEAKS, "family": "Exponential", "location": 25, "scale": 2, "rate": 0.1}])
    assert "threshold" in risk(ONE, curve(28), rare).note[0]
    assert risk(ONE, curve(45, 0.05), rare).note[0] == ""


@pytest.mark.parametrize(
    ("code", "law"),
    [
        ("NTC 2018", lambda y: 0.75 * np.sqrt(1 + 0.2 * y)),
        ("EN 1991-1-4", lambda y: np.sqrt((1 + 0.2 * y) / (1 - 0.2 * np.log(-np.log(0.98))))),
    ],
)
def test_a_basic_speed_follows_its_code_s_return_law(code, law):
    assets = pd.DataFrame({"v_b": [27], "code": code, "c_e": 2})
    for yearly in (0.1, 1e-3, 1e-9):
        found = risk(assets, curve(27 * law(stats.gumbel_r.isf(yearly)), 0), None)
        assert found.p_year[0] == pytest.approx(yearly, rel=1e-6, abs=0)


def test_a_code_of_the_user_s_own_needs_its_file(tmp_path):
    law = {"format": 1, "extends": "ntc_2018.json", "name": "Mine", "return_period": {"scale": 0.6, "k": 0.17, "n": 1}}
    (tmp_path / "mine.json").write_text(json.dumps(law))
    assets, fragility = pd.DataFrame({"v_b": [30], "code": "Mine", "c_e": 2}), curve(18 * (1 + 0.17 * 8), 0)
    with pytest.raises(InputError, match="CODE_FILE"):
        risk(assets, fragility)
    assert risk(assets, fragility, code=tmp_path / "mine.json").p_year[0] == pytest.approx(stats.gumbel_r.sf(8))


def test_maps_give_each_asset_its_own_curve(tmp_path):
    values = {"location": [[18.0, 24.0, -1]], "scale": [[2.0, 3.0, 2]]}
    for name, own in values.items():
        geotiff(tmp_path / f"{name}.tif", own, (9, 1, 0, 46, 0, -1), "EPSG:4326", nodata=-1)
    assets = pd.DataFrame({"lon": [9.5, 10.5, 11.5, 20, None], "lat": 45.5})
    with Raster(tmp_path / "location.tif") as location, Raster(tmp_path / "scale.tif") as scale:
        found = risk(assets, curve(), (location, scale))
        with pytest.raises(InputError, match="their order"):
            risk(assets, curve(), (scale, location))
    expected = [convolved(stats.gumbel_r(*own).sf, 40, 0.15) for own in ((18, 2), (24, 3))]
    assert found.p_year[:2].tolist() == pytest.approx(expected)
    assert found.status[2:].tolist() == ["off the hazard maps"] * 2 + ["it has no position"]


def test_the_nearest_or_the_named_station_serves_within_its_reach(log):
    fits = pd.DataFrame({"station": ["007", "b", "c"], "lon": [0, 1, 0.3], "lat": 0, "location": [20, 25, None]})
    fits = fits.assign(scale=2, exposure="uncorrected")
    assets = pd.DataFrame({"lon": [0.3, 0.6, 3, 0.6, 0.3, 0.3], "lat": 0, "own": ["", "", "", "007", "c", "7"]})
    found = risk(assets, curve(), fits, {"station_field": "own", "max_distance": 70}, monitor=log)
    assert found.hazard_src.tolist() == ["007", "b", "", "007", "", ""]
    assert found.hazard_km[:4].tolist() == pytest.approx(np.array([0.3, 0.4, 2, 0.6]) * 111.3195, rel=1e-5)
    assert [own[:21] for own in found.status[[2, 4, 5]]] == [
        "over 70 km from its s",
        "its station has no re",
        "its station is not in",
    ]
    assert "uncorrected" in found.note[0]
    assert risk(assets[:2], curve(), fits, {"station": "b", "max_distance": 100}).hazard_src.tolist() == ["b", "b"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tail": "Minima"}, "minima"),
        ({"v50": 35}, "v50 is 35.00, but the parameters give 29.75"),
        ({"location": 90, "scale": 9}, "outside 5 to 100 m/s"),
        ({"scale": -2}, "no valid scale"),
        ({"family": "Exponential"}, "needs the fields sample"),
        ({"sample": "Independent storms"}, "no valid scale, shape, rate"),
        ({"family": "Cauchy"}, "not known"),
    ],
)
def test_bad_fits_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        risk(ONE, curve(), GUMBEL.assign(**change))
