"""A study with genotypes and scans that runs in seconds. It is too small to find its truth."""

from memm.datasets import make_study_files

SCANS = 96
CONFIG = """\
synthetic: true
phenotypes:
  table: data/phenotypes.csv
genetics:
  genotypes: data/genotypes/chr{chromosome}.pgen
  chromosomes: [15]
  models: data/models
imaging:
  path: data/scans/{id}_bold.nii.gz
  atlas: data/atlas.nii.gz
  labels: data/labels.tsv
analyses:
  nicotine:
    outcome: body_mass_index
    covariates: [age]
    tissues: [Brain_Caudate_basal_ganglia]
    genes: {top: 3}
    edges: {within: [basal_ganglia]}
    inference: {splits: 4}
"""


def write_tiny_study(folder):
    make_study_files(folder, n_people=200, n_imaged=SCANS)
    (folder / "config.yaml").write_text(CONFIG)
    return folder


def imaged_people(folder):
    return sorted(scan.name.partition("_")[0] for scan in (folder / "data/scans").iterdir())
