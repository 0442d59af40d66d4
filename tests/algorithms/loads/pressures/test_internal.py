"""The equations of the hangar thesis, 5.1, against their closed forms and against scipy's own solvers."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.signal import lfilter
from scipy.special import lambertw

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.loads.pressures import (
    Averaging,
    Building,
    Outside,
    Record,
    Site,
    Taps,
    Tunnel,
    internal_pressure,
    leaky_response,
    opening_response,
    sudden_opening,
)

RHO, N_P0, U, CI, CL = 1.25, 1.4 * 101_325, 30.0, 0.89, 2.68
K = CL**-0.5
HANGAR, SHED = Building(20_000, 40), Building(5000, 0.1, 0.2)
TIME = np.arange(200) * 0.05


def gusts(seed, mean, count=200):
    return mean + lfilter([0.1], [1, -0.9], np.random.default_rng(seed).normal(size=count))


@pytest.mark.parametrize("flexibility", [0, 0.2, 5])
def test_the_frequencies_and_the_damping_number(flexibility):
    sound, volume = np.sqrt(N_P0 / RHO), 20_000 * (1 + flexibility)
    hangar, shed = replace(HANGAR, flexibility=flexibility), replace(SHED, flexibility=flexibility)
    assert hangar.helmholtz_frequency == pytest.approx(sound * 40**0.25 / np.sqrt(CI * volume) / (2 * np.pi))  # 5.13
    assert hangar.damping_number(U) == pytest.approx(
        np.sqrt(CL / CI) * U / sound * np.sqrt(volume / 40**1.5) / 2
    )  # 5.5
    cutoff = K * N_P0 * 0.05**1.5 / (2 * np.pi * RHO * 5000 * U * 0.02 * np.sqrt(1.2)) / (1 + flexibility)  # 5.18
    assert shed.characteristic_frequency(U, 0.8, -0.4) == pytest.approx(cutoff)


def test_the_mean_and_the_choice_of_model():
    assert SHED.steady(0.8, -0.4) == pytest.approx(0.8 / (1 + 4) - 0.4 / (1 + 1 / 4))  # 5.15
    assert [Building(100, 3, leaks).dominant for leaks in (0, 1, 1.01)] == [True, True, False]
    assert Building(100, 3, 1).steady(0.8, -0.4) == 0.8
    assert Building(100, 3, 1, model="Leaky").steady(0.8, -0.4) == pytest.approx(0.68)
    with pytest.raises(InputError, match="Give LEAKAGE_AREA"):
        Building(100, 3, model="Leaky")


def test_a_small_step_rings_at_the_helmholtz_frequency():
    times, cpi = sudden_opening(HANGAR, U, 1e-6)
    assert cpi * 1e6 == pytest.approx(1 - np.cos(2 * np.pi * HANGAR.helmholtz_frequency * times), abs=0.003)


def test_a_small_sine_is_magnified_as_by_a_linear_oscillator():
    omega, times = 2 * np.pi * HANGAR.helmholtz_frequency, np.arange(1000) * 0.01
    cpi = opening_response(HANGAR, U, 1e-6 * np.sin(omega * times / 2), 0.01)
    assert cpi * 1e6 == pytest.approx((np.sin(omega * times / 2) - np.sin(omega * times) / 2) / 0.75, abs=0.01)


@pytest.mark.parametrize("building", [HANGAR, Building(600, 1), Building(20_000, 2, flexibility=3), Building(50, 20)])
def test_the_first_overshoot_of_a_sudden_opening(building):
    """x'' + g x' |x'| + ω² x = 0 integrates to (1 + 2 g x0) exp(-2 g x0) = (1 - 2 g x1) exp(2 g x1)."""
    g = building.damping_number(U) ** 2
    overshoot = (1 + lambertw(-(1 + 2 * g * 0.7) * np.exp(-1 - 2 * g * 0.7)).real) / (2 * g)
    _, cpi = sudden_opening(building, U, 0.7)
    assert cpi.max() - 0.7 == pytest.approx(overshoot, rel=0.002)


@pytest.mark.parametrize(("flexibility", "pushes"), [(0, False), (2, False), (2, True)])
def test_a_gusty_opening_against_scipy(flexibility, pushes):
    """From the balance of mass and eq. 5.1 and 5.7, in pascals: the slug's speed and the pressure inside."""
    outer, roof, q = gusts(0, 0.7), gusts(1, -0.8) * pushes, RHO * U**2 / 2

    def inner(time, stored):
        return (stored + flexibility * q * np.interp(time, TIME, roof)) / (1 + flexibility)

    def rates(time, state):
        drop = q * np.interp(time, TIME, outer) - inner(time, state[1]) - CL * RHO * state[0] * abs(state[0]) / 2
        return drop / (CI * RHO * np.sqrt(40)), N_P0 * 40 * state[0] / 20_000

    start = (0, q * (outer[0] * (1 + flexibility) - flexibility * roof[0]))
    stored = solve_ivp(rates, TIME[[0, -1]], start, t_eval=TIME, rtol=1e-7, atol=1e-7).y[1]
    found = opening_response(replace(HANGAR, flexibility=flexibility), U, outer, 0.05, roof=roof if pushes else None)
    assert found == pytest.approx(inner(TIME, stored) / q, abs=0.001)


