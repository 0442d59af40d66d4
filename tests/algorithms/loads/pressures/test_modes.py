"""A simulated field whose modes are known, and the real taps against a singular value decomposition."""

import numpy as np
import pandas as pd
import pytest

from windhazard.algorithms.errors import InputError
from windhazard.algorithms.loads.pressures import Record, Taps, decompose, pressure_modes, read_records

SHAPES = np.array([[3, 2, 1, 1], [-2, 3, -1, 1], [-1, 1, 3, -2]]).T / np.sqrt(15)
_TURN = 2 * np.pi * np.arange(1000) / 1000
COORDINATES = np.sqrt(2 * 0.999) * np.column_stack([0.6 * np.sin(_TURN), 0.3 * np.cos(_TURN), 0.1 * np.sin(7 * _TURN)])
MEAN = np.array([-1, -0.5, 0.2, 0.7])
FIELD = MEAN + COORDINATES @ SHAPES.T
RECORD = Record.of(dict(zip("abcd", FIELD.T)), 30, step=0.002)


def test_known_modes_come_back():
    modes = decompose(FIELD)
    assert modes.eigenvalues == pytest.approx([0.36, 0.09, 0.01, 0], abs=1e-12)
    assert modes.shapes[:, :3] == pytest.approx(SHAPES)
    assert modes.coordinates(FIELD, 3) == pytest.approx(COORDINATES, abs=1e-12)
    assert modes.reconstruct(FIELD, 1) == pytest.approx(MEAN + np.outer(COORDINATES[:, 0], SHAPES[:, 0]))
    assert [modes.needed(share) for share in (0.5, 0.95, 0.99, 1)] == [1, 2, 3, 3]


def test_with_areas_a_second_tap_at_the_same_place_changes_nothing():
    crowded = decompose(FIELD[:, [0, 1, 2, 3, 3]], [1, 1, 1, 0.5, 0.5])
    assert crowded.shares[:3] == pytest.approx(np.array([0.36, 0.09, 0.01]) / 0.46)
    assert crowded.reconstruct(FIELD[:, [0, 1, 2, 3, 3]], 2)[:, :4] == pytest.approx(
        decompose(FIELD).reconstruct(FIELD, 2)
    )


def test_the_tables_and_the_rebuilt_series():
    result = pressure_modes([RECORD], count=2, with_series=True)
    assert result.modes.kept.tolist() == [1, 1, 0, 0]
    assert result.modes.cumulative[1] == pytest.approx(0.45 / 0.46)
    assert result.shapes.cp_rms.tolist() == pytest.approx([*(0.6 * SHAPES[:, 0]), *(0.3 * SHAPES[:, 1])])
    assert result.taps.std_modes.tolist() == pytest.approx(np.hypot(0.6 * SHAPES[:, 0], 0.3 * SHAPES[:, 1]))
    assert result.coordinates.mode_2.tolist() == pytest.approx(COORDINATES[:, 1], abs=1e-12)
    (again,) = read_records(result.reconstruction)
    assert (again.direction, again.step) == pytest.approx((30, 0.002))
    assert again.series["c"] == pytest.approx(MEAN[2] + COORDINATES[:, :2] @ SHAPES[2, :2])


def test_series_that_were_not_measured_together_have_no_modes():
    uneven = Record.of({"a": FIELD[:, 0], "b": FIELD[:-1, 1]}, 60)
    late = Record.of({"a": FIELD[:, 0], "b": FIELD[:, 1]}, 90, step=0.1, starts={"a": 0, "b": 100})
    status = pressure_modes([RECORD, uneven, late]).modes.groupby("direction").status.first()
    assert status[30] == "ok"
    assert "differ in length" in status[60]
    assert "start at different times" in status[90]
    with pytest.raises(InputError, match="No direction has modes"):
        pressure_modes([uneven])


def test_weights_need_every_area():
    with pytest.raises(InputError, match="Tap d has no area"):
        pressure_modes([RECORD], Taps.of(pd.DataFrame({"tap": list("abc"), "area": 1})), weighted=True)
    with pytest.raises(InputError, match="Tap a, b, c, d has no area"):
        pressure_modes([RECORD], weighted=True)


def test_the_real_taps_of_one_direction(data):
    values = np.column_stack([np.loadtxt(path, skiprows=1) for path in (data / "windtunnel").glob("*wind270.csv")])
    energy = np.linalg.svd(values - values.mean(axis=0), compute_uv=False) ** 2
    modes = pressure_modes(read_records(data / "windtunnel")).modes
    assert modes.share.tolist() == pytest.approx([*(energy / energy.sum()), 1])
