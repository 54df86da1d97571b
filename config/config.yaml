# The demo, on SYNTHETIC data. For your own data, start from `memm init DIR`.
# Paths are relative to this file's folder.
format_version: 1
synthetic: true

phenotypes:
  table: ../demo/data/phenotypes.csv

genetics:
  genotypes: ../demo/data/genotypes/chr{chromosome}.pgen
  chromosomes: [4, 15]
  models: ../demo/data/models

imaging:
  source: nifti
  path: ../demo/data/scans/{id}_bold.nii.gz
  atlas: ../demo/data/atlas.nii.gz
  labels: ../demo/data/labels.tsv

analyses:
  nicotine:
    outcome: cigarettes_per_day
    covariates: [age, sex, ancestry_pcs]
    negative_controls: {smoking_status: [Never]}
    tissues:
      - Brain_Nucleus_accumbens_basal_ganglia
      - Brain_Caudate_basal_ganglia
      - Brain_Putamen_basal_ganglia
    genes: {chromosome: 15, p_threshold: 1.0e-8}
    edges: {touching: [basal_ganglia], within: [subcortical]}

  # A disease, from hospital diagnoses. It shares the planted path.
  # depression:
  #   outcome: depression
  #   covariates: [age, sex, ancestry_pcs]
  #   tissues: [Brain_Caudate_basal_ganglia]
  #   genes: {chromosome: 15, top: 10}
  #   edges: {touching: [basal_ganglia], within: [subcortical]}

  # To try another phenotype and tissue, uncomment these lines and run again. Genes on
  # chromosome 4 act on this trait directly, so no mediation should be found.
  # body_mass:
  #   outcome: body_mass_index
  #   covariates: [age, sex, ancestry_pcs]
  #   tissues: [Brain_Cortex]
  #   genes: {top: 6}
  #   edges: {touching: [frontal]}
