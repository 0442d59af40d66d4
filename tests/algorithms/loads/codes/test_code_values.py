"""The codes' numbers, against Ballio et al. 1999, Croce 2015, published examples and the formulas worked by hand."""

import doctest
import importlib
import json

import numpy as np
import pandas as pd
import pytest
from shapely.geometry import MultiPolygon, box

from windhazard.algorithms.about import RESOURCES
from windhazard.algorithms.errors import InputError
from windhazard.algorithms.loads.codes import (
    Surroundings,
    WindOptions,
    code_snow,
    code_wind,
    code_zones,
    load_code,
    return_coefficient,
    return_criterion,
    write_sheet,
)
from windhazard.algorithms.regions import Regions

BALLIO = pd.read_csv(RESOURCES / "tables" / "italy_return_criterion.csv")
EN = "EN 1991-1-4"
SITE = {"zone": 1, "altitude": 350, "category": "II", "height": 8, "c_t": 1}


def wind(code="NTC 2018", speed=None, options=None, **fields):
    table = pd.DataFrame(
        {name: np.ravel(cells) if np.ndim(cells) else cells for name, cells in fields.items()},
        index=None if any(map(np.ndim, fields.values())) else [0],
    )
    return code_wind(table, code, Surroundings(basic_speed=speed), options).results


@pytest.mark.parametrize("module", ["codefile", "formulas", "snow", "wind"])
def test_the_examples_in_docstrings_run(module):
    failed, attempted = doctest.testmod(importlib.import_module(f"windhazard.algorithms.loads.codes.{module}"))
    assert attempted > 0
    assert failed == 0


def test_ballios_64_rows():
    found = code_wind(BALLIO, "Italy 1996").results
    assert len(found) == 64
    assert found.v_m.tolist() == pytest.approx(BALLIO.v_criterion.tolist(), abs=0.1)
    assert set(found.status) == {"ok"}


def test_the_charts_give_ballios_categories():
    rows = BALLIO.dropna(subset=["roughness_class", "coast_km"]).reset_index(drop=True)
    found = code_wind(rows.drop(columns="category"), "Italy 1996").results
    assert len(rows) == 57
    assert rows.name[found.category != rows.category].tolist() == ["Garin", "Potenza"]


def test_the_worked_pressure_of_ntc():
    (row,) = wind(**SITE).itertuples()
    assert (row.v_b, row.c_r, row.q_r, row.status) == (25, 1, 390.625, "ok")
    assert row.c_e == pytest.approx(2.2123, abs=5e-5)
    assert row.q_p == pytest.approx(864.2, abs=0.05)


def test_the_published_pressures_of_en():
    found = wind(EN, 26, category=["III", "IV"], height=[8, 9])
    assert found.q_p.tolist() == pytest.approx([661.8, 497], abs=0.5)
    assert found.q_p.tolist() == pytest.approx((1 + 7 * found.i_v) * 1.25 * found.v_m**2 / 2)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("NTC 2018", [27, 31.75, 40.986, 42.112, 34.72, 42.112, 31.024, 30, 44.888]),
        ("NTC 2008", [27, 31.75, 41, 42, 34.75, 42, 31, 30, 45]),
        ("Italy 1996", [27.4, 35.8, 48, 49, 38.8, 49, 33.8, 31, 52]),
    ],
)
def test_each_zones_law_at_1200_m(code, expected):
    assert wind(code, **SITE | {"zone": range(1, 10), "altitude": 1200}).v_b.tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("zone", "rows"),
    [
        (1, "IV IV V V V, III III IV IV IV, II III III IV IV, II II II III IV"),
        (3, "IV IV V V V, III III IV IV IV, II III III IV IV, II II II III III"),
        (5, "IV IV V V V, III III IV IV IV, III III III IV IV, II II II III III"),
        (6, "III IV V V V, II III IV IV IV, II III III IV IV, I II II III III"),
        (7, "IV IV IV IV IV, IV IV IV IV IV, III III III III III, III III III III III"),
        (8, "IV IV IV IV IV, IV IV IV IV IV, III III III III III, II II II II II"),
        (9, "I I I I I, I I I I I, I I I I I, I I I I I"),
    ],
)
def test_the_charts_of_ntc_2018(zone, rows):
    places = {"coast_km": np.tile([10, 40, 41, 41, 41], 4), "altitude": np.tile([900, 900, 500, 750, 751], 4)}
    found = wind(zone=zone, roughness_class=np.repeat(list("ABCD"), 5), **places)
    assert found.category.tolist() == rows.replace(",", "").split()


