"""The table of each mediator's group, as people save it."""

import pytest

from memm import MemmError
from memm.analysis._annotations import read_groups


@pytest.mark.parametrize("names", [["a", "b", "c"], None])
@pytest.mark.parametrize(
    "text",
    [
        "edge,network\na,1\nb,1\nc,\n",
        "group,name\n1,a\n1,b\n,c\n",
        "name,note,group\na,x,1\nb,y,1\nc,z,\n,w,\n,v,\n",
    ],
)
def test_layouts_read_alike(tmp_path, text, names):
    (tmp_path / "groups.csv").write_text(text)
    assert read_groups(tmp_path / "groups.csv", names).dropna().to_dict() == {"a": "1", "b": "1"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,group\na,x\na,y\n", "lists 'a' twice"),
        ("name,group\nother,x\n", "names none of the analysed columns"),
        ("name,lobe,side\na,x,left\n", "has 3 columns"),
    ],
)
def test_an_unclear_table_is_refused(tmp_path, text, cause):
    (tmp_path / "groups.csv").write_text(text)
    with pytest.raises(MemmError, match=cause):
        read_groups(tmp_path / "groups.csv", ["a", "b"])
