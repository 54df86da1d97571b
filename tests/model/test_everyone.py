"""`everyone=True`: people who lack a scan or the outcome."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from memm import MemmError, infer
from memm.simulation._biobank import BiobankDesign

DESIGN = BiobankDesign(300, 3000, 3000, m=5, q=100, active=8, total=0.25, explained=0.15)
SCAN_ONLY, OUTCOME_ONLY = slice(300, 3300), slice(3300, None)


@pytest.fixture
def data():
    return DESIGN.draw(np.random.default_rng(60))


def run(data, **options):
    return infer(data.X, data.M, data.y, everyone=True, splits=4, **options)


def test_everyone_narrows_the_interval_and_sharpens_the_selection(data):
    result = run(data)
    alone = infer(data.X[:300], data.M[:300], data.y[:300], splits=4)
    assert result.people == {"complete": 300, "scan_only": 3000, "outcome_only": 3000}
    assert result.n == 300 and result.p_value < 0.01
    assert result.interval[0] < 0.4 < result.interval[1] < result.interval[0] + 0.5
    assert np.ptp(result.indirect[1:]) < 0.5 * np.ptp(alone.through_all.indirect[1:])
    np.testing.assert_allclose(result.complete_people.indirect, alone.through_all.indirect)
    found = [np.count_nonzero(r.mediators.weight[data.b != 0]) for r in (result, alone)]
    assert found[0] >= 7 > found[1]
    assert "groups_disagree" not in result.diagnostics


def test_tables_may_leave_people_out_instead(data):
    ids = pd.Index([f"p{number:04}" for number in range(len(data.y))])
    X, M, y = pd.DataFrame(data.X, ids), pd.DataFrame(data.M, ids), pd.Series(data.y, ids)
    X.loc["nobody"] = 0.0
    result = infer(X[::-1], M.dropna()[::-1], y.dropna(), everyone=True, splits=4)
    assert result.interval == pytest.approx(run(data).interval)
    assert "1 people have neither" in result.diagnostics["unused_people"]


def test_masks_mark_who_lacks_what(data):
    M, y = (np.ma.array(np.nan_to_num(v, nan=9), mask=np.isnan(v)) for v in (data.M, data.y))
    assert run(replace(data, M=M, y=y)).interval == run(data).interval


def test_groups_may_differ_in_their_means_and_covariates(data):
    """Head motion confounds the edges and the outcome, and the unscanned have no measure of it."""
    motion = np.random.default_rng(61).standard_normal(len(data.y))
    M, y = data.M + motion[:, None], data.y + 0.5 * motion
    M[SCAN_ONLY] += 3
    y[OUTCOME_ONLY] -= 2
    covariates = pd.DataFrame({"motion": motion, "site": np.where(motion > 0, "a", "b")})
    covariates.iloc[OUTCOME_ONLY] = None
    result = run(replace(data, M=M, y=y), covariates=covariates)
    assert result.indirect == pytest.approx(run(data).indirect, abs=0.015)
    covariates.iloc[400, 0] = None
    with pytest.raises(MemmError, match="covariates has 1 missing"):
        run(data, covariates=covariates)


@pytest.mark.parametrize("path", ["gene_path", "total_effect"])
def test_a_group_with_another_path_is_flagged(data, path):
    x = data.X @ data.a
    if path == "gene_path":
        data.M[:300, data.b != 0] += 0.3 * np.outer(x[:300], np.sign(data.b[data.b != 0]))
    else:
        data.y[OUTCOME_ONLY] += 0.4 * x[OUTCOME_ONLY]
    result = run(data)
    assert min(result.agreement_p_values, key=result.agreement_p_values.get) == path
    assert "groups_disagree" in result.diagnostics


def test_a_binary_outcome_in_families():
    design = replace(DESIGN, family=3, complete=900)
    data = design.draw(np.random.default_rng(62))
    ill = pd.Series(np.where(data.y > 0.3, "yes", "no")).mask(np.isnan(data.y))
    result = run(replace(data, y=ill), groups=design.groups)
    assert result.outcome_type == "binary" and result.interval[0] < 0.4 < result.interval[1]
    assert result.p_value < 0.01


def test_a_partly_missing_scan_is_refused_and_so_is_any_gap_by_default(data):
    with pytest.raises(MemmError, match="everyone=True"):
        infer(data.X, data.M, data.y)
    data.M[5, 0] = np.nan
    with pytest.raises(MemmError, match="M has 1 missing"):
        run(data)
