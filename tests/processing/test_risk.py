"""Fragility and Risk in QGIS: chained to their neighbours, on users' layers, and as the shipped model."""

from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from helpers import geotiff
from inqgis import Feedback, points, run, table
from pyproj import Geod, Transformer
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingException, QgsVectorLayer
from scipy import stats

from windhazard.processing import direct, outputs

exceeded = stats.gumbel_r(20, 2.5).sf


@pytest.fixture
def csv(tmp_path):
    def write(name, **fields):
        pd.DataFrame(fields).to_csv(tmp_path / f"{name}.csv", index=False)
        return tmp_path / f"{name}.csv"

    return write


def footprint(lon, lat, bearing, crs):
    """The ring of a rectangle of 40 by 10 m, as WKT."""
    corner = np.degrees(np.arctan2(10, 40))
    towards = bearing + np.array([corner, 180 - corner, 180 + corner, -corner, corner])
    ring = Geod(ellps="WGS84").fwd(np.full(5, lon), np.full(5, lat), towards, np.full(5, np.hypot(20, 5)))[:2]
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(*ring)
    return [f"{a!r} {b!r}" for a, b in zip(x.tolist(), y.tolist())]


def layer_of(kind, crs, fields, rows):
    layer = QgsVectorLayer(f"{kind}?crs={crs}&" + "&".join(f"field={own}" for own in fields), "assets", "memory")
    for wkt, *values in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(values)
        layer.dataProvider().addFeature(feature)
    return layer


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3035"])
def test_footprints_face_their_true_bearings_and_keep_their_fields(crs, csv, tmp_path):
    rings = [footprint(28, 65, bearing, crs) for bearing in (20, 110, 20)]  # where the grid's north is 15° off
    rings[2][1:3] = rings[2][2:0:-1]  # crosses itself
    rows = [(f"MULTIPOLYGON Z((({', '.join(f'{own} 5' for own in ring)})))", "in use", 7) for ring in rings]
    assets = layer_of("MultiPolygonZ", crs, ["status:string", "Target:integer"], [*rows, ("", "planned", 8)])
    result = run(
        "risk",
        ASSETS=assets,
        FRAGILITY=csv("curves", direction=[0, 90], median=[50, 30], beta=0, measure="reference"),
        SYMMETRY=2,
        HAZARD=csv("fit", location=[20], scale=2.5),
        DIRECTIONS=csv("rose", sector=np.arange(12) * 30, share=1 * (np.arange(12) == 7)),
        LONG_AXIS=True,
        OUTPUT=tmp_path / "risk.gpkg",
    )
    found = table(result["OUTPUT"])
    assert found.axis[:3].tolist() == pytest.approx([20, 110, 20], abs=0.01)
    assert found.p_year.tolist() == pytest.approx(exceeded([50, 30, 50, 30]))
    assert (found.in_status[3], found.in_Target[3], found.status[3]) == ("planned", 8, "ok")
    assert found.wkt[0].startswith("MULTIPOLYGON")


@pytest.mark.parametrize("method", range(5))
def test_fits_of_every_kind_of_sample_chain(method, stages, csv, tmp_path):
    maxima = run("extractmaxima", **stages["extractmaxima"]["inputs"], METHOD=method, OUTPUT=tmp_path / "maxima.gpkg")
    settings = {"RETURN_PERIODS": "50, 1000", "TESTS": False, "INTERVAL": 2}
    path = run("fitextremes", INPUT=maxima["OUTPUT"], **settings, OUTPUT=tmp_path / "fits.shp")["OUTPUT"]
    fits = table(path)
    curves = csv("curves", **{"class": fits.station}, median=fits.v1000, beta=0, measure="reference")
    result = run("risk", ASSETS=path, CLASS_FIELD="station", FRAGILITY=curves, HAZARD=path, OUTPUT=tmp_path / "r.gpkg")
    found = table(result["OUTPUT"])
    assert found.p_year.tolist() == pytest.approx([1e-3] * len(fits), rel=1e-3)
    assert found.hazard_src.tolist() == fits.station.tolist()


def test_exposure_and_directions_chain_from_their_algorithms(stages, csv, tmp_path):
    fits, factors = (stages.output(name) for name in ("fitextremes", "exposurefactors"))
    inputs = {"ASSETS": fits, "HAZARD": fits, "EXPOSURE": factors}
    inputs["FRAGILITY"] = csv("curves", median=[30], beta=0, measure="mean")
    worst = table(run("risk", **inputs, OUTPUT=tmp_path / "worst.gpkg")["OUTPUT"])
    highest = table(factors).groupby("station").factor.max()[worst.station].to_numpy()
    assert worst.p_year.tolist() == pytest.approx(stats.gumbel_r.sf(30 / highest, worst.location, worst.scale))
    directed = run("risk", **inputs, DIRECTIONS=stages.output("directionalfactors"), OUTPUT=tmp_path / "some.gpkg")
    found = table(directed["OUTPUT"])
    assert (found.p_year <= worst.p_year * 1.0001).all()
    assert (found.p_year < worst.p_year * 0.9).any()
    assert found.note.isna().all()


