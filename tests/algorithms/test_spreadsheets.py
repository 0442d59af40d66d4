import re

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from windhazard.algorithms.spreadsheets import guarded, guarded_table, unguarded, unguarded_table


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "'=1", "-1e3x", '"=1"'])
def test_a_formula_gets_an_apostrophe(text):
    assert guarded(text).startswith("'" + text[0])


@pytest.mark.parametrize("text", ["-4.5", "+31", "-1e-3", "-4,5", "007", "'s-Hertogenbosch", "a = b", "a; -3", "", "'"])
def test_numbers_and_names_stay(text):
    assert guarded(text) == unguarded(text) == text


@settings(max_examples=400)
@given(st.text("=+-@'\"; \t\n1.a", max_size=7))
def test_every_text_comes_back_and_no_cell_is_a_formula(text):
    assert unguarded(guarded(text)) == text
    for cell in re.split(r"[;\t\n]", guarded(text)):
        assert not cell.startswith(tuple("=+-@")) or float(cell) is not None


def test_a_table_keeps_its_numbers_and_is_not_changed():
    table = pd.DataFrame({"=id": ["=1", None, "-3"], "v": [-1.5, 2, 3]}, index=[5, 5, 7])
    before, safe = table.copy(), guarded_table(table)
    assert list(safe.columns) == ["'=id", "v"]
    assert safe.iloc[[0, 2]].to_numpy().tolist() == [["'=1", -1.5], ["-3", 3]]
    pd.testing.assert_frame_equal(table, before)
    pd.testing.assert_frame_equal(unguarded_table(safe), before, check_dtype=False)