@pytest.mark.parametrize("building", [SHED, Building(5000, 1, 1.5), Building(5000, 0.02, 0.03, flexibility=1)])
def test_gusty_leaks_against_scipy(building):
    front, back, q = gusts(0, 0.7), gusts(1, -0.5) / 2, RHO * U**2 / 2

    def rate(time, cpi):
        drops = q * (np.array([np.interp(time, TIME, front), np.interp(time, TIME, back)]) - cpi)
        flows = K * np.array([building.opening, building.leakage]) * np.sign(drops) * np.sqrt(2 * np.abs(drops) / RHO)
        return N_P0 * flows.sum() / (5000 * (1 + building.flexibility)) / q

    expected = solve_ivp(rate, TIME[[0, -1]], [0.0], "LSODA", t_eval=TIME, rtol=1e-6, atol=1e-7).y[0]
    assert leaky_response(building, U, front, back, 0.05, initial=0) == pytest.approx(expected, abs=0.002)


def test_leaks_halve_the_power_at_the_characteristic_frequency():
    cutoff, phase = SHED.characteristic_frequency(U, 0.8, -0.4), 2 * np.pi * np.arange(600) / 100
    cpi = leaky_response(SHED, U, 0.8 + 1e-3 * np.sin(phase), -0.4 + 1e-3 * np.sin(phase), 1 / cutoff / 100)
    assert (cpi[300:] + 0.16) * 1e3 == pytest.approx(np.sin(phase[300:] - np.pi / 4) / np.sqrt(2), abs=0.005)


@pytest.mark.parametrize("building", [SHED, Building(100, 5, 5), Building(1e5, 0.01, 0.02), Building(500, 1, 0.4)])
def test_leaks_settle_at_the_mean_without_overshoot(building):
    _, cpi = sudden_opening(building, U, 0.8, -0.4, initial=-0.3)
    assert (cpi[-1], cpi.max()) == pytest.approx([building.steady(0.8, -0.4)] * 2, abs=1e-3)


def test_a_steady_wind_gives_the_net_pressure(log):
    outside = Outside(cp_opening=0.8, cp_roof=-1.2)
    row = internal_pressure(HANGAR, Site(U, 2.5), outside, monitor=log).summary.iloc[0]
    assert (row.model, row.cpi_mean, row.net_mean) == ("Dominant opening", 0.8, -2)
    assert (row.w_mean, row.w_step) == pytest.approx((-2 * 2.5 * 562.5, (-1.2 - row.cpi_step) * 562.5))
    assert (row.assumed, log.warnings) == ("", "")
    leaky = internal_pressure(SHED, Site(U, 2.5), outside).summary.iloc[0]
    assert (leaky.model, leaky.assumed) == ("Leaky", "CP_LEEWARD=-0.3")
    assert leaky.net_mean == pytest.approx(-1.2 - (0.8 - 4 * 0.3) / 5)


WALL = 0.7 + 0.3 * np.sin(np.arange(4000) * 2 * np.pi / 250)
RECORD = Record.of({"wall": WALL, "lee": -WALL / 2, "edge": -2 * WALL + 0.01 * gusts(0, 0, 4000), "mid": -WALL}, 0)
OPTIONS = {"tunnel": Tunnel(5, 1, U, 0.2), "averaging": Averaging(0)}