def test_site_wind_s_pressure_is_exceeded_once_in_fifty_years(small_network, stages, csv, tmp_path):
    sites = stages.output("qualitycontrol")
    outputs = {"OUTPUT": tmp_path / "wind.gpkg", "BY_SECTOR": tmp_path / "sectors.gpkg"}
    wind = run("sitewind", SITES=sites, BASIC_SPEED=25, LANDCOVER=small_network.landcover, **outputs)
    design = table(wind["OUTPUT"])
    curves = csv("curves", **{"class": design.station}, median=design.q_p, beta=0, measure="pressure")
    for name, more in (("governing", {}), ("by sector", {"EXPOSURE": wind["BY_SECTOR"]})):
        inputs = {"ASSETS": wind["OUTPUT"], "FRAGILITY": curves, "CLASS_FIELD": "station", **more}
        found = table(run("risk", **inputs, OUTPUT=tmp_path / f"{name}.gpkg")["OUTPUT"])
        assert found.p_year.tolist() == pytest.approx([0.02] * len(design))


def test_hazard_maps_chain(stages, csv, tmp_path):
    maps = {name: tmp_path / f"{name}.tif" for name in ("LOCATION", "SCALE")}
    fits = stages.output("fitextremes")
    run("hazardmap", STATIONS=fits, OUTPUT=tmp_path / "v50.tif", **maps)
    inputs = {"ASSETS": fits, "FRAGILITY": csv("curves", median=[30], beta=0.1, measure="reference")}
    found = table(run("risk", **inputs, **maps, OUTPUT=tmp_path / "risk.gpkg")["OUTPUT"])
    assert found.hazard_v50.mean() == pytest.approx(found.v50.mean(), rel=0.03)
    with pytest.raises(QgsProcessingException, match="not of the Gumbel location"):
        run("risk", **inputs, LOCATION=tmp_path / "v50.tif", SCALE=maps["SCALE"], OUTPUT="TEMPORARY_OUTPUT")
    with pytest.raises(QgsProcessingException, match="both LOCATION and SCALE"):
        run("risk", **inputs, SCALE=maps["SCALE"], OUTPUT="TEMPORARY_OUTPUT")


def test_an_earthquake_s_stripes_are_added_and_each_state_gets_a_row(csv, tmp_path):
    stripes = csv("stripes", **{"Sa (g)": [0.5, 2]}, state="collapse", trials=1000, failures=[100, 900])
    quake = run("fragility", INPUT=stripes, OUTPUT=tmp_path / "quake.csv", PLOT=tmp_path / "quake.png")
    sites = run("risk", **_two_states(csv), OUTPUT=tmp_path / "wind alone.gpkg")["OUTPUT"]
    result = run(
        "risk",
        **{**_two_states(csv), "ASSETS": sites},
        OTHER_HAZARD=csv("hazard", **{"Sa (g)": [0.01, 10]}, return_period=[10, 1e7]),
        OTHER_FRAGILITY=quake["OUTPUT"],
        LIFETIME=100,
        TARGET=1e-3,
        OUTPUT=tmp_path / "risk.gpkg",
        BY_STATE=tmp_path / "states.gpkg",
    )
    rate = 1e-5 * np.exp(2 * (np.log(2) / stats.norm.ppf(0.9)) ** 2)
    rows = table(result["BY_STATE"])
    assert rows.p_other.tolist() == pytest.approx([0, -np.expm1(-rate)])
    assert rows.p_life[1] == pytest.approx(1 - (1 - exceeded(50)) ** 100 * np.exp(-100 * rate))
    assert rows.verdict.tolist() == ["exceeds", "meets"]
    assert rows.in_p_year.tolist() == pytest.approx([exceeded(30)] * 2)
    assert (tmp_path / "quake.png").stat().st_size > 5000


def _two_states(csv):
    return {
        "ASSETS": points([(9, 45, "a")], ["name:string"]),
        "HAZARD": csv("fit", location=[20], scale=2.5),
        "FRAGILITY": csv("curves", state=["roof", "collapse"], median=[30, 50], beta=0, measure="reference"),
    }


