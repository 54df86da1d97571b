"""Small studies laid out as the workflow leaves them, with real fits and a planted truth."""

from dataclasses import dataclass
from itertools import combinations, islice
from pathlib import Path

import numpy as np
import pandas as pd

from memm._files import write_json
from memm._tables import write_table
from memm.analysis._annotations import mediator_groups
from memm.analysis._dataset import load_sample
from memm.analysis._outputs import Analysis, write_results
from memm.model import Learner, questions_of, solver_named
from memm.results._report import write_analysis_report

GROUPS = ("basal_ganglia", "thalamus", "frontal", "parietal", "temporal")


@dataclass
class Study:
    folder: Path
    files: dict
    settings: dict
    people: pd.DataFrame
    X: pd.DataFrame
    M: pd.DataFrame

    def report(self):
        page = self.folder / "report.html"
        write_analysis_report("study", self.files, self.settings, page)
        return page


def planted(n, m, q, seed, direct=0.6, through=0.5):
    """Gene 0 drives edges 0 to 3. Edge 3 does nothing to the outcome. Age confounds everything."""
    rng = np.random.default_rng(seed)
    age = rng.normal(size=(n, 1))
    X = rng.normal(size=(n, m)) + age
    M = rng.normal(size=(n, q)) + age + 0.5 * rng.normal(size=(n, 12))[:, np.arange(q) % 12]
    M[:, :4] += X[:, :1]
    noise, causes = rng.normal(size=n), np.column_stack([np.ones(n), age, X])
    noise -= causes @ np.linalg.lstsq(causes, noise)[0]  # so that a planted 0 is exactly 0
    y = direct * X[:, 0] + through * M[:, :3].sum(axis=1) + age[:, 0] + noise
    return X, M, y + 17.0, age[:, 0]


def write_study(folder, *, n=300, m=6, q=28, tested=60, names=(), methods=("adaptive",), **truth):
    """`names` replace the first genes' symbols, the first regions' names and much else."""
    X, M, y, age = planted(n, m, q, seed=1, **truth)
    ids = [f"P{7310000 + 13 * number}" for number in range(n)]
    twas, edges = _genes(tested, m, names), _edges(q, names)
    genes = twas.head(m).rename(columns={"gene": "name", "neglog10_p": "twas_neglog10_p"})
    genes = genes.assign(description=names[0] if names else "a made-up receptor subunit")
    people = pd.DataFrame({"id": ids, "outcome": y, "covariate:age": age})
    X, M = pd.DataFrame(X, ids, genes["name"]), pd.DataFrame(M, ids, edges["name"])
    files = {name: folder / f"{name}.parquet" for name in ("people", "exposures", "mediators")}
    people.to_parquet(files["people"])
    for name, table in (("exposures", X), ("mediators", M)):
        table.iloc[::-1].rename_axis(index="id", columns=None).reset_index().to_parquet(files[name])

    label = names[0] if names else "cigarettes per day"
    flow = [{"step": "In the phenotype table", "removed": 0, "remaining": n + 41}]
    flow.append({"step": f"No value of {label}", "removed": 41, "remaining": n})
    outcome = {"name": label, "label": label, "unit": None, "transform": None}
    description = {
        "outcome": {**outcome, "binary": False, "levels": None, "type": "auto"},
        "imputes": False,
        "negative_controls": "",
        "covariates": ["age"],
        "group": None,
        "flow": flow,
        "warnings": [f"Something is odd in {folder}/scans/{ids[0]}.nii.gz.", *names],
        "methods": f"The outcome was {label}.",
    }
    genetics = {
        "flow": flow[:1],
        "methods": "PredictDB models (Gamazon et al. 2015), MultiXcan (Barbeira et al. 2019).",
        "genes": {
            "tested": tested,
            "steps": [{"step": "tested", "removed": 0, "remaining": tested}],
        },
        "p_threshold": 1e-8,
        "twas": {"flow": [{"step": "not imaged", "removed": 7, "remaining": n - 7}]},
    }
    imaging = {
        "source": "nifti",
        "measure": "pearson",
        "edges": {"asked": q, "dropped": 0},
        "flow": flow[:1],
        "methods": "Connectivity was a correlation (nilearn).",
    }
    notes = {"description": description, "genetics": genetics, "imaging": imaging}
    for name, content in notes.items():
        files[name] = folder / f"{name}.json"
        write_json(content, files[name])
    files["twas_cohort"] = [folder / "cohort_twas.json"]
    own = {"covariates": ["age", "sex"], "warnings": ["Sex is often missing.", *names]}
    write_json(description | own, *files["twas_cohort"])
    grex_qc = pd.DataFrame(
        {
            "tissue": label,
            "status": ["predicted", "predicted", "not predicted"],
            "variants_in_model": [5, 10, 5],
            "matched": [5, 6, 0],
            "weight_covered": [1.0, 0.7, 0.0],
        }
    )
    motion = np.random.default_rng(2).uniform(0.05, 0.25, n)
    motion[0] = 0.987  # one person's extreme, which must not show
    scans = [f"{folder}/scans/{person}.nii.gz" for person in ids]
    imaging_qc = pd.DataFrame({"id": ids, "status": "kept", "mean_fd": motion, "detail": scans})
    for name, table in (("twas", twas), ("grex_qc", grex_qc), ("imaging_qc", imaging_qc)):
        files[name] = folder / f"{name}.tsv"
        write_table(table, files[name])

    sample = load_sample(files["people"], description, files["exposures"], files["mediators"])
    groups = mediator_groups(None, edges, sample.mediator_names)
    analysis = Analysis(description, questions_of(sample, groups), genes, edges, synthetic=True)
    for method in methods:
        learner = Learner(sample, solver_named(method), 5)
        write_results(analysis, learner, learner.fit_splits(range(4), 1), folder / method)
    files["summaries"] = [folder / method / "summary.json" for method in methods]
    return Study(folder, files, _inputs(folder, ids), people, X, M)


