import pytest

from tests.imaging.study import findings, noisy_run, save, write_ukb_folder


def test_a_sound_study_has_no_fault(study):
    study.add_people([1, 2])
    found = findings(study, {"touching": ["basal_ganglia"]})
    assert (found.faults, found.people) == ([], {"1", "2"})
    assert "Analysis smoking: 9 edges among 6 regions." in found.notes


def test_all_faults_come_at_once(study):
    study.add_people([1, 2])
    study.scan(2).write_text("no scan")
    save(noisy_run(0), study.scan("3_space-T1w"))
    found = findings(
        study, {"within": ["pons"]}, cleaning={"confounds": "simple"}, quality={"max_motion": 0.3}
    )
    causes = ["source: fmriprep", "not a NIfTI", "native space", "no motion estimate", "'pons'"]
    assert len(found.faults) == len(causes)
    assert all(cause in fault for cause, fault in zip(causes, found.faults, strict=True))


def test_absent_inputs(study):
    found = findings(study, atlas=study.folder / "gone.nii", labels=study.folder / "gone.tsv")
    assert found.people is None
    for cause, fault in zip(
        ["no scan was found", "gone.nii", "gone.tsv"], found.faults, strict=True
    ):
        assert cause in fault


def test_one_bad_scan_in_many_is_only_a_note(study):
    study.add_people(range(11))
    study.scan(2).write_text("no scan")
    found = findings(study)
    assert not found.faults and any("1 of 11 people checked" in note for note in found.notes)


def test_a_withdrawn_persons_scan_is_not_missed(study):
    study.add_people([1])
    study.scan(2).symlink_to("erased")
    (path := study.folder / "withdrawn.csv").write_text("2\n")
    assert findings(study).faults and not findings(study, withdrawals=[path]).faults


def test_short_runs(study):
    save(noisy_run(0, volumes=6), study.scan(1))
    assert "min_volumes" in findings(study).faults[0]
    (fault,) = findings(study, {"measure": "partial"}, quality={"min_volumes": 4}).faults
    assert "too few independent volumes" in fault


def test_ready_made_inputs(study):
    (path := study.folder / "1.csv").write_text(
        "id,a,b\n" + "".join(f"{k},1,2\n" for k in range(30))
    )
    (study.folder / "list.txt").write_text("a\nz\n")
    found = findings(study, {"list": study.folder / "list.txt"}, source="table", path=path)
    assert len(found.people) == 30 and "such as 'z'" in found.faults[0]
    (fault,) = findings(study, source="timeseries", path=study.folder / "{id}.csv").faults
    assert "no region of the label table" in fault


@pytest.mark.parametrize(
    "source, setting, key",
    [
        ("table", {"quality": {"max_motion": 0.3}}, "max_motion"),
        ("table", {"cleaning": {"low_pass": 0.1}}, "imaging.cleaning"),
        ("timeseries", {"mask": "mask.nii"}, "imaging.mask"),
        ("fmriprep", {"cleaning": {"fd_threshold": 0.2}}, "fd_threshold"),
    ],
)
def test_a_setting_that_would_do_nothing_is_a_fault(study, source, setting, key):
    (path := study.folder / "table.csv").write_text("id,a,b\n1,2,3\n")
    found = findings(study, source=source, path=path, **setting)
    assert any(key in fault for fault in found.faults)


def test_a_template_mask_does_not_fit_native_runs(study):
    write_ukb_folder(study.folder / "1_20227", noisy_run(1))
    found = findings(study, source="ukb", path=study.folder / "{id}_20227", mask=study.atlas)
    assert "mask in another space" in found.faults[0]
