# SLURM. Give your site's names on the command line, or in a copy of this file:
#   --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 200
local-cores: 1
retries: 2 # each retry doubles the job's memory and time
keep-going: true
rerun-incomplete: true
latency-wait: 60 # seconds for a job's files to appear on a network disk
slurm-init-seconds-before-status-checks: 10 # the wait grows while no job ends
