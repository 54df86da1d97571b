"""Corrections for many tests. scipy.stats has some, but takes half a second to import."""

import numpy as np

from memm.model._arrays import Floats


def false_discovery_rates(p_values: Floats) -> Floats:
    """Benjamini and Hochberg's. The smallest is Simes's p-value for any effect."""
    return _step_up(p_values, np.full(len(p_values), len(p_values)))


def mediator_q_values(gene_p: Floats, outcome_p: Floats) -> Floats:
    """The false discovery rate of calling a mediator true, by AdaFilter (Wang and others, 2022).

    A mediator with one path passes a threshold t on both with a chance of t, and one with neither
    with t². So only those that pass on at least one path count as tests, however many the rest are.
    """
    larger, smaller = np.maximum(gene_p, outcome_p), np.minimum(gene_p, outcome_p)
    return _step_up(larger, np.searchsorted(np.sort(smaller), larger, side="right"))


def holm(p_values: Floats) -> Floats:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def _step_up(p_values: Floats, tests: np.ndarray) -> Floats:
    order = np.argsort(-p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum.accumulate(
        (p_values * tests)[order] / np.arange(len(order), 0, -1)
    )
    return adjusted
