"""A stored cohort's outcome, as the model takes it."""

from typing import Any

import pandas as pd

from memm.model import Observed, Response, on_its_scale


def labelled_outcome(cohort: pd.DataFrame, about: dict[str, Any]) -> pd.Series:
    """Categories get their labels back, in their order."""
    if not (levels := about["levels"]):
        return cohort["outcome"]
    codes = cohort["outcome"].fillna(-1).astype(int)
    return pd.Series(pd.Categorical.from_codes(codes, levels, ordered=True), cohort.index)


def twas_response(cohort: pd.DataFrame, about: dict[str, Any]) -> Response:
    """The TWAS's people are followed from baseline, so they have their own horizon."""
    event = cohort["event"].to_numpy() if "event" in cohort else None
    return on_its_scale(Observed(labelled_outcome(cohort, about), event), about["type"])