def test_slow_gusts_pass_through_an_opening_and_add_to_the_roofs_suction(log):
    result = internal_pressure(HANGAR, Site(U), records=[RECORD], net_series=True, monitor=log, **OPTIONS)
    row = result.summary.iloc[0]
    assert (row.opening, row.roof, row.status) == ("wall", "edge", "ok")
    assert (row.cpi_mean, row.cpi_high, row.cpi_low, row.std_ratio) == pytest.approx((0.7, 1, 0.4, 1), abs=0.01)
    assert (row.cp_roof, row.net_mean, row.net_peak, row.w_cm / 562.5) == pytest.approx((-1.4, -2.1, -3, -3), abs=0.03)
    assert result.series.net_mid.tolist() == pytest.approx(-2 * WALL, abs=0.01)
    assert set(result.net.tap) == {"lee", "edge", "mid"}
    assert "give OPENING_TAP" in log.warnings


def test_leaks_at_named_taps_and_a_panel_for_the_roof():
    taps = Taps.of(pd.DataFrame({"tap": ["edge", "mid"], "panel": "roof", "area": [1, 3]}))
    outside = Outside("wall", "lee", ["roof"])
    row = internal_pressure(Building(100, 1, 1), Site(U), outside, [RECORD], taps=taps, **OPTIONS).summary.iloc[0]
    assert (row.cpi_mean, row.cp_roof, row.std_ratio) == pytest.approx((0.175, -0.875, 0.25), abs=0.002)


def test_a_direction_without_the_openings_tap_keeps_its_row():
    other = Record.of({"edge": WALL}, 90)
    summary = internal_pressure(HANGAR, Site(U), Outside("wall", roof=["edge"]), [RECORD, other], **OPTIONS).summary
    assert summary.status.tolist() == ["ok", "no usable series for wall"]
    mistyped = internal_pressure(HANGAR, Site(U), Outside("wall", roof=["egde", "mid"]), [RECORD], **OPTIONS).summary
    assert "no net pressure for egde" in mistyped.status[0]
    assert np.isnan(mistyped.net_peak[0])
    with pytest.raises(InputError, match=r"no usable series for door\. The taps are wall, lee"):
        internal_pressure(HANGAR, Site(U), Outside("door"), [RECORD], **OPTIONS)
    with pytest.raises(InputError, match="need series"):
        internal_pressure(HANGAR, Site(U), Outside("door"))


def test_a_step_given_as_a_short_series_has_a_response_but_no_design_peak():
    record = Record.of({"door": np.r_[0, np.full(150, 0.7)], "roof": np.linspace(-1, -1.001, 151)})
    result = internal_pressure(HANGAR, Site(U), Outside("door"), [record], tunnel=Tunnel(100, 1, U, 0.2))
    row, overshoot = result.summary.iloc[0], sudden_opening(HANGAR, U, 0.7)[1].max()
    assert (row.cpi_max, row.net_min) == pytest.approx((overshoot, -1 - overshoot), abs=0.002)
    assert row.status.startswith("no peak: an epoch is shorter")
    assert np.isnan([row.cpi_high, row.net_peak, row.w_cm]).all()


def test_the_opening_is_driven_by_its_series_whatever_the_roofs_area():
    rows = [
        internal_pressure(HANGAR, Site(U), records=[RECORD], **{**OPTIONS, "averaging": Averaging(area)}).summary
        for area in (0, 400)
    ]
    assert rows[0].cpi_max[0] == rows[1].cpi_max[0]
    assert rows[0].net_min[0] < rows[1].net_min[0]


@pytest.mark.parametrize("building", [Building(50_000, 0.1), Building(50_000, 0.1, 0.05)])
def test_a_gust_at_the_very_start_is_no_peak_in_a_slow_building(building):
    record = Record.of({"wall": 0.7 + 0.6 * np.cos(np.arange(2000) * 2 * np.pi / 10)}, 0)
    row = internal_pressure(building, Site(U), records=[record], **OPTIONS).summary.iloc[0]
    assert row.cpi_max - row.cpi_min < 0.05
