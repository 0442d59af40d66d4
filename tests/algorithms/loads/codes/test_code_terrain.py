"""Roughness classes and topography coefficients, on simulated ground."""

import numpy as np
import pandas as pd
import pytest
from helpers import geotiff

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.geodesy import WGS84, reproject
from windhazard.algorithms.loads.codes import Legend, Surroundings, WindOptions, code_wind
from windhazard.algorithms.loads.codes.slopes import both_ways
from windhazard.algorithms.loads.codes.speedups import highest_factor, influence, speed_up
from windhazard.algorithms.raster import Raster
from windhazard.algorithms.terrain.landforms import find_landforms
from windhazard.algorithms.terrain.orography import orography_factors
from windhazard.algorithms.terrain.speedup import Landform

CRS, EAST, NORTH, CELL = "EPSG:32632", 500_000, 5_000_000, 50
X, Y = np.meshgrid(np.arange(-100, 101) * CELL, np.arange(100, -101, -1) * CELL)
RANGE, BEARING = np.hypot(X, Y), np.degrees(np.arctan2(X, Y)) % 360
EN = "EN 1991-1-4"


def sites(x=(0,), **fields):
    lon, lat = reproject(CRS, WGS84, EAST + np.array(x), np.full(len(x), NORTH))
    return pd.DataFrame({"lon": lon, "lat": lat, "zone": 3, "coast_km": 60} | fields)


def raster(tmp_path, values, dtype, nodata=None):
    corner = (EAST - 100.5 * CELL, CELL, 0, NORTH + 100.5 * CELL, 0, -CELL)
    return Raster(geotiff(tmp_path / "r.tif", np.broadcast_to(values, X.shape).astype(dtype), corner, CRS, nodata))


def covered(tmp_path, values, code="NTC 2018", legend=None, table=None, **options):
    with raster(tmp_path, values, "int16") as cover:
        land = Surroundings(landcover=cover, legend=legend or Legend(), basic_speed=30 if code == EN else None)
        return code_wind(
            sites(altitude=100) if table is None else table, code, land, WindOptions(**options)
        ).results.iloc[0]


def wedge(width, inside, outside=112):
    return np.where((BEARING > 20) & (20 + width > BEARING), inside, outside)


@pytest.mark.parametrize(
    ("values", "options", "ntc", "en"),
    [
        (211, {}, "D", "II"),
        (12, {}, "D", "II"),
        (223, {}, "C", "II"),
        (311, {}, "B", "III"),
        (111, {}, "B", "III"),
        (111, {"tall_city": True}, "A", "IV"),
        (wedge(35, 211), {}, "D", "II"),
        (wedge(20, 211), {}, "C", "II"),
        (np.where(RANGE < 1100, 112, 211), {"height": 50}, "B", "III"),
        (np.where(RANGE < 1100, 112, 211), {"height": 100}, "C", "III"),
        (np.where(X > 800, 512, 112), {}, "D", "I"),
        (np.where(X > 1200, 512, 112), {}, "B", "III"),
        (np.where((X > 800) & (X < 1400), 512, 112), {}, "C", "I"),
    ],
)
def test_the_class_from_land_cover(values, options, ntc, en, tmp_path):
    found = covered(tmp_path, values, **options)
    assert (found.roughness_class, found.status) == (ntc, "ok")
    assert covered(tmp_path, values, EN, **options).category == en


def test_the_shore_in_the_land_cover(tmp_path):
    table, shore = sites(altitude=5).drop(columns="coast_km"), np.where(X > 1500, 523, 112)
    found = covered(tmp_path, shore, table=table)
    assert (found.roughness_class, found.category, found.status) == ("D", "II", "ok")
    assert covered(tmp_path, shore, "NTC 2008", table=table).roughness_class == "B"  # it has no coastal strip
    assert covered(tmp_path, shore, EN, table=table).category == "0"
    blank = np.where(X > 1500, 0, 112)
    assert covered(tmp_path, blank, table=table).status.startswith("no distance to the coast")
    assert covered(tmp_path, blank, legend=Legend(nodata_is_sea=True), table=table).status == "ok"


def test_gaps_in_the_land_cover_take_the_severe_class(tmp_path):
    for values, table in ((wedge(40, 0), None), (112, sites([4900], altitude=0)), (112, sites([9000], altitude=0))):
        found = covered(tmp_path, values, table=table)
        assert found.category == "II"
        assert "land cover: the more severe" in found.status


def test_legends(tmp_path):
    world = np.select([X > 3000, X < -3000], [10, 30], 50)
    assert covered(tmp_path, world, legend=Legend("ESA WorldCover")).roughness_class == "B"
    own = Legend.from_table(pd.DataFrame({"code": [12], "cover": ["Forest"]}))
    assert covered(tmp_path, 12, legend=own).roughness_class == "B"
    for values in (world, np.select([X > 3000, X < -3000], [10, 30], 40)):
        with pytest.raises(InputError, match="LEGEND"):
            covered(tmp_path, values)


