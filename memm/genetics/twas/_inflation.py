"""Variance control, as MetaXcan applies it.

A polygenic trait inflates a null gene's z² by 1 + Φ N h². Newer PredictDB models carry each
gene's Φ; N is the sample size, and h² the trait's SNP heritability.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from memm._errors import MemmError
from memm._tables import listed
from memm.genetics.twas._association import GeneTest
from memm.genetics.twas._tails import chi2_neglog10

# With Φ = 1e-5 and h² = 0.5, the inflation reaches 5% here.
_LARGE_SAMPLE = 10_000


class VarianceControl:
    def __init__(
        self,
        phi: Mapping[str, Mapping[str, float]],
        heritability: float | None,
        sample_size: int | None,
    ) -> None:
        """`phi` is by tissue, then by gene key. `sample_size` replaces the data's own."""
        self._phi, self._heritability, self._sample_size = phi, heritability, sample_size
        self._has_factors = any(phi.values())
        self.applies = self._has_factors and heritability is not None
        self._lacking: dict[str, None] = {}
        self._given_way: str | None = None

    def give_way(self, reason: str = "") -> None:
        """Neither correct nor warn. `reason` goes into the methods text."""
        self.applies, self._given_way = False, reason

    def inflation(self, key: str, tissues: Iterable[str], n: float | None) -> float:
        """The largest among `tissues`. A negative Φ counts as 0, as in MetaXcan."""
        if not self.applies or self._heritability is None:
            return 1.0
        if not (n := self._sample_size or n):
            raise MemmError(
                "twas.heritability needs the sample size, which the file does not give. Set "
                "twas.sample_size."
            )
        factors = [self._phi.get(tissue, {}).get(key) for tissue in tissues]
        if None in factors:
            self._lacking[key] = None
        return 1 + max([0, *filter(None, factors)]) * n * self._heritability

    def tissue_row(self, key: str, row: dict[str, Any], n: float | None) -> dict[str, Any]:
        if not self.applies:
            return row
        scale = math.sqrt(self.inflation(key, [row["tissue"]], n))
        return _shrunk(row, row["statistic"] / scale, (row["statistic"] / scale) ** 2, 1) | {
            "se": row["se"] * scale
        }

    def apply(self, key: str, test: GeneTest, n: float) -> GeneTest:
        """For individual data. Across tissues MetaXcan has no rule; the largest factor serves."""
        if not self.applies:
            return test
        joint = test.joint
        statistic = joint["statistic"] / self.inflation(
            key, [row["tissue"] for row in test.tissues], n
        )
        chi2 = statistic * joint["df"] if joint["test"] == "F" else statistic
        tissues = [self.tissue_row(key, row, n) for row in test.tissues]
        return replace(test, joint=_shrunk(joint, statistic, chi2, joint["df"]), tissues=tissues)

    def methods(self) -> str:
        if not self.applies:
            return self._given_way or ""
        return (
            "Inflation by polygenicity was removed by variance control, with the models' factors "
            f"and a heritability of {self._heritability:g}."
        )

    def warnings(self, n: float | None) -> list[str]:
        """`n` is the largest sample behind any gene's test, if that is known."""
        n = self._sample_size or n
        if self._given_way is not None:
            return []
        if self.applies:
            text = (
                f"{len(self._lacking):,} genes have no inflation factor in some tissue's model, so "
                f"their p-values may be too small: {listed(self._lacking, quote=False)}."
            )
            return [text] if self._lacking else []
        risk = "In a large sample, a polygenic trait makes many genes' p-values too small."
        if self._has_factors:
            return [
                f"No variance control was applied, though the models carry its factors. {risk} Set "
                "twas.heritability to the trait's SNP heritability."
            ]
        if self._heritability is None and n and n < _LARGE_SAMPLE:
            return []
        return [
            "No variance control could be applied, since the models carry no factors (phi). "
            f"{risk} Check the QQ plot, and see `memm manual inflation`."
        ]


def _shrunk(row: dict[str, Any], statistic: float, chi2: float, df: float) -> dict[str, Any]:
    # The smaller keeps a t or F test's heavier tail where the inflation is slight.
    before = row["neglog10_p"]
    after = before if statistic == row["statistic"] else min(before, chi2_neglog10(chi2, df))
    return row | {"statistic": statistic, "neglog10_p": after, "uncalibrated_neglog10_p": before}
