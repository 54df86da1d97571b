"""Invented people, in a table with UK Biobank's column names and codes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from memm._files import written_whole

_NEVER, _FORMER, _CURRENT, _DECLINED = 0, 1, 2, -3


def draw_people(ids: Sequence[str], imaged: int, rng: np.random.Generator) -> pd.DataFrame:
    """Draw what does not depend on genes: a row for each person, indexed by ID."""
    count = len(ids)
    people = pd.DataFrame(index=pd.Index(ids, name="eid"))
    people["imaged"] = rng.permutation(count) < imaged
    people["sex"] = rng.integers(0, 2, count)
    people["first_age"] = rng.integers(40, 70, count)
    people["age"] = people["first_age"] + people["imaged"] * rng.integers(6, 12, count)
    people["smoking"] = rng.choice(
        [_NEVER, _FORMER, _CURRENT, _DECLINED], count, p=[0.34, 0.45, 0.2, 0.01]
    )
    return people


def write_table(
    people: pd.DataFrame,
    cigarettes: np.ndarray,
    body_mass: np.ndarray,
    depressed: np.ndarray,
    path: Path,
    rng: np.random.Generator,
) -> None:
    """Write a ukbconv CSV, in which only imaged people have the imaging visit (instance 2)."""
    count, imaged = len(people), people["imaged"]
    answers = pd.Series(np.rint(cigarettes).astype(int), people.index, dtype="Int64")
    answers[answers < 1] = -10  # "less than one a day"
    answers[rng.random(count) < 0.01] = -1  # "do not know"
    smoking = people["smoking"].astype("Int64")
    at_each_visit = {
        20116: smoking,
        3456: answers.where(smoking == _CURRENT),
        2887: answers.where(smoking == _FORMER),
        6183: answers.where(np.zeros(count, bool)),  # nobody has moved on to pipes or cigars
        21001: pd.Series(body_mass.round(2), people.index),
    }
    table = pd.DataFrame({"31-0.0": people["sex"], "21003-0.0": people["first_age"]})
    table["21003-2.0"] = people["age"].astype("Int64").where(imaged)
    for field, values in at_each_visit.items():
        table[f"{field}-0.0"] = values
        table[f"{field}-2.0"] = values.where(imaged)
    table["54-2.0"] = pd.array(rng.choice([11025, 11026, 11027], count), "Int64")
    table["25741-2.0"] = rng.lognormal(np.log(0.11), 0.35, count).round(4)
    table.loc[~imaged, ["54-2.0", "25741-2.0"]] = None
    table["22000-0.0"] = rng.choice([-2, -1, 1, 2, 3], count)
    table["22006-0.0"] = pd.array(np.where(rng.random(count) < 0.97, 1, np.nan), "Int64")
    table["22021-0.0"] = rng.choice([0, 1], count, p=[0.97, 0.03])
    table["41270-0.0"] = np.where(rng.random(count) < 0.2, "I10", np.where(depressed, "F329", ""))
    table["41270-0.1"] = np.where(depressed & (table["41270-0.0"] == "I10"), "F329", "")
    for component in range(1, 11):
        table[f"22009-0.{component}"] = rng.normal(0, 3, count).round(4)
    with written_whole(path) as partial:
        # Shuffled, so that a join by row order would lose the planted path.
        table.iloc[rng.permutation(count)].to_csv(partial)