def test_many_profiles_give_the_landforms_of_one():
    rng, step = np.random.default_rng(0), 10.0
    profiles = [
        np.cumsum(np.convolve(rng.normal(0, 3, 400), np.ones(n) / n**0.6, "same")) for n in (1, 2, 5, 10, 30) * 4
    ]
    together = both_ways(np.concatenate([[*profile, np.nan] for profile in profiles]), step, 10, 25)
    for way, found in zip((1, -1), together):
        expected = set()
        for number, profile in enumerate(profiles[::way]):
            start = 401 * number + (way < 0)
            for form, _, whole in find_landforms(np.arange(400) * step, profile[::way], 10, 25):
                crest = start - round(form.distance / step)
                expected.add((round(form.rise, 6), form.upwind_length, form.lee_length or 0, crest, whole))
        assert len(expected) > 200
        rises = [round(rise, 6) for rise in found.rise.tolist()]
        assert set(zip(rises, found.upwind, np.nan_to_num(found.lee), found.crest, found.whole)) == expected


def test_many_speed_ups_are_those_of_one():
    rng = np.random.default_rng(1)
    rise, upwind, z = rng.uniform(10, 150, 600), rng.uniform(20, 900, 600), rng.uniform(1, 200, 600)
    lee, x = np.where(rng.random(600) < 0.5, np.nan, rng.uniform(50, 900, 600)), rng.normal(0, 400, 600)
    low, high = influence(rise, upwind, lee).T
    felt = (x >= low) & (x <= high)
    found = np.ones(600)
    found[felt] = speed_up(rise[felt], upwind[felt], lee[felt], x[felt], z[felt])[0]
    forms = [Landform(*own, None if np.isnan(length) else length) for *own, length in zip(rise, upwind, x, lee)]
    assert found.tolist() == pytest.approx([form.factor(height) for form, height in zip(forms, z)])
    assert (found <= highest_factor(rise, upwind, lee, np.arange(600), x)).all()


def on_ground(tmp_path, ground, table, **options):
    with raster(tmp_path, ground, "float32", -9999) as dem:
        return code_wind(table, surroundings=Surroundings(dem=dem), options=WindOptions(category="II", **options))


RIDGE = 600 + np.clip(100 - np.abs(X) / 5, 0, None)


@pytest.mark.parametrize("own_profiles", [False, True])
def test_a_ridge_by_annex_a3(own_profiles, tmp_path, each_backend):
    wind = on_ground(tmp_path, RIDGE, sites([0, -250, 3000]), profile=(10, 100), own_profiles=own_profiles)
    found = wind.results
    # By hand, for H = 100 m, Lu = Ld = 500 m and z = 10 m: s = 0.975 on the crest, and 0.408 halfway down the lee.
    assert found.c_t.tolist() == pytest.approx([1.390, 1.163, 1], abs=0.01)
    assert found.loc[0, ["hill_h", "hill_lu", "altitude"]].tolist() == pytest.approx([100, 500, 700], rel=0.06)
    assert found.v_b[0] == pytest.approx(27 * (1 + 0.37 * 0.4), abs=0.01)
    assert found.v_m[0] == pytest.approx(found.v_b[0] * found.c_t[0] * 0.19 * np.log(200))
    assert wind.profile().c_t[:2].tolist() == pytest.approx([1.390, 1.278], abs=0.01)
    assert set(found.status) == {"ok"}


def test_given_flat_and_unseen_ground(tmp_path):
    assert on_ground(tmp_path, RIDGE, sites(), flat=True).results.c_t[0] == 1
    found = on_ground(tmp_path, RIDGE, sites([0, 4900, 9000], c_t=[1.1, None, None])).results
    assert found.c_t.tolist() == [1.1, 1, 1]
    assert ["off the DEM" in status for status in found.status] == [False, True, True]
    assert "no altitude" in found.status[2]
    clipped = on_ground(tmp_path, np.where(X > 200, -9999, 600), sites()).results
    assert (clipped.c_t[0], "off the DEM" in clipped.status[0]) == (1, True)  # nodata on land is no cliff
    assert "runs off the DEM" in on_ground(tmp_path, 1200 + np.minimum(X, 0) / 10, sites()).results.status[0]


def test_real_hills_against_orography(data):
    rng = np.random.default_rng(2)
    with Raster(data / "elevation" / "eifel.tif") as dem:
        lon, lat = dem.grid.coordinates(*rng.uniform(300, 600, (2, 30)))
        table = pd.DataFrame({"lon": lon, "lat": lat, "height": 10, "category": "II"})
        expected = orography_factors(table, dem).groupby("station", sort=False).factor.max().to_numpy()
        found = code_wind(table, EN, Surroundings(dem=dem, basic_speed=25), WindOptions(own_profiles=True)).results
    assert expected.max() > 1.2
    assert found.c_t.tolist() == pytest.approx(expected.tolist(), abs=0.03)
