"""The report's figures, drawn onto a user's own axes."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from memm._errors import MemmError
from memm.model import InferenceResult, residualise
from memm.results._contents import FIT_TABLES, Findings, Fit
from memm.results._correlations import correlations_in_memory
from memm.results._summary import outcome_of, summary_of
from memm.results._words import GENERIC
from memm.results.figures._effects import effects, mediator_paths, sensitivity, shares
from memm.results.figures._heatmaps import draw_correlations
from memm.results.figures._parts import network_shares
from memm.results.figures._path_diagram import path_diagram
from memm.results.figures._style import Drawing, current_axes, names_as_text
from memm.results.figures._tuning import TUNING_PAINTERS

if TYPE_CHECKING:
    from memm.model import MEMM


def plot_path_diagram(result: InferenceResult, ax: Axes | None = None) -> Axes:
    """Draw the mediation triangle, with the effects and the people who inform each path.

    Parameters
    ----------
    result : InferenceResult
        From `memm.infer`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import memm
    >>> from matplotlib.figure import Figure
    >>> data = memm.datasets.make_mediation()
    >>> result = memm.infer(data.exposures, data.mediators, data.outcome, splits=4)
    >>> memm.plot_path_diagram(result, Figure().add_subplot()).axison
    False
    """
    return _drawn(path_diagram, result, ax)


def plot_shares(result: InferenceResult, ax: Axes | None = None) -> Axes:
    """Draw the proportion mediated through all candidates and the selected, if there is one.

    Parameters
    ----------
    result : InferenceResult
        From `memm.infer`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import memm
    >>> from matplotlib.figure import Figure
    >>> data = memm.datasets.make_mediation()
    >>> result = memm.infer(data.exposures, data.mediators, data.outcome, splits=4)
    >>> memm.plot_shares(result, Figure().add_subplot()).get_xlabel()
    'Proportion mediated'
    """
    return _drawn(shares, result, ax)


def plot_effects(result: InferenceResult, ax: Axes | None = None) -> Axes:
    """Draw the indirect, direct and total effects with their intervals.

    Parameters
    ----------
    result : InferenceResult
        From `memm.infer`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import memm
    >>> from matplotlib.figure import Figure
    >>> data = memm.datasets.make_mediation()
    >>> result = memm.infer(data.exposures, data.mediators, data.outcome, splits=4)
    >>> memm.plot_effects(result, Figure().add_subplot()).get_xlabel()
    'Effect (units of y per SD of the exposure score)'
    """
    return _drawn(effects, result, ax)


def plot_mediator_paths(result: InferenceResult, ax: Axes | None = None) -> Axes:
    """Draw each mediator's path from the exposures against its path to the outcome.

    Parameters
    ----------
    result : InferenceResult
        From `memm.infer`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import memm
    >>> from matplotlib.figure import Figure
    >>> data = memm.datasets.make_mediation()
    >>> result = memm.infer(data.exposures, data.mediators, data.outcome, splits=4)
    >>> memm.plot_mediator_paths(result, Figure().add_subplot()).get_xlabel()
    'Path from the exposure score (SD per SD)'
    """
    return _drawn(mediator_paths, result, ax)


def plot_networks(result: InferenceResult, ax: Axes | None = None) -> Axes:
    """Draw each group's share: as a matrix if all are pairs, such as "visual--motor".

    Parameters
    ----------
    result : InferenceResult
        From `memm.infer`, with `mediator_groups`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import memm
    >>> from matplotlib.figure import Figure
    >>> data = memm.datasets.make_mediation()
    >>> groups = ["front"] * 10 + ["back"] * 10
    >>> tables = data.exposures, data.mediators, data.outcome
    >>> result = memm.infer(*tables, mediator_groups=groups, splits=4)
    >>> memm.plot_networks(result, Figure().add_subplot()).get_xlabel()
    'Share of the total effect'
    """
    if isinstance(result, InferenceResult) and pd.DataFrame(result.networks).empty:
        raise MemmError("The result has no groups to draw. Give memm.infer `mediator_groups`.")
    with names_as_text():
        return _drawn(network_shares, result, ax)


def plot_sensitivity(result: InferenceResult, ax: Axes | None = None) -> Axes:
    """Draw the indirect effect against the correlation that a confounder would cause.

    Parameters
    ----------
    result : InferenceResult
        From `memm.infer`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import memm
    >>> from matplotlib.figure import Figure
    >>> data = memm.datasets.make_mediation()
    >>> result = memm.infer(data.exposures, data.mediators, data.outcome, splits=4)
    >>> memm.plot_sensitivity(result, Figure().add_subplot()).get_ylabel()
    'Indirect effect'
    """
    return _drawn(sensitivity, result, ax)


def plot_correlations(
    values: Any, weights: Any = None, *, covariates: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw the correlations among exposures or among mediators, ordered by similarity.

    Parameters
    ----------
    values : array or DataFrame of shape (n, k)
    weights : array of shape (k,), optional
        Columns whose weight is not 0 are marked as selected.
    covariates : array or DataFrame of shape (n, p), optional
        Removed first. They list the same people in the same order.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default pyplot's current axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import memm
    >>> from matplotlib.figure import Figure
    >>> data = memm.datasets.make_mediation()
    >>> ax = memm.plot_correlations(data.mediators, ax=Figure().add_subplot())
    >>> ax.images[0].get_array().shape
    (20, 20)
    """
    adjusted = residualise(values, covariates)
    names = [str(name) for name in pd.DataFrame(adjusted).columns]
    weights = np.zeros(len(names)) if weights is None else np.asarray(weights)
    if weights.shape != (len(names),) or len(names) < 2:
        raise MemmError("Give two or more columns, and one weight for each or none.")
    table = pd.DataFrame({"name": names, "status": np.where(weights, "selected", "not selected")})
    found = correlations_in_memory(
        table, np.asarray(adjusted, float), names, np.empty((len(adjusted), 0))
    )
    with names_as_text():
        draw_correlations(ax := current_axes(ax), found)
    return ax


