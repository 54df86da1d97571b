from ._answer import answer as answer
from ._check import check_inputs as check_inputs, faults_error as faults_error
from ._purge import purge_study as purge_study
from ._run import run_study as run_study
from ._settings import Settings as Settings, study_settings as study_settings
