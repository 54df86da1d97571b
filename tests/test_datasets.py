import numpy as np
import pandas as pd
import pytest

import memm
from memm.datasets import make_mediation, make_study_files


@pytest.mark.parametrize("proportion", [0, 0.3, 1])
def test_least_squares_recovers_the_planted_proportion(proportion):
    data = make_mediation(100_000, 4, 5, proportion=proportion, random_state=1)
    score = data.exposures[data.true_exposures].sum(axis=1) / np.sqrt(3)
    given = [score, np.ones(len(score)), data.covariates["age"], data.covariates["sex"] == "Male"]
    total, direct = (
        np.linalg.lstsq(np.column_stack(columns).astype(float), data.outcome)[0][0]
        for columns in (given, [*given, data.mediators[data.true_mediators]])
    )
    assert total == pytest.approx(1, abs=0.02)
    assert 1 - direct / total == pytest.approx(data.true_proportion, abs=0.02)


def test_the_study_files_exist_and_share_their_ids(tmp_path):
    files = make_study_files(tmp_path, 60, 2, random_state=3)
    people = pd.read_csv(files.phenotypes, dtype=str)["eid"]
    assert len(people) == 60 and len(files.scans) == 2 and set(files.scans) < set(people)
    assert files.atlas.exists() and files.labels.exists() and len(files.models) == 4
    assert files.genotypes.with_name(files.genotypes.name.format(chromosome=15)).exists()


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(memm.MemmError, match="not an empty folder"):
        make_study_files(tmp_path)


def test_too_few_columns_are_refused():
    with pytest.raises(memm.MemmError, match="n_mediators must be a whole number of at least 4"):
        make_mediation(n_mediators=2)
