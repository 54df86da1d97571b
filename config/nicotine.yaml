# The nicotine analysis of Wang, Slud and Ma, for UK Biobank data. Replace the paths, which are
# relative to this file's folder. `memm manual reproducing-the-paper` lists what to request, and
# what we chose where the paper is silent.
format_version: 1

phenotypes:
  table: data/phenotypes.csv
  withdrawals: [data/withdrawals.csv]

genetics:
  genotypes: data/genotypes/ukb22828_c{chromosome}_b0_v3.bgen
  samples: data/genotypes/ukb22828_c{chromosome}_b0_v3.sample
  chromosomes: [15]
  # `memm fetch --config FILE` downloads these two. The models are on GRCh38 and the genotypes on
  # GRCh37; without the chain, the weights that have no rsid would be lost.
  models: data/models
  model_release: gtex_v8_mashr
  chain: data/hg38ToHg19.over.chain.gz

imaging:
  source: ukb
  path: data/rfmri/{id}_20227_2_0.zip
  atlas: data/atlas/BN_Atlas_246_2mm.nii.gz
  labels: data/atlas/BN_Atlas_246_LUT.txt
  groups: brainnetome

analyses:
  nicotine:
    outcome: cigarettes_per_day
    covariates: [age, sex, ancestry_pcs]
    # Their gene → connectivity path cannot have been caused by smoking.
    negative_controls: {smoking_status: [Never]}
    tissues:
      - Brain_Nucleus_accumbens_basal_ganglia
      - Brain_Caudate_basal_ganglia
      - Brain_Putamen_basal_ganglia
    genes: {chromosome: 15, p_threshold: 1.0e-8, aggregation: mean}
    # 3,150 edges in Brainnetome. The paper does not list its 635; if you have them, use `list`.
    edges: {touching: [basal_ganglia], within: [subcortical]}
    methods: [adaptive, published]
