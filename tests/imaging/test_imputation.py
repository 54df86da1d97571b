import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from tests.imaging.study import save, signals, true_edges, true_series, warnings_of

LIMITS = {"impute": True, "max_per_person": 0.4, "max_per_column": 0.5}
LENIENT = {"max_missing_share": 0.5}


def test_a_missing_regions_edges_stay_as_gaps(study):
    runs = study.add_people(range(6))
    expected = np.array([true_edges(true_series(data)) for data in runs.values()])[:5]
    expected[0, :5] = np.nan  # the caudate's edges come first
    runs["0"][:2] = runs["5"][:4] = 0
    for person in "05":
        save(runs[person], study.scan(person))
    result = study.run(missing=LIMITS, quality=LENIENT)
    assert_allclose(result.values, expected, atol=1e-6)
    assert result.quality.loc["5", "reason"] == "too many missing values to impute"
    assert "5 missing mediator values" in warnings_of(result)
    assert result.summary["flow"][-1]["remaining"] == 5
    partial = study.run({"measure": "partial"}, missing=LIMITS, quality=LENIENT)
    assert len(partial.values) == 4 and "not imputed" in warnings_of(partial)


def test_gaps_in_tables_are_kept_but_the_unimaged_are_not(study):
    table = pd.DataFrame(signals(0, 6, 3), pd.Index(list("123456"), name="id"), list("abc"))
    table.iloc[0, 1] = table.iloc[5] = np.nan
    table.to_csv(path := study.folder / "table.csv")
    for imaging in (
        {"source": "table", "path": path},
        {"path": None, "measures": [{"path": path}]},
    ):
        result = study.run(missing=LIMITS, quality=LENIENT, **imaging)
        assert_allclose(result.values, table[:5])
