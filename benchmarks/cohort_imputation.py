"""Error rate and coverage after imputing means, with 5% of cells missing completely at random.

    python benchmarks/cohort_imputation.py [--replicates N] [--mediators-only] [DESIGN ...]

There are 10 exposures, 20 mediators and 3 covariates. One covariate confounds the mediators and the
outcome, with a correlation of about 0.4 with each, and it too has gaps.
"""

import argparse

import numpy as np
import pandas as pd

import memm
from memm.cohort import impute_means

MISSING_SHARE = 0.05
FIRST, NEXT, NONE = slice(0, 4), slice(4, 8), slice(0, 0)
# The mediators that the genes move, and those that move the outcome.
DESIGNS = {
    "no gene path": (NONE, FIRST),
    "no outcome path": (FIRST, NONE),
    "neither path": (NONE, NONE),
    "paths apart": (FIRST, NEXT),
    "half mediated": (FIRST, FIRST),
}


def replicate(design: str, people: int, seed: int, covariate_share: float) -> memm.InferenceResult:
    rng = np.random.default_rng(seed)
    moved, acting = DESIGNS[design]
    genes, covariates = rng.standard_normal((people, 10)), rng.standard_normal((people, 3))
    score, confounder = genes[:, :3].sum(axis=1) / np.sqrt(3), 0.5 * covariates[:, 0]
    mediators = rng.standard_normal((people, 20)) + confounder[:, None]
    mediators[:, moved] += 0.3 * score[:, None]
    outcome = 0.3 * score + 0.25 * mediators[:, acting].sum(axis=1) + confounder
    outcome += rng.standard_normal(people)
    M, Z = (
        impute_means(pd.DataFrame(table).mask(rng.random(table.shape) < share), "value")[0]
        for table, share in ((mediators, MISSING_SHARE), (covariates, covariate_share))
    )
    kept = M.index.intersection(Z.index)
    X, y = pd.DataFrame(genes).loc[kept], pd.Series(outcome)[kept]
    return memm.infer(X, M.loc[kept], y, covariates=Z.loc[kept], splits=4, random_state=seed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=300)
    parser.add_argument("--people", type=int, default=1000)
    parser.add_argument("--mediators-only", action="store_true", help="no gaps in the covariates")
    parser.add_argument("designs", nargs="*", default=list(DESIGNS))
    options = parser.parse_args()
    share = 0 if options.mediators_only else MISSING_SHARE
    for design in options.designs:
        results = [
            replicate(design, options.people, seed, share) for seed in range(options.replicates)
        ]
        line = f"{design}: rejected {np.mean([each.p_value < 0.05 for each in results]):.1%}"
        if design == "half mediated":
            covered = np.mean([each.interval[0] < 0.5 < each.interval[1] for each in results])
            mean = np.nanmean([each.mediation_proportion for each in results])
            line += f", mean proportion {mean:.3f} for a true 0.5, coverage {covered:.2f}"
        print(line, flush=True)


if __name__ == "__main__":
    main()
