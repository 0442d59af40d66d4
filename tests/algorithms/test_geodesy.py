import numpy as np
from pyproj import Geod

from windhazard.algorithms.geodesy import destination, geocentric, squared_distances


def test_fast_distances_match_geodesics_up_to_1000_km():
    lengths = np.array([1e3, 1e5, 5e5, 1e6])
    for lat in (0, 45, 80, -60):
        for bearing in (0, 50, 90):
            lon2, lat2, _ = Geod(ellps="WGS84").fwd([179.0] * 4, [lat] * 4, [bearing] * 4, list(lengths))
            found = np.sqrt(squared_distances(geocentric(lon2, lat2), geocentric([179.0], [lat])))[:, 0]
            np.testing.assert_allclose(found, lengths, rtol=3e-5)


def test_a_quarter_meridian_ends_at_the_pole():
    assert abs(destination(0, 0, 0, 10_001_965.729)[1] - 90) < 1e-6
