"""zonemap's regions, and comparemaps, in QGIS."""

import numpy as np
import pytest
from inqgis import Feedback, band, points, run, table
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingException, QgsVectorLayer
from zoning import LAEA, X0, Y0, km_box, km_map

RAMP = np.tile(20.5 + np.arange(10), (4, 1))


def polygons(rows, fields):
    layer = QgsVectorLayer(f"Polygon?crs={LAEA}&" + "&".join(f"field={field}" for field in fields), "drawn", "memory")
    for edges, *values in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(km_box(*edges).wkt))
        feature.setAttributes(values)
        layer.dataProvider().addFeature(feature)
    return layer


@pytest.fixture
def ramp(tmp_path):
    return km_map(tmp_path / "ramp.tif", RAMP, QUANTITY="v100", EXPOSURE="uncorrected")


@pytest.fixture
def provinces():
    rows = [((0, 0, 3, 4), "west"), ((3, 0, 5, 4), "east"), ((5, 0, 12, 4), "east"), ((20, 0, 22, 4), None)]
    return polygons(rows, ["group:string"])


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_zones_of_regions_run_through_comparemaps(ramp, provinces, tmp_path, suffix):
    files = {"OUTPUT": tmp_path / f"zones{suffix}", "REGION_VALUES": tmp_path / f"regions{suffix}"}
    run("zonemap", INPUT=ramp, REGIONS=provinces, REGION_FIELD="group", **files)
    zones, regions = map(table, files.values())
    assert zones.v_ref.tolist() == pytest.approx([24, 30, np.nan], nan_ok=True)
    assert [status[:8] for status in zones.status] == ["ok", "a region", "off the "]
    assert regions.region.tolist() == ["west", "east", "row 4"]
    assert regions.coverage.tolist() == pytest.approx([1, 7 / 9, 0], abs=1e-4)
    layer = QgsVectorLayer(str(files["OUTPUT"]))
    assert layer.renderer().categories()[-1].label() == "No value"

    feedback, other = Feedback(), km_map(tmp_path / "other.tif", np.full((4, 10), 25), QUANTITY="v50")
    made = {name: tmp_path / f"{name}{suffix}" for name in ("BORDERS", "RESIDUALS")}
    made.update(SUMMARY=tmp_path / "summary.gpkg", OUTPUT=tmp_path / "difference.tif")
    stations = points([(X0 + 1000, Y0 + 1000, "007", 25.5)], ["station:string", "v100:double"], LAEA)
    run("comparemaps", feedback, INPUT=files["OUTPUT"], REFERENCE=other, STATIONS=stations, CELL_SIZE=1000, **made)
    assert band(made["OUTPUT"]).tolist() == [[-1] * 3 + [5] * 7] * 4
    assert table(made["SUMMARY"]).mean_diff[0] == pytest.approx(3.2)
    assert table(made["BORDERS"]).loc[0, ["length_km", "max_step"]].tolist() == pytest.approx([4, 6], abs=1e-3)
    assert table(made["RESIDUALS"])[["station", "difference"]].values.tolist() == [["007", -1.5], ["007", -0.5]]
    assert "holds v100, but other.tif holds v50" in feedback.warnings


def test_each_option_reaches_the_zones(ramp, provinces, tmp_path):
    def limits(**options):
        return (
            table(run("zonemap", INPUT=ramp, **options, OUTPUT=tmp_path / "z.gpkg")["OUTPUT"]).v_ref.dropna().tolist()
        )

    assert limits(REGIONS=provinces) == [24, 26, 30]
    assert limits(REGIONS=provinces, PERCENTILE=40) == [22, 24, 28]
    assert limits(REGIONS=provinces, MIN_AREA=10) == [24, 30]
    assert limits(REGIONS=provinces, MIN_COVERAGE=0.8) == [24, 26]
    assert limits(BREAKS="23.5; 27") == [23.5, 27, 30]
    assert limits(BREAKS="23.5; 27", MIN_AREA=20) == [27, 30]
    with pytest.raises(QgsProcessingException, match="decimal points"):
        limits(BREAKS="23,5; 27")


def test_neighbours_have_a_border_and_no_raster(ramp, tmp_path):
    east = polygons([((11, 0, 20, 4), 27)], ["speed:double"])
    files = {"OUTPUT": tmp_path / "difference.tif", "BORDERS": tmp_path / "borders.gpkg"}
    assert "OUTPUT" not in run("comparemaps", INPUT=ramp, REFERENCE=east, REFERENCE_FIELD="speed", **files)
    assert not files["OUTPUT"].exists()
    assert table(files["BORDERS"]).loc[0, ["v_a", "v_b", "gap_km"]].tolist() == pytest.approx([29.5, 27, 1])
    with pytest.raises(QgsProcessingException, match=r"neither overlap nor meet within 0\.5 km"):
        run("comparemaps", INPUT=ramp, REFERENCE=east, REFERENCE_FIELD="speed", GAP=0.5, **files)
    with pytest.raises(QgsProcessingException, match="Give points as STATIONS"):
        run("comparemaps", INPUT=ramp, REFERENCE=points([(10, 52, 25)], ["v50:double"]), **files)


def test_laws_agree_with_their_own_raster(tmp_path):
    laws = polygons(
        [((0, 0, 4, 4), 25, 750, 0.4), ((4, 0, 10, 4), 28, 500, 0.3)], ["v0:double", "a0:double", "ks:double"]
    )
    dem = km_map(tmp_path / "dem.tif", np.random.default_rng(0).uniform(0, 1500, (4, 10)))
    applied = run("applyaltitudelaws", ZONES=laws, DEM=dem, OUTPUT=tmp_path / "applied.tif")["OUTPUT"]
    files = {"OUTPUT": tmp_path / "difference.tif"}
    run("comparemaps", INPUT=laws, REFERENCE=applied, DEM=dem, CELL_SIZE=1000, **files)
    assert band(files["OUTPUT"]) == pytest.approx(np.zeros((4, 10)), abs=1e-4)
    run("comparemaps", INPUT=laws, INPUT_FIELD="v0", REFERENCE=applied, DEM=dem, CELL_SIZE=1000, **files)
    assert band(files["OUTPUT"]) == pytest.approx(np.array([25] * 4 + [28] * 6) - band(applied), abs=1e-4)
