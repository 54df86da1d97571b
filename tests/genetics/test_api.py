"""The Python interface gives what the workflow gives."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import memm
from memm._errors import MemmError
from memm._tables import write_table
from memm.results import compare_tissues
from memm.settings._by_tissue import with_tissue_analyses
from tests.genetics.builders import TISSUES, read_tsv, run_stage, settings_for


@pytest.fixture
def expression(study):
    models = [study.genetics["models"] / f"mashr_{tissue}.db" for tissue in TISSUES]
    return memm.predict_expression(study.genetics["genotypes"], models)


def test_the_steps_equal_the_workflows(study, expression, tmp_path):
    expected = run_stage(tmp_path, settings_for(study.genetics, TISSUES), select=True)
    assert_allclose(expression.tissues[TISSUES[1]], study.truth[TISSUES[1]])
    outcome = study.outcome[::-1].rename(int)  # joined by ID, whatever its type and order
    covariates = study.covariates.assign(sex=study.covariates["sex"].map({0: "f", 1: "m"}))
    twas = memm.run_twas(expression, outcome, covariates)
    columns = ["position", "statistic", "p_value"]
    assert_allclose(twas.genes[columns].astype(float), expected[columns])
    genes = memm.select_genes(twas)
    assert (
        genes
        == [study.genes[2], study.genes[5]]
        == memm.select_genes(expected.reset_index(), chromosome=15)
    )
    exposures = pd.read_parquet(tmp_path / "x.parquet").set_index("id")
    for tables in (expression, expression.tissues):
        assert_allclose(memm.aggregate_tissues(tables, genes)[exposures.columns], exposures)
    assert "G2" in twas.summary() and "8 of 8" in expression._repr_html_()


def test_people_with_a_missing_value_are_counted(study, expression):
    outcome = (study.outcome > 1).astype(float).mask(np.arange(400) < 30)
    twas = memm.run_twas(expression.tissues[TISSUES[0]], outcome)
    assert "logistic regression in 370 of the 400" in twas.methods


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda y: y.to_numpy(), "IDs as its index"),
        (lambda y: y.reset_index(drop=True), "Only 0 people"),
        (lambda y: pd.concat([y, y]), "repeats the ID"),
        (lambda y: y.map("{}x".format), "not amounts"),
        (lambda y: 0 * y, "same for all"),
    ],
)
def test_a_faulty_outcome_is_refused(study, expression, change, message):
    with pytest.raises(MemmError, match=message):
        memm.run_twas(expression, change(study.outcome))


def test_the_plots_draw_onto_the_given_axes(study, expression):
    twas, (left, right) = memm.run_twas(expression, study.outcome), Figure().subplots(1, 2)
    assert memm.plot_manhattan(twas, selected=[study.genes[2]], p_threshold=1e-3, ax=left) is left
    assert [text.get_text() for text in left.texts] == ["G2"]
    assert left.lines[1].get_ydata() == pytest.approx(twas.genes["neglog10_p"][:1])
    x, y = memm.plot_qq(twas, ax=right).lines[-1].get_data()
    assert_allclose([10**-x, y], [np.arange(1, 9) / 9, twas.genes["neglog10_p"]])


def test_by_tissue_adds_an_analysis_for_each_and_compares_them(tmp_path):
    analysis = {"tissues": ["Liver", "Brain (x)"], "by_tissue": True, "outcome": "y"}
    analyses = with_tissue_analyses({"a": analysis})
    assert {name: each["tissues"] for name, each in analyses.items()} == {
        "a": analysis["tissues"],
        "a-Liver": ["Liver"],
        "a-Brain_x_": ["Brain (x)"],
    }
    with pytest.raises(MemmError, match="a-Liver, which exists"):
        with_tissue_analyses({"a": analysis, "a-liver": {}})
    overview = pd.DataFrame(
        {"analysis": ["b", "a-Liver", "a", "a"], "mediation_proportion": [9, 0.1, 0.2, 9]}
    )
    others = dict.fromkeys(
        ["n", "ci_low", "p_value", "p_holm", "exposures_candidates", "mediators_selected"], 0.01
    )
    write_table(overview.assign(method="m", ci_high=np.inf, **others), tmp_path / "overview.tsv")
    (tmp_path / "x.tsv").write_text("name\tsymbol\tstatus\nE1\tAB\tselected\nE2\tCD\tnot\n")
    outputs = tmp_path / "t.tsv", tmp_path / "t.svg"
    compare_tissues(
        tmp_path / "overview.tsv",
        {"a": None, "a-Liver": "Liver"},
        [tmp_path / "x.tsv"] * 2,
        *outputs,
    )
    table = read_tsv(outputs[0])[["tissue", "mediation_proportion", "selected_genes"]]
    assert table.to_numpy().tolist() == [["All tissues", 0.2, "AB"], ["Liver", 0.1, "AB"]]
    assert "Liver" in outputs[1].read_text()
