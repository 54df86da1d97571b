# A memm config. Paths are relative to this file's folder. A line that starts with "# key:" is
# optional and shows an example. See `memm manual config` for every key.
format_version: 1
# seed: 0

phenotypes:
  # A row for each person: a UK Biobank export, or any CSV, TSV, xlsx or Parquet table.
  table: data/phenotypes.csv
  # id_column: participant
  # withdrawals: [data/withdrawals.csv]

genetics:
  # BGEN, PGEN, BED, VCF or BCF. Leave out {chromosome} if one file holds them all.
  genotypes: data/genotypes/chr{chromosome}.pgen
  # The folder of PredictDB .db files, one for each tissue.
  models: data/models
  # By default all 22 autosomes.
  # chromosomes: [4, 15]
  # Public models, which `memm fetch` puts into that folder.
  # model_release: gtex_v8_mashr
  # If the models and the genotypes are in different genome builds.
  # chain: data/hg38ToHg19.over.chain.gz

imaging:
  # One of nifti (standard space), ukb (field 20227), fmriprep, timeseries and table.
  source: nifti
  # {id} stands for a person's ID. For fmriprep give its folder, and for table the table.
  path: data/scans/{id}_bold.nii.gz
  atlas: data/atlas.nii.gz
  # A table with the columns index, name and, to choose edges by group, group.
  labels: data/labels.tsv
  # The groups of the Brainnetome and Schaefer-Tian atlases are built in.
  # groups: brainnetome
  # cleaning: {detrend: true, high_pass: 0.01, low_pass: 0.1}

# Analyses share predicted expression and regional time series, so another one costs little.
analyses:
  # The name becomes the folder results/my_analysis.
  my_analysis:
    # Each is a column of the table, or one of memm's recipes for UK Biobank fields.
    outcome: cigarettes_per_day
    covariates: [age, sex, ancestry_pcs]
    # Covariates whose numbers are categories, such as a site's code.
    # categorical: [site]
    # exclusions: {ancestry: white_british, kinship: no_relatives, max_head_motion: 0.3}

    # As the models' file names spell them.
    tissues: [Brain_Caudate_basal_ganglia, Brain_Putamen_basal_ganglia]
    # The TWAS leaves out imaged people. If nearly everyone is imaged, list the genes below
    # or let the imaged in, which lets gene selection see the mediation sample.
    # twas: {include_imaged: true}
    # By default the genes that pass Bonferroni's threshold. Also: chromosome, region, list.
    # genes: {p_threshold: 1.0e-8, top: 20}

    # By default every edge. Name groups or regions, or give a file as `list`.
    # edges: {touching: [basal_ganglia], within: [subcortical]}

    # People who cannot have the outcome, whose gene → connectivity path it cannot have caused.
    # negative_controls: {smoking_status: [Never]}
    # inference: {pathways: auto}
    # methods: [adaptive, published]
