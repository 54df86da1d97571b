from ._cohort import prepare_demo as prepare_demo, write_cohort as write_cohort
