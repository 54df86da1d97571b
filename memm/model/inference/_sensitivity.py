"""The indirect effect, had an unmeasured cause moved both the mediators and the outcome.

Such a cause biases θ only through the outcome error's correlation ρ with one combination of the
mediators, w = Σ⁻¹l. The bias is σ·√(l'Σ⁻¹l)·ρ/√(1 − ρ²), which for one mediator is the formula of
Imai, Keele and Yamamoto (2010).
"""

import numpy as np
import pandas as pd

from memm.model._result import Effect

# Finer near 0, where a weak effect vanishes.
_CORRELATIONS = np.union1d(np.arange(-36, 37) * 5, np.arange(-20, 21)) / 200


def sensitivity_curve(indirect: Effect, scale: float) -> pd.DataFrame:
    bias = scale * _CORRELATIONS / np.sqrt(1 - _CORRELATIONS**2)
    columns = dict(zip(("indirect_effect", "ci_low", "ci_high"), indirect, strict=True))
    return pd.DataFrame({"correlation": _CORRELATIONS} | {k: v - bias for k, v in columns.items()})


def vanishing_correlation(indirect: Effect, scale: float) -> float:
    """Where the curve crosses zero."""
    return float(indirect.estimate / np.hypot(indirect.estimate, scale)) if scale else np.nan
