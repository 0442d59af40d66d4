import numpy as np
import pandas as pd
import pytest
from helpers import geotiff, optimal_interpolation
from pyproj import Geod, Transformer

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.maps import analyse_stations, bratseth, map_grid, write_map
from windhazard.algorithms.raster import Raster

RANDOM = np.random.default_rng(7)
LON, LAT, V50 = RANDOM.uniform(0, 14, 60), RANDOM.uniform(45, 55, 60), RANDOM.normal(26, 3, 60)
AT = RANDOM.uniform(-2, 16, 200), RANDOM.uniform(43, 57, 200)
TABLE = pd.DataFrame({"station": [f"S{i}" for i in range(60)], "lon": LON, "lat": LAT, "v50": V50})


@pytest.mark.parametrize(("radius", "ratio"), [(125, 0.05), (250, 0.5), (400, 2), (30, 1)])
def test_the_iteration_converges_to_optimal_interpolation(radius, ratio):
    analysis = bratseth(LON, LAT, V50, background=20 + 0.3 * LON, radius_km=radius, error_ratio=ratio)
    increment, variance = optimal_interpolation(LON, LAT, V50 - 20 - 0.3 * LON, ratio, radius, *AT)
    value, error = analysis.at(*AT, 20 + 0.3 * AT[0])
    assert analysis.iterations > 1
    np.testing.assert_allclose(value, 20 + 0.3 * AT[0] + increment, atol=1e-3)
    np.testing.assert_allclose(error / analysis.background_error, np.sqrt(variance), atol=1e-4)
    np.testing.assert_allclose(analysis.analysed, analysis.at(LON, LAT, 20 + 0.3 * LON)[0], atol=1e-4)


def test_where_convergence_is_too_slow_the_limit_is_still_reached():
    analysis = bratseth(LON, LAT, V50, radius_km=300, error_ratio=1e-3)
    assert analysis.iterations is None
    increment = optimal_interpolation(LON, LAT, V50 - V50.mean(), 1e-3, 300, *AT)[0]
    np.testing.assert_allclose(analysis.at(*AT)[0], V50.mean() + increment, atol=0.01)


def test_a_station_with_a_large_error_counts_less():
    errors = np.where(np.arange(60) == 0, 10.0, 2.0)
    analysis = bratseth(LON, LAT, V50, errors=errors, radius_km=200, error_ratio=0.5)
    ratios = 0.5 * errors**2 / np.mean(errors**2)
    increment = optimal_interpolation(LON, LAT, V50 - V50.mean(), ratios, 200, *AT)[0]
    np.testing.assert_allclose(analysis.at(*AT)[0], V50.mean() + increment, atol=1e-3)


def test_two_stations_at_one_place_act_as_their_mean_with_half_the_error():
    analysis = bratseth([5, 5], [52, 52], [24, 28], background=[20, 20], radius_km=100, error_ratio=1)
    assert analysis.at([5, 50], [52, 0], [20, 20])[0] == pytest.approx([20 + 6 / 1.5, 20])


@pytest.mark.parametrize("on_mean", [True, False])
def test_left_out_values_equal_a_run_without_the_station(on_mean):
    def run(keep):
        return bratseth(
            LON[keep], LAT[keep], V50[keep], background=None if on_mean else 25, radius_km=200, error_ratio=0.3
        )

    for station in (0, 17, 59):
        without = run(np.arange(60) != station).at(LON[station], LAT[station], None if on_mean else 25)[0]
        assert run(slice(None)).left_out[station] == pytest.approx(without, abs=1e-4)


def test_italian_leave_one_out_matches_a_separate_implementation(data):
    table = pd.read_csv(data.parent / "tables/italy_air_force_119.csv")
    analysis = bratseth(table.lon, table.lat, table.v50, radius_km=125, error_ratio=0.05)
    assert (analysis.left_out_rmse, analysis.background_rmse) == pytest.approx((7.86, 6.56), abs=0.005)
    assert bratseth(table.lon, table.lat, table.v50).left_out_rmse < 6.56


def test_with_chosen_settings_the_stated_error_covers_simulated_fields():
    random = np.random.default_rng(11)
    lon, lat = np.r_[LON, AT[0]], np.r_[LAT, AT[1]]
    pairs = [axis.flatten() for axis in np.broadcast_arrays(lon[:, None], lat[:, None], lon, lat)]
    rho = np.exp(-((Geod(ellps="WGS84").inv(*pairs)[2].reshape(260, 260) / 250_000) ** 2))
    fields = 26 + 2.5 * random.standard_normal((60, 260)) @ np.linalg.cholesky(rho + 1e-6 * np.eye(260)).T
    covered = []
    for truth in fields:
        value, error = bratseth(LON, LAT, truth[:60] + random.normal(0, 1.2, 60), errors=[1.2] * 60).at(*AT)
        covered.append(np.abs(value - truth[60:]) < 1.96 * error)
    assert 0.90 < np.mean(covered) < 0.98


def test_noise_is_not_passed_off_as_a_pattern(log):
    analyse_stations(TABLE, radius_km=125, error_ratio=0.05, monitor=log)
    assert "do not rely on its pattern" in log.warnings


