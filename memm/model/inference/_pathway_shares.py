"""Each pathway's share, judged in the people whom each split held out."""

import numpy as np
import pandas as pd

from memm.model._arrays import Floats
from memm.model._blocks import split_blocks
from memm.model._learning import Learner
from memm.model._pathways import Pathway
from memm.model._sample import Sample
from memm.model.inference._parts import shares_table
from memm.model.inference._selected import through_selected
from memm.model.inference._shares import Shares


def pathways_table(
    shares: Shares, learner: Learner, pathways: list[Pathway], confidence: float
) -> pd.DataFrame:
    found = [shares.selected]
    if len(pathways) > 1:
        by_split = [_matched(learner, split, pathways) for split in range(len(shares.held_out))]
        found = [
            through_selected(
                shares.data, shares.adjusters, weights, shares.held_out, shares.all.estimate
            )
            for weights in zip(*by_split, strict=True)
        ]
    sizes = pd.DataFrame(
        {
            "pathway": np.arange(len(pathways)) + 1,
            "exposures": [np.count_nonzero(each.exposure_weights) for each in pathways],
            "mediators": [np.count_nonzero(each.mediator_weights) for each in pathways],
            "selection_overlap": [each.overlap for each in found],
        }
    )
    estimates = [each.estimate for each in found]
    if np.isinf(shares.all.estimate.total_variance):
        estimates = [estimate.untested() for estimate in estimates]
    return sizes.join(shares_table(estimates, confidence))


def members_table(pathways: list[Pathway], sample: Sample) -> pd.DataFrame:
    names = {"exposure": sample.exposure_names, "mediator": sample.mediator_names}
    rows = [
        (number, role, names[role][column], weights[column])
        for number, pathway in enumerate(pathways, 1)
        for role, weights in zip(names, pathway, strict=True)
        for column in np.argsort(-abs(weights).round(10), kind="stable")
        if weights[column]
    ]
    return pd.DataFrame(rows, columns=["pathway", "role", "name", "weight"])


def _matched(learner: Learner, split: int, pathways: list[Pathway]) -> list[Floats]:
    """The shortlists of one split's own pathways, each in the place of its likeness."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    own = learner.pathways_in(split_blocks(learner.seed, split)[0].ravel(), len(pathways))
    likeness = [[abs(whole.mediator_weights) @ abs(each.b) for each in own] for whole in pathways]
    return [own[place].shortlist for place in linear_sum_assignment(likeness, maximize=True)[1]]
