from ._answer import answer as answer
from ._check import check_inputs as check_inputs, faults_error as faults_error
from ._run import run_study as run_study
