"""Tables that were typed, printed, or written for another job."""

import numpy as np
import pandas as pd
import pytest

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.geodesy import geocentric
from windhazard.algorithms.loads.codes import code_wind
from windhazard.algorithms.loads.codes.outlines import Outline
from windhazard.algorithms.loads.pressures.calibration import station_climate
from windhazard.algorithms.loads.pressures.scaling import Assumptions
from windhazard.algorithms.loads.pressures.taps import Taps
from windhazard.algorithms.loads.risk import assess_risk

AT_25 = pd.DataFrame({"median": [25.0], "beta": 0.0, "measure": "reference"})


def test_the_v_ref_of_zones_counts_only_if_it_is_the_50_year_speed():
    quantities = ["v50", "", "v100", "v50 at sea level", "v50_se", "v50"]
    zones = pd.DataFrame({"v_ref": 25.0, "quantity": quantities, "exposure": [""] * 5 + ["uncorrected"]})
    found = assess_risk(zones, AT_25).by_asset()
    np.testing.assert_allclose(found.p_year, [0.02, 0.02, np.nan, np.nan, np.nan, 0.02], rtol=1e-5)
    assert "v_ref is v100" in found.status[2]
    assert found.note.str.contains("uncorrected").tolist() == [False] * 5 + [True]


def test_a_printed_table_of_gumbel_fits_serves_risk_and_calibration():
    fits = pd.DataFrame({"gumbel_location": [10.8], "gumbel_scale": 1.9, "v50": 18.5, "gev_shape": -0.3})
    found = assess_risk(pd.DataFrame({"name": ["a"]}), AT_25, fits).by_asset()
    assert found.p_year[0] == pytest.approx(-np.expm1(-np.exp(-(25 - 10.8) / 1.9)), rel=1e-5)
    assert station_climate(fits).speed(50) == pytest.approx(10.8 + 1.9 * 3.90194)
    with pytest.raises(InputError, match="v50 is 19"):
        assess_risk(pd.DataFrame({"name": ["a"]}), AT_25, fits.assign(v50=19))


def test_peaks_without_their_rate_are_not_calibrated_as_yearly_maxima():
    with pytest.raises(InputError, match="needs the fields sample"):
        station_climate(pd.DataFrame({"family": ["Exponential"], "location": 15, "scale": 2}))


def test_a_full_stop_does_not_cost_a_class_its_limit_state():
    curves = AT_25.iloc[[0, 0]].assign(**{"class": ["Shed.", "shed"]}, state=["roof", "collapse"], median=[25, 40])
    found = assess_risk(pd.DataFrame({"v_b": [25.0], "class": "shed"}), curves.reset_index(drop=True)).by_asset()
    assert (found.lim_state[0], found.p_year[0]) == ("roof", pytest.approx(0.02, rel=1e-5))


def test_a_panel_is_one_however_it_is_typed(log):
    taps = Taps.of(pd.DataFrame({"tap": ["101.0", "102.0", "103.0"], "panel": ["roof", "ROOF", "roof."], "area": 1}))
    assert taps.rows.panel.tolist() == ["roof"] * 3
    taps.check_against(["101", "102", "103"], Assumptions(log))
    assert not log.warnings


@pytest.mark.parametrize("fields", [("v_ref", "v_min", "v_max"), ("law", "v0", "a_max")])
def test_the_zones_of_our_own_maps_are_not_the_codes(fields):
    site = pd.DataFrame({"zone": [1], "altitude": 0, "category": "II", **dict.fromkeys(fields, 30)})
    with pytest.raises(InputError, match="no position and no zone"):
        code_wind(site)


@pytest.mark.parametrize(("altitudes", "doubted"), [([1.1, 350], True), ([1.1, 350.5], False), ([1.1, 3], False)])
def test_a_point_between_thousands_is_doubted(altitudes, doubted):
    sites = pd.DataFrame({"zone": 3, "altitude": altitudes, "category": "II", "c_t": 1})
    assert code_wind(sites).results.status.str.contains("thousands").tolist() == [doubted, False]


@pytest.mark.parametrize("within", [5, 12])
def test_many_places_get_the_distances_of_a_few(within):
    outline, places = Outline(np.array([[10.0, 45.0]])), geocentric(np.full(6000, 10.0), np.linspace(45.1, 45.2, 6000))
    km = np.linalg.norm(places - geocentric(10.0, 45.0), axis=1) / 1000
    np.testing.assert_allclose(outline.km(places, within), np.where(km < within, km, np.inf))


@pytest.mark.parametrize("other", ["1.250,5", "350,5"])
def test_a_point_beside_decimal_commas_is_not_read_as_one(other):
    sites = pd.DataFrame({"zone": 3, "altitude": ["1.100", other, "41"], "category": "II", "c_t": 1})
    assert code_wind(sites).results.status[0] == "its altitude cannot be used"