def _genes(tested, candidates, names):
    rng = np.random.default_rng(3)
    genes = pd.DataFrame(
        {
            "gene": [f"ENSG{number:011}.1" for number in range(tested)],
            "symbol": [*names, *(f"GENE{number}" for number in range(len(names), tested))],
            "chromosome": rng.integers(1, 23, tested),
            "position": rng.integers(1, 10**8, tested),
            "neglog10_p": -np.log10(rng.uniform(size=tested)),
        }
    )
    first = genes.index < candidates
    genes.loc[first, ["chromosome", "position"]] = [
        [15, 78_000_000 + 40_000 * k] for k in range(candidates)
    ]
    genes.loc[first, "neglog10_p"] = np.linspace(400, 9, candidates)
    return genes


def _edges(count, names):
    size = int(np.sqrt(2 * count)) + 2
    regions = [*names, *(f"Region_{number}" for number in range(len(names), size))]
    centres = np.random.default_rng(4).uniform([-45, -70, -10], [45, 40, 50], (len(regions), 3))
    rows = []
    for pair in islice(combinations(range(len(regions)), 2), count):
        row = {"name": "--".join(regions[region] for region in pair)}
        for end, region in enumerate(pair, 1):
            row |= {f"region_{end}": regions[region], f"group_{end}": GROUPS[region % len(GROUPS)]}
            row |= {f"{axis}_{end}": at for axis, at in zip("xyz", centres[region], strict=True)}
        rows.append(row)
    return pd.DataFrame(rows)


def _inputs(folder, ids):
    """Stand-ins for the user's files, which a report only fingerprints."""
    (folder / "scans").mkdir()
    for person in ids[:20]:
        (folder / "scans" / f"{person}.nii.gz").write_text("scan")
    (folder / "phenotypes.csv").write_text("\n".join(ids))
    (folder / "withdrawn.txt").write_text(ids[0])
    (folder / "chr15.vcf").write_text("genotypes")
    return {
        "phenotypes": {
            "table": str(folder / "phenotypes.csv"),
            "withdrawals": [str(folder / "withdrawn.txt")],
            "relatives": None,
            "recipes": None,
        },
        "genetics": {"genotypes": str(folder / "chr{chromosome}.vcf"), "chromosomes": [15]},
        "imaging": {
            "source": "nifti",
            "path": str(folder / "scans/{id}.nii.gz"),
            **dict.fromkeys(("atlas", "labels", "groups")),
            **{key: [] for key in ("sessions", "measures")},
        },
        "analysis": {
            "exclusions": {"lists": []},
            "tissues": [],
            **{key: {} for key in ("twas", "genes", "edges")},
        },
    }