def test_the_sea_and_each_editions_coastal_belt():
    assert wind(zone=[3, 7, 7, 8], altitude=0, coast_km=[-1, -0.4, -1, -0.4]).category.tolist() == [
        "I",
        "II",
        "I",
        "II",
    ]
    site = {"zone": 3, "altitude": 790, "coast_km": 35, "roughness_class": "D"}
    assert [wind(code, **site).category[0] for code in ("Italy 1996", "NTC 2008", "NTC 2018")] == ["III", "II", "II"]


def test_return_periods():
    assert return_coefficient([10, 50, 100]).tolist() == pytest.approx([0.9031, 1, 1.0392], abs=1e-4)
    assert return_coefficient([10, 50, 100], EN).tolist() == pytest.approx([0.9025, 1, 1.0385], abs=1e-4)
    found = wind(options=WindOptions(return_period=100), **SITE, t_r=[None, 10, None, 2], c_r=[None, None, 1.1, None])
    assert found.v_b.tolist() == [25] * 4
    assert found.v_r[:3].tolist() == pytest.approx([25.98, 22.58, 27.5], abs=0.01)
    assert found.q_p[2] == pytest.approx(864.2 * 1.21, abs=0.1)
    assert "outside the code's range" in found.status[3]
    with pytest.raises(InputError, match="return period"):
        return_coefficient(1)


def test_outside_the_range_is_never_ok(log):
    table = pd.DataFrame([SITE | {"altitude": 1500}, SITE | {"altitude": 2500}, SITE | {"height": 201}])
    found = code_wind(table, monitor=log).results
    assert found.v_b.tolist() == [30, 30, 25]
    assert found.status[0] == "ok"
    assert found.status[1] == "above 1500 m: outside the code's range, so the value is a lower bound"
    assert "over 200 m" in found.status[2]
    assert "1 of 3 sites (2): above 1500 m" in log.warnings


def test_what_is_not_known_is_flagged_and_severe():
    found = wind(zone=[6, 6, 9, 1], altitude=[0, 0, 0, None], coast_km=[None, 50, 5, 50], roughness_class=list("C  B"))
    assert found.category.tolist() == ["II", "II", "I", "IV"]
    assert [text.split(":")[0] for text in found.status] == [
        "no distance to the coast",
        "no land cover",
        "ok",
        "no altitude",
    ]
    assert wind(EN, 25, coast_km=[1, 3]).category.tolist() == ["0", "I"]


def test_cells_as_users_write_them():
    cells = {"Zone": ["Zona 1", "1.0"], "Altitude (ft)": ["1148,3", "1148,3"], "CATEGORY": ["ii", "2"], "height": "8"}
    assert wind(**cells).q_p.tolist() == pytest.approx([864.2] * 2, abs=0.05)
    assert wind(**SITE | {"category": None, "roughness_": "b", "coast_km (m)": 9000}).category[0] == "III"


@pytest.mark.parametrize(
    "bad", [{"zone": 12}, {"zone": -1}, {"category": "shed"}, {"height": 0}, {"altitude": -9999}, {"c_t": 0}]
)
def test_a_bad_cell_costs_its_row_and_is_kept(bad, log):
    ((name, value),) = bad.items()
    found = code_wind(pd.DataFrame([SITE, SITE | bad]), monitor=log).table
    assert found.status.tolist() == ["ok", f"its {name} cannot be used"]
    assert found.q_p.isna().tolist() == [False, True]
    assert found[f"in_{name}"][1] == value
    with pytest.raises(InputError, match=f"holds '{value}'.*IGNORE"):
        wind(**SITE | bad)


