"""What is computed again when the config or the inputs change."""

import os
import subprocess
import sys

import pytest
import yaml

from memm._files import read_json, shipped
from memm.genetics import _batches
from memm.genetics.formats.genotypes._plink import Plink
from tests.genetics.builders import (
    TISSUES,
    random_weights,
    run_stage,
    settings_for,
    write_genotypes,
    write_model,
)

FIRST, SECOND, THIRD = TISSUES


@pytest.fixture
def computed(study, tmp_path):
    """Run the stage, and give the tissues of each batch that it had to compute."""

    def run(tissues, **genetics):
        before = set(tmp_path.glob("intermediate/grex/*/*.json"))
        run_stage(tmp_path, settings_for(study.genetics | genetics, tissues))
        new = set(tmp_path.glob("intermediate/grex/*/*.json")) - before
        return [set(read_json(record)["fingerprints"]) for record in new]

    return run


def test_only_absent_or_stale_tissues_are_computed_and_together(study, tmp_path, computed):
    assert computed([FIRST, SECOND]) == [{FIRST, SECOND}]
    assert computed(TISSUES) == [{THIRD}]
    in_steps = [(tmp_path / name).read_bytes() for name in ("twas.tsv", "qc.tsv")]
    assert computed([SECOND]) == []
    write_genotypes(study.genetics["genotypes"], study.sites, study.people)
    assert computed(TISSUES) == [set(TISSUES)]
    assert [(tmp_path / name).read_bytes() for name in ("twas.tsv", "qc.tsv")] == in_steps
    write_model(tmp_path / f"models/mashr_{FIRST}.db", random_weights(study.sites, 8, seed=9))
    assert computed(TISSUES) == [{FIRST}]
    assert (tmp_path / "twas.tsv").read_bytes() != in_steps[0]
    assert computed(TISSUES, palindromic="drop") == [set(TISSUES)]
    assert computed(TISSUES, model_release="gtex_v8_mashr") == []
    assert computed(TISSUES, a_new_key=1) == [set(TISSUES)]


def test_each_variant_is_decoded_once_for_all_tissues(study, computed, monkeypatch):
    decoded, dosages = [], Plink.dosages

    def counting(self, requests):
        decoded.extend(record.names for record, _ in requests)
        return dosages(self, requests)

    monkeypatch.setattr(Plink, "dosages", counting)
    computed(TISSUES)
    needed = {site.name for seed in range(3) for _, site, _ in random_weights(study.sites, 8, seed)}
    assert sorted(decoded) == sorted(needed)


def test_the_plan_holds_still_while_jobs_run(study, tmp_path, computed, monkeypatch):
    """Each cluster job plans afresh, after other jobs have made or deleted their outputs."""
    monkeypatch.chdir(tmp_path)
    computed([FIRST])
    settings = settings_for(study.genetics, TISSUES)
    planned = _batches.grex_sources(settings, "a")
    computed(TISSUES)
    assert _batches.grex_sources(settings, "a") == planned
    for path in tmp_path.glob("intermediate/grex/*/*.parquet"):
        path.unlink()
    assert _batches.grex_sources(settings, "a") == planned


def snakemake(folder, genetics, analyses, *arguments):
    config = {
        "format_version": 1,
        "phenotypes": {"table": "unused.tsv"},
        "imaging": {"source": "table", "path": "unused.tsv"},
        "genetics": {"chromosomes": [15], **genetics},
        "analyses": analyses,
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    command = [sys.executable, "-m", "snakemake", *arguments, "-s", shipped("workflow/Snakefile")]
    command += ["--configfile", "config.yaml", "--cores", "1"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_snakemake_leaves_other_analyses_alone_when_one_adds_a_tissue(study, tmp_path):
    genetics = {"genotypes": "data/chr{chromosome}.pgen", "models": "models"}
    analyses = {"a": {"outcome": "y", "tissues": [FIRST, SECOND]}}

    def written():
        snakemake(tmp_path, genetics, analyses, *(f"results/{a}/grex_qc.tsv" for a in analyses))
        files = [*tmp_path.glob("intermediate/grex/*/*.json"), *tmp_path.glob("results/*/*.tsv")]
        return {path: path.stat().st_mtime_ns for path in files}

    before = written()
    analyses["b"] = {"outcome": "z", "tissues": TISSUES}
    after = written()
    assert before.items() <= after.items()
    (record,) = (path for path in after.keys() - before.keys() if path.suffix == ".json")
    assert list(read_json(record)["fingerprints"]) == [THIRD]


def test_snakemake_notices_an_input_that_is_replaced_by_an_older_file(tmp_path):
    files = {
        "Liver.csv": "IID,G\n1,0.5\n2,1.5\n",
        "genes.csv": "gene_id,symbol\nG,AB\n",
        "results.csv": "gene,pvalue\nG,0.1\n",
        "list.txt": "G\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    genetics = {"expression": "{tissue}.csv", "annotation": "genes.csv"}
    analysis = {"outcome": "y", "tissues": ["Liver"], "twas": {"results": "results.csv"}}
    analyses = {"a": analysis | {"genes": {"list": "list.txt"}}}
    arguments = (tmp_path, genetics, analyses, "intermediate/analyses/a/exposures.tsv")
    snakemake(*arguments)
    assert "Nothing to be done" in snakemake(*arguments, "--dry-run")
    for name in files:
        os.utime(tmp_path / name, (1e9, 1e9))
    stale = snakemake(*arguments, "--dry-run")
    assert all(name in stale for name in ("Liver.parquet", "qc.tsv", "twas.tsv", "exposures.tsv"))
