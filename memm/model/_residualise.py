"""Removing covariates, for users who want the adjusted values themselves."""

from typing import Any

import numpy as np
import pandas as pd

from memm._errors import MemmError
from memm.model._alignment import as_table, is_labelled
from memm.model._arrays import Floats
from memm.model._numbers import covariate_terms, numbers_of
from memm.model._residuals import covariate_basis, residuals


def residualise(values: Any, covariates: Any = None) -> Any:
    """Remove the mean and the covariates from each column, by least squares.

    `memm.MEMM` and `memm.infer` do this themselves. Give them the covariates rather than
    residuals, so that the degrees of freedom are right.

    Parameters
    ----------
    values : array, Series or DataFrame of shape (n,) or (n, k)
    covariates : array or DataFrame of shape (n, p), optional
        Text and categorical columns are dummy-coded. Pandas objects are matched by their index.

    Returns
    -------
    array, Series or DataFrame
        Like `values`, in their units and their order.

    Examples
    --------
    >>> import memm
    >>> data = memm.datasets.make_mediation()
    >>> adjusted = memm.residualise(data.mediators, data.covariates)
    >>> bool(abs(adjusted["edge1"].corr(data.covariates["age"])) < 1e-12)
    True
    """
    table = as_table(values, "values")
    terms: Floats = np.empty((len(table), 0))
    if covariates is not None:
        given = as_table(covariates, "covariates")
        by_id = (
            is_labelled(values) and is_labelled(covariates) and not given.index.equals(table.index)
        )
        if len(given) != len(table) or (
            by_id and (given.index.has_duplicates or not table.index.isin(given.index).all())
        ):
            raise MemmError("The values and the covariates must list the same people, once each.")
        terms = numbers_of(
            covariate_terms(given.loc[table.index] if by_id else given), "covariates"
        )
    rest = residuals(numbers_of(table, "values").astype(float), covariate_basis(terms))
    if isinstance(values, pd.DataFrame):
        return pd.DataFrame(rest, values.index, values.columns)
    if isinstance(values, pd.Series):
        return pd.Series(rest[:, 0], values.index, name=values.name)
    return rest.reshape(np.shape(values))
