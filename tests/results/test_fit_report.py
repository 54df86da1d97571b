"""The report of `memm fit`."""

import hashlib

import numpy as np
import pandas as pd
import pytest

from memm.analysis._command import fit_command
from tests.results.pages import Page
from tests.results.studies import planted


@pytest.fixture(scope="module")
def folder(tmp_path_factory, report):
    """A binary outcome in families, fitted over the figures of an earlier run."""
    folder = tmp_path_factory.mktemp("fit")
    X, M, y, age = planted(500, 3, 5, seed=2)
    ids = pd.Index([f"M{4400000 + number}" for number in range(len(y))], name="id")
    pd.DataFrame(X, ids, ["=rs1", "rs2", "rs3"]).to_csv(folder / "x.csv")
    pd.DataFrame(M, ids, ["NA", "007", "-CRP", "LDL", "HDL"]).to_csv(folder / "m.csv")
    table = {"ill": (y > np.median(y)).astype(int), "age": age, "family": np.arange(len(y)) // 2}
    pd.DataFrame(table, ids).to_csv(folder / "y.csv")
    (folder / "notes.csv").write_text("name,position,role\n=rs1,unknown,<b>lead</b>\nrs2,7,other\n")
    (folder / "out/figures").mkdir(parents=True)
    earlier = (report.parent / "figures/manhattan.svg").read_bytes()
    (folder / "out/figures/manhattan.svg").write_bytes(earlier)
    fit_command(
        *(folder / name for name in ("x.csv", "m.csv", "y.csv")),
        "ill",
        folder / "out",
        ["age"],
        group="family",
        splits=4,
        exposure_annotations=folder / "notes.csv",
    )
    return folder


@pytest.fixture(scope="module")
def fitted(folder):
    return Page.at(folder / "out/report.html")


def test_it_speaks_of_exposures_and_mediators(fitted):
    text = fitted.everything.split("References")[0] + " ".join(map(str, fitted.figures.values()))
    assert "Exposures → mediators → ill" in fitted.text
    assert fitted.row("Path from the exposure score")
    for word in ("gene ", "genes", "connection", "twas", "synthetic data"):
        assert word not in text.lower()


def test_it_describes_a_binary_outcome_in_families(fitted):
    assert "Effects are in absolute risk per SD" in fitted.text
    assert "The outcome has two levels" in fitted.text
    assert "effects are risk differences" in fitted.text
    assert "250 groups of family" in fitted.text
    assert "heteroscedasticity-robust" not in fitted.text


def test_awkward_names_and_annotations_come_through(fitted):
    assert fitted.row("=rs1")[:3] == ["=rs1", "unknown", "<b>lead</b>"]
    assert {"NA", "007", "-CRP"} <= {row[0] for row in fitted.rows}
    assert {"NA", "007", "-CRP"} <= set(fitted.figures["mediator_correlations"])


def test_inputs_are_fingerprinted_and_people_left_out(folder, fitted):
    content = (folder / "m.csv").read_bytes()
    digest = hashlib.sha256(content).hexdigest()[:16]
    assert fitted.row("Mediators") == [
        "Mediators",
        "m.csv",
        f"{len(content):,}",
        digest,
        "whole file",
    ]
    assert "M4400" not in fitted.everything


def test_an_earlier_runs_figure_is_removed(folder, fitted):
    assert {file.stem for file in (folder / "out/figures").iterdir()} == set(fitted.figures)
