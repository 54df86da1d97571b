from ._arrays import Floats as Floats, Indices as Indices
from ._compiled import compiled as compiled
from ._estimator import MEMM as MEMM
from ._learning import Learned as Learned, Learner as Learner, SplitFit as SplitFit
from ._limits import (
    DEFAULT_CONFIDENCE as DEFAULT_CONFIDENCE,
    DEFAULT_SPLITS as DEFAULT_SPLITS,
    MAX_IMPUTED_PER_COLUMN as MAX_IMPUTED_PER_COLUMN,
    MAX_IMPUTED_PER_PERSON as MAX_IMPUTED_PER_PERSON,
    MIN_PEOPLE_TO_INFER as MIN_PEOPLE_TO_INFER,
    SPLITS_PER_ROUND as SPLITS_PER_ROUND,
)
from ._moments import FOLD_COUNT as FOLD_COUNT
from ._pathways import Pathway as Pathway
from ._reproducible import require_count as require_count, seed_of as seed_of
from ._residualise import residualise as residualise
from ._residuals import (
    covariate_basis as covariate_basis,
    standardised_residuals as standardised_residuals,
)
from ._response import Response as Response, flags_of as flags_of, on_its_scale as on_its_scale
from ._result import Effect as Effect, InferenceResult as InferenceResult, Share as Share
from ._sample import Sample as Sample, sample_of as sample_of
from .inference import (
    FALSE_DISCOVERY_RATE as FALSE_DISCOVERY_RATE,
    Questions as Questions,
    assemble as assemble,
    holm as holm,
    infer as infer,
    power as power,
    questions_of as questions_of,
    require_enough as require_enough,
)
from .outcomes import OUTCOMES as OUTCOMES, Observed as Observed
from .solvers import (
    SOLVERS as SOLVERS,
    Solver as Solver,
    constrained_step as constrained_step,
    solver_named as solver_named,
    written_penalties as written_penalties,
)
