"""The three algorithms on wind tunnel series, in real QGIS, with what comes before and after them."""

import numpy as np
import pandas as pd
import pytest
from inqgis import Feedback, points, run, table
from qgis.core import QgsProcessingException, QgsVectorLayer
from scipy.signal import lfilter

MODEL = {"SAMPLING_RATE": 400, "LENGTH_SCALE": 100, "MODEL_SPEED": 10, "TURBULENCE": 0.2}


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    """Simulated: a wall tap and two roof taps that share their gusts, in two directions."""
    folder, rng = tmp_path_factory.mktemp("simulated"), np.random.default_rng(0)
    for direction in (0, 90):
        gusts = lfilter([0.1], [1, -0.9], rng.normal(size=(4000, 4)), axis=0)
        values = np.array([0.7, -1.0, -0.5]) * (1 + gusts[:, :1]) + 0.3 * gusts[:, 1:]
        pd.DataFrame(values, columns=["01", "02", "03"]).to_csv(folder / f"dir{direction}.csv", index=False)
    return folder


@pytest.fixture
def output(series, tmp_path):
    def made(name, feedback=None, **parameters):
        return table(run(name, feedback, **{"INPUT": series, "OUTPUT": tmp_path / "o.gpkg", **parameters})["OUTPUT"])

    return made


def tap_layer():
    rows = [(0, 0, "01", "door", 4), (2, 1, "02", "roof", 1), (6, 3, "03", "roof", 3)]
    return points(rows, ["tap:string", "panel:string", "area:double"], "EPSG:3035")


@pytest.mark.parametrize(
    ("option", "field", "larger"),
    [
        ({"AREA": 10}, "peak", False),
        ({"AVERAGING_TIME": 0}, "peak", True),
        ({"DURATION": 3600}, "peak", True),
        ({"FRACTILE": 57}, "peak", False),
        ({"EPOCHS": 8}, "epoch", True),
        ({"SAMPLING_RATE": 800}, "step", False),
        ({"LENGTH_SCALE": 200}, "step", True),
        ({"MODEL_SPEED": 5}, "step", False),
        ({"TURBULENCE": 0.3}, "pseudo", False),
        ({"SPEED": 40}, "w_cm", True),
        ({"AIR_DENSITY": 1}, "w_gust", False),
        ({"FACTOR": 1.2}, "mean", True),
    ],
)
def test_each_option_of_the_coefficients_acts_as_its_help_says(option, field, larger, output):
    usual, changed = (output("pressurecoefficients", **{**MODEL, "DIRECTION": 0, **own}) for own in ({}, option))
    ratio = changed[field][2] / usual[field][2]  # the suction at tap 02
    assert ratio > 1.001 if larger else ratio < 0.999


def test_climate_and_direction_factors_chain_with_no_field_to_pick(output, stages, tmp_path):
    feedback, factors = Feedback(), table(stages.output("directionalfactors"))
    rows = output(
        "pressurecoefficients",
        feedback,
        **MODEL,
        SPEED=30,
        CLIMATE=stages.output("fitextremes"),
        DIRECTIONS=stages.output("directionalfactors"),
        DIRECTION_SOURCE=factors.station[0],
        ORIENTATION=180,
        ENVELOPE=tmp_path / "envelope.csv",
        PLOT=tmp_path / "plot.pdf",
    )
    own = factors[factors.station == factors.station[0]].set_index("sector").factor
    suction = rows[(rows.tap == "02") & (rows.side == "suction")]
    assert suction.c_dir.tolist() == pytest.approx([own[[150, 180, 210]].max(), own[[240, 270, 300]].max()])
    assert suction.fractile.between(0.57, 0.98).all()
    assert suction.w_cal.tolist() == pytest.approx((0.625 * (30 * suction.c_dir) ** 2 * suction.peak_cal).tolist())
    assert pd.read_csv(tmp_path / "envelope.csv").w_cal[2] == pytest.approx(suction.w_cal.min())
    assert (tmp_path / "plot.pdf").read_bytes().startswith(b"%PDF")
    assert "Assumed" not in feedback.warnings


@pytest.mark.parametrize("source", ["sitewind", "codewind"])
def test_a_sites_wind_chains(source, output, stages):
    site = table(stages.output(source))
    site = site.loc[site.q_p.idxmax()]
    rows = output("pressurecoefficients", SITE=stages.output(source))
    assert (rows.v_m[0], rows.q_p[0]) == pytest.approx((site.v_m, site.q_p))
    assert rows.w_gust.tolist() == pytest.approx(rows.w_cm.tolist())  # the tunnel's turbulence is assumed the site's
    assert output("internalpressure", INPUT=None, SITE=stages.output(source)).w_mean[0] == pytest.approx(
        -1.4 * site.q_p
    )


def test_a_layer_of_taps_gives_results_on_the_map(series, tmp_path):
    path = run("pressurecoefficients", INPUT=series, TAPS=tap_layer(), OUTPUT=tmp_path / "out.shp")["OUTPUT"]
    roof = table(path).query("tap == 'roof'").iloc[0]
    assert (roof.x, roof.y, roof.area, roof.wkt) == (5, 2.5, 4, "MULTIPOINT (2 1,6 3)")
    assert QgsVectorLayer(path).renderer().type() == "graduatedSymbol"


