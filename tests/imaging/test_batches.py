import os
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from memm.imaging._plan import ScanPlan
from memm.imaging.extraction import _scans
from memm.imaging.mediators._build import write_people
from memm.imaging.store._reading import cache_files_in_use
from tests.imaging.study import label_volume, noisy_run, save, true_edges, true_series


@pytest.fixture
def reads(monkeypatch):
    """The IDs of the scans that get decompressed."""
    people, regional_means = [], _scans.regional_means

    def spy(path, *others):
        people.append(path.rpartition("/")[2].partition("_")[0])
        return regional_means(path, *others)

    monkeypatch.setattr(_scans, "regional_means", spy)
    return people


def stamps(study, **imaging):
    plan = ScanPlan(study.settings(batch_size=4, **imaging))
    batches = [name.split() for name in plan.batch_files("{batch} {batches}")]
    return {k: plan.batch_stamp(SimpleNamespace(batch=k, batches=n)) for k, n in batches}


def test_a_growing_cohort_reads_only_its_newcomers(study, reads):
    study.add_people(range(4))
    before = study.run(batch_size=2).values
    reads.clear()
    study.add_people(range(4, 9))
    after = study.run(batch_size=2).values
    assert sorted(reads) == list("45678")
    pd.testing.assert_frame_equal(after.loc[before.index], before, check_exact=True)


def test_settings_copies_and_moves_reread_nothing(study, reads):
    study.add_people(range(3))
    study.run()
    reads.clear()
    study.run({"measure": "partial", "within": ["subcortical"]}, quality={"min_coverage": 0.9})
    study.run(cleaning={"detrend": True})
    shutil.copytree(study.folder / "scans", study.folder / "copy", copy_function=shutil.copyfile)
    study.run(path=study.folder / "copy/{id}_bold.nii.gz")
    assert reads == []


@pytest.mark.parametrize("suffix", [".nii.gz", ".nii"])
def test_a_replaced_scan_is_reread_even_if_it_looks_older(study, reads, suffix):
    pattern = study.folder / f"{{id}}_bold{suffix}"
    data = noisy_run(0, volumes=200)
    for person in range(16):
        save(data[..., : 200 if person == 1 else 20], study.folder / f"{person}_bold{suffix}")
    study.run(path=pattern)
    before = stamps(study, path=pattern)
    reads.clear()
    data[0, 1, 1, 100] += 500
    os.utime(save(data, study.folder / f"1_bold{suffix}"), (1e9, 1e9))
    assert len(stamps(study, path=pattern).items() - before.items()) == 1
    assert_allclose(
        study.run(path=pattern).values.loc["1"], true_edges(true_series(data)), atol=1e-6
    )
    assert reads == ["1"]


def test_a_new_atlas_or_mask_is_never_served_from_the_cache(study, reads):
    study.add_people([1])
    study.run()
    save(label_volume()[::-1], study.atlas)
    study.run()
    mask = save((label_volume() > 0).astype("u1"), study.folder / "1_mask.nii.gz")
    study.run(mask=study.folder / "{id}_mask.nii.gz")
    before = stamps(study, mask=mask)
    save((label_volume() > 2).astype("u1"), mask)
    assert study.run(mask=mask).summary["edges"]["dropped"] == 5
    assert len(reads) == 4 and stamps(study, mask=mask) != before


def test_an_interrupted_batch_resumes_where_it_stopped(study, reads, monkeypatch):
    study.add_people(range(5))
    spy = _scans.regional_means

    def interrupted(*arguments):
        if len(reads) == 3:
            raise KeyboardInterrupt
        return spy(*arguments)

    monkeypatch.setattr(_scans, "regional_means", interrupted)
    with pytest.raises(KeyboardInterrupt):
        study.run()
    assert not list(study.folder.glob("*.npz"))
    monkeypatch.setattr(_scans, "regional_means", spy)
    resumed = study.run().values
    assert reads == list("01234")
    for file in (study.folder / "cache").rglob("*.npz"):
        file.write_bytes(file.read_bytes()[:100])
    pd.testing.assert_frame_equal(study.run().values, resumed, check_exact=True)
    assert len(reads) == 10


def test_what_snakemake_imports_is_light():
    code = "import sys, memm.imaging._plan; print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_withdrawn_people_are_neither_read_nor_stored(study, reads):
    study.add_people([1001, 1002])
    study.run()
    (withdrawn := study.folder / "withdrawn.txt").write_text("1002\n1003\n")
    study.add_people([1003])
    assert study.run(withdrawals=[withdrawn]).summary["flow"][1]["removed"] == 2
    assert reads == ["1001", "1002"]
    assert not re.search(rb'"100[23]', (study.folder / "0-1.npz").read_bytes())
    write_people(study.settings(), study.folder / "people.tsv", [withdrawn])
    assert (study.folder / "people.tsv").read_text().split() == ["id", "1001"]
    in_use = cache_files_in_use(study.settings(), [withdrawn], study.folder / "cache")
    (stale,) = set((study.folder / "cache").rglob("*.npz")) - in_use
    stale.unlink()
    study.run(withdrawals=[withdrawn])
    assert len(reads) == 2
