import pandas as pd
import pytest
import yaml

from memm.cohort._cohort import build_cohort
from memm.cohort._request import cohort_request


@pytest.fixture
def export():
    """Invented people, each there for one rule. Only 1 to 6 came to the imaging visit."""
    _ = None
    names = ["eid", "31-0.0", "21003-0.0", "21003-2.0"]
    names += [f"{field}-{visit}.0" for visit in (0, 2) for field in (20116, 3456, 2887, 6183)]
    rows = [
        [1, 0, 50, 60, 2, 20, _, _, 2, 15, _, _],  # smokes: the later count
        [2, 1, 51, 62, 2, 30, _, _, 1, _, 25, _],  # gave up: the later past count
        [3, 0, 52, 61, 2, 12, _, _, 2, -1, _, _],  # does not know: baseline
        [4, 1, 53, 65, 1, _, 40, _, 1, 9, _, _],  # a count that contradicts the status: baseline
        [5, 0, 54, 63, 2, 5, _, _, 2, -10, _, _],  # under one a day
        [6, 1, 55, 64, 0, _, _, _, 0, _, _, _],  # never smoked
        [7, 0, 56, _, 2, _, _, 8, _, _, _, _],  # now smokes a pipe
        [8, 1, 57, _, -3, 10, _, _, _, _, _, _],  # status declined
        [9, 0, 58, _, 1, _, 400, _, _, _, _, _],  # implausible
        [10, 1, 59, _, 1, _, 18, _, _, _, _, _],
        [-1, 0, 60, _, 2, 10, _, _, _, _, _, _],
    ]
    return pd.DataFrame(rows, columns=names, dtype="Int64")


@pytest.fixture
def build(tmp_path):
    """Save a table and build its cohort; the frame comes back indexed by ID."""

    def built(table, purpose="twas", imaged=None, recipes=None, data=None, **analysis):
        phenotypes = {"table": str(tmp_path / "table.csv")} | (data or {})
        if isinstance(table, pd.DataFrame):
            table.to_csv(phenotypes["table"], index=False)
        else:
            phenotypes["table"] = str(table)
        if recipes:
            phenotypes["recipes"] = tmp_path / "recipes.yaml"
            phenotypes["recipes"].write_text(yaml.safe_dump({"recipes": recipes}))
        request = cohort_request(phenotypes, {"outcome": "cigarettes_per_day"} | analysis, purpose)
        ids = None if imaged is None else pd.Index([str(person) for person in imaged])
        cohort, description = build_cohort(request, ids)
        flow = description["flow"]
        assert flow[0]["remaining"] - sum(step["removed"] for step in flow) == len(cohort)
        assert request["everyone"] or description["imputes"] or cohort.notna().all(axis=None)
        description["removed"] = {step["step"]: step["removed"] for step in flow if step["removed"]}
        return cohort.set_index("id"), description

    return built
