from ._load import (
    Recipe as Recipe,
    is_imaging_only as is_imaging_only,
    load_recipes as load_recipes,
    recipes_used as recipes_used,
)
from ._plan import plan_field as plan_field, plan_variable as plan_variable
from ._values import Values as Values, evaluate as evaluate
from ._variable import Criterion as Criterion, Variable as Variable
