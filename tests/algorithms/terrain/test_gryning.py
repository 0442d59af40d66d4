import numpy as np
import pytest

from windhazard.algorithms.terrain import effective_roughness, gryning_factor


# From a separate implementation, at 52° N and 20 m/s. Gatey 2011, 4.4.2, gives about 1.3 for the sea.
@pytest.mark.parametrize(
    ("height", "local", "meso", "factor"),
    [
        (10, 0.05, 0.05, 1.0),
        (10, 0.003, 0.003, 1.2963),
        (10, 0.3, 0.3, 0.7439),
        (20, 0.05, 0.05, 1.1351),
        (10, 0.03, 0.5, 0.8067),
    ],
)
def test_reference_factors(height, local, meso, factor):
    assert gryning_factor(height, local, meso, 52) == pytest.approx(factor, abs=1e-4)
    assert gryning_factor(height, local, meso, -52) == pytest.approx(factor, abs=1e-4)
    for speed in (10, 30):
        assert gryning_factor(height, local, meso, 52, speed) == pytest.approx(factor, rel=0.02)


def test_above_the_blending_height_the_local_roughness_has_no_say():
    assert gryning_factor(80, 0.5, 0.05, 52) == pytest.approx(gryning_factor(80, 0.003, 0.05, 52))


def test_no_solution_is_no_number():
    assert np.isnan(gryning_factor(0.5, 1.0, 1.0, 52))


@pytest.mark.parametrize("edges", [[0, 1000, 55000], [0, 10, 400, 1000, 1001, 9000, 55000]])
@pytest.mark.parametrize("footprint", [600, 3000])
def test_a_step_in_roughness_gives_the_closed_form_however_the_rings_are_cut(edges, footprint):
    inner, outer = np.array(edges[:-1]), np.array(edges[1:])
    far = np.exp(-1000 / footprint)
    drag = (1 - far) * (0.4 / np.log(60 / 0.03)) ** 2 + far * (0.4 / np.log(60 / 1.0)) ** 2
    z0, missing = effective_roughness(np.where(outer <= 1000, 0.03, 1.0), 1, inner, outer, footprint)
    assert z0 == pytest.approx(60 * np.exp(-0.4 / np.sqrt(drag)))
    assert missing == pytest.approx(0, abs=1e-7)


def test_missing_weight_counts_gaps_and_what_lies_beyond_the_rings():
    z0, missing = effective_roughness([0.1, 0.1, np.nan], [1, 0.5, 0], [0, 3000, 6000], [3000, 6000, 9000], 3000)
    assert z0 == pytest.approx(0.1)
    assert missing == pytest.approx(0.5 * (np.exp(-1) - np.exp(-2)) + np.exp(-2))
