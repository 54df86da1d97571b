import json

import numpy as np
import pandas as pd
import pytest

from memm import MemmError, infer
from memm.analysis._command import fit_command
from memm.simulation._designs import Design
from tests.results.pages import Page

TABLES = ("exposures", "mediators", "phenotypes")


@pytest.fixture
def tables():
    rng = np.random.default_rng(50)
    data = Design(n=240).draw(rng)
    ids = pd.Index([f"p{person:03d}" for person in range(240)], name="id")
    sex = rng.choice(["F", "M"], 240)
    return {
        "exposures": pd.DataFrame(data.X, ids).add_prefix("gene"),
        "mediators": pd.DataFrame(data.M, ids).add_prefix("edge"),
        "phenotypes": pd.DataFrame({"trait": data.y + 3 * (sex == "M"), "sex": sex}, ids),
    }


def run(folder, tables, outcome="trait", covariates=("sex",), out="out", **options):
    folder.mkdir(exist_ok=True)
    for name in TABLES:
        tables[name].to_csv(folder / f"{name}.tsv", sep="\t")
    paths = [folder / f"{name}.tsv" for name in TABLES]
    return fit_command(*paths, outcome, folder / out, covariates, **{"splits": 3, **options})


def summary_in(folder):
    return json.loads((folder / "out/summary.json").read_text())


def table_in(folder, name):
    return pd.read_csv(folder / f"out/{name}.tsv", sep="\t", index_col=0)


def test_the_files_hold_what_infer_returns(tmp_path, tables):
    text = run(tmp_path, tables)
    X, M, traits = tables.values()
    expected = infer(X, M, traits.trait, covariates=traits.sex, splits=3)
    held_out = summary_in(tmp_path)["held_out"]
    assert held_out["mediation_proportion"] == pytest.approx(expected.mediation_proportion)
    assert (held_out["ci_low"], held_out["ci_high"]) == pytest.approx(expected.interval)
    assert set(table_in(tmp_path, "mediators").index[:5]) == {f"edge{k}" for k in range(5)}
    assert text.index("Proportion mediated") < text.index("optimistic")


def test_everyone_left_out_is_counted(tmp_path, tables):
    tables["exposures"] = tables["exposures"].iloc[5:]
    tables["mediators"].iloc[10:13, 2] = np.nan
    tables["phenotypes"].iloc[20:22, 0] = np.nan
    text = run(tmp_path, tables)
    removed = table_in(tmp_path, "participant_flow").removed
    assert removed["Not in the exposure table"] == 5 and removed["A missing mediator value"] == 3
    assert summary_in(tmp_path)["n"] == 240 - removed.sum() == 230
    assert "'edge2' lacks the most" in text


def test_no_proportion_is_written_or_printed_without_a_total_effect(tmp_path, tables):
    tables["phenotypes"]["trait"] = np.random.default_rng(0).standard_normal(240)
    text = run(tmp_path, tables)
    held_out = summary_in(tmp_path)["held_out"]
    assert held_out["mediation_proportion"] is held_out["ci_low"] is None
    assert "not shown" in text and "In-sample" not in text


def test_a_text_outcome_with_two_levels_gives_risk_differences(tmp_path, tables):
    tables["phenotypes"]["trait"] = np.where(tables["phenotypes"].trait > 2, "yes", "no")
    assert "risk of yes rather than no" in run(tmp_path, tables)
    assert summary_in(tmp_path)["outcome"]["type"] == "binary"


def test_annotations_join_by_name_and_stay_what_they_are(tmp_path, tables):
    notes = tmp_path / "notes.tsv"
    notes.write_text("edge\tx\tcode\nedge1\t-12.5\t=1+1\nedge0\t3\t007\n")
    run(tmp_path, tables, mediator_annotations=notes)
    written = table_in(tmp_path, "mediators").loc[["edge0", "edge1"]]
    assert list(written.x) == [3, -12.5] and list(written.code) == ["007", "'=1+1"]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.rename(index={"p001": "p000"}), "duplicate IDs"),
        (lambda table: table.rename(index=lambda name: f"x{name}"), "Only 0 people"),
        (lambda table: table.iloc[:30], "Only 30 people"),
        (lambda table: table.assign(edge4=np.nan), "'edge4' has no values"),
    ],
)
def test_faulty_tables_are_named(tmp_path, tables, spoil, message):
    tables["mediators"] = spoil(tables["mediators"])
    with pytest.raises(MemmError, match=message) as caught:
        run(tmp_path, tables)
    assert "mediators.tsv" in str(caught.value) and not (tmp_path / "out").exists()


