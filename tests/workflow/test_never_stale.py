"""After any history of edits, losses, failures and kills, a run equals a run from scratch.

For a long trial: MEMM_HISTORIES=8 MEMM_ROUNDS=5 pytest tests/workflow/test_never_stale.py -s
"""

import os
import random
import shutil
import subprocess
from collections import Counter

import pandas as pd
import pytest
import yaml

from tests.workflow.harness import MEMM, ROOT, SNAKEMAKE, edit_config, run, sabotaged
from tests.workflow.tiny import imaged_people

HISTORIES = int(os.getenv("MEMM_HISTORIES", 1))
ROUNDS = int(os.getenv("MEMM_ROUNDS", 2))

RUNS = {
    "memm": [*MEMM, "run", "--config", "config.yaml", "--no-check", "-c2"],
    "snakemake": [*SNAKEMAKE, "-s", ROOT / "Snakefile", "--configfile=config.yaml", "--ri", "-c2"],
}
TISSUES = ["Brain_Caudate_basal_ganglia", "Brain_Putamen_basal_ganglia"]
# Few values for each key, so that a history often returns to an earlier config.
CHOICES = {
    "covariates": [["age"], ["age", "sex"], ["age", "head_motion"]],
    "outcome": ["body_mass_index", "ever_smoked"],
    "tissues": [TISSUES[:1], TISSUES[1:], TISSUES],
    "genes": [{"top": 3}, {"top": 2}],
    "edges": [{"within": ["basal_ganglia"]}, {"within": ["subcortical"]}],
    "inference": [{"splits": 4}, {"splits": 2}],
}
# The moments at which a job may die or the run be killed: just before a file is finished.
MOMENTS = [
    r"intermediate/grex/.*parquet",
    r"intermediate/imaging/series",
    r"intermediate/analyses/\w+/cohort_mediation.json",
    r"intermediate/analyses/\w+/people.parquet",
    r"intermediate/analyses/\w+/adaptive/",
    r"results/\w+/adaptive/summary.json",
    r"results/\w+/report.html",
]


def analysis_in(config):
    return next(iter(config["analyses"].values()))


def change_a_setting(folder, rng):
    def change(config):
        key = rng.choice(list(CHOICES))
        others = [value for value in CHOICES[key] if value != analysis_in(config)[key]]
        analysis_in(config)[key] = rng.choice(others)

    edit_config(folder, change)


def change_the_seed(folder, rng):
    edit_config(folder, lambda config: config.update(seed=1 - config.get("seed", 0)))


def rename_the_analysis(folder, rng):
    def change(config):
        name = "other" if "nicotine" in config["analyses"] else "nicotine"
        config["analyses"] = {name: analysis_in(config)}

    edit_config(folder, change)


def change_the_withdrawals(folder, rng):
    people = rng.sample(imaged_people(folder)[:4], rng.randrange(3))
    (folder / "data/withdrawn.txt").write_text("\n".join(people))
    lists = ["data/withdrawn.txt"] if people else []
    edit_config(folder, lambda config: config["phenotypes"].update(withdrawals=lists))


def swap_two_ids_and_keep_the_files_size_and_time(folder, rng):
    path = folder / "data/phenotypes.csv"
    status, (one, other) = path.stat(), rng.sample(imaged_people(folder), 2)
    path.write_text(path.read_text().replace(one, "\0").replace(other, one).replace("\0", other))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def swap_two_genotyped_people_in_an_older_file(folder, rng):
    path = folder / "data/genotypes/chr15.psam"
    status, table = path.stat(), pd.read_csv(path, sep="\t", dtype=str)
    rows = rng.sample(range(len(table)), 2)
    table.iloc[rows] = table.iloc[rows[::-1]].to_numpy()
    table.to_csv(path, sep="\t", index=False)
    os.utime(path, (status.st_atime, status.st_mtime - 1000))


