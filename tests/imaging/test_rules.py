import json
import os
import re
import subprocess
import sys

import pandas as pd

from memm._files import shipped
from tests.imaging.study import Study, noisy_run, save


def test_snakemake_reruns_only_what_a_change_touches(tmp_path):
    study = Study(tmp_path / "a study")
    study.add_people(range(6))
    people = pd.DataFrame({"id": range(7), "smoking": range(7)})
    people.to_csv(table := study.folder / "people.csv", index=False)
    (withdrawn := study.folder / "withdrawn.txt").write_text("5\n")

    def jobs(*options, outcome="smoking", edges=None):
        analysis = {"outcome": outcome, "tissues": ["Liver"], "edges": edges or {}}
        config = {
            "phenotypes": {"table": str(table), "withdrawals": [str(withdrawn)]},
            "genetics": {"genotypes": "unused.pgen", "models": "unused"},
            "imaging": study.settings(batch_size=3),
            "analyses": {"a": analysis},
        }
        (path := study.folder / "config.yaml").write_text(json.dumps(config))
        command = [sys.executable, "-m", "snakemake", "intermediate/analyses/a/mediators.parquet"]
        command += ["intermediate/analyses/a/cohort_mediation.json"]
        command += ["-s", shipped("workflow/Snakefile"), "--configfile", path, "-d", study.folder]
        done = subprocess.run([*command, "-c1", *options], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return sorted(re.findall(r"^(?:local)?rule (\w+):", done.stdout + done.stderr, re.M))

    def jobs_after_replacing(path):
        """By a file from long ago, as unpacking or moving one does."""
        status = path.stat()
        os.utime(path, (1e9, 1e9))
        planned = jobs("-n")
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
        return planned

    edges, scans, cohort = "build_mediators", "read_scans", "select_cohort"
    assert jobs() == [edges, "list_imaged_people", scans, scans, cohort]
    assert len(pd.read_parquet(study.folder / "intermediate/analyses/a/mediators.parquet")) == 5
    assert jobs("-n", outcome="drinking") == [cohort]
    assert jobs("-n", edges={"measure": "partial", "within": ["cortical"]}) == [edges]
    assert set(jobs_after_replacing(withdrawn)) >= {edges, cohort}
    assert jobs_after_replacing(study.atlas) == [edges, scans, scans]
    save(noisy_run(99), study.scan(2))
    assert jobs("-n") == [edges, scans]
