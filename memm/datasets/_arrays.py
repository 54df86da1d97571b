"""Tables of exposures, mediators and an outcome, with one planted pathway."""

from dataclasses import dataclass, field
from numbers import Integral

import numpy as np
import pandas as pd

from memm._errors import MemmError

_ACTIVE_EXPOSURES, _ACTIVE_MEDIATORS = 3, 4
_SCORE_ON_MEDIATOR = 0.5


@dataclass(frozen=True)
class MediationData:
    """What `make_mediation` returns. The tables share an index of IDs.

    Attributes
    ----------
    exposures, mediators : DataFrame
        Columns `gene1`, `gene2`, ... and `edge1`, `edge2`, ...
    outcome : Series
        A continuous trait.
    covariates : DataFrame
        `age` and `sex`, which act on the mediators and the outcome alike.
    true_exposures, true_mediators : list of str
        The columns on the planted pathway.
    true_proportion : float
        The share of the genes' effect that runs through the mediators.
    """

    exposures: pd.DataFrame = field(repr=False)
    mediators: pd.DataFrame = field(repr=False)
    outcome: pd.Series = field(repr=False)
    covariates: pd.DataFrame = field(repr=False)
    true_exposures: list[str]
    true_mediators: list[str]
    true_proportion: float


def make_mediation(
    n_people: int = 500,
    n_exposures: int = 10,
    n_mediators: int = 20,
    *,
    proportion: float = 0.5,
    random_state: int | None = 0,
) -> MediationData:
    """Draw people in whom three genes act on a trait, partly through four mediators.

    The total effect is 1 per SD of the gene score, which is far stronger than any real one.

    Parameters
    ----------
    n_people : int, default 500
        The number of rows.
    n_exposures, n_mediators : int, default 10 and 20
        At least 3 and 4. The columns after those are noise.
    proportion : float, default 0.5
        The share of the effect that is mediated.
    random_state : int or None, default 0
        The seed.

    Returns
    -------
    MediationData

    Examples
    --------
    >>> import memm
    >>> data = memm.datasets.make_mediation()
    >>> data.mediators.shape
    (500, 20)
    >>> data.true_exposures
    ['gene1', 'gene2', 'gene3']
    """
    require_at_least(n_people, 1, "n_people")
    require_at_least(n_exposures, _ACTIVE_EXPOSURES, "n_exposures")
    require_at_least(n_mediators, _ACTIVE_MEDIATORS, "n_mediators")
    rng = np.random.default_rng(random_state)
    ids = pd.Index([f"person{number + 1}" for number in range(n_people)], name="id")
    age, is_male = rng.integers(45, 80, n_people), rng.random(n_people) < 0.5
    confounder = (age - 62) / 20 + 0.4 * is_male

    genes = rng.standard_normal((n_people, n_exposures))
    score = genes[:, :_ACTIVE_EXPOSURES].sum(axis=1) / np.sqrt(_ACTIVE_EXPOSURES)
    edges = rng.standard_normal((n_people, n_mediators))
    edges[:, :_ACTIVE_MEDIATORS] += (_SCORE_ON_MEDIATOR * score + confounder)[:, None]
    mediated = proportion / _SCORE_ON_MEDIATOR * edges[:, :_ACTIVE_MEDIATORS].mean(axis=1)
    trait = (1 - proportion) * score + mediated + confounder + rng.standard_normal(n_people)

    exposures = pd.DataFrame(genes, ids, [f"gene{i + 1}" for i in range(n_exposures)])
    mediators = pd.DataFrame(edges, ids, [f"edge{i + 1}" for i in range(n_mediators)])
    return MediationData(
        exposures=exposures,
        mediators=mediators,
        outcome=pd.Series(trait, ids, name="trait"),
        covariates=pd.DataFrame({"age": age, "sex": np.where(is_male, "Male", "Female")}, ids),
        true_exposures=list(exposures)[:_ACTIVE_EXPOSURES],
        true_mediators=list(mediators)[:_ACTIVE_MEDIATORS],
        true_proportion=proportion,
    )


def require_at_least(count: object, least: int, name: str) -> None:
    if not isinstance(count, Integral) or int(count) < least:
        raise MemmError(f"{name} must be a whole number of at least {least}, not {count!r}.")