def replace_a_scan(folder, rng):
    shutil.copy2(*rng.sample(sorted((folder / "data/scans").iterdir()), 2))


def remove_a_scan(folder, rng):
    rng.choice(sorted((folder / "data/scans").iterdir())).unlink()


def remove_an_output(folder, rng):
    patterns = (
        "intermediate/analyses/*/*",
        "intermediate/grex/*/*",
        "results/*/*",
        "results/*/*/*",
    )
    paths = [path for pattern in patterns for path in sorted(folder.glob(pattern))]
    if files := [path for path in paths if path.is_file()]:
        rng.choice(files).unlink()


def remove_the_bookkeeping(folder, rng):
    shutil.rmtree(folder / rng.choice([".snakemake", "intermediate/records"]), ignore_errors=True)


def overwrite_a_result(folder, rng):
    if paths := sorted(folder.glob("results/*/*/*.tsv")):
        rng.choice(paths).write_text("name\tweight\nstale\t1\n")


def purge(folder, rng):
    run(*MEMM, "purge", "--config", "config.yaml", "--yes", cwd=folder)


def run_without_an_input(folder, rng):
    path = folder / "data" / rng.choice(["phenotypes.csv", "labels.tsv", "models", "scans"])
    path.rename(folder / "aside")
    assert path.name in run(*rng.choice(list(RUNS.values())), ok=False, cwd=folder)
    (folder / "aside").rename(path)


def run_with_a_mishap(folder, rng):
    cue = {rng.choice(["DIE_BEFORE", "KILL_BEFORE"]): "|".join(rng.sample(MOMENTS, 3))}
    subprocess.run(
        list(map(str, RUNS[runner := rng.choice(list(RUNS))])),
        cwd=folder,
        env=sabotaged(folder, **cue),
        start_new_session=True,
        capture_output=True,
    )
    if "KILL_BEFORE" in cue:  # `memm run` would do this by itself
        run(*RUNS[runner], "--unlock", cwd=folder)


EDITS = [
    *[change_a_setting] * 5,
    change_the_seed,
    rename_the_analysis,
    change_the_withdrawals,
    swap_two_ids_and_keep_the_files_size_and_time,
    swap_two_genotyped_people_in_an_older_file,
    replace_a_scan,
    remove_a_scan,
]
UPSETS = [
    *[run_with_a_mishap] * 5,
    remove_an_output,
    remove_the_bookkeeping,
    overwrite_a_result,
    purge,
    run_without_an_input,
]


def results_of(folder):
    """The provenance is left out, since it holds stamps of the times of files."""
    (name,) = yaml.safe_load((folder / "config.yaml").read_text())["analyses"]
    paths = [folder / "results/overview.tsv", *(folder / "results" / name).rglob("[!.]*.*")]
    return {
        str(path.relative_to(folder)): path.read_bytes()
        for path in paths
        if path.name != "provenance.json"
    }


def from_scratch(folder, scratch):
    shutil.rmtree(scratch, ignore_errors=True)
    shutil.copytree(folder / "data", scratch / "data")
    shutil.copy(folder / "config.yaml", scratch)
    run(*RUNS["memm"], cwd=scratch)
    return results_of(scratch)


@pytest.mark.parametrize("seed", range(HISTORIES))
def test_a_successful_run_equals_a_run_from_scratch(tiny, tmp_path, seed):
    rng, history = random.Random(seed), []
    for _ in range(ROUNDS):
        steps = [rng.choice(kind) for kind in [EDITS, UPSETS, *rng.choices([EDITS, UPSETS], k=2)]]
        for step in steps:
            history.append(step.__name__)
            step(tiny, rng)
        history.append(runner := rng.choice(list(RUNS)))
        run(*RUNS[runner], cwd=tiny)
        found, expected = results_of(tiny), from_scratch(tiny, tmp_path / "scratch")
        assert [name for name in found | expected if found.get(name) != expected.get(name)] == [], (
            history
        )
    print(Counter(history))
