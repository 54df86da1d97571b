"""θ split over the exposures, and over the sets of them that LD ties together.

Exposure j's part is its indirect effect given all the others, times its correlation with the gene
score. The parts add up to θ, and a mere proxy's is 0.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from memm.model._arrays import Floats, Indices
from memm.model._residuals import chunks
from memm.model.inference._estimate import Estimate
from memm.model.inference._gene_score import GeneScore
from memm.model.inference._parts import Parts, estimates_of, shares_table
from memm.model.inference._paths import ThroughAll

# Exposures are of one locus if a chain of pairs with at least this r² joins them.
LOCUS_R2 = 0.1
_LEVEL = 0.05
_ROUNDING = 1e-6


class Node(NamedTuple):
    """A set of exposures in the tree of a locus. Parents come before their children."""

    members: Indices
    locus: int
    parent: int | None


def locus_tables(
    score: GeneScore, whole: ThroughAll, names: list[str], confidence: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each locus, and one for each exposure."""
    nodes = _tree(np.clip((score.loadings @ score.loadings.T) ** 2, 0, 1))
    members = np.zeros((len(names), len(nodes)))
    for column, node in enumerate(nodes):
        members[node.members, column] = 1
    estimates = [
        estimate
        for some in chunks(len(nodes), len(score.influence), at_least=32)
        for estimate in _estimates(score, whole, members[:, some])
    ]
    table = shares_table(_with_products_of_errors(estimates, score, whole, members), confidence)
    # Of exact copies, only the whole set has an effect that the data define.
    projection = score.whitening @ score.loadings.T
    undefined = np.einsum("jp,jp->p", projection**2 @ members, 1 - members) > _ROUNDING
    table[undefined] = np.nan
    table["p_adjusted"] = _down_the_tree(nodes, table["p_value"].fillna(1).to_numpy(), len(names))
    table["locus"] = [node.locus for node in nodes]

    finest = _finest(nodes, table["p_adjusted"].to_numpy() < _LEVEL)
    labels = {n: " or ".join(names[j] for j in nodes[n].members) for n in finest}
    roots = [number for number, node in enumerate(nodes) if node.parent is None]
    loci = table.iloc[roots].reset_index(drop=True)
    loci.insert(0, "locus", loci.pop("locus"))
    loci.insert(1, "exposures", [len(nodes[root].members) for root in roots])
    loci["traced_to"] = [
        "; ".join(labels[n] for n in finest if nodes[n].locus == locus) or None
        for locus in loci["locus"]
    ]
    leaves = {node.members[0]: n for n, node in enumerate(nodes) if len(node.members) == 1}
    columns = ["locus", "share", "ci_low", "ci_high", "p_value", "p_adjusted"]
    exposures = table.loc[[leaves[j] for j in range(len(names))], columns].reset_index(drop=True)
    exposures["signal"] = pd.array([None] * len(names), "Int64")
    for signal, number in enumerate(finest, 1):
        exposures.loc[nodes[number].members, "signal"] = signal
    return loci, exposures


def _tree(r2: Floats) -> list[Node]:
    distances = 1 - r2
    locus_of = np.ones(1, int)
    if len(r2) > 1:
        chains = linkage(squareform(distances, checks=False), "single")
        locus_of = fcluster(chains, 1 - LOCUS_R2, "distance")
    nodes: list[Node] = []
    for locus, label in enumerate(pd.unique(locus_of), 1):
        own = np.flatnonzero(locus_of == label)
        start = len(nodes)
        nodes += [
            Node(own[members], locus, None if parent is None else start + parent)
            for members, parent in _halves(distances[np.ix_(own, own)])
        ]
    return nodes


def _halves(distances: Floats) -> Iterator[tuple[list[int], int | None]]:
    """All the clusters of average linkage from the top down, each with its parent's number."""
    sets, last = [[j] for j in range(len(distances))], 2 * len(distances) - 2
    parents: dict[int, int] = {}
    if last:
        for pair in linkage(squareform(distances, checks=False), "average")[:, :2].astype(int):
            parents |= dict.fromkeys(pair, last - len(sets))
            sets.append(sorted(sets[pair[0]] + sets[pair[1]]))
    return ((sets[number], parents.get(number)) for number in range(last, -1, -1))


def _estimates(score: GeneScore, whole: ThroughAll, members: Floats) -> list[Estimate]:
    indirect, whitening, loadings = whole.indirect, score.whitening, score.loadings
    own = indirect.own_part.T @ (score.outcome_part * score.gain)
    with_score, slopes = loadings @ score.weights, whitening @ indirect.slopes
    effects = with_score * slopes - np.einsum("ja,ja->j", whitening @ own, loadings)
    contrasts = whitening.T @ (members * with_score[:, None])
    by_gene_path = indirect.through_gene_path @ contrasts
    spread = ((loadings * score.gain) @ loadings.T) * (whitening @ whitening.T)
    lengths = np.maximum((contrasts**2).sum(axis=0), 1e-300)
    parts = Parts(
        effects @ members,
        by_gene_path,
        indirect.through_outcome_path @ contrasts,
        (1 - indirect.signal_share) * (by_gene_path**2).sum(axis=0),
        loadings.T @ (members * slopes[:, None]),
        np.einsum("jp,jp->p", members, spread @ members) / lengths,
    )
    return estimates_of(parts, score, whole.estimate)


def _with_products_of_errors(
    estimates: list[Estimate], score: GeneScore, whole: ThroughAll, members: Floats
) -> list[Estimate]:
    """An idle exposure's part is one error times another, which varies even if either is near 0."""
    indirect, on_weights = whole.indirect, score.influence * score.gain @ score.loadings.T
    on_slopes = (indirect.through_gene_path + indirect.through_outcome_path) @ score.whitening.T
    crossed = on_weights.T @ on_slopes
    floors, additions = (
        np.einsum("jp,jp->p", members, by_pair @ members).clip(min=0)
        for by_pair in (
            (on_weights.T @ on_weights) * (on_slopes.T @ on_slopes),
            crossed * crossed.T,
        )
    )
    return [
        replace(each, indirect_variance=max(each.indirect_variance, floor) + addition)
        for each, floor, addition in zip(estimates, floors, additions, strict=True)
    ]


def _down_the_tree(nodes: list[Node], p_values: Floats, exposures: int) -> Floats:
    """Meinshausen's (2008): a set pays for its share of the exposures, and needs its parent."""
    adjusted = np.empty(len(nodes))
    for number, (members, _, parent) in enumerate(nodes):
        own = min(1.0, p_values[number] * exposures / len(members))
        adjusted[number] = own if parent is None else max(own, adjusted[parent])
    return adjusted


def _finest(nodes: list[Node], supported: np.ndarray) -> list[int]:
    """The supported sets that cannot be narrowed down."""
    narrowed = {node.parent for node, found in zip(nodes, supported, strict=True) if found}
    finest = [number for number in np.flatnonzero(supported).tolist() if number not in narrowed]
    return sorted(finest, key=lambda number: nodes[number].members[0])
