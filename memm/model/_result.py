"""What `memm.infer` returns."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from memm.model._summary import Summary, summary_of


class Effect(NamedTuple):
    """An estimate and its interval."""

    estimate: float
    ci_low: float
    ci_high: float

    @property
    def excludes_zero(self) -> bool:
        return self.ci_low > 0 or self.ci_high < 0


class Share(NamedTuple):
    """The part of the gene score's effect that runs through one set of mediators.

    Attributes
    ----------
    proportion, total, direct, indirect : Effect
    p_value : float
        For the indirect effect being 0.
    """

    proportion: Effect
    p_value: float
    total: Effect
    direct: Effect
    indirect: Effect


@dataclass(frozen=True, kw_only=True)
class InferenceResult:
    """How much is mediated, with tests and diagnostics. `summary()` puts it in words.

    Attributes
    ----------
    mediation_proportion : float
        The headline: indirect over total effect, not clipped. NaN when the total cannot be
        told from 0.
    interval : (float, float)
        Its interval, which is (-inf, inf) in that case.
    p_value : float
        For the headline's indirect effect being 0.
    total, direct, indirect : Effect
        The headline's, in `effect_unit` per SD of the gene score.
        One exposure is its own score. Several form the score that raises the outcome.
    headline : {"all", "selected"}
        Which share the headline is, by a rule fixed in advance.
    through_all, through_selected : Share
        The share through all candidate mediators, and that through the selected ones.
    complete_people : Share or None
        With `everyone`: the share through all candidates, from the complete people alone.
    agreement_p_values : dict
        With `everyone`: tests that the `gene_path` and the `total_effect` are the same in the
        complete people and the others.
    gene_path_p_value, outcome_path_p_value : float
        For any mediator having that path.
    lack_of_fit_p_value : float
        For every exposure having the same proportion mediated.
    diagnostics : dict
        Warnings in plain words, by a stable code. Read them before quoting a number.
    in_sample_proportion : float
        That of the sparse scores, in the people whom they were fitted to. It is optimistic.
    exposures, mediators : DataFrame
        A row per column given: its weight in the sparse fit, and how many splits selected it.
        An exposure also has its weight in the gene score, its `locus` and its `share`. A mediator
        has its own two paths, and a `p_value` and `q_value` for having both.
    networks, loci : DataFrame
        The share through all candidates, split over `mediator_groups` and over sets of
        correlated exposures. `p_adjusted` allows for their number.
    pathways, pathway_members : DataFrame
        Each pathway's held-out share, and its exposures and mediators with their weights.
    levels : DataFrame
        For a multinomial outcome: each category's effects and share. Otherwise empty.
    reverse_proportion, reverse_p_value : float
        The proportion that would appear if the outcome moved the mediators and not the reverse,
        and the test that the share through all is larger. A small p speaks against that.
    reverse_reliability : float
        That test would fail for an outcome this reliable, or less. NaN if it fails as it is.
    negative_controls : Share or None
        The share through all, with the exposures' paths to the mediators taken from the negative
        controls alone. `control_count` is their number.
    selection_overlap : float
        How much of one split's mediator weight another split selects too, on average.
    sensitivity : DataFrame
        The indirect effect against the residual correlation that confounding would cause.
    vanishing_correlation : float
        The residual correlation at which the indirect effect is 0.
    splits : DataFrame
        A row per split.
    outcome_sd : float
        The outcome's SD given the covariates. Divide an effect by it to standardise it.
    outcome_type, effect_unit : str
        The kind of outcome, and what its effects are in. `{unit}` stands for the outcome's own.
    estimator : {"least squares", "debiased ridge", "partial adjustment"}
        How the outcome was regressed on all candidates.
    confidence : float
        The level of the intervals.
    n : int
        The number of people with both mediators and the outcome.
    people : dict
        The numbers of `complete`, `scan_only` and `outcome_only` people.
    """

    mediation_proportion: float
    interval: tuple[float, float]
    p_value: float
    gene_path_p_value: float
    outcome_path_p_value: float
    lack_of_fit_p_value: float
    total: Effect
    direct: Effect
    indirect: Effect
    outcome_sd: float
    outcome_type: str
    diagnostics: dict[str, str]
    in_sample_proportion: float
    vanishing_correlation: float
    n: int
    exposures: pd.DataFrame = field(repr=False)
    mediators: pd.DataFrame = field(repr=False)
    sensitivity: pd.DataFrame = field(repr=False)
    splits: pd.DataFrame = field(repr=False)
    # Results pickled in format 1 lack the rest, and find these defaults on the class.
    confidence: float = 0.95
    headline: str = "selected"
    through_all: Share | None = field(default=None, repr=False)
    through_selected: Share | None = field(default=None, repr=False)
    complete_people: Share | None = field(default=None, repr=False)
    agreement_p_values: dict[str, float] | None = None
    people: dict[str, int] | None = None
    selection_overlap: float = float("nan")
    estimator: str | None = None
    effect_unit: str | None = field(default=None, repr=False)
    reverse_proportion: float = float("nan")
    reverse_p_value: float = float("nan")
    reverse_reliability: float = float("nan")
    negative_controls: Share | None = field(default=None, repr=False)
    control_count: int = field(default=0, repr=False)
    networks: pd.DataFrame | None = field(default=None, repr=False)
    loci: pd.DataFrame | None = field(default=None, repr=False)
    pathways: pd.DataFrame | None = field(default=None, repr=False)
    pathway_members: pd.DataFrame | None = field(default=None, repr=False)
    levels: pd.DataFrame | None = field(default=None, repr=False)

    def summary(self) -> Summary:
        """The answer, both shares and the diagnostics, as text that prints plainly."""
        return summary_of(self)

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()
