"""The exclusions: each removes people through the flow, under a step of its own."""

from typing import Any

import numpy as np
import pandas as pd

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import is_in, listed
from memm.cohort._flow import Flow
from memm.cohort.exclusions._id_lists import read_id_list
from memm.cohort.exclusions._relatives import fewest_to_remove, read_pairs, relatives_of
from memm.cohort.fields import Column, as_amounts, category_name, is_among
from memm.cohort.recipes import Values

Rule = list[Any] | dict[str, float]

SEX, GENETIC_SEX, ANCESTRY, ANEUPLOIDY = 31, 22001, 22006, 22019
USED_IN_PCA, KINSHIP, GENOTYPING_OUTLIER = 22020, 22021, 22027
_LARGEST_FAMILY = 50  # as a median size; larger groups are sites or batches


def fields_needed(exclusions: dict[str, Any]) -> dict[int, str]:
    """Give each field that the exclusions read, with the setting that reads it."""
    needed = {}
    if exclusions.get("ancestry"):
        needed[ANCESTRY] = "`exclusions.ancestry`"
    if exclusions.get("genotype_quality"):
        fields = (SEX, GENETIC_SEX, ANEUPLOIDY, GENOTYPING_OUTLIER)
        needed |= dict.fromkeys(fields, "`exclusions.genotype_quality`")
    if field := {"no_relatives": KINSHIP, "used_in_pca": USED_IN_PCA}.get(
        exclusions.get("kinship", "")
    ):
        needed[field] = "`exclusions.kinship`"
    return needed


def remove_listed(
    flow: Flow, step: str, paths: list[str], everyone: pd.Index, warnings: list[str]
) -> None:
    leaving = np.zeros(len(everyone), bool)
    for number, path in enumerate(paths, start=1):
        ids = read_id_list(path, everyone)
        found = is_in(everyone, ids)
        leaving |= found
        if not found.any():
            warnings.append(
                f"List {number} of the step {step!r} has {len(ids):,} IDs, and none that is in the "
                "phenotype table. Check that it is complete and from the same application."
            )
    flow.remove(step, leaving, always=bool(paths))


def remove_by_fields(
    flow: Flow, columns: dict[int, Column], table: pd.DataFrame, path: PathLike
) -> None:
    codes = {
        field: as_amounts(table[column.name], column.coding, path)
        for field, column in columns.items()
    }
    if ANCESTRY in codes:
        flow.remove("Outside the white British ancestry group", codes[ANCESTRY] != 1)
    if GENETIC_SEX in codes:
        flow.remove("Genetic sex unknown or not as recorded", codes[SEX] != codes[GENETIC_SEX])
        flow.remove("Sex chromosome aneuploidy", codes[ANEUPLOIDY] == 1)
        flow.remove("Heterozygosity or missing-rate outlier", codes[GENOTYPING_OUTLIER] == 1)
    if KINSHIP in codes:
        flow.remove("Has relatives, or kinship not assessed", codes[KINSHIP] != 0)
    if USED_IN_PCA in codes:
        flow.remove("Not among the unrelated people of the PCA", codes[USED_IN_PCA] != 1)


def keep_only(flow: Flow, values: Values, rule: Rule, path: PathLike) -> None:
    for number, (step, leaving) in enumerate(failing(values, rule, path).items()):
        flow.remove(step, leaving, always=number > 0)


def failing(
    values: Values, rule: Rule, path: PathLike, setting: str = "`exclusions.keep`"
) -> dict[str, np.ndarray]:
    """Who does not meet the rule, by the reason. The first is having no value."""
    name, term = values.variable.name, values.only_term(setting)
    reasons = {f"No value of {name}": term.isna().to_numpy()}
    if isinstance(rule, dict):
        if values.is_categorical:
            raise input_error(
                path, f"{name!r} holds categories, which have no bounds.", "List those to keep."
            )
        if "min" in rule:
            reasons[f"{name} below {rule['min']:g}"] = (term < rule["min"]).to_numpy()
        if "max" in rule:
            reasons[f"{name} above {rule['max']:g}"] = (term > rule["max"]).to_numpy()
        return reasons
    coding, several = values.coding, any(r.column.pool for r in values.variable.readings)
    matches = [is_among(term, [value], coding, several=several) for value in rule]
    if absent := [value for value, found in zip(rule, matches, strict=True) if not found.any()]:
        raise input_error(
            path,
            f"nobody has {listed(absent)} for {name!r}, which {setting} asks for.",
            f"Its values are {listed(sorted(term.dropna().unique()), 10)}.",
        )
    kept = " or ".join(category_name(value, coding) for value in rule)
    return reasons | {f"{name} is not {kept}": ~np.any(matches, axis=0)}


def remove_moving(flow: Flow, motion: Values, limit: float, path: PathLike) -> None:
    term = motion.only_term("`max_head_motion`")
    if motion.is_categorical:
        raise input_error(path, "its head motion is text.", "Give it as numbers, in mm.")
    flow.remove("No measure of head motion", term.isna(), always=False)
    flow.remove(f"Mean head motion above {limit:g} mm", term > limit)


def remove_families(flow: Flow, groups: pd.Series, has_scan: np.ndarray) -> list[str]:
    """A relative in the TWAS would let gene selection see part of the mediation sample."""
    unimaged = flow.kept & ~has_scan
    related = unimaged & groups.isin(groups[has_scan].dropna()).to_numpy()
    sizes = groups.value_counts()
    if related.any() and sizes.median() > _LARGEST_FAMILY:
        return [
            "The groups are too large to be families, so the TWAS keeps the people who share one "
            "with an imaged person."
        ]
    flow.remove("In the group of an imaged person", related, always=False)
    return []


def remove_relatives(
    flow: Flow, path: PathLike, everyone: pd.Index, imaged: pd.Index | None, first: np.ndarray
) -> None:
    """Prune last, so that nobody leaves for a relative who is out anyway.

    Those marked `first` are pruned among themselves, and never leave for anyone else.
    """
    pairs = read_pairs(path, everyone)
    if imaged is not None:
        flow.remove(
            "Relative of an imaged person", is_in(everyone, relatives_of(set(imaged), pairs))
        )
    favoured = set(everyone[flow.kept & first])
    leaving = fewest_to_remove(favoured, pairs)
    others = set(everyone[flow.kept & ~first])
    leaving |= others & relatives_of(favoured - leaving, pairs)
    leaving |= fewest_to_remove(others - leaving, pairs)
    flow.remove("Relative of a person who stays", is_in(everyone, leaving))
