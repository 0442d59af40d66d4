"""Simulated series, in the layouts that laboratories hand out."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.loads.pressures import Record, read_records
from windhazard.algorithms.loads.pressures.layouts import named, tap_id

N = 200
RNG = np.random.default_rng(0)
TRUTH = {angle: {tap: RNG.normal(-0.7, 0.3, N).round(4) for tap in ("7", "12")} for angle in (0, 22.5)}
TIME = np.arange(N) / 400


def wide(angle, **first):
    return pd.DataFrame({**first, **TRUTH[angle]})


def long():
    return pd.concat(
        pd.DataFrame({"Tap": tap, "Angle (deg)": angle, "Time (ms)": 1000 * TIME, "Cp": cp})
        for angle, taps in TRUTH.items()
        for tap, cp in taps.items()
    )


def by_tap(folder, pattern, header="value", **options):
    for angle, taps in TRUTH.items():
        for tap, cp in taps.items():
            path = folder / pattern.format(tap=tap, angle=angle)
            path.parent.mkdir(exist_ok=True)
            pd.DataFrame({header or "": cp}).to_csv(path, index=False, header=bool(header), **options)


def by_direction(folder, change=lambda table: table, **options):
    for angle in TRUTH:
        change(wide(angle, time=TIME)).to_csv(folder / f"run_{angle}deg.txt", **{"index": False, **options})


def zipped(folder):
    with zipfile.ZipFile(folder / "test.zip", "w") as bundle:
        for angle in TRUTH:
            bundle.writestr(f"model/theta={angle}.csv", wide(angle).to_csv(index=False))


def aligned(folder):
    for angle in TRUTH:
        (folder / f"wd{angle}.dat").write_text("# simulated\n" + wide(angle, t=TIME).to_string(index=False))


LAYOUTS = {
    "a file a tap": lambda folder: by_tap(folder, "jp1tap{tap}wind{angle}.csv"),
    "a folder a direction": lambda folder: by_tap(folder, "dir_{angle}/{tap}.csv", "Cp"),
    "no header": lambda folder: by_tap(folder, "Tap-{tap}_{angle}deg.txt", None),
    "one column, decimal commas": lambda folder: by_tap(folder, "tap{tap}_az{angle}.csv", sep=";", decimal=","),
    "and no header": lambda folder: by_tap(folder, "tap{tap}_az{angle}.csv", None, sep=";", decimal=","),
    "gzip": lambda folder: by_tap(folder, "tap{tap}dir{angle}.csv.gz"),
    "a file a direction": by_direction,
    "semicolons": lambda folder: by_direction(folder, sep=";", decimal=","),
    "UTF-16 with tabs": lambda folder: by_direction(folder, sep="\t", encoding="utf-16"),
    "row numbers": lambda folder: by_direction(folder, index=True),
    "prefixes": lambda folder: by_direction(folder, lambda t: t.rename(columns={"7": "Cp(7)", "12": "Tap 12 [-]"})),
    "other columns": lambda folder: by_direction(folder, lambda table: table.assign(U_ref=8.8, note="run 1")),
    "spaces": aligned,
    "zip": zipped,
    "wide": lambda folder: pd.concat(wide(a, direction=a) for a in TRUTH).to_csv(folder / "all.csv", index=False),
    "long, shuffled": lambda folder: long().sample(frac=1, random_state=0).to_csv(folder / "all.csv", index=False),
}


def check(records):
    assert [record.direction for record in records] == list(TRUTH)
    for record in records:
        assert list(record.series) == ["7", "12"]
        assert record.step in (None, pytest.approx(1 / 400))
        for tap, cp in record.series.items():
            assert cp == pytest.approx(TRUTH[record.direction][tap])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_series(layout, tmp_path):
    LAYOUTS[layout](tmp_path)
    check(list(read_records(tmp_path)))


def test_a_table_in_memory_gives_its_time_step():
    records = list(read_records(long()))
    check(records)
    assert records[0].step == pytest.approx(1 / 400)


@pytest.mark.parametrize("separator", [",", " ", "\t"])
def test_a_bare_matrix_loses_no_row_and_its_time_is_no_tap(separator, tmp_path, log):
    wide(0, time=TIME).to_csv(tmp_path / "a.txt", index=False, header=False, sep=separator)
    (record,) = read_records(tmp_path / "a.txt", monitor=log)
    assert list(record.series) == ["1", "2"]
    assert record.series["2"] == pytest.approx(TRUTH[0]["12"])
    assert record.step == pytest.approx(1 / 400)
    assert "give a wind direction" in log.warnings


def test_whole_numbers_in_the_first_line_are_tap_ids(tmp_path):
    wide(0).to_csv(tmp_path / "dir0.csv", index=False)
    assert list(next(read_records(tmp_path)).series) == ["7", "12"]


@pytest.mark.parametrize(
    ("name", "tap", "direction"),
    [
        ("jp1tap1712wind270.csv", "1712", 270),
        ("tap_A12_dir-045.txt", "A12", 45),
        ("tap3_angle_-45.csv", "3", 315),
        ("tap3_-45deg.csv", "3", 315),
        ("tap3-45deg.csv", "3", 45),
        ("tap3_wind_12ms_22p5deg.csv", "3", 22.5),
        ("roof_deg360.csv", "roof", 0),
        ("tap10_dir5.csv.gz", "10", 5),
        ("windward.csv", "windward", np.nan),
    ],
)
def test_names(name, tap, direction):
    assert named((name,))[:2] == (tap, pytest.approx(direction, nan_ok=True))


def test_ids_keep_their_zeros_and_words():
    assert [tap_id(name) for name in ("tap_007", "Cp12", "taper", "P1 (Pa)")] == ["007", "12", "taper", "P1"]


def test_notes_and_the_list_of_taps_may_lie_among_the_series(tmp_path, log):
    by_direction(tmp_path)
    (tmp_path / "README.txt").write_text("Simulated, for a test.\nOne, two, three\nfour\n")
    (tmp_path / "taps.csv").write_text("tap,x,y,area\n7,0,0,1\n12,1,0,1\n13,2,0,1\n")
    (tmp_path / "photo.png").write_bytes(b"\x89PNG" + bytes(200))
    check(list(read_records(tmp_path, monitor=log)))
    assert all(name in log.warnings for name in ("README.txt", "taps.csv", "photo.png"))


def test_one_direction_alone(tmp_path):
    by_direction(tmp_path)
    assert [record.direction for record in read_records(tmp_path, direction=360)] == [0]
    with pytest.raises(InputError, match=r"no record for the direction 90°. Choose from 0°, 22.5°"):
        list(read_records(tmp_path, direction=90))


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a_dir0.csv": wide(0), "b_dir0.csv": wide(22.5)}, "Tap 7 has two series for one direction"),
        ({"a.csv": wide(0), "b.csv": wide(22.5)}, "Name the directions"),
        ({"dir0.csv": wide(0), "other.csv": wide(0)}, "Name the direction in every file"),
        ({"a.csv": pd.concat([wide(0, time=TIME)] * 2)}, "has the time 0 twice"),
        ({"a.csv": wide(0, time=TIME + (TIME > 0.2))}, "not evenly spaced"),
        ({"a.csv": wide(0).rename(columns={"7": "7 (Pa)"})}, "holds pressures"),
        ({"a.csv": 100 * wide(0)}, "beyond ±30.*FACTOR"),
        ({"a.csv": wide(0).astype(str).replace(str(TRUTH[0]["7"][5]), "err")}, "holds 'err'"),
        ({"a.csv": wide(0).head(5)}, "fewer than 100 values"),
        ({"a.csv": wide(0, direction=999)}, "degrees up to 360"),
        ({"a.csv": wide(0, direction=np.arange(N))}, "fewer than 100 values"),
        ({}, "holds no series"),
    ],
)
def test_what_cannot_be_read_is_named(files, cause, tmp_path):
    for name, table in files.items():
        table.to_csv(tmp_path / name, index=False)
    with pytest.raises(InputError, match=cause):
        list(read_records(tmp_path))


@pytest.mark.parametrize("factor", [1, 0.01])
@pytest.mark.parametrize("code", [np.nan, -999, 9999, -99.9 * 100])
def test_a_code_for_missing_is_no_peak(code, factor, log):
    cp = TRUTH[0]["7"] / factor
    cp[50] = code
    found = Record.of({"7": cp}, factor=factor, monitor=log).series["7"]
    assert found[50] == pytest.approx((TRUTH[0]["7"][49] + TRUTH[0]["7"][51]) / 2)
    assert "bridged" in log.warnings


def test_bad_taps_are_set_apart_and_doubtful_ones_named(log):
    cp = np.random.default_rng(1).normal(-0.7, 0.2, 2000)
    spiked, holed = np.where(np.arange(2000) == 9, -9.99, cp), np.where(np.arange(2000) % 50 == 3, np.nan, cp)
    record = Record.of({"dead": 0 * cp, "holed": holed, "spiked": spiked, "flipped": -3 * cp}, monitor=log)
    assert record.faults == {"dead": "its values never change", "holed": "more than 1 % of its values are missing"}
    assert "Tap spiked: a lone value" in log.warnings
    assert "Tap flipped: the mean is above 1.5" in log.warnings


def test_the_real_files(data, log):
    west, northwest = read_records(data / "windtunnel", monitor=log)
    assert (west.direction, list(west.series)) == (270, ["314", "1712", "1715", "2011"])
    assert (northwest.direction, list(northwest.series)) == (315, ["813"])
    assert northwest.series["813"] == pytest.approx(np.loadtxt(data / "windtunnel/jp1tap813wind315.csv", skiprows=1))
    assert not log.warnings


def test_a_tap_named_n_is_a_tap_and_a_clock_in_another_language_is_none(log):
    table = pd.DataFrame({"Zeit": np.arange(N) / 10, "row": range(N), "N": TRUTH[0]["7"], "I": TRUTH[0]["12"]})
    assert list(next(read_records(table, monitor=log)).series) == ["I", "N"]
    assert "the column Zeit" in log.warnings


@pytest.mark.parametrize(("top", "end"), [("value", ""), ("Tap 7, run 2\n\nCp\n[-]", ","), ("# simulated", " ")])
def test_an_empty_line_in_a_single_column_keeps_the_rest_in_step(top, end, tmp_path):
    cells = [f"{value}{end}" for value in TRUTH[0]["7"]]
    (tmp_path / "tap7dir0.txt").write_text("\n".join([top, *cells[:20], "", *cells[21:], "", ""]))
    cp = next(read_records(tmp_path)).series["7"]
    assert np.delete(cp, 20) == pytest.approx(np.delete(TRUTH[0]["7"], 20))


def test_a_row_for_each_tap_is_refused(tmp_path):
    np.savetxt(tmp_path / "dir0.txt", RNG.normal(size=(120, 300)), fmt="%.3f")
    with pytest.raises(InputError, match="more columns than rows"):
        list(read_records(tmp_path))


@pytest.mark.parametrize("first", ["", "NaN"])
def test_a_missing_first_value_is_no_header(first, tmp_path):
    (tmp_path / "tap7dir0.txt").write_text("\n".join(["value", first, *map(str, TRUTH[0]["7"][1:])]))
    assert next(read_records(tmp_path)).series["7"][1:] == pytest.approx(TRUTH[0]["7"][1:])


def test_a_workbook_with_a_sheet_for_each_direction(tmp_path):
    pytest.importorskip("openpyxl")
    with pd.ExcelWriter(tmp_path / "test.xlsx") as book:
        for angle in TRUTH:
            wide(angle, time=TIME).to_excel(book, sheet_name=f"{angle} deg", index=False)
    check(list(read_records(tmp_path / "test.xlsx")))
