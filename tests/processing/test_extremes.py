"""The options and further outputs of the extreme value algorithms, in QGIS."""

import numpy as np
import pytest
from inqgis import run, table
from matplotlib.image import imread
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingException, QgsVectorLayer

from windhazard.algorithms.defaults import DISTRIBUTIONS, ESTIMATORS, SAMPLES


@pytest.mark.parametrize("suffix", [".shp", ".csv"])
@pytest.mark.parametrize("kind", SAMPLES[1:])
def test_a_saved_sample_still_says_what_it_is(kind, suffix, stages, tmp_path):
    def fits(suffix):
        inputs = {**stages["extractmaxima"]["inputs"], "METHOD": SAMPLES.index(kind)}
        sample = run("extractmaxima", **inputs, OUTPUT=tmp_path / f"sample{suffix}")["OUTPUT"]
        return table(run("fitextremes", INPUT=sample, INTERVAL=2, TESTS=False, OUTPUT=tmp_path / "fits.gpkg")["OUTPUT"])

    found, expected = fits(suffix), fits(".gpkg")
    assert set(found["sample"]) == {kind}
    assert found.v50.tolist() == pytest.approx(expected.v50.tolist(), nan_ok=True)
    assert found.years.between(10, 11).all()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("extractmaxima", {"METHOD": 4}),
        ("extractextremes", {"METHOD": 3}),
        *[(name, {}) for name in ("fitextremes", "parentdistribution", "directionalfactors")],
        *[(name, {}) for name in ("seasonalfactors", "downsampling")],
    ],
)
def test_plots_are_drawn(name, options, stages, tmp_path):
    outputs = run(name, **stages[name]["inputs"], **options, OUTPUT=tmp_path / "out.gpkg", PLOT=tmp_path / "plot é.png")
    picture = imread(outputs["PLOT"])
    assert np.mean(np.ptp(picture[..., :3], axis=2) > 0.05) > 0.002  # more than black frames and text


def test_outliers_are_a_styled_layer_that_can_be_fitted_again(stages, tmp_path):
    outputs = run(
        "fitextremes", **stages["fitextremes"]["inputs"], OUTPUT=tmp_path / "f.gpkg", OUTLIERS=tmp_path / "o.gpkg"
    )
    outliers = table(outputs["OUTLIERS"])
    assert outliers.speed.tolist() == table(stages["extractmaxima"]["output"]).speed.tolist()
    assert outliers.weight.between(0, 1).all()
    assert QgsVectorLayer(outputs["OUTLIERS"]).renderer().classAttribute() == "outlier"
    again = run("fitextremes", INPUT=outputs["OUTLIERS"], OUTPUT=tmp_path / "again.gpkg")["OUTPUT"]
    assert table(again).v50.tolist() == table(outputs["OUTPUT"]).v50.tolist()


def test_a_pair_that_does_not_apply_is_refused(stages):
    pair = {"DISTRIBUTION": DISTRIBUTIONS.index("Weibull"), "ESTIMATOR": ESTIMATORS.index("OBRE")}
    with pytest.raises(QgsProcessingException, match="Use one of Maximum likelihood"):
        run("fitextremes", **stages["fitextremes"]["inputs"], **pair, OUTPUT="TEMPORARY_OUTPUT")


def test_direction_factors_by_region(stages, tmp_path):
    factors = table(stages["directionalfactors"]["output"])
    divide = factors.lon.drop_duplicates().nsmallest(3)[1:].mean()
    regions = QgsVectorLayer("Polygon?crs=EPSG:4326&field=name:string", "regions", "memory")
    for name, edge in (("west", -60), ("east", 60)):
        feature = QgsFeature(regions.fields())
        feature.setGeometry(QgsGeometry.fromWkt(f"POLYGON(({divide} 0, {edge} 0, {edge} 80, {divide} 80, {divide} 0))"))
        feature.setAttributes([name])
        regions.dataProvider().addFeature(feature)
    outputs = {"OUTPUT": tmp_path / "a.gpkg", "REGIONAL": tmp_path / "b.gpkg"}
    means = table(
        run("directionalfactors", **stages["directionalfactors"]["inputs"], REGIONS=regions, **outputs)["REGIONAL"]
    )
    expected = factors.groupby([factors.lon < divide, "sector"]).factor.mean()
    assert means.region.unique().tolist() == ["east", "west"]
    assert means.factor.tolist() == pytest.approx(expected.tolist())


def test_windmap_takes_another_sample_and_gives_its_plot(small_network, tmp_path):
    names = {"FITS": "fits.gpkg", "MAP": "map.tif", "ZONES": "zones.gpkg", "OUTLIERS": "o.gpkg", "PLOT": "fits.pdf"}
    outputs = run(
        "windmap",
        INPUT=small_network.records,
        STATIONS=small_network.stations,
        METHOD=SAMPLES.index("Independent storms"),
        **{name: tmp_path / file for name, file in names.items()},
    )
    assert set(table(outputs["FITS"])["sample"]) == {"Independent storms"}
    assert len(table(outputs["OUTLIERS"])) == table(outputs["FITS"]).n.sum()
    assert (tmp_path / "fits.pdf").read_bytes().startswith(b"%PDF")


def test_rows_without_positions_are_a_shapefile_of_empty_points(stages, tmp_path):
    found = table(run("extractextremes", **stages["extractextremes"]["inputs"], OUTPUT=tmp_path / "a.shp")["OUTPUT"])
    assert len(found) == 3 * 12
    assert found.wkt.isna().all()
