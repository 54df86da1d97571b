"""Fisher-z connectivity between regions, estimated by nilearn."""

import warnings

import numpy as np
from nilearn.connectome import ConnectivityMeasure
from sklearn.covariance import EmpiricalCovariance, LedoitWolf

from memm._errors import MemmError

MEASURES = ("pearson", "partial", "partial_ledoit_wolf")


class SingularSeries(MemmError):
    """The series have fewer independent dimensions than regions."""


def require_measure(measure: str) -> None:
    if measure not in MEASURES:
        raise MemmError(f"Unknown measure {measure!r}. Use {', '.join(MEASURES)}.")


def fisher_z(series: np.ndarray, measure: str) -> np.ndarray:
    """From volumes × regions, none flat. The diagonal is 0, and a perfect correlation is NaN."""
    standardised = (series - series.mean(axis=0)) / series.std(axis=0)
    if measure == "partial":
        _require_full_rank(standardised)
    # nilearn's own default is Ledoit-Wolf, which shrinks each person by a different amount.
    shrunk = measure == "partial_ledoit_wolf"
    estimator = (LedoitWolf if shrunk else EmpiricalCovariance)(store_precision=False)
    kind = "correlation" if measure == "pearson" else "partial correlation"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*zscore")  # either SD gives the same correlation
        correlation = ConnectivityMeasure(estimator, kind=kind).fit_transform([standardised])[0]
    np.fill_diagonal(correlation, 0)
    return np.arctanh(np.where(np.abs(correlation) < 1 - 1e-10, correlation, np.nan))


def _require_full_rank(standardised: np.ndarray) -> None:
    volumes, regions = standardised.shape
    # Regressors and filters remove dimensions too, so counting volumes is not enough.
    if np.linalg.eigvalsh(standardised.T @ standardised / volumes)[0] < 1e-8:
        raise SingularSeries(
            f"Partial correlation is undefined: {volumes} volumes do not hold {regions} "
            "independent signals. Use the measure partial_ledoit_wolf or pearson."
        )
