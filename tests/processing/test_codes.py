"""Code wind, Code snow and Return criterion in QGIS, with its world map and with finer boundaries."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import geotiff
from inqgis import Feedback, band, points, run, table
from osgeo import gdal
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingException, QgsVectorLayer

from windhazard.algorithms.about import RESOURCES

STATIONS = RESOURCES / "tables" / "italy_air_force_119.csv"
# From the code's text and each station's name alone: its island, its side of Sardinia, its province or its city.
NAMED = {
    9: "Capri Carloforte Elba Guardiavecchia Lampedusa Pantelleria Ponza Ustica",
    6: "Alghero Caccia Frasca",
    5: "Cagliari CA OG NU OT",
    1: "PN NO BZ CN CO AL TN AO GO UD Bergamo Bolzano Brescia Milano Torino Treviso Udine Venezia Verona Vicenza",
    2: "RA MO Bologna Ferrara Forli Piacenza Rimini",
    3: "CS SA NA RM PU BA CE TA CZ PZ GR FG RI MS PT SI FI LE CB AV PI Ancona Arezzo Bari Brindisi Campobasso Crotone "
    "Firenze Foggia Frosinone Grosseto Aquila Latina Lecce Napoli Perugia Pescara Pisa Potenza Rieti Roma Viterbo",
    4: "SR CL PA Catania Enna Messina Palermo Reggio Trapani",
    7: "SV GE SP Genova",
    8: "Trieste",
}
# Name: longitude, latitude, altitude, and the zone and the start of the status that are expected.
PLACES = {
    "Venice": (12.335, 45.437, 1, 1, "ok"),
    "Lake Garda": (10.65, 45.6, 65, 1, "ok"),
    "Aspromonte": (15.9, 38.2, 1200, 4, "ok"),
    "Vibo Valentia": (16.1, 38.67, 480, 3, "ok"),
    "Nuoro": (9.33, 40.32, 550, 5, "ok"),
    "Sassari": (8.56, 40.73, 220, 6, "ok"),
    "On the Sardinian line": (9.02, 40.0, 700, 6, "too near a zone border"),
    "Stromboli": (15.21, 38.79, 400, 9, "ok"),
    "Sant'Antioco": (8.41, 39.04, 80, 9, ""),
    "Procida": (14.015, 40.76, 30, 9, ""),
    "Open sea": (13.5, 39.8, None, 9, "ok"),
    "Platform": (14.3, 43.0, 25, 9, "off the boundaries' coast"),
    "Brenner": (11.505, 47.0, 1370, 1, "too near the national border"),
    "San Marino": (12.46, 43.94, 300, None, ""),
    "Bern": (7.45, 46.95, 540, None, "abroad"),
    "Corsica": (9.1, 42.2, 900, None, "abroad"),
    "Malta": (14.45, 35.88, 100, None, "abroad"),
    "Off Nice": (7.2, 43.55, None, None, "abroad"),
    "Sydney": (151.2, -33.9, 10, None, "abroad"),
}


@pytest.fixture(params=["world map", "ISTAT"])
def boundaries(request):
    if request.param == "world map":
        return {}
    return {"BOUNDARIES": request.getfixturevalue("data") / "boundaries" / "italy_provinces.gpkg"}


def results(name, tmp_path, feedback=None, **parameters):
    return table(run(name, feedback, **parameters, OUTPUT=tmp_path / "out.gpkg")["OUTPUT"])


def test_the_119_stations_and_other_places(boundaries, tmp_path):
    stations = pd.read_csv(STATIONS)[["name", "lon", "lat", "altitude"]]
    places = pd.DataFrame([(name, *row[:3]) for name, row in PLACES.items()], columns=stations.columns)
    pd.concat([stations, places]).to_csv(tmp_path / "sites.csv", index=False)
    found = results("codewind", tmp_path, SITES=tmp_path / "sites.csv", CATEGORY="II", **boundaries).set_index("name")

    own = found.iloc[:119]
    words = [set(re.findall(r"\w+", name)) for name in own.index]
    expected = [next(zone for zone, names in NAMED.items() if set(names.split()) & each) for each in words]
    near = own.status.str.contains("too near")
    assert own.index[(own.zone != expected) & ~near].tolist() == []
    assert near.sum() <= 12  # flagging is no way out
    assert (own.status.str.contains("above 1500 m") == (stations.altitude.to_numpy() > 1500)).all()

    for name, (*_, zone, status) in PLACES.items():
        assert found.status[name].startswith(status), name
        if name == "San Marino":
            assert "abroad" in found.status[name]
        else:
            assert np.isnan(found.q_p[name]) if zone is None else found.zone[name] == zone, name
    # Malpensa, among lakes, is 1.205° north of Voltri's shore; Tarvisio, on the border, 0.71° north of Monfalcone's.
    assert found.coast_km[["Milano Malpensa", "Tarvisio (UD)"]].tolist() == pytest.approx([134, 79], abs=3)
    assert found.coast_km["Lake Garda"] > 100
    assert found.coast_km["Open sea"] < -50
    assert found.coast_km["Platform"] < -20


def test_istats_layer_in_part_in_another_crs_and_without_names(data, tmp_path):
    source = str(data / "boundaries" / "italy_provinces.gpkg")
    for name, fields in (("part", "prov_acr AS SIGLA"), ("bare", "prov_istat_code")):
        query = f"SELECT geom, {fields} FROM provinces WHERE prov_acr IN ('MI', 'TS')"
        gdal.VectorTranslate(str(tmp_path / f"{name}.shp"), source, SQLStatement=query, dstSRS="EPSG:32632")
    sites = points([(9.19, 45.46, 120), (13.82, 45.66, 300), (12.5, 41.9, 20)], ["altitude:double"])
    found = results("codewind", tmp_path, SITES=sites, CATEGORY="II", BOUNDARIES=tmp_path / "part.shp")
    assert found.zone[:2].tolist() == [1, 8]
    assert found.status.tolist() == ["ok", "ok", "outside the given boundaries"]
    assert found.coast_km[0] == pytest.approx(120, abs=5)  # Ballio's, for Milan
    with pytest.raises(QgsProcessingException, match="2 of 2 boundary polygons are in no zone"):
        results("codewind", tmp_path, SITES=sites, BOUNDARIES=tmp_path / "bare.shp")


def test_an_island_that_only_the_land_polygons_have(data, tmp_path):
    sites = points([(14.22, 40.55, 150), (12.95, 40.9, 100), (12.5, 41.9, 20)], ["altitude:int"])
    found = results("codewind", tmp_path, SITES=sites, CATEGORY="II", LAND=data / "boundaries" / "europe_land.gpkg")
    assert found.zone.tolist() == [9, 9, 3]  # Capri, Ponza and Rome


def test_buildings_keep_their_shapes_and_fields(tmp_path):
    layer = QgsVectorLayer("Polygon?crs=EPSG:32632&field=name:string&field=lat:string&field=h:double", "b", "memory")
    for name, shape in (
        ("Hall", "POLYGON((515000 5035000,515040 5035000,515040 5035020,515000 5035000))"),
        ("Lost", ""),
    ):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        feature.setAttributes([name, "north", 12])
        layer.dataProvider().addFeature(feature)
    corner = (505_000, 100, 0, 5_045_000, 0, -100)
    rasters = {
        "DEM": geotiff(tmp_path / "dem.tif", np.full((200, 200), 120, "int16"), corner, "EPSG:32632"),
        "LANDCOVER": geotiff(tmp_path / "clc.tif", np.full((200, 200), 2, "uint8"), corner, "EPSG:32632"),
    }
    outputs = {name: tmp_path / file for name, file in (("OUTPUT", "o.shp"), ("PROFILE", "p.csv"), ("SHEET", "s.html"))}
    grid = {"EXTENT": "514000,516000,5034000,5036000 [EPSG:32632]", "CELL_SIZE": 500, "HEIGHT": 12}
    maps = {name: tmp_path / f"{name}.tif" for name in ("PRESSURE_MAP", "ZONE_MAP", "CATEGORY_MAP", "FLAG_MAP")}
    done = run("codewind", SITES=layer, HEIGHT_FIELD="h", **rasters, **outputs, **grid, **maps)
    hall, lost = table(done["OUTPUT"]).itertuples()
    q_p = 0.625 * 25**2 * 0.22**2 * np.log(40) * (7 + np.log(40))
    assert (hall.zone, hall.altitude, hall.roughness_, hall.category, hall.status) == (1, 120, "B", "IV", "ok")
    assert (hall.lat, hall.wkt[:15], hall.q_p) == ("north", "POLYGON ((51500", pytest.approx(q_p))
    assert lost.status == "no position and no zone"
    assert pd.read_csv(done["PROFILE"]).site.tolist() == ["Hall"] * 11
    assert f"{q_p:.1f} Pa" in Path(done["SHEET"]).read_text(encoding="utf-8")
    for name, value in zip(maps, (q_p, 1, 4, 0)):
        assert band(done[name]) == pytest.approx(np.full((4, 4), value))


def test_en_takes_one_of_our_maps(tmp_path):
    def wind_map(**tags):
        path = geotiff(
            tmp_path / f"{len(list(tmp_path.iterdir()))}.tif",
            np.full((4, 4), 26, "float32"),
            (4, 0.5, 0, 53, 0, -0.5),
            "EPSG:4326",
        )
        gdal.Open(str(path), gdal.GA_Update).SetMetadata(tags)
        return path

    inputs = {"SITES": points([(5.2, 52.1, 8), (9, 52, 8)], ["height:int"]), "CODE": 3, "CATEGORY": "III"}
    found = results("codewind", tmp_path, **inputs, WIND_MAP=wind_map(QUANTITY="v50", EXPOSURE="corrected"))
    assert found.q_p[0] == pytest.approx(661.8, abs=0.1)
    assert found.status.tolist() == ["ok", "off the wind map"]
    for tags, message in (
        ({"QUANTITY": "v100"}, "v100"),
        ({"QUANTITY": "scale"}, "scale"),
        ({"EXPOSURE": "uncorrected"}, "uncorrected"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            results("codewind", tmp_path, **inputs | {"SITES": STATIONS}, WIND_MAP=wind_map(**tags))


def test_another_country_is_a_new_file(tmp_path):
    code = {
        "format": 1,
        "extends": "en_1991_1_4.json",
        "name": "Made up",
        "territory": {"country": "BE"},
        "zones": {"coast": {"provinces": ["West Flanders"]}, "inland": {"others": True}},
        "laws": {"coast": {"v_b0": 26}, "inland": {"v_b0": 23, "a_0": 100, "k_a": 0.01}},
    }
    (tmp_path / "code.json").write_text(json.dumps(code))
    sites = points([(3.1, 51.05, 20), (5.5, 50.2, 400), (5.2, 52.1, 0)], ["altitude:int"])
    found = results("codewind", tmp_path, SITES=sites, CODE_FILE=tmp_path / "code.json", CATEGORY="II")
    assert found.loc[:1, ["zone", "v_b"]].values.tolist() == [["coast", 26], ["inland", 26]]
    assert found.status[2].startswith("abroad")


def test_snow_zones(tmp_path):
    sites = points([(11.35, 46.5, 602), (11.25, 43.78, 50), (12.5, 41.9, 20), (14.22, 40.55, 150)], ["altitude:int"])
    found = results("codesnow", tmp_path, SITES=sites)
    assert found.zone.tolist() == [1, 2, 3, 3]
    assert found.q_sk.tolist() == pytest.approx([2.7, 1, 0.6, 0.6])


def test_the_criterion_on_ballios_table(tmp_path):
    feedback, source = Feedback(), RESOURCES / "tables" / "italy_return_criterion.csv"
    found = results("returncriterion", tmp_path, feedback, STATIONS=source, STATISTICS=tmp_path / "errors.csv")
    assert found.v_m.tolist() == pytest.approx(found.v_criterion.astype(float).tolist(), abs=0.1)
    assert found.set_index("name").best[["Aviano", "Cirras", "Pian Rosa"]].tolist() == ["II", "I", "IV"]
    assert pd.read_csv(tmp_path / "errors.csv").n[0] == 64
    assert "Over 64 stations" in feedback.infos
