"""The test that an outcome gets: one, or one for each of its unordered categories."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from memm._errors import MemmError
from memm.genetics._settings import TwasSettings
from memm.genetics.twas._association import GeneTest, LinearTest, LogisticTest
from memm.genetics.twas._inflation import VarianceControl
from memm.model import Response

_CASES_PER_TERM = 10
_CLEAR_SKEWNESS = 2
# A z-score's skewness is the outcome's times the GReX's, over √n. Past this, a gene whose GReX
# rests on a 5% allele passes a transcriptome-wide threshold at least twice too often.
_MAX_SKEWNESS_OF_MEAN = 0.025


class SampleTooPoorError(MemmError):
    """The people left cannot support a TWAS, which genes chosen by name can do without."""


class OutcomeTests:
    def __init__(self, response: Response, covariates: np.ndarray, twas: TwasSettings) -> None:
        self._response, columns = response, response.scale.columns
        self._tests = {name: _test_of(each, covariates, twas) for name, each in columns.items()}
        self._logistic = [test for test in self._tests.values() if isinstance(test, LogisticTest)]

    @property
    def regression(self) -> str:
        return "logistic" if self._logistic else "linear"

    @property
    def methods(self) -> str:
        return self._response.kind.twas_methods

    def __call__(
        self, key: str, expression: dict[str, np.ndarray], control: VarianceControl
    ) -> GeneTest | None:
        people = len(self._response.values)
        found = {
            name: control.apply(key, result, people)
            for name, test in self._tests.items()
            if (result := test(expression))
        }
        if len(self._tests) == 1 or not found:
            return next(iter(found.values()), None)
        level = max(found, key=lambda name: found[name].joint["neglog10_p"])
        best = found[level]
        joint = self._corrected(best.joint) | {"test": f"{best.joint['test']}, {level}"}
        return replace(best, joint=joint, tissues=list(map(self._corrected, best.tissues)))

    def warnings(self, terms: int) -> list[str]:
        return self._of_few_cases(terms) if self._logistic else self._of_skewness()

    def _of_skewness(self) -> list[str]:
        linear = (test for test in self._tests.values() if isinstance(test, LinearTest))
        skewness, people = max(abs(test.skewness) for test in linear), len(self._response.values)
        if skewness < max(_CLEAR_SKEWNESS, _MAX_SKEWNESS_OF_MEAN * math.sqrt(people)):
            return []
        return [
            f"The outcome is too skewed ({skewness:.1f}) for the {people:,} people of the TWAS, as "
            "a rare event or a count of mostly zeros is. A gene whose GReX rests on an uncommon "
            "variant can get far too small a p-value. Confirm the genes with a binary or "
            "transformed outcome."
        ]

    def _of_few_cases(self, terms: int) -> list[str]:
        warnings, columns = [], self._response.scale.columns.values()
        if separated := max(test.separated_people for test in self._logistic):
            warnings.append(
                f"The covariates foretell the outcome of {separated:,} people of the TWAS "
                "perfectly, as in a category without cases, so these add nothing to its tests."
            )
        rarer = int(min(min(column.sum(), len(column) - column.sum()) for column in columns))
        if rarer < _CASES_PER_TERM * terms:
            warnings.append(
                f"Only {rarer:,} people of the TWAS have the rarer outcome, for {terms} covariate "
                "terms and tissues, so its p-values are rough."
            )
        return warnings

    def _corrected(self, row: dict[str, Any]) -> dict[str, Any]:
        """Bonferroni's correction, for having taken the best category."""
        cost = math.log10(len(self._tests))
        return row | {key: max(row[key] - cost, 0.0) for key in row if key.endswith("neglog10_p")}


def require_variation(outcome: np.ndarray) -> None:
    if (outcome == outcome[0]).all():
        raise SampleTooPoorError(
            f"The outcome is the same for all {len(outcome):,} people of the TWAS. "
            "Check the outcome and the exclusions."
        )


def _test_of(
    outcome: np.ndarray, covariates: np.ndarray, twas: TwasSettings
) -> LinearTest | LogisticTest:
    require_variation(outcome)
    compatible, condition = twas["metaxcan_compatible"], twas["condition_number"]
    test: LinearTest | LogisticTest
    # MetaXcan turns linear as soon as there are covariates.
    if np.isin(outcome, (0, 1)).all() and not (compatible and covariates.size):
        test = LogisticTest(outcome, covariates, condition)
    else:
        test = LinearTest(outcome, covariates, condition, adjust_expression=not compatible)
    if test.explained_by_covariates:
        raise SampleTooPoorError(
            f"The covariates explain the outcome completely in the {len(outcome):,} people of the "
            "TWAS. Remove any covariate that copies the outcome, or use fewer."
        )
    return test
