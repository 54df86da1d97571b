from ._associations import Associations as Associations
from ._compiled import compiled as compiled
from ._eigenbasis import constrained_step as constrained_step
from ._estimator import MEMM as MEMM
from ._held_out import PathEstimates as PathEstimates
from ._inference import assemble as assemble, infer as infer
from ._learning import (
    Learned as Learned,
    Method as Method,
    learn_from_everyone as learn_from_everyone,
)
from ._limits import (
    DEFAULT_SPLITS as DEFAULT_SPLITS,
    MIN_PEOPLE_TO_INFER as MIN_PEOPLE_TO_INFER,
    SPLITS_PER_ROUND as SPLITS_PER_ROUND,
)
from ._moments import FOLD_COUNT as FOLD_COUNT, Floats as Floats, Indices as Indices
from ._pooling import CONFIDENCE as CONFIDENCE
from ._reproducible import seed_of as seed_of
from ._residuals import (
    covariate_basis as covariate_basis,
    standardised_residuals as standardised_residuals,
)
from ._result import Effect as Effect, InferenceResult as InferenceResult
from ._sample import Sample as Sample, sample_of as sample_of
from ._split_fit import (
    SplitFit as SplitFit,
    fit_splits as fit_splits,
    require_count as require_count,
    require_enough_data as require_enough_data,
    uses_logistic as uses_logistic,
)
