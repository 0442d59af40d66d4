"""The report from plain tables and rasters, all simulated."""

import base64
import io
import re

import numpy as np
import pandas as pd
import pytest
from helpers import geotiff, wkt
from matplotlib.image import imread
from pages import HOSTILE, Page
from shapely.geometry import MultiPolygon, box

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.raster import Raster
from windhazard.algorithms.regions import Regions
from windhazard.algorithms.report import Layers, write_report
from windhazard.algorithms.report.frame import Frame
from windhazard.algorithms.report.layers import Tables
from windhazard.algorithms.report.roses import COLOURS, rose_of
from windhazard.algorithms.report.splits import _two_groups


@pytest.fixture
def page(tmp_path, log):
    def write(title="", **layers):
        write_report(tmp_path / "report.html", Layers(**layers), title=title, monitor=log)
        written = Page(tmp_path / "report.html")
        written.check_is_self_contained()
        return written

    return write


def validation(observed, **more):
    count = len(observed)
    table = {"station": [f"S{row}" for row in range(count)], "observed": observed, "left_out": np.mean(observed)}
    return pd.DataFrame({**table, "lon": np.linspace(4, 6, count), "lat": 51.0, "exposure": "corrected", **more})


def test_the_validation_stands_beside_the_baseline(page):
    table = validation([20, 22, 24, 26], left_out=[23, 26, 24, 26], baseline=[21, 21, 25, 25], left_se=1.8)
    written = page(validation=table)
    assert "The map 2.50 +1.75 +4.00 S1 Baseline: inverse distance 1.00 +0.00" in written.sections["validation"]
    assert "The 95 % band holds 75 %" in written.sections["validation"]
    assert "Do not rely on the map's pattern" in written.sections["summary"]
    assert "The stated error is too small" in written.sections["summary"]


def test_a_validation_without_a_baseline_gets_one(page):
    """Evenly along a line, the ends take (4 × 30 + 20) / 5 = 28, and the middle 20: an RMSE of √76."""
    assert "Baseline: inverse distance 8.72" in page(validation=validation([20, 30, 20])).sections["validation"]


def test_a_split_is_on_the_first_page_with_its_cause(page, log):
    table = validation([20, 20.5, 21, 24, 24.5, 25, 25.5, 26, 27, 27])
    factors = table[["station"]].assign(sector=0, factor=[1.25] * 3 + [0.9] * 7)
    summary = page(validation=table, factors=factors).sections["summary"]
    assert "Stations S0, S1, S2 lie at 20.0 to 21.0 m/s, and the other 7 at 24.0 to 27.0 m/s" in summary
    assert "mean factors are 1.25, against 0.90. If the correction is too large, the map is too low" in summary
    assert "two groups" in log.warnings
    assert "two groups" not in page(validation=validation(np.linspace(20, 27, 10))).text


def test_one_climate_is_seldom_taken_for_two():
    rng = np.random.default_rng(1)
    alarms = [_two_groups(np.sort(rng.normal(25, 2, 12))) is not None for _ in range(300)]
    assert np.mean(alarms) < 0.08
    assert _two_groups(np.sort(np.r_[rng.normal(25, 1.5, 20), rng.normal(48, 3, 3)])).sum() == 3  # knots


