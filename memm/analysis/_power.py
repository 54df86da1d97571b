"""`memm power`: what a study of a given size could show."""

from typing import Any

import numpy as np
import pandas as pd

from memm._files import PathLike
from memm.model import MIN_PEOPLE_TO_INFER, power
from memm.results import save_power_plot

_MULTIPLES = 2.0 ** np.arange(-2, 6)


def power_command(
    complete: int, scan_only: int, outcome_only: int, plot: PathLike, **design: Any
) -> str:
    """Write the plot, and return the figures for these sizes and for other numbers of complete."""
    own = power(complete, scan_only, outcome_only, **design).iloc[0]
    sizes = np.unique(np.maximum(np.rint(complete * _MULTIPLES), MIN_PEOPLE_TO_INFER))
    tables = {"everyone": power(sizes, scan_only, outcome_only, **design)}
    if scan_only or outcome_only:
        tables["complete alone"] = power(sizes, **design)
    save_power_plot(pd.concat(tables.values()), complete, plot)
    columns = {
        (name, column): table[column].map(_written).to_numpy()
        for name, table in tables.items()
        for column in ("power", "width")
    }
    shown = pd.DataFrame(columns, [f"{size:,.0f} complete" for size in sizes])
    return (
        f"Power at the 5% level: {own['power']:.2f}\n"
        f"Median width of the proportion's 95% interval: {_written(own['width'])}\n\n"
        f"{shown.to_string()}\n\n"
        "This is for the share through all candidates, in unrelated people, if genes explain "
        f"{100 * design['gene_variance']:g}% of the outcome, edges "
        f"{100 * design['edge_variance']:g}% more, "
        f"and the proportion is {design['proportion']:g}.\nThe plot is in {plot}"
    )


def _written(value: float) -> str:
    return f"{value:.2f}" if np.isfinite(value) else "unbounded"