def plot_tuning(fit: "MEMM", figure: Figure | SubFigure | None = None) -> Figure | SubFigure:
    """Draw a fit's cross-validation. It has several panels, so it takes a figure or a subfigure.

    Parameters
    ----------
    fit : MEMM
        Fitted, with penalties that were tuned.
    figure : matplotlib.figure.Figure or SubFigure, optional
        Where to draw; by default pyplot's current figure.

    Returns
    -------
    matplotlib.figure.Figure or SubFigure

    Examples
    --------
    >>> import memm
    >>> from matplotlib.figure import Figure
    >>> data = memm.datasets.make_mediation()
    >>> fit = memm.MEMM().fit(data.exposures, data.mediators, data.outcome)
    >>> len(memm.plot_tuning(fit, Figure()).axes)
    4
    """
    if not len(getattr(fit, "cv_results_", ())) or fit.method not in TUNING_PAINTERS:
        raise MemmError("There is no cross-validation to draw. Fit with tuned penalties first.")
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.gcf()
    TUNING_PAINTERS[fit.method](fit.cv_results_, fit.penalties_, GENERIC, figure)
    return figure


def _drawn(
    paint: Callable[[Findings, Axes], Drawing | None], result: InferenceResult, given: Axes | None
) -> Axes:
    if not isinstance(result, InferenceResult):
        raise MemmError(f"Give the result of memm.infer, not a {type(result).__name__}.")
    described = {"name": "y", "binary": "binary_outcome" in result.diagnostics}
    described |= dict.fromkeys(("label", "unit", "transform"))
    summary = {**summary_of(result), "method": "", "outcome": outcome_of(result, described)}
    tables = {name: pd.DataFrame(getattr(result, name, None)) for name in FIT_TABLES}
    paint(Findings(GENERIC, [Fit(summary, **tables)]), axes := current_axes(given))
    return axes