def test_results_never_overwrite_the_inputs(tmp_path, tables):
    with pytest.raises(MemmError, match="would be overwritten"):
        run(tmp_path, tables, out=".")


def test_on_real_mice_row_order_and_units_change_nothing(tmp_path, shared_data):
    source = shared_data / "mediation/hs_mice"
    mice = {name: pd.read_csv(source / f"{name}.tsv", sep="\t", index_col=0) for name in TABLES}
    rng = np.random.default_rng(0)
    changed = {name: table.sample(frac=1, random_state=rng) for name, table in mice.items()}
    for name in TABLES[:2]:
        changed[name] *= 10 ** rng.uniform(-3, 3, changed[name].shape[1])
    plain, other = tmp_path / "plain", tmp_path / "other"
    for folder, tables in ((plain, mice), (other, changed)):
        run(folder, tables, "body_weight", ["sex", "age_days", "season"], group="cage")
    assert summary_in(plain)["n"] == 1181
    for name in ("exposures", "mediators", "splits"):
        pd.testing.assert_frame_equal(table_in(plain, name), table_in(other, name), atol=1e-5)


def test_everyone_keeps_and_counts_those_who_lack_one_measure(tmp_path, tables):
    X, M, traits = tables.values()
    traits["motion"] = np.random.default_rng(1).uniform(size=240)
    traits.loc[traits.index[:40], "trait"] = np.nan
    traits.loc[traits.index[30:90], "motion"] = np.nan
    tables["mediators"] = M = M.drop(M.index[30:90])
    assert "--everyone would also use" in run(tmp_path, tables, out="alone")
    text = run(tmp_path, tables, covariates=("sex", "motion"), everyone=True)
    summary, flow = summary_in(tmp_path), table_in(tmp_path, "participant_flow")
    assert summary["people"] == {"complete": 150, "scan_only": 30, "outcome_only": 50}
    assert flow.removed.sum() == 10 and list(flow.remaining[-3:]) == [30, 50, 150]
    covariates = traits[["sex", "motion"]]
    expected = infer(X, M, traits.trait, covariates=covariates, everyone=True, splits=3)
    for share, found in (
        ("held_out", expected.through_all),
        ("complete_people", expected.complete_people),
    ):
        assert summary[share]["ci_low"] == pytest.approx(found.proportion.ci_low)
    assert "in the complete people alone" in text
    page = Page.at(tmp_path / "out/report.html")
    assert page.row("With the outcome, without mediators")[1::2] == ["50", "motion"]
    assert "The 180 with mediators informed" in page.text
    assert any("180 people" in text for text in page.figures["path_diagram"])


def test_one_exposure_that_lowers_the_outcome_has_negative_effects(tmp_path, tables):
    tables["exposures"] = -tables["exposures"].iloc[:, :5].sum(axis=1).to_frame("dose")
    assert "keeps its own sign" in run(tmp_path, tables)
    effects = summary_in(tmp_path)["held_out"]["effects"]
    assert all(effect["ci_high"] < 0 for effect in effects.values())
    assert table_in(tmp_path, "exposures").weight["dose"] == pytest.approx(1)
    assert (table_in(tmp_path, "mediators").gene_path[:5] < 0).all()


def test_scattered_gaps_are_filled_on_request(tmp_path, tables):
    for person in range(200):
        tables["mediators"].iloc[person, person % 20] = np.nan
    with pytest.raises(MemmError, match="--impute"):
        run(tmp_path, tables)
    run(tmp_path, tables, impute=True)
    assert summary_in(tmp_path)["n"] == 240
