"""The report at the end of the real workflow, and Snakemake's own."""

import json
import re

import pandas as pd

from memm._files import read_json, shipped
from tests.results.pages import Page
from tests.workflow.conftest import finished  # noqa: F401
from tests.workflow.harness import SNAKEMAKE, run


def test_the_demo_report_lists_the_planted_path_and_nobody(finished):  # noqa: F811
    page = Page.at(finished / "results/nicotine/report.html")
    truth = json.loads((finished / "truth.json").read_text())
    assert sum(gene in page.text for gene in truth["exposures"]) >= 0.8 * len(truth["exposures"])
    edges = {"--".join(cell.split()[0] for cell in row[:2]) for row in page.rows if "both" in row}
    assert len(edges & set(truth["mediators"])) >= 0.6 * len(truth["mediators"])
    assert {"manhattan", "connectome"} <= set(page.figures)
    assert page.row("Scans")[1] == "1,200 files"
    ids = set(pd.read_csv(finished / "data/phenotypes.csv", dtype=str).iloc[:, 0])
    assert not ids & set(re.findall(r"\b\d+\b", page.everything))
    assert finished.name not in page.everything


def test_the_manual_names_every_file_field_and_column(finished):  # noqa: F811
    manual = set(
        re.findall(r"\w+", shipped("docs/reference/outputs.md").read_text(encoding="utf-8"))
    )
    results = finished / "results"
    files = [file for file in results.rglob("*.*") if not file.name.startswith(".")]
    names = {file.stem for file in files}
    for table in [results / "overview.tsv", *results.glob("*/adaptive/*.tsv")]:
        names |= set(pd.read_csv(table, sep="\t", nrows=0))
    summary = pd.json_normalize(read_json(results / "nicotine/adaptive/summary.json"))
    names |= {key for path in summary for key in path.split(".")}
    assert names - manual == set()


def test_snakemake_gathers_the_report_figures_and_overview(finished, tmp_path):  # noqa: F811
    workflow = ["-s", shipped("workflow/Snakefile"), "--configfile", "config.yaml"]
    run(*SNAKEMAKE, *workflow, "--nolock", "--report", tmp_path / "all.html", cwd=finished)
    gathered = (tmp_path / "all.html").read_text(encoding="utf-8")
    for name in ("report.html", "connectome.svg", "overview.tsv", "Figures (synthetic data)"):
        assert name in gathered
