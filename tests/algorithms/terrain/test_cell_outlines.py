import math

from windhazard.algorithms.terrain.sectors import CellOutlines, Sectors


def test_outlines_made_on_demand_read_as_the_whole_list():
    sectors = Sectors(4, (200, 500))
    whole = [*sectors.outlines(5, 52), *[b""] * 8, *sectors.outlines(6, 40)]
    outlines = CellOutlines(sectors, [(5, 52), (math.nan, math.nan), (6, 40)])
    assert (len(outlines), list(outlines)) == (24, whole)
    for rows in (
        0,
        9,
        -1,
        slice(3, 19),
        slice(8, 16),
        slice(20, 99),
        slice(30, 40),
        slice(9, 2),
        slice(None, None, -3),
    ):
        assert outlines[rows] == whole[rows]
