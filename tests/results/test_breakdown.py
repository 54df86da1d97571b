"""What the report and the tables say of networks, loci, pathways, direction and outcomes."""

import numpy as np
import pandas as pd
import pytest

from memm import MemmError
from memm._files import read_json
from memm.analysis._command import fit_command
from memm.simulation._biobank import BiobankDesign, PathwayDesign
from tests.results.pages import Page

SMALL = BiobankDesign(800, m=4, q=12, active=3, total=0.5, proportion=0.6, explained=0.2)


def fit(folder, data, columns=None, outcome="y", **options):
    ids = pd.Index([f"p{number}" for number in range(len(data.y))], name="id")
    pd.DataFrame(data.X, ids).add_prefix("gene").to_csv(folder / "x.csv")
    pd.DataFrame(data.M, ids).add_prefix("edge").to_csv(folder / "m.csv")
    pd.DataFrame({"y": data.y} | (columns or {}), ids).to_csv(folder / "y.csv")
    tables = (folder / name for name in ("x.csv", "m.csv", "y.csv"))
    printed = fit_command(*tables, outcome, folder / "out", splits=4, **options)
    return printed, Page.at(folder / "out/report.html")


def table(folder, name):
    return pd.read_csv(folder / f"out/{name}.tsv", sep="\t", keep_default_na=False)


@pytest.fixture
def data():
    return SMALL.draw(np.random.default_rng(0))


def test_the_page_leads_with_what_its_tables_support(study, page):
    networks = pd.read_csv(study.folder / "adaptive/networks.tsv", sep="\t")
    found = networks[networks["p_adjusted"] < 0.05]
    lead = page.text.split("Read before quoting")[0]
    assert f"{len(found)} of {len(networks)} network pairs carry" in lead and len(found) == 3
    assert "3 of 28 connections have both paths" in lead
    for row in found.itertuples():
        label = row.network.replace("--", " – ")
        assert f"{label} ({row.share:.0%})" in lead
        assert page.row(label)[2] == f"{row.share:.1%} {row.ci_low:.1%} to {row.ci_high:.1%}"
    starred = sorted(text for text in page.figures["network_shares"] if text.endswith("*"))
    assert starred == sorted(f"{share:.0%}*" for share in found["share"])


def test_own_groups_and_negative_controls(tmp_path, data):
    names = np.where(data.b != 0, "NA1", "=other")
    pd.DataFrame({"name": [f"edge{k}" for k in range(12)], "group": names}).to_csv(
        tmp_path / "groups.csv", index=False
    )
    smoker = np.where(np.arange(800) < 500, "yes", "no")
    data.y[500:] = np.nan
    options = {"mediator_groups": tmp_path / "groups.csv", "negative_controls": ["smoker=no"]}
    printed, page = fit(tmp_path, data, {"smoker": smoker}, everyone=True, **options)
    assert list(table(tmp_path, "networks")["network"]) == ["'=other", "NA1"]
    assert page.row("NA1")[-1] == "yes" and page.row("=other")[-1] == "no"
    assert "300 negative controls" in printed and "the path exists" in page.text
    assert "control_paths" in page.figures
    with pytest.raises(MemmError, match="--everyone"):
        fit(tmp_path, data, {"smoker": smoker}, **options)


def test_each_pathway_has_its_place(tmp_path):
    data = PathwayDesign(2).draw(np.random.default_rng(0))
    page = fit(tmp_path, data, pathways="auto")[1]
    assert "2 of 2 pathways carry a share" in page.text
    members = table(tmp_path, "pathway_members").query("pathway == 2")
    second = page.text.split("Pathway 2")[1].split("pathway_members.tsv")[0]
    assert all(name in second for name in members["name"])


def test_a_time_to_onset_is_reported_in_time_lost(tmp_path, data):
    rng = np.random.default_rng(1)
    onset, end = rng.exponential(8 * np.exp(-data.y)), rng.uniform(2, 9, 800)
    columns = {"years": np.minimum(onset, end), "ill": 1 * (onset <= end)}
    printed, page = fit(tmp_path, data, columns, "years", event="ill", horizon=5)
    assert "units of years lost to the event (of the first 5)" in printed
    assert "Andersen PK" in page.text
    assert read_json(tmp_path / "out/summary.json")["outcome"]["type"] == "survival"


def test_each_category_has_a_row(tmp_path, data):
    kind = np.array(["calm", "<b>mixed</b>", "tense"])[np.digitize(data.y, [-0.5, 0.5])]
    page = fit(tmp_path, data, {"kind": kind}, "kind", outcome_type="multinomial")[1]
    for level in set(kind):
        assert page.row(level)[1] == str((kind == level).sum())


def test_scattered_gaps_are_imputed_and_counted(tmp_path, data):
    gaps = np.random.default_rng(2).random(data.M.shape) < 0.01
    data.M[gaps] = np.nan
    printed, page = fit(tmp_path, data, impute=True)
    assert "n = 800" in printed and f"{gaps.sum()} missing mediator values" in page.text


def test_motion_is_not_claimed_to_be_caused_by_real_edges(tmp_path, shared_data):
    """In ABIDE, motion changes the edges, and not the reverse."""
    folder = shared_data / "imaging/abide_cohort"
    people = pd.read_csv(folder / "phenotypes.tsv", sep="\t")
    people[["id", "age"]].to_csv(tmp_path / "age.csv", index=False)
    tables = tmp_path / "age.csv", folder / "connectivity.parquet", folder / "phenotypes.tsv"
    printed = fit_command(*tables, "mean_fd", tmp_path, ["sex", "site"], splits=4)
    assert read_json(tmp_path / "summary.json")["held_out"]["p_value"] < 0.05
    assert "Direction: Unknown" in printed
    assert "If the mediators act on the outcome, and not" in Page.at(tmp_path / "report.html").text
