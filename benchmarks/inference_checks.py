"""Further checks of the inference: the power formula, the groups' tests, a TWAS, and real mice.

python benchmarks/inference_checks.py {power,agreement,twas}
python benchmarks/inference_checks.py mice FOLDER
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

import memm
from memm.model import Sample, sample_of
from memm.model.inference._paths import PathData, through_all
from memm.simulation._biobank import BiobankDesign

SEEDS = range(1000, 1400)
MODEST = BiobankDesign(m=10, q=100, active=16, total=0.2, explained=0.1)


def drawn(design: BiobankDesign, seed: int) -> Sample:
    data = design.draw(np.random.default_rng(seed))
    return sample_of(data.X, data.M, data.y, everyone=True)


def share_of(sample: Sample) -> memm.Share:
    return through_all(PathData(sample)).estimate.share(0.95)


def power() -> None:
    for design in (
        replace(MODEST, complete=700),
        replace(MODEST, complete=1500),
        replace(MODEST, complete=200, scan_only=2000, outcome_only=2000),
        replace(MODEST, complete=250, q=300, total=0.5, explained=0.3),
    ):
        sizes = design.complete, design.scan_only, design.outcome_only
        effects = {"gene_variance": design.total**2, "edge_variance": design.explained}
        foreseen = memm.power(*sizes, genes=design.m, edges=design.q, **effects).iloc[0]
        shares = [share_of(drawn(design, seed)) for seed in SEEDS]
        rejected = np.mean([share.p_value < 0.05 for share in shares])
        width = np.median([np.ptp(share.proportion[1:]) for share in shares])
        print(
            f"{sizes}, {design.q} edges: power {foreseen.power:.2f} foreseen, "
            f"{rejected:.2f} found; width {foreseen.width:.2f} foreseen, {width:.2f} found"
        )


def agreement() -> None:
    design = replace(MODEST, complete=200, scan_only=600, outcome_only=600, q=40)
    warned = []
    for seed in SEEDS:
        data = design.draw(np.random.default_rng(seed))
        result = memm.infer(data.X, data.M, data.y, everyone=True, splits=1)
        warned.append("groups_disagree" in result.diagnostics)
    print(f"groups that agree are said to disagree in {np.mean(warned):.3f} [about 0.05]")


def twas() -> None:
    """Keep the genes that pass p < 1e-8 in the outcome-only people, or in as many others."""
    threshold = -ndtri(1e-8 / 2)
    for others in (3000, 6000, 15_000):
        design = BiobankDesign(5000, 0, others, q=5, active=5)
        found: dict[str, list[memm.Effect]] = {"the same": [], "other": []}
        for seed in SEEDS:
            samples = drawn(design, seed), drawn(replace(design, complete=60), seed + 10_000)
            for shares, source in zip(found.values(), samples, strict=True):
                z = np.corrcoef(source.X[-others:].T, source.y[-others:])[-1, :-1] * np.sqrt(others)
                if (kept := abs(z) > threshold).any():
                    shares.append(share_of(replace(samples[0], X=samples[0].X[:, kept])).proportion)
        for people, shares in found.items():
            estimate, low, high = np.array(shares).T
            print(
                f"TWAS in {others:,}, {people} people: some gene passes in {len(shares)} of "
                f"{len(SEEDS)}; median {np.nanmedian(estimate):.3f} for 0.4, "
                f"coverage {np.mean((low < 0.4) & (high > 0.4)):.3f}"
            )


def mice(folder: Path, permutations: int = 100) -> None:
    X, M, traits = (
        pd.read_csv(folder / f"{name}.tsv", sep="\t", index_col=0)
        for name in ("exposures", "mediators", "phenotypes")
    )
    sample = sample_of(X, M, traits["body_weight"], traits[["sex", "age_days", "season"]])
    permuted = (np.random.default_rng(seed).permutation(sample.y) for seed in range(permutations))
    rejections = sum(share_of(replace(sample, y=y)).p_value < 0.05 for y in permuted)
    print(f"mice, outcome permuted: {rejections} of {permutations} reject [at most 8]")


if __name__ == "__main__":
    parts = {"power": power, "agreement": agreement, "twas": twas, "mice": mice}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("folder", type=Path, nargs="*", help="of the heterogeneous-stock mice")
    options = parser.parse_args()
    with threadpool_limits(1):
        parts[options.part](*options.folder)
