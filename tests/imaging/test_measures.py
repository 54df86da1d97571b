import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import memm
from memm._errors import MemmError
from memm.imaging.mediators._build import write_people
from tests.imaging.study import findings, true_edges, true_series, warnings_of, write_tsv

ALONE = {"path": None, "atlas": None, "labels": None}


@pytest.fixture
def freesurfer(study):
    """Tables as asegstats2table and aparcstats2table write them, for people 1 to 4."""
    people = [f"sub-{k}_ses-1" for k in range(1, 5)]
    aseg = {
        "Measure:volume": people,
        "Left-Caudate": [3500.1, 3600, 3400, 3700],
        "5th-Ventricle": 0,
    }
    aseg |= {
        "Right-Hippocampus": [4100, 4300, 4000, 3900],
        "EstimatedTotalIntraCranialVol": [1.5e6, 1.6e6, 1.4e6, 1.7e6],
    }
    aparc = {"lh.aparc.thickness": people[::-1], "lh_precentral_thickness": [2.4, 2.3, 0, 2.1]}
    aparc |= {
        "lh_MeanThickness_thickness": [2.5, 2.6, 2.4, 2.2],
        "eTIV": [1, 2, 3, 4],
        "BrainSegVolNotVent": [1, 2, 3, 4],
    }
    paths = [write_tsv(aseg, study.folder / "aseg.tsv"), write_tsv(aparc, study.folder / "lh.tsv")]
    return {
        "measures": [{"path": path, "id_pattern": "sub-{id}_ses-1"} for path in paths],
        "quality": {"max_missing_share": 0.3},
    }


def test_freesurfers_tables_alone(study, freesurfer):
    result = study.run(**ALONE, **freesurfer)
    assert result.annotation[["name", "kind", "group"]].to_numpy().tolist() == [
        ["Left-Caudate_volume", "volume", "basal_ganglia"],
        ["Right-Hippocampus_volume", "volume", "hippocampus"],
        ["lh_precentral_thickness", "thickness", "frontal"],
    ]
    assert result.values.T.to_dict("list") == {
        "1": [3500.1, 4100, 2.1],
        "3": [3400, 4000, 2.3],
        "4": [3700, 3900, 2.4],
    }
    assert result.quality.loc["2", "reason"] == "a needed value is missing"  # FreeSurfer's 0
    assert "same for everyone were left out: 5th-Ventricle_volume" in warnings_of(result)
    assert not findings(study, **ALONE, **freesurfer).faults


@pytest.mark.parametrize(
    "selectors, count",
    [(["thickness"], 1), (["subcortical"], 2), (["striatum", "lh_*"], 2), (["left"], 2)],
)
def test_selecting_measures(study, freesurfer, selectors, count):
    assert (
        study.run(analysis={"measures": selectors}, **ALONE, **freesurfer).values.shape[1] == count
    )


def test_measures_beside_edges_are_joined_by_id(study, freesurfer):
    runs = study.add_people([1, 2, 3, 9])
    result = study.run(**freesurfer)
    assert list(result.values.index) == ["1", "3"] and result.summary["measure"] is None
    assert_allclose(
        result.values.loc["3"], [*true_edges(true_series(runs["3"])), 3400, 4000, 2.3], atol=1e-6
    )
    assert result.quality["reason"].dropna().to_dict() == {
        "2": "a needed measure is missing",
        "4": "measures but no scan",
        "9": "a needed measure is missing",
    }
    assert result.summary["flow"][-1]["remaining"] == 2
    for mediators, shape in (("edges", (4, 15)), ("measures", (3, 3))):
        assert study.run(analysis={"mediators": mediators}, **freesurfer).values.shape == shape
    write_people(study.settings(**freesurfer), study.folder / "people.tsv")
    assert (study.folder / "people.tsv").read_text().split() == ["id", *"12349"]


def test_fields_of_the_phenotype_table(study):
    table = {
        "eid": [1, 2, 3],
        "smoking": [0, 1, 1],
        "site": list("abc"),
        "25013-2.0": [3500, np.nan, 3300],
    }
    table |= {"25013-3.0": [3450, np.nan, np.nan], "25056-2.0": [0.4, np.nan, 0.5]}
    pd.DataFrame(table).to_csv(path := study.folder / "people.csv", index=False)
    labels = write_tsv(
        {"column": ["25013-2.0"], "name": ["Left caudate"]}, study.folder / "fields.tsv"
    )
    measures = [
        {"path": path, "labels": labels, "kind": "volume"},
        {"path": path, "columns": ["2505?-2.0"], "kind": "FA"},
    ]
    result = study.run(measures=measures, **ALONE)
    assert result.values.to_dict("list") == {"Left caudate": [3500, 3300], "25056-2.0": [0.4, 0.5]}
    assert result.annotation["group"][0] == "basal_ganglia" and not result.summary["warnings"]
    assert findings(study, measures=measures, **ALONE).people == {"1", "3"}
    for columns, message in (
        (["25013*"], "different visits"),
        (["smok*"], "also the outcome"),
        (["2601*"], "no column matches"),
    ):
        faults = findings(study, measures=[{"path": path, "columns": columns}], **ALONE).faults
        assert message in faults[0]


def test_choices_that_would_do_nothing_are_refused(study, freesurfer):
    study.add_people([1])
    for options, message in (
        ({"analysis": {"measures": ["volume"]}}, "imaging.measures is not set"),
        ({"edges": {"within": ["cortical"]}, **ALONE, **freesurfer}, "imaging.path is not set"),
        (
            {"analysis": {"measures": ["thicknes"]}, **freesurfer},
            "kinds and groups are: .*thickness",
        ),
        ({"measures": [{"path": study.folder / "aseg.tsv"}]}, "set id_pattern"),
        ({"measures": freesurfer["measures"][:1] * 2}, "a second measure is named"),
    ):
        with pytest.raises(MemmError, match=message):
            study.run(**options)
    assert "id_pattern" in findings(study, measures=[{"path": study.folder / "aseg.tsv"}]).faults[0]


def test_measures_are_drawn_by_kind_without_the_edges():
    mediators = pd.DataFrame(
        {
            "name": ["A--B", "Caudate", "Fornix", "Putamen", "Pons"],
            "region_1": ["A", *[None] * 4],
            "kind": [None, "volume", "FA", "volume", "volume"],
            "weight": [0.9, 0.1, -0.2, 0.3, 0],
        }
    )
    axes = memm.plot_measures(mediators, Figure().add_subplot())
    assert [label.get_text() for label in axes.get_yticklabels()] == [
        "Fornix",
        "Putamen",
        "Caudate",
    ]
    assert [bar.get_width() for bar in axes.patches] == [-0.2, 0.3, 0.1]