def test_pressure_coefficients_chain_to_a_simulation(stages, tmp_path):
    inputs = {"INPUT": stages.output("pressurecoefficients"), "OUTPUT": tmp_path / "curves.gpkg"}
    with pytest.raises(QgsProcessingException, match="needs either RESISTANCE"):
        run("fragility", **inputs)
    feedback, peaks = Feedback(), table(inputs["INPUT"])
    curves = table(run("fragility", feedback, **inputs, RESISTANCE=3000, RESISTANCE_COV=0, TURBULENCE=0)["OUTPUT"])
    assert len(curves) == peaks.direction.nunique(dropna=False)
    for curve, (_, own) in zip(curves["median"], peaks.groupby("direction", dropna=False)):
        survival = stats.gumbel_r.cdf(3000 / (0.625 * curve**2), own["mode"], own.scale).prod()
        assert survival == pytest.approx(0.5, abs=0.015)
    assert "turbulence intensity of 0 " in feedback.infos


def test_the_model_gives_the_code_s_pressure_and_its_probability(csv, tmp_path):
    """NTC 2018, zone 1, 350 m, category II, 8 m: 864.2 Pa, which is exceeded about once in 50 years."""
    grid = (8.4, 0.002, 0, 45.6, 0, -0.002)
    geotiff(tmp_path / "dem.tif", np.full((100, 100), 350, np.int16), grid, "EPSG:4326")
    geotiff(tmp_path / "fields.tif", np.full((100, 100), 12, np.uint8), grid, "EPSG:4326")
    shape = f"POLYGON(({', '.join(footprint(8.5, 45.5, 30, 'EPSG:32632'))}))"
    rows = [(shape, 8, "shed"), (shape, 8, "hall"), (shape, 8, "tower"), ("", 8, "shed")]
    result = run(
        "Building risk model",
        BUILDINGS=layer_of("Polygon", "EPSG:32632", ["top:double", "use:string"], rows),
        HEIGHT_FIELD="top",
        CLASS_FIELD="use",
        DEM=tmp_path / "dem.tif",
        LANDCOVER=tmp_path / "fields.tif",
        FRAGILITY=csv("curves", **{"class": ["shed", "hall"]}, median=[864.2, 2 * 864.2], beta=0, measure="pressure"),
        RETURN_PERIOD=100,
        TARGET=1e-3,
        **{"risk:RISK": tmp_path / "risk.gpkg"},
    )
    found = table(result["risk:RISK"])
    assert found.q_p[:3].tolist() == pytest.approx([864.2 * 0.75**2 * (1 + 0.2 * 4.60015)] * 3, rel=1e-4)
    assert found.p_year[:2].tolist() == pytest.approx(stats.gumbel_r.sf((np.array([1, 2]) / 0.75**2 - 1) / 0.2), 1e-3)
    assert found.verdict[:2].tolist() == ["exceeds", "meets"]
    assert found.status[:3].tolist() == ["ok", "ok", "its class has no fragility"]
    assert found.status[3] != "ok"
    assert found.p_year[2:].isna().all()
    assert not [name for name in found if name.startswith("in_")]


def test_a_layer_that_is_handed_on_in_memory_gives_what_its_file_gives(csv, tmp_path, monkeypatch):
    grid = (8.4, 0.002, 0, 45.6, 0, -0.002)
    shape = f"POLYGON(({', '.join(footprint(8.5, 45.5, 30, 'EPSG:32632'))}))"
    rows = [(shape, 1, 8, "shed", None), (shape, 2, None, "", 3), ("", 5, 300, "shed", 2**33)]
    inputs = {
        "BUILDINGS": layer_of("Polygon", "EPSG:32632", ["fid:long", "height:double", "class:string", "n:long"], rows),
        "DEM": geotiff(tmp_path / "dem.tif", np.full((100, 100), 350, np.int16), grid, "EPSG:4326"),
        "LANDCOVER": geotiff(tmp_path / "fields.tif", np.full((100, 100), 12, np.uint8), grid, "EPSG:4326"),
        "FRAGILITY": csv("curves", median=[900], beta=0.1, measure="pressure"),
    }
    monkeypatch.setattr(direct, "LEAST_ROWS", 2)
    found = []
    for hand_on in (Mock(wraps=direct.hand_on), Mock()):
        monkeypatch.setattr(outputs, "hand_on", hand_on)
        found.append(table(run("Building risk model", **inputs, **{"risk:RISK": tmp_path / "r.gpkg"})["risk:RISK"]))
        assert (hand_on.call_count, direct._handed_on) == (1, {})
    pd.testing.assert_frame_equal(*found)
