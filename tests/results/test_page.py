"""The workflow's report, on a planted study whose names look like markup."""

import re

import numpy as np
import pandas as pd
import pytest

from memm._files import read_json
from memm.results.figures._gallery import FIGURE_NAMES
from tests.results.pages import Page
from tests.results.studies import write_study


def test_the_held_out_answer_comes_first(study, page):
    summary = read_json(study.files["summaries"][0])
    shares = [summary["held_out"][key] for key in ("mediation_proportion", "ci_low", "ci_high")]
    stated = re.search(r"An estimated (\d+)% \(95% CI (\d+)% to (\d+)%\)", page.text)
    assert [int(share) / 100 for share in stated.groups()] == pytest.approx(shares, abs=0.005)
    assert int(stated[1]) / 100 == pytest.approx(1.5 / 2.1, abs=0.1)  # planted
    assert stated.start() < page.text.index("In-sample")
    label, in_sample, _ = page.row("In-sample")
    assert "optimistic" in label
    assert in_sample == f"{summary['in_sample']['mediation_proportion']:.0%}"


def test_both_methods_stand_side_by_side(study, page):
    assert ["", "Adaptive method", "Published method"] in page.rows
    for cell, path in zip(page.row("Indirect effect")[1:], study.files["summaries"], strict=True):
        effect = read_json(path)["held_out"]["effects"]["indirect"]
        written = [float(number) for number in re.findall(r"-?\d+\.\d+", cell)]
        assert written == pytest.approx(list(effect.values()), rel=0.005)


def test_an_edge_shows_its_frequency_paths_and_share(study, page, names):
    table = pd.read_csv(study.folder / "adaptive/mediators.tsv", sep="\t").set_index("name")
    edge = table.loc[f"{names[0]}--{names[1]}"]
    row = next(row for row in page.rows if row[1] == f"{names[1]} thalamus")
    assert row[2:4] == [f"{edge.weight:.3f}", "100%"]
    assert row[4] == f"{edge.gene_path:.3f} p = {edge.gene_path_p:.2g}"
    assert row[5] == f"{edge.outcome_path:.3f} p = {edge.outcome_path_p:.2g}"
    assert row[6:] == [f"{edge.q_value:.2g}", "both", f"{edge.indirect_share:.1%}"]


def test_a_twas_p_value_too_small_for_a_float_is_written_out(page):
    assert next(row for row in page.rows if "ENSG00000000000.1" in row[0])[3] == "1e-400"


def test_every_figure_is_embedded_saved_and_marked_synthetic(study, page):
    of_edges = set(FIGURE_NAMES) - {"measure_weights", "control_paths"}
    assert set(page.figures) == of_edges
    assert {file.stem for file in (study.folder / "figures").glob("*.svg")} == of_edges
    assert all("SYNTHETIC DATA" in texts for texts in page.figures.values())
    assert page.text.startswith("SYNTHETIC DATA")


def test_names_stay_text(page, names):
    assert [tag for tag, _ in page.tags if tag in ("script", "iframe", "object")] == ["script"]
    assert not any(name.startswith("on") for _, attributes in page.tags for name in attributes)
    assert all(name in page.text for name in names)
    assert set(names[:4]) <= set(page.figures["exposure_correlations"])


def test_the_page_names_nobody_and_no_folder(study, page):
    everything = page.everything
    assert not [person for person in study.people["id"] if person[1:] in everything]
    assert str(study.folder.parent) not in everything
    assert "Something is odd in (a file)." in page.text
    assert "0.987" not in page.text
    assert page.row("Withdrawals")[3] == "–"


def test_flow_and_quality_are_counted(study, page):
    assert page.row("No value of")[1:] == ["41", "300"]
    motion = pd.read_csv(study.files["imaging_qc"], sep="\t")["mean_fd"]
    people, mean, sd = map(float, page.row("Mean framewise")[1:])
    assert (people, mean, sd) == pytest.approx((300, motion.mean(), motion.std()), rel=0.005)
    expression = next(row for row in page.rows if "55.0%" in row)
    assert expression[1:] == ["3", "2", "2", "55.0%", "–", "–", "–"]


def test_the_twas_sample_has_its_own_flow_warnings_and_covariates(page):
    assert page.row("Keeping those not imaged")[1:] == ["7", "293"]
    assert re.findall(r"TWAS sample: [^.]*", page.text) == ["TWAS sample: Sex is often missing"]
    assert "The TWAS was adjusted for age and sex." in page.text


def test_the_methods_follow_the_run_and_cite_only_what_was_used(page):
    for phrase in (
        "300 participants",
        "random seed 5",
        "learned afresh on 75%",
        "published ADMM algorithm",
        "here it is the share through all candidates",
        "Nature Genetics 47",
        f"numpy {np.__version__}",
    ):
        assert phrase in page.text
    assert "Nature Communications" not in page.text


def test_no_effect_gives_no_proportion_and_edges_tied_only_to_the_genes(tmp_path):
    study = write_study(tmp_path, m=1, q=1, tested=1, direct=0, through=0)
    own = tmp_path / "figures/cross_validation_published.svg"
    own.parent.mkdir()
    own.write_text("<svg>the user's own</svg>")
    page = Page.at(study.report())
    assert "There is no evidence" in page.text
    assert page.row("Proportion mediated")[1] == page.row("In-sample")[1] == "not shown"
    assert "total effect cannot be told from 0" in page.text
    assert "this selection is not a finding" in page.text
    assert page.row("Region_0")[-2:] == ["gene path only", "–"]
    assert not {"exposure_correlations", "mediator_correlations"} & set(page.figures)
    assert own.exists()
