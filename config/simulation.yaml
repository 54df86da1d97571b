# The simulation study, at the paper's size. `memm manual simulation` describes each study and method.
#   memm simulate --config config/simulation.yaml --directory DIR
format_version: 1
seed: 0

# Data sets in each cell. Raising the number later keeps every full batch.
replicates: 1000
study_replicates: {}  # exceptions, such as {dense: 200, diagonal: {adaptive: 5000}}
batch_size: 50

studies:
  - diagonal  # the paper's Tables 1 and 2
  - rank_one
  - dense
  - noisy_outcome
  - no_gene_path
  - no_outcome_path
  - small_proportion
  - weak_signal
  - penalty_scale
  - true_exposure_score

methods:
  - oracle
  - adaptive
  - published
  - sis_mcp
  - pathway_lasso
  - two_stage_lasso
  - one_direction
  - two_directions
  - spcma
  - mmp
