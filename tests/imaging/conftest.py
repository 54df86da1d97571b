import pytest

from memm.imaging._command import connectivity_command
from tests.imaging.study import Study, read_matrix


@pytest.fixture(autouse=True)
def no_real_downloads(tmp_path, monkeypatch):
    monkeypatch.setenv("MEMM_ATLAS_URL", (tmp_path / "no mirror").as_uri())
    monkeypatch.setenv("MEMM_ATLAS_CACHE", str(tmp_path / "atlas cache"))


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path / "a study [1]")


@pytest.fixture
def connectivity(study):
    """`memm connectivity` under the study's atlas, returning the matrix."""

    def run(bold, mask=None, **options):
        out = study.folder / "matrix.tsv"
        connectivity_command(bold, study.atlas, study.labels, out, mask, **options)
        return read_matrix(out)

    return run


@pytest.fixture
def reference(shared_data):
    return shared_data / "imaging"


@pytest.fixture
def real_atlas(reference):
    stem = reference / "atlas/Schaefer100_TianS2_MNI152NLin6Asym_2mm"
    return stem.with_suffix(".nii.gz"), stem.with_suffix(".tsv")
