"""Sentences for a methods paragraph, from the columns that were really read."""

from typing import Any

from memm._tables import joined
from memm.cohort._settings import MissingSettings
from memm.cohort.fields import BASELINE, IMAGING_VISIT
from memm.cohort.recipes import Criterion, Variable

_VISITS = {BASELINE: "baseline", IMAGING_VISIT: "the first imaging visit"}
_COMBINED = {"mean": "mean", "min": "lowest", "max": "highest"}
_TRANSFORMS = {
    "log": "It was log-transformed.",
    "log1p": "It was transformed as log(1 + x).",
    "rank_normal": "It was rank-inverse-normal transformed (Blom).",
}


def methods_text(
    outcome: Variable, transform: str | None, levels: list[str] | None, covariates: list[Variable]
) -> str:
    sentences = [f"The outcome was {outcome.label}{_origin(outcome)}.", *_case_sentences(outcome)]
    if "range" in outcome.recipe:
        low, high = outcome.recipe["range"]
        sentences.append(f"Values outside {low:g} to {high:g} were not used.")
    if "threshold" in outcome.recipe:
        sentences.append(f"Values were split at {outcome.recipe['threshold']:g} or more.")
    if levels and len(levels) == 2:
        sentences.append(f"It was coded 0 for “{levels[0]}” and 1 for “{levels[1]}”.")
    elif levels:
        sentences.append(f"Its categories were {joined([f'“{level}”' for level in levels])}.")
    if transform:
        sentences.append(_TRANSFORMS[transform])
    if covariates:
        named = [f"{each.label}{_origin(each, as_covariate=True)}" for each in covariates]
        sentences.append(f"The covariates were {joined(named)}.")
    return " ".join(sentences)


def imputation_text(limits: MissingSettings | None) -> str:
    if not (limits and limits["impute"]):
        return ""
    return (
        f" Missing values of a covariate that at most {limits['max_per_column']:.0%} of people "
        "lacked were imputed, in people who lacked one covariate or at most "
        f"{limits['max_per_person']:.0%} of them. Each imputed value was its expectation under a "
        "normal model of the exposures, covariates and mediators, without the outcome."
    )


def rules_text(rules: dict[str, Any]) -> str:
    """Such as "smoking_status Never and age at least 50"."""
    bounds = {"min": "at least", "max": "at most"}
    return " and ".join(
        f"{name} {joined([f'{bounds[key]} {limit:g}' for key, limit in rule.items()])}"
        if isinstance(rule, dict)
        else f"{name} {joined(map(str, rule), 'or')}"
        for name, rule in rules.items()
    )


def controls_text(rules: str) -> str:
    return rules and f" People with {rules}, and no outcome, were the negative controls."


def _origin(variable: Variable, *, as_covariate: bool = False) -> str:
    readings = [reading for readings in variable.terms.values() for reading in readings]
    fields = list(dict.fromkeys(str(r.column.field.number) for r in readings if r.column.field))
    if not fields:
        return ""
    origin = f"field{'s' if len(fields) > 1 else ''} {joined(fields)}"
    if any(reading.repeats for reading in readings):
        origin += f", the {_COMBINED[variable.recipe['combine']]} of a visit's measurements"
    if (
        as_covariate
        and variable.recipe.get("follows_outcome")
        and len({r.visit for r in readings}) > 1
    ):
        origin += ", at the outcome's visit where known"
    elif variable.visits:
        origin += ", at " + " or else ".join(map(_visit_name, variable.visits))
    return f" ({origin})"


def _case_sentences(variable: Variable) -> list[str]:
    if (rule := variable.case_rule) is None:
        return []
    sentences = [f"Cases had {_criteria(rule.cases, 'or')}."]
    conditions = [f"had {_criteria(rule.controls_with, 'and')}"] if rule.controls_with else []
    if rule.controls_without:
        conditions.append(f"did not have {_criteria(rule.controls_without, 'or')}")
    if conditions:
        sentences.append(f"Controls were the others who {', and '.join(conditions)}.")
    if variable.is_timed:
        ends = [f"a date in {each.name}" for each in rule.censors]
        sentences.append(
            f"Time ran from {_visit_name(variable.recipe['after_visit'])} to onset, and was "
            f"censored at {joined([*ends, variable.recipe['follow_up']['end']], 'or')}; earlier "
            "and undated cases were left out."
        )
    elif "after_visit" in variable.recipe:
        sentences.append(
            f"Only onsets after {_visit_name(variable.recipe['after_visit'])} counted, however "
            "long each person was followed; earlier and undated cases were left out."
        )
    return sentences


def _criteria(criteria: list[Criterion], conjunction: str) -> str:
    return f"; {conjunction} ".join(
        f"{joined(map(str, each.codes), 'or') if each.codes else 'a date'} in {each.name}"
        for each in criteria
    )


def _visit_name(visit: int) -> str:
    return _VISITS.get(visit, f"instance {visit}")