def test_the_series_may_be_a_layer(series, output):
    layer = QgsVectorLayer(f"file://{series / 'dir0.csv'}?geomType=none", "series", "delimitedtext")
    found = output("pressurecoefficients", INPUT=None, TABLE=layer)
    assert found.peak.tolist() == pytest.approx(output("pressurecoefficients", DIRECTION=0).peak.tolist())
    assert found.direction.isna().all()


def test_all_modes_rebuild_the_same_peaks(output, tmp_path):
    rebuilt = tmp_path / "rebuilt.csv"
    extras = {"SHAPES": tmp_path / "shapes.gpkg", "PLOT": tmp_path / "modes.svg", "TAPS": tap_layer()}
    modes = output("pressuremodes", MODES=3, WEIGHTED=True, RECONSTRUCTION=rebuilt, **extras)
    assert modes.kept.tolist() == [1] * 6
    assert table(extras["SHAPES"]).wkt[1] == "MULTIPOINT (2 1)"
    again = output("pressurecoefficients", INPUT=rebuilt)
    assert again.peak.tolist() == pytest.approx(output("pressurecoefficients").peak.tolist())
    assert output("pressuremodes", SHARE=50).kept.tolist() == [1, 0, 0] * 2


def test_net_series_chain_to_the_same_net_peaks(output, tmp_path):
    files = {"NET": tmp_path / "net.gpkg", "SERIES": tmp_path / "series.csv", "PLOT": tmp_path / "plot.png"}
    names = {"TAPS": tap_layer(), "OPENING_TAP": "door", "ROOF_TAPS": "roof, 02", "SPEED": 30}
    rows = output("internalpressure", VOLUME=20_000, OPENING_AREA=10, **MODEL, **names, **files)
    assert (rows.roof.tolist(), rows.assumed.isna().all()) == (["02", "02"], True)
    again = output("pressurecoefficients", INPUT=files["SERIES"], AREA=0, SPEED=30).query("tap == 'net_roof'")
    assert again.peak.tolist() == pytest.approx(table(files["NET"]).query("tap == 'roof'").peak.tolist())


@pytest.mark.parametrize(
    ("option", "field", "ratio"),
    [
        ({"VOLUME": 20_000}, "f_h", 0.5),
        ({"OPENING_AREA": 320}, "f_h", 2),
        ({"FLEXIBILITY": 3}, "f_h", 0.5),
        ({"INERTIA": 3.56}, "f_h", 0.5),
        ({"AIR_PRESSURE": 0.81 * 101_325}, "f_h", 0.9),
        ({"AIR_DENSITY": 0.8}, "f_h", 1.25),
        ({"LOSS": 4 * 2.68}, "beta", 2),
        ({"LEAKAGE_AREA": 20, "CP_LEEWARD": 0}, "cpi_mean", 0.5),
        ({"LEAKAGE_AREA": 20, "MODEL": 1}, "cpi_mean", 1),
        ({"CP_OPENING": 0.35, "CP_ROOF": -0.35}, "net_mean", 0.5),
    ],
)
def test_each_option_of_the_building(option, field, ratio, output):
    usual, changed = (output("internalpressure", INPUT=None, **own) for own in ({}, option))
    assert changed[field][0] / usual[field][0] == pytest.approx(ratio)
    assert "VOLUME=5000; OPENING_AREA=20" in usual.assumed[0]


def test_the_start_of_a_sudden_opening_and_a_roof_that_pushes(output, tmp_path):
    assert output("internalpressure", INPUT=None, CP_INITIAL=0.7, SUDDEN=tmp_path / "s.csv").cpi_step[0] == 0.7
    assert pd.read_csv(tmp_path / "s.csv").cpi.eq(0.7).all()
    shed = {"OPENING_AREA": 0.01, "FLEXIBILITY": 4, "ROOF_TAPS": "02", "DIRECTION": 0, "AREA": 0}
    free, pushed = (output("internalpressure", **shed, ROOF_PUSHES=own) for own in (False, True))
    assert pushed.cpi_std[0] == pytest.approx(0.8 * np.hypot(1, 0.3) * 0.1 / np.sqrt(0.19), rel=0.2)
    assert free.cpi_std[0] < pushed.cpi_std[0] / 2


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("pressuremodes", {"INPUT": None}, "as a folder or file"),
        ("pressurecoefficients", {"INPUT": "absent"}, "no folder or file"),
        ("pressurecoefficients", {"STATION": "a"}, "no effect without CLIMATE"),
        ("pressurecoefficients", {"FACTOR": 0}, "FACTOR cannot be 0"),
        ("internalpressure", {"INPUT": None, "NET": "TEMPORARY_OUTPUT"}, "need wind tunnel series"),
        ("internalpressure", {"ROOF_PUSHES": True}, "needs a FLEXIBILITY"),
    ],
)
def test_what_does_not_go_together_is_refused(name, parameters, cause, output):
    with pytest.raises(QgsProcessingException, match=cause):
        output(name, **parameters)


def test_a_tap_that_the_layer_lacks_keeps_its_row(output):
    feedback, layer = Feedback(), points([(2, 1, 2)], ["tap:integer"], "EPSG:3035")
    rows = output("pressurecoefficients", feedback, TAPS=layer, DIRECTION=0).drop_duplicates("tap")
    assert (rows.tap.tolist(), rows.x.notna().tolist()) == (["01", "02", "03"], [False, True, False])
    assert "Not in the table of taps, and so in no panel: 01, 03" in feedback.warnings
