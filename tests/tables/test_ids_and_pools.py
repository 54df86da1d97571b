"""Row numbers, R's headers, rows of units, and pooled columns."""

import numpy as np
import pandas as pd
import pytest

from memm import MemmError
from memm._tables import _parquet, _text, read_people_numbers, read_people_table, read_table

IDS = ["5000031", "1000007", "3000012", "2000044"]


def saved(tmp_path, first, numbers, id_name, ids=IDS):
    lines = [
        f"{n},{person},0.{i + 1}" for i, (n, person) in enumerate(zip(numbers, ids, strict=True))
    ]
    (tmp_path / "t.csv").write_text("\n".join([f'"{first}","{id_name}","gene"', *lines]))
    return tmp_path / "t.csv"


@pytest.mark.parametrize("first", ["", "X", "...1", "V1", "Unnamed: 0", "index"])
@pytest.mark.parametrize("id_name", ["Participant.ID", "subject.id", "Code"])
@pytest.mark.parametrize("start", [0, 1])
def test_row_numbers_are_neither_ids_nor_values(tmp_path, first, id_name, start):
    table = read_people_numbers(saved(tmp_path, first, range(start, start + 4), id_name))
    assert table.to_dict() == {"gene": dict(zip(IDS, [0.1, 0.2, 0.3, 0.4], strict=True))}


def test_shuffled_row_numbers_beside_possible_ids_need_a_choice(tmp_path):
    path = saved(tmp_path, "", [3, 9, 1, 4], "Code")
    with pytest.raises(MemmError, match=r"row numbers.*'Code'.*--id-column"):
        read_people_numbers(path)
    assert list(read_people_numbers(path, id_column="Code").index) == IDS


def test_row_names_that_are_ids_stay_ids(tmp_path):
    table = read_people_numbers(saved(tmp_path, "", IDS, "volume", [11, 12, 13, 14]))
    assert list(table.index) == IDS and list(table) == ["volume", "gene"]


def test_row_numbers_alone_match_by_order_with_a_warning(tmp_path, caplog):
    table = read_people_numbers(saved(tmp_path, "", range(4), "score", [0.5, 1.5, 2.5, 3.5]))
    assert list(table.index) == list("0123") and "matched by their order" in caplog.text


def test_a_name_finds_the_column_as_r_spells_it(tmp_path):
    (tmp_path / "t.csv").write_text("id,Weight..kg.,X2nd.visit\na,70,1\nb,80,2\n")
    assert read_table(tmp_path / "t.csv", ["Weight (kg)", "2nd visit"]).values.tolist() == [
        ["70", "1"],
        ["80", "2"],
    ]


@pytest.mark.parametrize("units", [",years,,kg/m2", "units,yr,-,kg m-2", "[-],[a],[-],[kg/m²]"])
def test_a_row_of_units_is_skipped(tmp_path, units):
    (tmp_path / "t.csv").write_text(f"id,age,sex,bmi\n{units}\na,50,F,21.5\nb,60,M,30\nc,,F,25\n")
    table = read_people_table(tmp_path / "t.csv")
    assert list(table.index) == ["a", "b", "c"] and table["age"].iloc[0] == "50"


@pytest.mark.parametrize("first", ["z,unknown,F,unknown", "7,NA,F,NA", "7,unknown,F,20"])
def test_a_first_person_with_few_numbers_is_not_a_row_of_units(tmp_path, first):
    (tmp_path / "t.csv").write_text(f"id,age,sex,bmi\n{first}\na,50,F,21.5\nb,60,M,30\nc,,F,25\n")
    assert len(read_people_table(tmp_path / "t.csv")) == 4


@pytest.mark.parametrize("ending", ["csv", "parquet", "xlsx"])
def test_a_pool_holds_each_persons_filled_cells(tmp_path, monkeypatch, ending):
    monkeypatch.setattr(_text, "BLOCK_CHARACTERS", 1)
    rng = np.random.default_rng(0)
    codes = rng.choice(np.array(["F32", "I10", " G30 ", "NA", None, None, None]), (400, 5))
    frame = pd.DataFrame(codes, columns=list("abcde")).assign(id=range(400))
    path = tmp_path / f"t.{ending}"
    getattr(frame, "to_excel" if ending == "xlsx" else f"to_{ending}")(path, index=False)
    table = read_people_table(path, ["a"], pools={"all": list("abcd"), "last": ["e"]})
    for name, cells in (("all", codes[:, :4]), ("last", codes[:, 4:]), ("a", codes[:, :1])):
        expected = ["|".join(c.strip() for c in row if c not in (None, "NA")) for row in cells]
        assert table[name].fillna("").tolist() == expected
        assert table[name].isna().sum() == expected.count("")


def test_a_parquet_column_of_lists_can_be_pooled(tmp_path):
    pd.DataFrame({"id": [1, 2, 3], "codes": [["F32", "I10"], [], None]}).to_parquet(tmp_path / "t")
    table = read_people_table(tmp_path / "t", [], pools={"all": ["codes"]})
    assert table["all"].fillna("none").tolist() == ["F32|I10", "none", "none"]


def test_parquet_columns_of_any_type_are_pooled_across_row_groups(tmp_path, monkeypatch):
    monkeypatch.setattr(_parquet, "_POOLED_ROWS", 3)
    columns = {
        "blanks": ["", "F32", None, "", "G30"],
        "numbers": [1286.0, np.nan, np.nan, np.nan, 7.0],
        "category": pd.Categorical([None, "I10", None, "I10", "E11"]),
        "untyped": [None] * 5,
        "empty": pd.array([None] * 5, "string"),
    }
    pd.DataFrame({"id": range(5), **columns}).to_parquet(tmp_path / "t", row_group_size=2)
    table = read_people_table(tmp_path / "t", [], pools={"all": list(columns)})
    assert table["all"].fillna("none").tolist() == ["1286", "F32|I10", "none", "I10", "G30|7|E11"]
