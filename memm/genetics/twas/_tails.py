"""P-values as −log10 p, which stays exact far below the smallest float."""

import math
from typing import Any

import numpy as np
from scipy import special

_TINY = 1e-290


def chi2_neglog10(statistic: float, df: float) -> float:
    p = special.chdtrc(df, max(statistic, 0.0))
    return abs(math.log10(p)) if p > _TINY else _far_tail("chi2", statistic, df)


def f_neglog10(statistic: float, df: float, residual_df: float) -> float:
    p = special.fdtrc(df, residual_df, max(statistic, 0.0))
    return abs(math.log10(p)) if p > _TINY else _far_tail("f", statistic, df, residual_df)


def _far_tail(name: str, start: float, *shape: float) -> float:
    """Integrate the density in logs. Over log x it falls almost exponentially from `start`."""
    from scipy import stats  # slow to import, and seldom needed

    distribution = getattr(stats, name)

    def log_density(step: Any) -> Any:
        return distribution.logpdf(start * np.exp(step), *shape) + math.log(start) + step

    rate = (log_density(0.0) - log_density(1e-4)) / 1e-4
    nodes, weights = special.roots_laguerre(24)
    log_p = special.logsumexp(log_density(nodes / rate) + nodes, b=weights / rate)
    return float(-log_p / math.log(10))


def p_text(neglog10_p: float) -> str:
    """Write a p-value in full, even one like 3.2e-512 that no float can hold."""
    if neglog10_p < 300:
        return f"{10**-neglog10_p:.12g}"
    exponent = math.ceil(neglog10_p)
    return f"{10 ** (exponent - neglog10_p):.6g}e-{exponent}"
