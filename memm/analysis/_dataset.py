"""The joined people's outcome, covariates, exposures and mediators, as the model's sample."""

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from memm._files import PathLike
from memm.analysis._join import Description, imaged_ids
from memm.cohort import labelled_outcome
from memm.model import Sample, sample_of

_BATCH_VALUES = 8_000_000


def sample_from(
    people: pd.DataFrame,
    description: Description,
    X: pd.DataFrame,
    M: pd.DataFrame,
    horizon: float | None = None,
) -> Sample:
    """`X` is indexed by the IDs of `people`, and `M` by those of the imaged among them."""
    cohort, about = people.set_index("id"), description["outcome"]
    return sample_of(
        *(X, M, labelled_outcome(cohort, about)),
        cohort.filter(regex="^covariate:"),
        cohort.get("group"),
        everyone=True,
        outcome_type=about["type"],
        event=cohort.get("event"),
        horizon=horizon,
        controls=cohort.get("negative_control"),
        impute=description["imputes"],
    )


def load_sample(
    people: PathLike,
    description: Description,
    exposures: PathLike,
    mediators: PathLike,
    horizon: float | None = None,
) -> Sample:
    cohort = pd.read_parquet(people)
    X, M = _read_rows(exposures, pd.Index(cohort["id"])), _read_rows(mediators, imaged_ids(cohort))
    return sample_from(cohort, description, X, M, horizon)


def _read_rows(path: PathLike, ids: pd.Index) -> pd.DataFrame:
    """Fill one array a few columns at a time: the file may hold far more people than we need."""
    with pq.ParquetFile(path) as file:
        stored = pd.Index(file.read(["id"])["id"].to_pandas())
        rows = pd.Series(np.arange(len(stored)), stored).loc[ids].to_numpy()
        fields = [field for field in file.schema_arrow if field.name != "id"]
        names = [field.name for field in fields]
        kind = np.result_type(np.float32, *{field.type.to_pandas_dtype() for field in fields})
        values = np.empty((len(ids), len(names)), kind)
        width = max(1, _BATCH_VALUES // len(stored))
        for start in range(0, len(names), width):
            block = file.read(names[start : start + width], use_threads=False)
            values[:, start : start + width] = np.array([c.to_numpy()[rows] for c in block]).T
    return pd.DataFrame(values, ids, names, copy=False)
