"""What the Python interface returns."""

import html
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class Expression:
    """Predicted expression, as `predict_expression` returns it.

    Attributes
    ----------
    tissues : dict of str to DataFrame
        For each tissue, a row for each person's ID and a column for each predicted gene.
    genes : DataFrame
        `gene`, `symbol`, `chromosome` and `position`, indexed by the id without its version.
    qc : DataFrame
        How many of each gene's variants were matched in each tissue, and how.
    warnings : list of str
    """

    tissues: dict[str, pd.DataFrame]
    genes: pd.DataFrame
    qc: pd.DataFrame
    warnings: list[str]
    _phi: dict[str, dict[str, float]] = field(default_factory=dict)

    def summary(self) -> str:
        """Count each tissue's genes and weights, and repeat the warnings."""
        lines = [
            f"{tissue}: {self.tissues[tissue].shape[1]:,} of {len(rows):,} predicted for "
            f"{len(self.tissues[tissue]):,} people, from {rows['matched'].sum():,} of "
            f"{rows['variants_in_model'].sum():,} weights"
            for tissue, rows in self.qc.groupby("tissue", sort=False)
        ]
        return "\n".join([*lines, *(f"Warning: {text}" for text in self.warnings)])

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.summary())}</pre>"


@dataclass(frozen=True, repr=False, eq=False)
class Twas:
    """A TWAS, as `run_twas` and `run_summary_twas` return it.

    Attributes
    ----------
    genes : DataFrame
        The test across tissues, best gene first, with the columns of the workflow's `twas.tsv`.
        Where `p_value` underflows to 0, `neglog10_p` is still exact.
    tissues : DataFrame
        Each gene's effect and test in each tissue.
    methods : str
    warnings : list of str
    """

    genes: pd.DataFrame
    tissues: pd.DataFrame
    methods: str
    warnings: list[str]

    def summary(self) -> str:
        """Give the methods, the warnings and the five best genes."""
        return f"{self._text()}\n{self._best().to_string(index=False)}"

    def _text(self) -> str:
        return "\n".join([self.methods, *(f"Warning: {text}" for text in self.warnings)])

    def _best(self) -> pd.DataFrame:
        return self.genes[["gene", "symbol", "statistic", "df", "p_value"]].head()

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self._text())}</p>{self._best().to_html(index=False)}"