def test_unusable_stations_keep_their_row_and_stay_out(tmp_path, log):
    table = TABLE.assign(exposure="corrected", status="ok").astype({"v50": object})
    table.loc[0, ["v50", "status"]] = None, "too few years"
    table.loc[1, "v50"], table.loc[2, "lon"], table.loc[3, "lon"] = "n.d.", np.nan, 40
    table.loc[4, "exposure"] = "uncorrected"
    path = geotiff(tmp_path / "b.tif", np.full((20, 20), 15, np.float32), (-2, 1, 0, 60, 0, -1), "EPSG:4326")
    with Raster(path) as background:
        analysis, validation = analyse_stations(table, background=background, monitor=log)
        with pytest.raises(InputError, match=r"No station can be mapped.*off the background"):
            analyse_stations(TABLE.assign(lon=100), background=background)
    np.testing.assert_array_equal(analysis.observed, V50[5:])
    reasons = ["too few years", "not a number", "no position", "off the background", "not corrected"]
    for row, reason in enumerate(reasons):
        assert reason in validation.status[row]
        assert reason in log.warnings
    assert "below the stations on average" in log.warnings


def test_errors_of_fits_are_pooled_unless_the_user_decides():
    table = TABLE.assign(v50_se=np.linspace(3, 6, 60), n=[10, 40] * 30)
    pooled = analyse_stations(table)[0].ratios
    assert pooled[0] == pytest.approx(pooled[58])
    assert pooled[0] == pytest.approx(4 * pooled[1])
    assert np.ptp(analyse_stations(table, error_ratio=0.5)[0].ratios) == 0
    chosen = analyse_stations(table, error="v50_se", error_ratio=0.5)[0].ratios
    assert chosen[59] == pytest.approx(4 * chosen[0])


@pytest.mark.usefixtures("each_backend")
@pytest.mark.parametrize("crs", [None, "EPSG:4326", "EPSG:32632"])
def test_the_raster_holds_optimal_interpolation_at_its_cell_centres(tmp_path, crs):
    analysis = bratseth(LON, LAT, V50, radius_km=60, error_ratio=0.2)
    grid = map_grid(LON, LAT, crs=crs, cell_size=4000)
    write_map(analysis, grid, tmp_path / "m.tif")
    with Raster(tmp_path / "m.tif") as raster:
        values, (west, dx, _, north, _, dy) = raster.read(), raster.grid.transform
    assert min(values.shape) > 256  # more than one tile
    row, column = np.mgrid[: values.shape[0] : 9, : values.shape[1] : 9]
    at = Transformer.from_crs(crs or 3035, 4326, always_xy=True).transform(
        west + (column + 0.5) * dx, north + (row + 0.5) * dy
    )
    increment = optimal_interpolation(LON, LAT, V50 - V50.mean(), 0.2, 60, *at)[0]
    np.testing.assert_allclose(values[row, column].ravel(), V50.mean() + increment, atol=1e-3)


def test_a_network_across_180_degrees_gets_a_compact_grid():
    grid = map_grid(np.array([178.5, -179.0]), np.array([-17.0, -18.0]), cell_size=1000)
    assert 300 < grid.width < 340


def test_a_useless_grid_is_refused(tmp_path):
    with pytest.raises(InputError, match="in metres in every CRS"):
        map_grid(LON, LAT, crs="EPSG:4326", cell_size=0.05)
    with pytest.raises(InputError, match="too wide for the map's CRS"):
        map_grid(LON, LAT, extent=(-180, -90, 180, 90), extent_crs="EPSG:4326")
    far = map_grid(LON, LAT, crs="EPSG:4326", extent=(45, 0, 55, 14))  # longitude and latitude swapped
    with pytest.raises(InputError, match="from every station"):
        write_map(bratseth(LON, LAT, V50, radius_km=100, error_ratio=1), far, tmp_path / "m.tif")
    assert not list(tmp_path.iterdir())


def test_codes_for_missing_and_repeated_rows_stay_out_and_wild_values_are_pointed_out(log):
    table = pd.concat([TABLE, TABLE[5:6]], ignore_index=True)
    table.loc[:1, "v50"] = -9999, 260
    analysis, validation = analyse_stations(table, monitor=log)
    assert len(analysis.observed) == 59
    assert validation.status[[0, 60]].tolist() == ["its v50 is a code for 'missing'", "a repeated row"]
    assert "Far from all other values, yet in the map: S1." in log.warnings


@pytest.mark.parametrize(
    ("tags", "message"), [({"QUANTITY": "v200"}, "map of v200, not of v50"), ({"EXPOSURE": "uncorrected"}, "unlike")]
)
def test_one_of_our_maps_of_another_quantity_is_no_background(tmp_path, tags, message):
    write_map(bratseth(LON, LAT, V50), map_grid(LON, LAT, cell_size=50_000), tmp_path / "b.tif", tags=tags)
    with Raster(tmp_path / "b.tif") as background, pytest.raises(InputError, match=message):
        analyse_stations(TABLE.assign(exposure="corrected"), background=background)
