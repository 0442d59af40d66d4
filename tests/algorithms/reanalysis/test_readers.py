"""Formats, layouts and grids."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from osgeo import gdal
from reanalyses import LAT, LON, G, grib_message, times_of, write_new, write_old
from scipy.io import netcdf_file

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.monitor import LOG
from windhazard.algorithms.reanalysis import BackgroundOptions, Nodes, Reanalysis, background_field, cf, jobs
from windhazard.algorithms.reanalysis.files import reading
from windhazard.algorithms.reanalysis.maxima import job_maxima
from windhazard.algorithms.reanalysis.winds import Magnitude, WindAloft

TIMES = times_of("2000-01-10", "2000-01-12")
U = np.random.default_rng(0).uniform(-30, 30, (len(TIMES), 2, 3))


@pytest.fixture(params=[False, True], ids=["codes", "exceptions"])
def either_gdal(request):
    before = gdal.GetUseExceptions()
    (gdal.UseExceptions if request.param else gdal.DontUseExceptions)()
    yield
    (gdal.UseExceptions if before else gdal.DontUseExceptions)()


def values(path, name, level=None, log=LOG):
    (variable,) = [own for own in Reanalysis.scan(path, log).named(name) if level is None or level in own.levels]
    with reading() as reader:
        return np.array([reader.field(variable, time, level) for time in variable.times])


def grib(path, names, level=0, **options):
    path.write_bytes(
        b"".join(grib_message(name, at, u, level=level, **options) for at, u in zip(TIMES, U) for name in names)
    )
    return path


def test_every_format_gives_the_same_values(tmp_path, either_gdal):
    both = np.stack([U + 1, U], axis=1)
    for path in (
        write_old(tmp_path / "old.nc", TIMES, {"u": both}, levels=[850, 925], packed=True),
        write_old(tmp_path / "pascals.nc", TIMES, {"u": both}, levels=[85000, 92500], units={"level": "Pa"}),
        write_new(tmp_path / "new.nc", TIMES, {"u": both[:, ::-1]}, levels=[925, 850]),
        write_new(tmp_path / "scalar.nc", TIMES, {"u": U}, levels=925),
        grib(tmp_path / "no suffix", "uv", 925),
    ):
        assert values(path, "u", 925) == pytest.approx(U, abs=1e-3), path.name
        assert Reanalysis.scan(path).times("u").tolist() == TIMES.tolist()


@pytest.mark.parametrize("name", ["u10", "v10", "u100", "v100"])
def test_grib_winds_near_the_ground(name, tmp_path):
    assert values(grib(tmp_path / "a.grib", ["u10", "v10", "u100", "v100"]), name) == pytest.approx(U, abs=1e-3)


def test_grib_surface_fields_on_a_global_grid(tmp_path):
    lon, lat = np.arange(0, 360, 30), np.array([60, 30, 0])
    fields = {"msl": 100_000.0 + lon, "z": G * lon, "fsr": lon / 360}
    (tmp_path / "a.grib").write_bytes(b"".join(grib_message(name, 0, own, lon, lat) for name, own in fields.items()))
    for name, expected in (("msl", fields["msl"]), ("ground", lon), ("fsr", fields["fsr"])):
        assert values(tmp_path, name)[0, 0] == pytest.approx(np.roll(expected, 6), abs=0.02)


@pytest.mark.parametrize(
    ("name", "level", "codes"),
    [
        ("u", 925, "2 2 0 0 0 0 0 1 0 100 0 92500 255 0 0"),
        ("v10", None, "2 3 0 0 0 0 0 1 0 103 0 10 255 0 0"),
        ("u100", None, "2 2 0 0 0 0 0 1 0 103 0 100 255 0 0"),
    ],
)
def test_grib_edition_2(name, level, codes, tmp_path):
    source = gdal.GetDriverByName("MEM").Create("", 3, 2, 1, gdal.GDT_Float32)
    source.SetGeoTransform((3.75, 0.5, 0, 52.75, 0, -0.5))
    source.SetProjection("EPSG:4326")
    source.WriteRaster(0, 0, 3, 2, U[0].astype("f4").tobytes())
    options = ["IDS=CENTER=98 REF_TIME=2000-01-10T00:00:00Z", "PDS_PDTN=0", f"PDS_TEMPLATE_ASSEMBLED_VALUES={codes}"]
    gdal.GetDriverByName("GRIB").CreateCopy(
        str(tmp_path / "a.grb2"), source, 0, [*options, "DATA_ENCODING=IEEE_FLOATING_POINT"]
    )
    assert values(tmp_path, name, level)[0] == pytest.approx(U[0], abs=1e-3)
    assert Reanalysis.scan(tmp_path).times(name).tolist() == [TIMES[0]]


def test_the_shortest_forecast_gives_each_time(tmp_path, log):
    messages = [(TIMES[0], 9, 12), (TIMES[0], 1, 0), (TIMES[1], 2, 48)]
    (tmp_path / "a.grb").write_bytes(b"".join(grib_message("u10", at, u, lead=lead) for at, u, lead in messages))
    assert values(tmp_path, "u10", log=log)[:, 0, 0].tolist() == [1, 2]
    assert "forecast up to 48 h" in log.warnings


def test_a_netcdf_forecast_counts_at_its_valid_times(tmp_path):
    path = write_old(tmp_path / "a.nc", TIMES[:1], {"u10": U[None]}, levels=6 * np.arange(8), extra="step")
    with netcdf_file(str(path), "a") as file:
        valid = file.createVariable("valid_time", "i", ("step",))
        valid[:], valid.units = TIMES, "seconds since 1970-01-01"
    assert Reanalysis.scan(path).times("u10").tolist() == TIMES.tolist()
    assert values(path, "u10") == pytest.approx(U)


def test_a_grib_message_on_another_grid_is_refused(tmp_path):
    (tmp_path / "a.grb").write_bytes(grib_message("u10", 0, 1) + grib_message("u10", 3600, 2, lon=np.arange(9)))
    with pytest.raises(InputError, match="another grid"):
        values(tmp_path, "u10")


@pytest.mark.parametrize("packed", [True, False])
def test_expver_is_merged(packed, tmp_path):
    both = np.full((len(TIMES), 2, 2, 3), np.nan)
    both[:5, 0], both[5:, 1] = U[:5], U[5:]
    path = write_old(
        tmp_path / "a.nc", TIMES, {"u10": both}, levels=[1, 5], extra="expver", units={"expver": ""}, packed=packed
    )
    assert values(path, "u10") == pytest.approx(U, abs=1e-3)


@pytest.mark.parametrize(
    ("lon", "expected"),
    [
        ([0, 90, 180, 270], [-180, -90, 0, 90]),
        ([0, 90, 180, 270, 360], [-180, -90, 0, 90]),
        ([350, 355, 0, 5], [-10, -5, 0, 5]),
        ([0, 5, 350, 355], [-10, -5, 0, 5]),
        ([340, 345, 350], [-20, -15, -10]),
        ([170, 175, 180], [170, 175, 180]),
        ([175, -180, -175], [175, 180, 185]),
        ([7], [7]),
    ],
)
def test_longitudes(lon, expected, tmp_path):
    path = write_old(tmp_path / "a.nc", TIMES[:1], {"u10": np.mod(lon, 360) / 10}, lon=lon)
    assert Reanalysis.scan(path).nodes("u10").lon.tolist() == expected
    assert values(path, "u10")[0, 0] == pytest.approx(np.mod(expected, 360) / 10)


def test_chunks_that_are_long_in_time_are_read_in_tiles(tmp_path, monkeypatch):
    monkeypatch.setattr(jobs, "_MOST_VALUES", 400)
    monkeypatch.setattr(jobs, "_CACHED_VALUES", 6)
    lon, lat, u = np.arange(0, 360, 45), np.arange(5), np.random.default_rng(1).uniform(0, 30, (len(TIMES), 5, 8))
    path = write_new(tmp_path / "a.nc", TIMES, {"u10": u, "v10": u}, lon, lat, chunk=(5, 2, 3))
    (job,) = jobs.plan(Reanalysis.scan(path).variables, ("u10", "v10"), (), 1, LOG)
    assert len(jobs._tiles(job)) > 9
    highest = job_maxima(job, Magnitude(("u10", "v10"))).years[2000][0]
    assert highest == pytest.approx(np.roll(u.max(axis=0)[::-1], 4, axis=1) * np.sqrt(2))


@pytest.mark.parametrize(
    ("unit", "value"),
    [
        ("days since 1999-12-31", 1.25),
        ("minutes since 2000-01-01T00:00:00Z", 360),
        ("hours since 2000-1-1 7:00 +01:00", 0),
    ],
)
def test_time_units(unit, value):
    assert cf.seconds(np.array([value]), {"units": unit}).tolist() == [946_684_800 + 6 * 3600]


def test_what_cannot_be_used_is_refused_with_its_cause(tmp_path, either_gdal):
    months = np.arange("2000-01", "2001-01", dtype="datetime64[M]").astype("datetime64[s]").astype(int)
    whole = write_old(tmp_path / "whole.nc", times_of("2000-01", "2000-03"), {"u10": 1, "v10": 1}).read_bytes()
    (tmp_path / "short.nc").write_bytes(whole[: len(whole) * 3 // 4])
    (tmp_path / "short4.nc").write_bytes(write_new(tmp_path / "new.nc", TIMES, {"u10": U}).read_bytes()[:2000])
    (tmp_path / "short.grib").write_bytes(grib_message("u10", 0, 1)[:30])
    (tmp_path / "zipped.nc").write_bytes(b"PK\3\4")
    (tmp_path / "empty").mkdir()
    for path, message in (
        (write_old(tmp_path / "a.nc", months, {"u10": 1}), "monthly means"),
        (write_old(tmp_path / "b.nc", np.r_[months, months + 3600], {"u10": 1}), "monthly means"),
        (write_new(tmp_path / "c.nc", TIMES, {"u10": U}, attributes={"cell_methods": "time: mean"}), "means over"),
        (write_old(tmp_path / "d.nc", TIMES, {"u10": 1}, levels=[0, 1], extra="number"), "ensemble members"),
        (write_old(tmp_path / "e.nc", TIMES, {"u10": 1}, units={"u10": "Beaufort"}), "'Beaufort'"),
        (write_old(tmp_path / "f.nc", TIMES, {"t2m": 1}), "holds none of"),
        (write_old(tmp_path / "g.nc", TIMES, {"u10": 1}), "holds u10, and what is needed"),
        (write_old(tmp_path / "h.nc", TIMES, {"u10": 1}, lon=[1, 2, 4]), "not evenly spaced"),
        (tmp_path / "short.nc", "cut short"),
        (tmp_path / "short4.nc", "cut short"),
        (tmp_path / "short.grib", "cut short"),
        (tmp_path / "zipped.nc", "unpack it"),
        (tmp_path / "empty", "holds no NetCDF or GRIB"),
        (tmp_path / "absent", "There is no file"),
    ):
        with pytest.raises(InputError, match=message):
            background_field(path)


def test_a_bad_file_in_a_folder_is_named_and_other_grids_are_refused(tmp_path, log):
    write_old(tmp_path / "a.nc", TIMES, {"u10": 1, "v10": 1})
    write_old(tmp_path / "b.nc", TIMES + 10**6, {"u10": 1, "v10": 1}, lon=LON + 0.25)
    (tmp_path / "c.nc").touch()
    with pytest.raises(InputError, match=r"grids differ: a\.nc has .* b\.nc has"):
        background_field(tmp_path, monitor=log)
    assert "Left out: c.nc" in log.warnings


def test_a_level_without_its_pressure_is_not_taken_for_the_ground(tmp_path):
    write_old(tmp_path / "a.nc", TIMES, {"u": 1, "v": 1, "z": G * 760}, levels=[925])
    write_old(tmp_path / "b.nc", TIMES, {"z": G * (760 + U)})
    with pytest.raises(InputError, match="changes with time"):
        background_field(tmp_path)


def test_float32_coordinates_make_an_even_grid():
    assert Nodes.of(np.arange(3600, dtype="f4") * np.float32(0.1), LAT).round_the_world


def by_scipy(path, name):
    with netcdf_file(str(path), mmap=False, maskandscale=True) as file:
        return file.variables[name][:].filled(np.nan)


def test_real_packed_files_read_as_scipy_reads_them(data):
    berlin, globe = data / "reanalysis/era5_surface_berlin_2017.nc", data / "reanalysis/mslp_global.nc"
    (job,) = jobs.plan(Reanalysis.scan(berlin).named("u10", "v10"), ("u10", "v10"), (), 1, LOG)
    expected = np.hypot(by_scipy(berlin, "u10"), by_scipy(berlin, "v10")).max(axis=0)
    assert job_maxima(job, Magnitude(("u10", "v10"))).years[2017][0] == pytest.approx(expected, abs=1e-4)
    assert np.abs(values(globe, "msl") - np.roll(by_scipy(globe, "msl"), 450, axis=2)).max() < 0.02


def test_real_levels_over_the_alps_match_plain_interpolation(data):
    path, ground = data / "reanalysis/era5_levels_alps.nc", np.linspace(300, 2500, 81).reshape(9, 9)
    z, u, v = (by_scipy(path, name)[:, ::-1] for name in "zuv")
    expected = np.zeros((5, 9, 9))
    for time, row, column in np.ndindex(expected.shape):
        at = (time, slice(None), row, column)
        expected[at[:1] + at[2:]] = np.hypot(*(np.interp(ground[row, column] + 1000, z[at] / G, w[at]) for w in (u, v)))
    variables, wind = Reanalysis.scan(path).variables, WindAloft(ground)
    (job,) = jobs.plan(variables, "uvz", wind.useful(variables[0].levels), 1, LOG)
    assert job_maxima(job, wind).years[2020][0] == pytest.approx(expected.max(axis=0), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("era5_levels_new_layout.nc", "2022-10-13 10:00 to 2022-10-17 17:00"),
        ("era5_levels_old_layout.nc", r"2002/03 \(3.2 %\).*MIN_COMPLETENESS to 3.2 % and MIN_YEARS to 9"),
        ("era5_monthly_expver.nc", "monthly means"),
        ("storm_joachim_levels.grib", "2011-12-15 00:00 to 2011-12-16 18:00"),
    ],
)
def test_the_real_files_are_too_short(name, message, data):
    with pytest.raises(InputError, match=message):
        background_field(data / "reanalysis" / name)


def test_nine_real_octobers_run_once_the_bar_is_lowered(data, log):
    options = BackgroundOptions(min_completeness=0.03, min_years=9)
    field = background_field(data / "reanalysis/era5_levels_old_layout.nc", options, monitor=log)
    assert (field.n == 9).all()
    assert not field.whole_years
    assert "no design value" in log.warnings


def test_reading_in_another_thread_prints_nothing(tmp_path, capfd):
    path = write_new(tmp_path / "new.nc", TIMES, {"u10": U})
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(values, path, "u10").result() == pytest.approx(U, abs=1e-3)
    assert "HDF5" not in capfd.readouterr().err
