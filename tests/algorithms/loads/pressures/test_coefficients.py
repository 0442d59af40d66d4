"""Peaks and pressures against Picozzi et al. (2022), closed forms, and simulations whose truth is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.loads.pressures import (
    Averaging,
    PeakOptions,
    Record,
    Site,
    Taps,
    Tunnel,
    averaging_time,
    envelope,
    gust_loading_factor,
    moving_average,
    pressure_coefficients,
    read_records,
    site_of,
)
from windhazard.algorithms.pressuredefaults import PANEL_FILTERS, PEAK_ESTIMATORS

FULL_SCALE = Tunnel(sampling_rate=10, length_scale=1, model_speed=25, turbulence=0.2)
POINT, SITE = Averaging(0), Site(25)
NOISE = np.random.default_rng(0).normal(size=(3, 8000))


def table_of(*records, tunnel=FULL_SCALE, site=SITE, averaging=POINT, **options):
    return pressure_coefficients(records, tunnel, site, averaging=averaging, **options).table


def row(table, tap, side="suction"):
    (found,) = table[(table.tap == tap) & (table.side == side)].index
    return table.loc[found]


def turning(*directions):
    return [Record.of({"a": -1 + 0.1 * NOISE[0]}, direction) for direction in directions]


def test_picozzis_averaging_times():
    assert averaging_time(1, 26.5) == pytest.approx(0.24, abs=0.005)  # printed as 0.25
    assert averaging_time(10, 26.5) == pytest.approx(0.76, abs=0.005)
    assert averaging_time(12.5, 22.5) == pytest.approx(1)  # Cook's, in 5.2


@pytest.mark.parametrize("window", [4, 7.3, 25])
def test_the_moving_average_scales_a_sine_by_sinc_and_does_not_delay_it(window):
    phase = 2 * np.pi * np.arange(1000) / 100
    expected = np.sinc(window / 100) * np.sin(phase)
    assert moving_average(np.sin(phase), window)[20:-20] == pytest.approx(expected[20:-20], abs=5e-4)


@pytest.mark.parametrize("estimator", PEAK_ESTIMATORS)
def test_the_peak_in_ten_minutes_of_a_model_whose_maxima_are_gumbel(estimator):
    """1:100 at 400 Hz and a quarter of the speed: 16 samples a second, and so 9,600 in ten minutes."""
    rng = np.random.default_rng(1)
    record = Record.of({str(tap): -rng.gumbel(1, 0.1, 6400) for tap in range(120)}, 0)
    table = table_of(record, tunnel=Tunnel(400, 100, 6.25), options=PeakOptions(estimator=estimator))
    suction = table[table.side == "suction"]
    assert (suction.step[0], suction.epoch[0]) == pytest.approx((1 / 16, 25))
    bias = 0.01 if estimator == "L-moments" else 0.03
    assert suction["mode"].mean() == pytest.approx(1 + 0.1 * np.log(9600), rel=bias)
    assert suction.peak.mean() == pytest.approx(-(1 + 0.1 * (np.log(9600) + 1.4)), rel=bias)
    assert suction.peak_se.mean() == pytest.approx(suction.peak.std(), rel=0.15)


def test_the_routes_follow_equations_14_16_17_and_24():
    table = table_of(*turning(0), site=Site(25, gust_factor=2.8))
    for side, sign in (("suction", -1), ("pressure", 1)):
        own = row(table, "a", side)
        assert own.peak == pytest.approx(sign * (own["mode"] + 1.4 * own.scale))
        assert own.pseudo == pytest.approx(own.peak / 2.4)
        assert (own.q_m, own.q_p) == pytest.approx((390.625, 1093.75))
        assert (own.w_cm, own.w_gust, own.w_mean) == pytest.approx(
            (390.625 * own.peak, 1093.75 * own.pseudo, 1093.75 * own["mean"])
        )
    alike = table_of(*turning(0), site=Site(25, gust_factor=float(gust_loading_factor(0.2))))
    assert alike.w_gust.tolist() == pytest.approx(alike.w_cm.tolist())
    assert stats.gumbel_r.cdf(PeakOptions().variate) == pytest.approx(0.78, abs=0.002)


def test_duration_and_fractile_move_the_peak_along_the_distribution():
    usual = row(table_of(*turning(0)), "a")
    hourly = row(table_of(*turning(0), options=PeakOptions(duration=3600, fractile=0.57)), "a")
    assert hourly.peak == pytest.approx(-stats.gumbel_r.ppf(0.57 ** (1 / 6), usual["mode"], usual.scale))
    assert row(table_of(*turning(0), options=PeakOptions(duration=20)), "a").epochs == 40


def test_what_is_assumed_is_warned_of_and_written_down(log):
    table = pressure_coefficients(turning(0, 90), monitor=log).table
    assert set(table.assumed) == {"SPEED=26.5; SAMPLING_RATE=500; LENGTH_SCALE=100; MODEL_SPEED=8.8; TURBULENCE=0.19"}
    assert log.warnings.count("Assumed") == 5
    assert table.step[0] == pytest.approx(100 * 8.8 / 26.5 / 500)
    assert set(table_of(*turning(0)).assumed) == {""}


def test_a_slow_record_is_taken_as_full_scale_and_a_given_rate_wins(log):
    record = replace(turning(0)[0], step=0.1)
    assert table_of(record, tunnel=Tunnel()).step[0] == pytest.approx(0.1)
    assert table_of(record, tunnel=Tunnel(20, 1, 12.5), monitor=log).step[0] == pytest.approx(0.025)
    assert "replaces the 10 Hz" in log.warnings
    assert table_of(replace(record, full_scale=True), tunnel=Tunnel(500, 100, 8.8)).step[0] == 0.1


def test_a_record_too_short_for_its_area_is_refused():
    with pytest.raises(InputError, match="an epoch is shorter than 10"):
        table_of(*turning(0), averaging=Averaging(time=30))


TAPS = pd.DataFrame({"Tap": [1, 2, 2, 3], "Panel": list("AABB"), "Area (m²)": [1, 3, 2, 2], "x": [0, 4, 4, 8]})


def test_a_panel_is_the_weighted_mean_of_its_own_direction():
    records = [Record.of({f"0{n}": -n * k + 0.1 * NOISE[n - 1] for n in (1, 2, 3)}, k) for k in (1, 2)]
    table = table_of(*records, taps=Taps.of(TAPS), averaging=Averaging(panel_filter="None"))
    for k in (1, 2):
        panel = row(table[table.direction == k], "A")
        assert (panel["mean"], panel["std"]) == pytest.approx((-1.75 * k, 0.1 * np.hypot(0.25, 0.75)), rel=0.03)
        assert (panel.kind, panel.area, panel.x, panel.tau) == ("panel", 4, 3, 0)


def test_each_filter_of_panels_leaves_the_variance_of_its_window():
    record = Record.of({str(n): NOISE[n - 1] for n in (1, 2, 3)}, 0)
    for choice, area in zip(PANEL_FILTERS, (2, 4)):
        panel = row(table_of(record, taps=Taps.of(TAPS), averaging=Averaging(panel_filter=choice)), "B")
        window = 10 * 4.5 * np.sqrt(2 * area) / 25
        edge = (window - 1) / 2 % 1
        assert panel["std"] ** 2 == pytest.approx((window - 2 * edge + 2 * edge**2) / window**2 / 2, rel=0.08)


def test_a_panel_that_lacks_a_tap_has_no_value_nor_has_its_envelope(log):
    series = {str(n): -1 + 0.1 * NOISE[n - 1] for n in (1, 2, 3)}
    records = [Record.of(series, 0), Record.of({**series, "1": np.zeros(8000), "3": series["3"][:-9]}, 90)]
    worst = envelope(table_of(*records, taps=Taps.of(TAPS), monitor=log))
    assert row(worst, "A").status == "at 90°, no usable series for tap 1"
    assert "differ in length" in row(worst, "B").status
    assert np.isnan([row(worst, "A").peak, row(worst, "1").w_cm]).all()
    assert row(worst, "2").status == "ok"
    assert "No peak for A" in log.warnings


def test_panels_numbered_like_taps_stay_apart():
    record = Record.of({str(n): -n + 0.1 * NOISE[n - 1] for n in (1, 2, 3)}, 0)
    taps = Taps.of(TAPS.assign(Panel=[1, 1, 2, 2]))
    assert table_of(record, taps=taps).tap.unique().tolist() == ["1", "2", "3", "panel 1", "panel 2"]
    assert (taps.rows_of("2"), taps.rows_of("panel 2")) == ([1, 2], [2, 3])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"Panel": list("AAAB")}, "lists tap 2 twice"),
        ({"Area (m²)": [1, 0, 1, 1]}, "not above 0"),
        ({"Area (m²)": [1, None, 1, 1]}, "no area for tap 2"),
        ({"Tap": list("wxyz")}, "Use the same ids"),
    ],
)
def test_a_faulty_table_of_taps(change, cause):
    with pytest.raises(InputError, match=cause):
        table_of(Record.of({"1": NOISE[0]}, 0), taps=Taps.of(TAPS.assign(**change)))


FACTORS = pd.DataFrame({"sector": [0, 90, 180, 270], "factor": [0.7, 0.8, 0.9, 1.0], "exposure": "corrected"})


def test_the_envelope_takes_the_worst_coefficient_and_the_worst_pressure():
    records = [Record.of({"a": size * (-1 + 0.1 * NOISE[0])}, angle) for angle, size in ((0, 1.2), (270, 1))]
    table = table_of(*records, site=replace(SITE, orientation=0).with_direction_factors(FACTORS))
    suction, pressure = row(envelope(table), "a"), row(envelope(table), "a", "pressure")
    assert (suction.direction, suction.w_dir, suction.tested, pressure.direction) == (0, 270, 2, 270)
    assert suction.w_cm == pytest.approx(390.625 * suction.peak / 1.2)


@pytest.mark.parametrize(
    ("directions", "turn", "expected"),
    [
        ((0, 90, 180, 270), {"orientation": 90}, [0.8, 0.9, 1, 0.7]),
        ((0, 90, 180, 270), {"orientation": 90, "clockwise": False}, [0.8, 0.7, 1, 0.9]),
        ((45,), {"orientation": 0}, [0.8]),
        ((0, 20, 40), {"orientation": 0}, [0.7, 0.7, 0.8]),
        ((np.nan,), {}, [1]),
    ],
)
def test_a_direction_takes_the_worst_sector_that_it_stands_for(directions, turn, expected):
    table = table_of(*turning(*directions), site=replace(SITE, **turn).with_direction_factors(FACTORS))
    assert table.c_dir[::2].tolist() == pytest.approx(expected)
    assert table.q_m[::2].tolist() == pytest.approx(390.625 * np.square(expected))


def test_a_site_by_sector_gives_each_direction_its_own_wind(log):
    sectors = pd.DataFrame({"station": "S", "sector": [0, 90, 180, 270], "v_m": [30, 24, 20, 22], "rho": 1.2})
    site = site_of(sectors.assign(q_p=[1100, 1200, 700, 800]))
    table = table_of(*turning(0, 90, 180, 270), site=site, monitor=log)[::2]
    assert table.q_m.tolist() == pytest.approx((0.6 * sectors.v_m**2).tolist())
    assert table.q_p.tolist() == pytest.approx([1100, 1200, 700, 800])
    assert "ORIENTATION=0" in table.assumed[0]
    with pytest.raises(InputError, match="holds a direction factor already"):
        site_of(sectors.assign(c_dir=0.9)).with_direction_factors(FACTORS)


def test_choosing_a_site(log):
    sites = pd.DataFrame({"v_m": ["20,5", "30", None], "q_p": [700, 1400, None], "status": ["ok", "ok", "abroad"]})
    assert site_of(sites, monitor=log).speed == 30
    assert "site 2, the highest" in log.warnings
    assert site_of(sites, "1").gust_factor == pytest.approx(700 / (0.625 * 20.5**2))
    assert site_of(pd.DataFrame({"v_m": [25], "i_v": [0.2]})).gust_factor == pytest.approx(2.4)
    for table, name, cause in (
        (sites, "3", "no mean speed: abroad"),
        (sites, "4", "no site '4'"),
        (sites.assign(q_p=sites.q_p / 1000), "1", "q_p in Pa"),
        (sites.rename(columns={"v_m": "v_m (km/h)"}), "1", "another unit"),
    ):
        with pytest.raises(InputError, match=cause):
            site_of(table, name)


def test_the_real_roof_corner_against_pandas_and_scipy(data):
    cp = pd.read_csv(data / "windtunnel/jp1tap813wind315.csv").value
    step = 100 * 8.8 / 26.5 / 500
    maxima = (-cp).rolling(11, center=True).mean().groupby(np.arange(len(cp)) // (len(cp) // 16)).max()
    location, scale = stats.gumbel_r.fit(maxima)
    table = pressure_coefficients(
        read_records(data / "windtunnel", direction=315),
        averaging=Averaging(time=11 * step),
        options=PeakOptions(estimator="Maximum likelihood"),
    ).table
    assert row(table, "813").peak == pytest.approx(-location - scale * (1.4 + np.log(600 / (3112 * step))), rel=1e-4)
