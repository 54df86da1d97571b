"""Error rates and power for single mediators, networks, loci, pathways and the direction.

python benchmarks/discoveries.py [--only REGEX] [--replicates N] [--edges PARQUET]
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from cells import Cell, main
from inference import NULLS, SMALL, over
from scipy.optimize import linear_sum_assignment

import memm
from memm.model import Floats, sample_of
from memm.model.inference._breakdown import break_down, networks_table
from memm.model.inference._loci import locus_tables
from memm.model.inference._paths import PathData
from memm.simulation._biobank import BiobankDesign, PathwayDesign
from memm.simulation._comparisons._sample import Sample
from memm.simulation._comparisons._sis_mcp import sis_mcp
from memm.simulation._designs import Design, StudyDesign

DECOYED = BiobankDesign(700, m=20, q=600, active=10, decoys=(20, 10), total=0.5)
# Three ways for HIMA's recipe to find about half.
DECOY_CELLS = {
    "weak outcome paths": replace(DECOYED, explained=0.3, proportion=0.5),
    "both alike": replace(DECOYED, explained=0.33, proportion=0.39),
    "weak gene paths": replace(DECOYED, explained=0.5, total=0.45, proportion=0.46),
}
EVERYONE = BiobankDesign(710, 40_000, 30_000)
NETWORKS = 7


def precision_and_recall(found: np.ndarray, true: np.ndarray) -> tuple[float, float]:
    hits = np.count_nonzero(found & true)
    return hits / found.sum() if found.any() else 1.0, hits / max(true.sum(), 1)


def f1(found: Floats, true: Floats) -> float:
    return 2 * np.count_nonzero(found * true) / (np.count_nonzero(found) + np.count_nonzero(true))


def single_mediators(design: BiobankDesign, rng: np.random.Generator) -> dict[str, float]:
    """No split bears on the q-values or the weights."""
    data = design.draw(rng)
    table, true = memm.infer(data.X, data.M, data.y, splits=1).mediators, data.b != 0
    by_hima = sis_mcp(Sample.of(data.X @ data.a, data.M.astype(float), data.y), rng).selected
    precision, recall = precision_and_recall(table["q_value"].to_numpy() < 0.1, true)
    of_weights = precision_and_recall(table["weight"].to_numpy() != 0, true)
    return {
        "FDR": 1 - precision,
        "recall": recall,
        "HIMA's recall": precision_and_recall(by_hima, true)[1],
        "weights' precision": of_weights[0],
        "weights' recall": of_weights[1],
    }


def any_discovery(design: BiobankDesign, rng: np.random.Generator) -> dict[str, float]:
    data = design.draw(rng)
    options = {"groups": design.groups, "mediator_groups": np.arange(design.q) % 10}
    result = memm.infer(data.X, data.M, data.y, everyone=True, splits=1, **options)
    return {
        "mediator": (result.mediators["q_value"] < 0.1).any(),
        "network": (result.networks["p_adjusted"] < 0.05).any(),
        "locus": (result.loci["p_adjusted"] < 0.05).any(),
    }


def parts(
    design: BiobankDesign, rng: np.random.Generator, gathered: bool = False
) -> dict[str, float]:
    """What `memm.infer` takes from the regression on all candidates, without the sparse fits.

    Edges fall into pairs of networks at random, or with the true ones `gathered` in one.
    """
    data = design.draw(rng)
    controls = np.isnan(data.y) & (np.arange(len(data.y)) % 2 == 0)
    sample = sample_of(data.X, data.M, data.y, None, design.groups, True, controls=controls)
    ends = np.sort(rng.integers(NETWORKS, size=(design.q, 2)), axis=1)
    if gathered:
        ends[data.b != 0] = 0
    groups, paths = pd.Series([f"{low}-{high}" for low, high in ends]), PathData(sample)
    found = break_down(paths, groups, None)
    figures = {"reverse ruled out": found.reverse.p_value < 0.05, "R2": found.reverse.proportion}
    if design.reverse:
        return figures
    networks = networks_table(found.networks, groups, 0.95)
    true = pd.Series(data.shares).groupby(groups).sum().to_numpy()
    covered = (networks["ci_low"] <= true) & (true <= networks["ci_high"])
    named = (networks["p_adjusted"] < 0.05).to_numpy()
    genes = locus_tables(paths.score, found.all, sample.exposure_names, 0.95)[1]
    of_genes = data.proportion * data.a * (data.X.T @ (data.X @ data.a)) / len(data.X)
    signals = pd.Series(data.a != 0).groupby(genes["signal"]).any()
    figures |= {
        "networks' coverage": covered.mean(),
        "of those with a share": covered[true != 0].mean(),
        "a false network": (named & (true == 0)).any(),
        "networks found": named[true != 0].mean(),
        "genes' coverage": ((genes["ci_low"] <= of_genes) & (of_genes <= genes["ci_high"])).mean(),
        "a signal with no true gene": not signals.all(),
        "signals": len(signals),
    }
    if found.through_controls:
        _, low, high = found.through_controls.share(0.95).proportion
        figures["controls' coverage"] = low <= data.proportion <= high
    return figures


def pathways(design: PathwayDesign, rng: np.random.Generator) -> dict[str, float]:
    data = design.draw(rng)
    fits = [memm.MEMM(pathways=k).fit(data.X, data.M, data.y) for k in (design.pathways, "auto")]
    scores = np.array(
        [
            [[f1(*pair) for pair in zip(found, true, strict=True)] for found in fits[0].pathways_]
            for true in data.pathways
        ]
    )
    matched = scores[linear_sum_assignment(scores[:, :, 1], maximize=True)]
    figures = {"K right": len(fits[1].pathways_) == design.pathways}
    for number, (exposures, mediators) in enumerate(matched, 1):
        figures |= {f"exposure F1 of {number}": exposures, f"mediator F1 of {number}": mediators}
    return figures


def pathway_shares(design: PathwayDesign, rng: np.random.Generator) -> dict[str, float]:
    """By symmetry, the planted pathways have equal shares but for LD, so their sum is judged."""
    data = design.draw(rng)
    table = memm.infer(data.X, data.M, data.y, pathways=design.pathways, splits=4).pathways
    true = data.proportion / design.pathways
    return {
        "sum of shares": table["share"].sum(),
        "true": data.proportion,
        "coverage": ((table["ci_low"] <= true) & (true <= table["ci_high"])).mean(),
        "found": (table["p_adjusted"] < 0.05).mean(),
    }


def any_pathway(design: BiobankDesign, rng: np.random.Generator) -> dict[str, float]:
    data = design.draw(rng)
    table = memm.infer(data.X, data.M, data.y, pathways=2, splits=4).pathways
    return {"pathway": (table["p_adjusted"] < 0.05).any()}


def one_pathway(
    design: Design | StudyDesign | BiobankDesign, rng: np.random.Generator
) -> dict[str, float]:
    data = design.draw(rng)
    return {"K is 1": len(memm.MEMM(pathways="auto").fit(data.X, data.M, data.y).pathways_) == 1}


def cells(edges: Floats | None) -> Iterator[Cell]:
    target = "FDR <= 0.1, recall >= 1.3 x HIMA's, weights' precision and recall >= 0.85"
    for name, design in DECOY_CELLS.items():
        yield Cell(f"decoys, {name}", partial(single_mediators, design), 200, target)
    settings = {
        "small": (SMALL, 1000),
        "unlinked genes": (replace(SMALL, linkage=0), 200),
        "no total effect": (replace(SMALL, linkage=0, total=1e-6), 200),
        "skewed": (replace(SMALL, skewed=True), 200),
        "families": (replace(SMALL, family=4), 200),
        "everyone": (replace(SMALL, complete=150, scan_only=500, outcome_only=500), 200),
        "600 mediators": (replace(DECOY_CELLS["both alike"], decoys=(0, 0), active=20), 100),
    }
    if edges is not None:
        settings["real edges"] = replace(over(edges), active=32), 200
        planted = replace(over(edges), decoys=(20, 10), explained=0.3)
        yield Cell("decoys, real edges", partial(single_mediators, planted), 200, "FDR <= 0.1")
    for setting, (design, count) in settings.items():
        for null, cut in NULLS.items():
            replicate = partial(any_discovery, replace(design, **cut))
            yield Cell(f"null, {setting}, {null}", replicate, count, "mediator <= 0.12")
    for null, cut in NULLS.items():
        yield Cell(f"null, two pathways, {null}", partial(any_pathway, replace(SMALL, **cut)), 200)

    target = "networks' coverage >= 0.92"
    yield Cell("parts, everyone", partial(parts, EVERYONE), 100, f"{target}, ruled out >= 0.8")
    yield Cell("parts, everyone, gathered", partial(parts, EVERYONE, gathered=True), 50, target)
    for shape in ("sparse", "diffuse", "network"):
        design = BiobankDesign(5000, shape=shape)
        yield Cell(f"parts, 5,000, {shape}", partial(parts, design), 100, target)
    strong = replace(SMALL, complete=1500, scan_only=1000, active_exposures=2)
    yield Cell("parts, strong genes", partial(parts, strong), 1000, target)
    yield Cell("parts, unlinked genes", partial(parts, replace(strong, linkage=0)), 1000, target)
    yield Cell("parts, families", partial(parts, replace(strong, family=4)), 400, target)
    reversals = {
        "everyone": (EVERYONE, 100),
        "a tenth of everyone": (BiobankDesign(710, 4000, 3000, total=0.2, explained=0.4), 400),
        "5,000": (BiobankDesign(5000, explained=0.4), 200),
        "small": (SMALL, 1000),
        "small, R2 of 0.7": (replace(SMALL, explained=0.7), 1000),
        "small, skewed": (replace(SMALL, skewed=True, explained=0.4), 1000),
        "small, families": (replace(SMALL, family=4, explained=0.4), 1000),
        "q > n": (replace(SMALL, complete=150, q=200, explained=0.4), 1000),
    }
    if edges is not None:
        reversals["real edges"] = replace(over(edges), active=32, explained=0.3), 400
    for name, (design, count) in reversals.items():
        replicate = partial(parts, replace(design, reverse=True))
        yield Cell(f"reverse, {name}", replicate, count, "ruled out <= 0.065")

    for count in (2, 3):
        design, target = PathwayDesign(count), "each F1 >= 0.9, K right >= 0.85"
        yield Cell(f"pathways, {count}", partial(pathways, design), 200, target)
        weak = replace(design, outcome_path=0.15)
        yield Cell(f"pathways, {count}, weak", partial(pathways, weak), 100)
        yield Cell(f"pathways' shares, {count}", partial(pathway_shares, design), 100)
    single = {
        "planted": PathwayDesign(1),
        "decoys": DECOY_CELLS["both alike"],
        "study-size": StudyDesign(),
        "rank one": Design("rank_one", rho_x=0.3, rho_m=0.3),
    }
    for name, design in single.items():
        yield Cell(f"pathways, 1, {name}", partial(one_pathway, design), 200, "K is 1 >= 0.95")


if __name__ == "__main__":
    main(cells, __doc__)