def test_fields_that_mean_something_else_are_kept():
    table = pd.DataFrame([SITE | {"category": "shed", "status": "built"}])
    found = code_wind(table, options=WindOptions(ignore=["Category"], category="II")).table
    assert found[["in_category", "in_status", "category", "status"]].values.tolist() == [["shed", "built", "II", "ok"]]
    assert found.note[0] == "category is that of the settings"


def test_an_earlier_output_passes_on_only_what_it_was_given(log):
    table = pd.DataFrame([{"zone": 3, "altitude": 790, "coast_km": 35, "roughness_class": "D"}])
    first = code_wind(table, "Italy 1996", options=WindOptions(return_period=500)).table
    again = code_wind(first, monitor=log).table
    pd.testing.assert_frame_equal(again, code_wind(table).table)
    assert "earlier output" in log.warnings
    with pytest.raises(InputError, match="no zone"):  # wind zone 3 is not snow zone 3
        code_snow(first)


def test_a_basic_speed_replaces_the_law_and_en_needs_one():
    found = wind(**SITE, v_b=[None, 30, 20])
    assert found.v_b.tolist() == [25, 30, 20]
    assert found.status.tolist() == ["ok", "ok", "the given basic speed is below the code's"]
    with pytest.raises(InputError, match="BASIC_SPEED"):
        wind(EN, category="II")


def test_the_profile_and_the_sheet(tmp_path):
    table = pd.DataFrame([SITE | {"name": "<b>A</b>"}, SITE | {"name": "B", "zone": 0}])
    found = code_wind(table, options=WindOptions(profile=(2, 4, 8, 250)))
    profile = found.profile()
    assert profile.v_m.tolist() == pytest.approx(25 * 0.19 * np.log(np.array([4, 4, 8, 250]) / 0.05))
    assert (profile.status == "ok").tolist() == [True, True, True, False]
    write_sheet(tmp_path / "sheet.html", found)
    page = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    for text in (
        "864.2 Pa",
        "2.2123",
        "3.3.7, table 3.3.II",
        "public transcriptions",
        "&lt;b&gt;A",
        "No value is given",
    ):
        assert text in page
    assert "<b>" not in page
    assert "http" not in page


def test_the_criterion_gives_ballios_errors():
    found = return_criterion(BALLIO)
    printed = 100 * (BALLIO.v_criterion / BALLIO.v_measured - 1)
    assert found.stations.error.tolist() == pytest.approx(printed.tolist(), abs=0.5)
    groups = found.statistics.set_index("group")
    assert groups.loc["all", ["n", "mean", "sd"]].tolist() == pytest.approx(
        [64, printed.mean(), printed.std()], abs=0.1
    )
    assert groups.loc["zone 2", "mean"] == pytest.approx((34 - 1 + 11 + 12) / 4, abs=0.5)
    assert (found.stations.error_best.abs() <= found.stations.error.abs() + 1e-9).all()


def test_the_criterion_recovers_a_known_category():
    truth = 27 * np.array([0.17, 0.19, 0.20, 0.22, 0.23]) * np.log(20 / np.array([0.01, 0.05, 0.1, 0.3, 0.7]))
    table = pd.DataFrame(SITE | {"zone": 3, "height": 20, "v50": [*truth * 1.01, None]})
    found = return_criterion(table)
    assert found.stations.best.tolist() == ["I", "II", "III", "IV", "V", ""]
    assert found.statistics.loc[0, ["n", "n_agree", "mean_best"]].tolist() == pytest.approx([5, 1, -100 / 101])
    with pytest.raises(InputError, match="corrected for exposure"):
        return_criterion(table.assign(exposure="corrected"))


