"""Numbers, IDs, lists, and the way back from `write_table`."""

import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from memm._tables import find_column, normalise_ids, read_list, read_table, to_numbers, write_table


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1", "+2.5", "1E-3", ".5", None, "missing"], [1, 2.5, 0.001, 0.5, np.nan, np.nan]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "2,000.5"], [1234, 2000.5]),
        (["1.234", "2.000,5"], [1234, 2000.5]),
        (["1,234,567", "12"], [1234567, 12]),
        (["1 234,5", "12"], [1234.5, 12]),
        (["1 234", "12"], [1234, 12]),
        (["1.234", "12"], [1.234, 12]),
        ([True, False], [1, 0]),
    ],
)
def test_separators_are_settled_by_the_whole_column(cells, numbers):
    np.testing.assert_array_equal(to_numbers(pd.Series(cells), "file"), numbers)


def test_another_column_can_show_that_commas_are_decimal(tmp_path):
    (tmp_path / "table").write_text("x;y\n1,234;0,5\n")
    assert to_numbers(read_table(tmp_path / "table")["x"], "file")[0] == 1.234


def test_ids_lose_what_floats_added_and_keep_their_zeros():
    ids = [1000123.0, "1000123.0", " a1 ", "007", 7, "1e+06", -3.0, "1.5", "1e5", None]
    expected = ["1000123", "1000123", "a1", "007", "7", "1000000", "-3", "1.5", "1e5", ""]
    assert list(normalise_ids(ids)) == expected
    assert list(normalise_ids(np.array([2**60 + 1]))) == [str(2**60 + 1)]


def test_an_exact_name_beats_a_loose_one():
    assert find_column(["AGE", "age"], "age") == "age"
    assert find_column(["Gene Name", "x"], "symbol", "gene_name") == "Gene Name"
    assert find_column(["x"], "y") is None


def test_list_from_a_spreadsheet(tmp_path):
    (tmp_path / "list").write_text('# note\r\n007;;\r\n\r\n "left caudate" \r\n', "utf-16")
    assert read_list(tmp_path / "list") == ["007", "left caudate"]


def test_table_without_a_header(tmp_path):
    (tmp_path / "table").write_text("1 caudate\n2 putamen\n")
    assert list(read_table(tmp_path / "table", header=False)[1]) == ["caudate", "putamen"]


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.lists(st.text("=+-@'\" ,;ab1é", min_size=1).map(str.strip).filter(bool), min_size=1))
def test_written_text_is_no_formula_and_reads_back(tmp_path_factory, names):
    path = tmp_path_factory.getbasetemp() / "written.tsv"
    write_table(pd.DataFrame({"=name": names, "weight": -0.1, "note": None}), path)
    with path.open(encoding="utf-8") as handle:
        assert not any(row[0][0] in "=+-@" for row in csv.reader(handle, delimiter="\t"))
    table = read_table(path)
    assert list(table["=name"]) == names
    assert set(table["weight"]) == {"-0.1"}
    assert table["note"].isna().all()