@pytest.mark.parametrize("south_up", [False, True])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3035"])
def test_a_station_lies_on_its_own_cell_of_the_map(page, tmp_path, crs, south_up):
    """The station is at 10° E, 52° N, the centre of EPSG:3035, and only the cell there is high."""
    x, y, size = (10, 52, 0.1) if crs == "EPSG:4326" else (4_321_000, 3_210_000, 10_000)
    values = np.full((10, 20), 20.5, dtype=np.float32)
    values[2, 3], values[9, 19] = 29.5, np.nan
    transform = (x - 3.5 * size, size, 0, y + 2.5 * size, 0, -size)
    if south_up:
        values, transform = values[::-1], (transform[0], size, 0, y - 7.5 * size, 0, size)
    geotiff(tmp_path / "map.tif", values, transform, crs)
    with Raster(tmp_path / "map.tif") as raster:
        written = page(map=raster, validation=validation([29.5], lon=10, lat=52))
    first = dict(reversed(written.elements))
    picture = imread(io.BytesIO(base64.b64decode(first["image"]["href"].partition(",")[2])))
    column, row = (int(float(first["circle"][name])) for name in ("cx", "cy"))
    colour = "#" + bytes((255 * picture[row, column, :3]).round().astype(np.uint8)).hex()
    assert colour == first["circle"]["fill"] == re.search(r'(#\w+)"></i>29 to 30', written.source)[1]
    assert row < len(picture) / 2
    assert column < picture.shape[1] / 2
    assert "20.5 to 29.5" in written.sections["summary"]
    assert "Exposure unknown" in written.sections["summary"]  # the stations cannot vouch for this map


def test_the_scale_bar_is_true_in_mercator():
    frame = Frame.around(np.array([0, 400_000.0]), 8_399_738 + np.array([-1e5, 1e5]), wkt("EPSG:3857"))  # 60° N
    pixels, label = frame.scale_bar()
    assert label == "50 km"
    assert pixels * frame.grid.transform[1] * 0.5 == pytest.approx(50_000, rel=0.005)


def test_the_rose_points_where_the_wind_comes_from():
    rings = pd.DataFrame({"sector": [0, 90, 90, 180, 270], "z0": [0.003, 0.01, 1, np.nan, 0.003]})
    rings = rings.assign(station="A", r_inner=[0, 0, 200, 0, 0], r_outer=[400, 200, 400, 400, 400])
    arcs = dict(rose_of(Tables.of(Layers(roughness=rings)), "A").arcs)
    # By area, exp(ln(0.01) / 4) = 0.32 m. East is to the right, from the north-east round to the south-east.
    x0, y0, *_, x1, y1 = map(float, re.findall(r"-?[\d.]+", arcs[COLOURS[5]]))
    assert x0 == x1 > 0
    assert y0 == -y1 < 0
    assert len(arcs) == 3


def test_zones_alone_and_a_station_above_its_zone(page):
    table = pd.DataFrame({"zone": [1], "v_ref": 24.0, "quantity": "v50", "exposure": "uncorrected"})
    zones = Regions(["1"], [MultiPolygon([box(3, 50, 7, 52)])], wkt("EPSG:4326"), table)
    assert "Not corrected for exposure" in page(zones=zones).sections["summary"]
    summary = page(zones=zones, validation=validation([23, 26.5])).sections["summary"]
    assert "at 1 of 2 stations. S1 (26.5 in a zone of 24)" in summary
    assert "do not come from one run. They differ in kind: ZONES is uncorrected, VALIDATION is corrected" in summary


def test_text_stays_text(page):
    def tables(texts):
        fits = pd.DataFrame({"station": texts, "name": texts, "status": ["ok", "ok", *texts[2:]], "n": 10})
        fits = fits.assign(location=20, scale=2, v50=27.8, family=texts, estimator=texts, sample=texts, interval=texts)
        flagged = pd.DataFrame({"station": texts, "time": texts, "reason": texts})
        checked = validation([25, 26, 27, 28, 29], station=texts, lon=[4, 5, 6, 7, 8], status=fits.status)
        return {"fits": fits, "flagged": flagged, "validation": checked, "title": texts[0]}

    plain, hostile = page(**tables(list("abcde"))), page(**tables(list(HOSTILE)))
    assert [tag for tag, _ in hostile.elements] == [tag for tag, _ in plain.elements]
    for number, text in enumerate(HOSTILE, start=1):
        assert hostile.sections[f"station-{number}"].startswith(f"Station {text}, {text}")


def test_the_wrong_layer_is_named(page):
    with pytest.raises(InputError, match="No layer is given"):
        page()
    with pytest.raises(InputError, match=r"FITS lacks the fields n, location, scale\. Give that output of Fit"):
        page(fits=validation([20, 21]))
