"""Running memm as a user does, and reading what it leaves."""

import fcntl
import json
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
import yaml

ROOT = Path(__file__).parents[2]
MEMM = [sys.executable, "-m", "memm"]
SNAKEMAKE = [sys.executable, "-m", "snakemake"]
TIMEOUT = 1200


def run(*command, ok=True, **how):
    """Return all that the command printed; fail unless it succeeds (or fails, if not `ok`)."""
    done = subprocess.run(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=TIMEOUT,
        **how,
    )
    assert (done.returncode == 0) == ok, done.stdout[-6000:]
    assert "Traceback (most recent call last)" not in done.stdout, done.stdout[-6000:]
    return done.stdout


def run_project(folder, *options, **how):
    return run(*MEMM, "run", "--verbose", "--config", folder / "config.yaml", *options, **how)


def sabotaged(folder, **cues):
    """An environment in which sabotage/sitecustomize.py acts on the cues."""
    path = os.pathsep.join([str(Path(__file__).with_name("sabotage")), str(ROOT)])
    return os.environ | {"PYTHONPATH": path, "PROJECT": str(folder), "MEMM_WARM_START": "1"} | cues


def jobs_in(output):
    """Count the jobs of each rule in Snakemake's output."""
    rules = re.findall(r"^(?:local)?(?:rule|checkpoint) (\w+):$", output, re.MULTILINE)
    return Counter(rule for rule in rules if rule not in ("all", "default"))


def edit_config(folder, change):
    config = yaml.safe_load((folder / "config.yaml").read_text())
    change(config)
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))


def tables(folder):
    """The text of every result table, by its path."""
    results = folder / "results"
    return {str(path.relative_to(results)): path.read_text() for path in results.rglob("*.tsv")}


def summary(folder, method="adaptive", analysis="nicotine"):
    return json.loads((folder / "results" / analysis / method / "summary.json").read_text())


def f1(folder, kind, planted, method="adaptive"):
    table = pd.read_csv(folder / "results/nicotine" / method / f"{kind}.tsv", sep="\t")
    selected = set(table["name"][table["weight"] != 0])
    return 2 * len(selected & set(planted)) / (len(selected) + len(planted))


def assert_truth_recovered(folder, truth=None):
    truth = truth or json.loads((folder / "truth.json").read_text())
    assert f1(folder, "exposures", truth["exposures"]) >= 0.8
    assert f1(folder, "mediators", truth["mediators"]) >= 0.8
    for estimate in ("in_sample", "held_out"):
        found = summary(folder)[estimate]["mediation_proportion"]
        assert found == pytest.approx(truth["mediation_proportion"], abs=0.15)


def can_mount():
    """Whether this user may make a private mount namespace."""
    try:
        return os.geteuid() == 0 and subprocess.call(["unshare", "--mount", "true"]) == 0
    except FileNotFoundError:
        return False


def made_once(tmp_path_factory, name, make):
    """A folder that all tests and workers share; output.txt holds what `make` returned."""
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    folder = shared / name
    with (shared / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "output.txt").exists():
            output = make(folder)
            (folder / "output.txt").write_text(output)
    return folder