def test_provinces_are_found_in_any_field_and_spelling():
    fields = {
        "town": ["Roma", "Cesena", "Merano", "Muggia", "Lipari"],
        "DEN_PROV": ["-", "Provincia di FORLI'-CESENA", "Bolzano/Bozen", "Trieste", "-"],
        "DEN_UTS": ["Città metropolitana di Reggio di Calabria", "FC", None, None, "Messina"],
    }
    shapes = [MultiPolygon([box(10 + at, 42, 11 + at, 43)]) for at in range(4)] + [
        MultiPolygon([box(9, 38, 9.1, 38.1)])
    ]
    zones = code_zones("NTC 2018", Regions(list("abcde"), shapes, "EPSG:4326", pd.DataFrame(fields)))
    found = zones.holding(np.array([10.5, 11.5, 12.5, 13.5, 9.05]), np.array([42.5] * 4 + [38.05]))
    assert [zones.names[index] for index in found] == ["4", "2", "1", "8", "9"]
    with pytest.raises(InputError, match="4 of 5 boundary polygons are in no zone"):
        code_zones("NTC 2018", Regions(list("abcde"), shapes, "EPSG:4326", pd.DataFrame(fields)[["town"]]))


def test_snow():
    table = pd.DataFrame({"zone": [1, 2, 3, 1, 2, 3, 3], "altitude": [200, 0, 10, 602, 481, 962, 2000]})
    found = code_snow(table)
    assert found.q_sk.tolist() == pytest.approx([1.5, 1, 0.6, 2.7, 1.7, 2.55, 0.51 * (1 + (1500 / 481) ** 2)])
    assert "lower bound" in found.status[6]
    assert code_snow(pd.DataFrame({"zone": ["I Alpina"], "altitude": 728}), "NTC 2018 snow").q_sk[0] == 2.78
    with pytest.raises(InputError, match="code for wind"):
        code_snow(table, "NTC 2018")


@pytest.mark.parametrize("name", ["NTC 2018", "Italy snow, Croce 2015", "NTC 2018 snow"])
def test_every_province_has_a_zone(name):
    code = load_code(name)
    assert {province for zone in code.zones for province in zone.provinces} == set(code.territory.provinces)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"air_densty": 1.2}, "key 'air_densty'"),
        ({"air_density": "1,25"}, "must be a number"),
        ({"format": 2}, "format 2"),
        ({"laws": {"1": {"v_b0": 25}}}, "lacks '2'"),
        ({"categories": {"I": {"k_r": 0.17, "z_0": 0.01, "z_min": 2}}}, "category 'IV'"),
        ({"zones": {"1": {"provinces": ["Atlantis"]}}}, "province 'Atlantis'"),
        ({"zones": {"1": {"regions": ["Lazio"]}, "2": {"regions": ["Lazio"]}}}, "several zones"),
        ({"extends": "absent.json"}, "Cannot read"),
    ],
)
def test_a_faulty_code_file_is_refused(change, message, tmp_path):
    path = tmp_path / "own.json"
    path.write_text(json.dumps({"format": 1, "extends": "ntc_2018.json", "name": "Own"} | change))
    with pytest.raises(InputError, match=message):
        load_code(path)


@pytest.mark.parametrize(
    ("field", "own", "setting", "options", "speed"),
    [
        ("height", 8, "HEIGHT", {"height": 30}, None),
        ("t_r", 10, "RETURN_PERIOD", {"return_period": 100}, None),
        ("c_r", 0.9, "RETURN_PERIOD", {"return_period": 100}, None),
        ("category", "II", "CATEGORY", {"category": "III"}, None),
        ("roughness_class", "C", "ROUGHNESS_CLASS", {"roughness_class": "B"}, None),
        ("v_b", 26, "BASIC_SPEED or WIND_MAP", {}, 31),
    ],
)
def test_a_setting_that_no_site_takes_is_named(field, own, setting, options, speed, log):
    def warned(cells):
        sites = pd.DataFrame({**SITE, field: cells})
        code_wind(sites, "NTC 2018", Surroundings(basic_speed=speed), WindOptions(**options), log)
        return f"{setting} has no effect: every site has its own {field}." in str(log.warnings)

    assert not warned([own, None])
    assert warned([own, own])
