from ._arrays import MediationData as MediationData, make_mediation as make_mediation
from ._study_files import StudyFiles as StudyFiles, make_study_files as make_study_files
