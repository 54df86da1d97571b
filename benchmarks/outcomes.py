"""Error rates and coverage for each kind of outcome, with all values and with 5% imputed.

python benchmarks/outcomes.py [--only REGEX] [--replicates N]
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from cells import Cell, main
from inference import NULLS, SMALL, shares_of

from memm.model import Floats, sample_of
from memm.model._limits import MAX_IMPUTED_PER_PERSON
from memm.simulation._biobank import BiobankDesign
from memm.simulation._outcomes import OUTCOME_DESIGNS

MISSING_SHARE = 0.05
COMMON = replace(SMALL, complete=600, q=20)
# So that the rare outcomes have 60 cases or more.
RARE = replace(COMMON, complete=3000)


def replicate(
    design: BiobankDesign, kind: str, missing: bool, rng: np.random.Generator
) -> dict[str, float]:
    """Two covariates confound every path, and gaps in the mediators depend on an exposure."""
    data = design.draw(rng)
    covariates = rng.standard_normal((design.complete, 2))
    confounder = covariates.sum(axis=1, keepdims=True) / np.sqrt(2)
    X, M = data.X + 0.3 * confounder, data.M + 0.4 * confounder * rng.choice([0, 1], design.q)
    outcome = OUTCOME_DESIGNS[kind](0.9 * data.y + 0.4 * confounder[:, 0], rng)
    if missing:
        gaps = rng.random(M.shape) < MISSING_SHARE * (1 + 0.3 * np.sign(X[:, :1]))
        M[gaps & (gaps.cumsum(axis=1) <= MAX_IMPUTED_PER_PERSON * design.q)] = np.nan
        covariates[rng.random(covariates.shape) < MISSING_SHARE] = np.nan
    sample = sample_of(X, M, **outcome, covariates=covariates, impute=missing)
    headline = shares_of(sample, seed=0, splits=2).headline.share(0.95)
    _, low, high = headline.proportion
    return {"rejects": headline.p_value < 0.05, "coverage": low <= data.proportion <= high}


def cells(_: Floats | None) -> Iterator[Cell]:
    for missing in (False, True):
        for kind in OUTCOME_DESIGNS:
            design, name = RARE if "rare" in kind else COMMON, kind + ", imputed" * missing
            mediated = partial(replicate, design, kind, missing)
            yield Cell(f"{name}, mediated", mediated, 400, "coverage >= 0.92")
            for null, cut in NULLS.items():
                unmediated = partial(replicate, replace(design, **cut), kind, missing)
                yield Cell(f"{name}, {null}", unmediated, 600, "rejects <= 0.065")


if __name__ == "__main__":
    main(cells, __doc__)
