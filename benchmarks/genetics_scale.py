"""CPU time, peak memory and disk of each genetics job, up to 500,000 people.

5,000 variants, 300 genes and 3 tissues; each job runs in a process of its own, start-up included.
It needs 5 GB of temporary disk. Run: python benchmarks/genetics_scale.py [PEOPLE ...]
"""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

SIZES = (50_000, 150_000, 500_000)
VARIANTS, COVARIATES, SELECTED = 5_000, 12, 21
MEMORY_TARGET_GB = 3
JOBS = ("predict_grex", "describe_genes", "twas", "build_exposures", "logistic_twas")


def prepare(people: int) -> None:
    import numpy as np
    import pandas as pd
    from genetics_data import TISSUES, genetics_settings, person_ids, write_bgen, write_models

    write_bgen(Path("chr15.bgen"), people, VARIANTS, uncertain=0.2)
    write_models(Path(), VARIANTS)
    values = np.random.default_rng(2).normal(size=(people, COVARIATES + 1))
    names = ["outcome", *(f"covariate:{i}" for i in range(COVARIATES))]
    cohort = pd.DataFrame(values, columns=names).assign(id=person_ids(people))
    cohort.to_parquet("twas.parquet")
    cohort.assign(outcome=(cohort["outcome"] > 1) * 1.0).to_parquet("logistic_twas.parquet")
    for name, binary in (("twas", False), ("logistic_twas", True)):
        Path(f"{name}.json").write_text(json.dumps({"outcome": {"binary": binary}}))
    Path("settings.json").write_text(json.dumps([genetics_settings(Path()), TISSUES]))


def run_job(name: str) -> None:
    """Each branch imports only what its rule's script does."""
    from memm.genetics._plan import weight_sets

    genetics, tissues = json.loads(Path("settings.json").read_text())
    weights = weight_sets(genetics, {"tissues": tissues})
    sources = [("grex.parquet", tissue) for tissue in tissues]
    files = {"genes": "genes.parquet", "scores": "p.parquet", "notes": f"{name}.notes.json"}
    files["gene_notes"] = "describe_genes.notes.json"
    if name == "predict_grex":
        from memm.genetics import predict_batch
        from memm.genetics._batches import Member

        members = {tissue: Member(each, "", "") for tissue, each in weights.items()}
        predict_batch(genetics, "15", members, "grex.parquet")
    elif name == "describe_genes":
        from memm.genetics import describe_genes

        describe_genes(sources, weights, genetics, files | {"qc": "qc.tsv"})
    elif name == "build_exposures":
        from memm.genetics import build_exposures

        settings = {"top": SELECTED, "aggregation": "mean"}
        outputs = files | {"exposures": "x.parquet", "table": "x.tsv"}
        build_exposures(files | {"twas_notes": "twas.notes.json"}, sources, settings, outputs)
    else:
        from memm.genetics import write_twas

        inputs = files | {"cohort": f"{name}.parquet", "outcome": f"{name}.json"}
        twas = {"include_imaged": True, "condition_number": 30, "metaxcan_compatible": False}
        outputs = files | {"table": "twas.tsv", "tissues": "tissues.tsv"}
        write_twas(inputs, sources, weights, twas, outputs)


def measure(*arguments: str) -> tuple[float, float, float]:
    """CPU seconds, peak GB of memory and new GB of disk for this script run with `arguments`."""
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    before = _disk_gb()
    process = subprocess.Popen([sys.executable, __file__, *arguments], env=os.environ | threads)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9, _disk_gb() - before


def _disk_gb() -> float:
    return sum(path.stat().st_size for path in Path().iterdir()) / 1e9


def main(sizes: list[int]) -> None:
    per_person = []
    for people in sizes:
        with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
            measure("prepare", str(people))
            total = 0.0
            for name in JOBS:
                seconds, memory, disk = measure("job", name)
                total += seconds
                print(
                    f"{people:>7,} people  {name:<16} {seconds:6.1f} s  {disk:5.2f} GB written  "
                    f"{memory:.2f} GB peak (target: at most {MEMORY_TARGET_GB})",
                    flush=True,
                )
        per_person.append(total / people)
    ratios = ", ".join(f"{each / per_person[0]:.2f}" for each in per_person)
    print(f"CPU time a person, against the smallest size: {ratios} (target: about 1 or less)")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["prepare", people]:
            prepare(int(people))
        case ["job", name]:
            run_job(name)
        case given:
            main(list(map(int, given)) or list(SIZES))
