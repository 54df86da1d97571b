"""Fits and results that the release pickled open whole, and today's methods work on them."""

import dataclasses
import inspect
import pickle
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import clone

import memm
from tests.compatibility import surface

# The pickles name the scikit-learn that was pinned when they were made.
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


def load(name):
    return pickle.loads((Path(__file__).with_name("release") / f"{name}.pickle").read_bytes())


def inputs_of(name):
    X, M, y, covariates = surface.example()
    if name == "adaptive":
        return (X, M, y), {"covariates": covariates}
    return (X.to_numpy(), M.to_numpy(), y.to_numpy()), {}


@pytest.mark.parametrize("name", ["adaptive", "published", "continuous", "binary"])
def test_every_stored_attribute_is_there(released, name):
    for thing in (load(name), pickle.loads(pickle.dumps(load(name)))):
        today = surface.attributes(thing)
        for attribute, before in released["attributes"][name].items():
            assert today[attribute]["type"] == before["type"]
            assert set(before["parts"]) <= set(today[attribute]["parts"])


@pytest.mark.parametrize("name", ["adaptive", "published"])
def test_an_old_fit_gives_the_same_scores(released, name):
    fit = load(name)
    (X, M, _), covariates = inputs_of(name)
    assert type(fit) is memm.MEMM
    scores = np.array(fit.transform(X, M, **covariates))
    np.testing.assert_allclose(scores[:, :5], released["first_scores"][name], rtol=1e-9)


@pytest.mark.parametrize("name", ["adaptive", "published"])
def test_an_old_fit_can_be_shown_scored_cloned_and_refitted(name):
    fit = load(name)
    data, covariates = inputs_of(name)
    assert repr(fit).startswith("MEMM(")
    assert fit.get_params().keys() == memm.MEMM().get_params().keys()
    assert clone(fit).method == name
    if hasattr(memm.MEMM, "score"):
        assert np.isfinite(fit.score(*data, **covariates))
    assert np.argmax(np.abs(fit.fit(*data, **covariates).mediator_weights_)) == 1


@pytest.mark.parametrize("name", ["continuous", "binary"])
def test_an_old_result_keeps_its_numbers_and_can_be_shown(released, name):
    result = load(name)
    assert type(result) is memm.InferenceResult and type(result.total) is memm.Effect
    assert result.mediation_proportion == released["stored_proportions"][name]
    assert dataclasses.replace(result, n=7).n == 7
    assert repr(result) and str(result)
    for method in ("summary", "_repr_html_"):
        if hasattr(memm.InferenceResult, method):
            assert len(getattr(result, method)())
    for attribute, _ in inspect.getmembers(memm.InferenceResult, inspect.isdatadescriptor):
        getattr(result, attribute)  # a property that needs a newer field would raise
