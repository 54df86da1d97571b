"""The whole workflow on inputs other than the demo's."""

import zipfile

import nibabel as nib
import numpy as np
import pandas as pd
import yaml

from memm.demo._cohort import write_cohort
from memm.demo._genes import STRIATUM
from memm.demo._path import PLANTED_EDGES, PLANTED_PROPORTION, plant_path
from tests.workflow.harness import MEMM, ROOT, assert_truth_recovered, f1, run, run_project, summary


def pack_as_field_20227(scans):
    """Zip each run as UK Biobank does, with a warp that moves nothing."""
    for scan in list(scans.iterdir()):
        image = nib.load(scan)
        warp = nib.Nifti1Image(np.zeros((*image.shape[:3], 3), np.float32), image.affine)
        warp.header.set_intent("fnirt disp field")
        name = scan.name.replace("_bold.nii.gz", "_20227_2_0.zip")
        warp.to_filename(scans / "warp.nii.gz")
        with zipfile.ZipFile(scans / name, "w") as archive:
            archive.write(scan, "fMRI/rfMRI.ica/filtered_func_data_clean.nii.gz")
            archive.write(
                scans / "warp.nii.gz", "fMRI/rfMRI.ica/reg/example_func2standard_warp.nii.gz"
            )


def test_the_nicotine_config_needs_only_paths_and_the_atlas_groups(tmp_path):
    write_cohort(tmp_path, people=2500, imaged=600, strength=2.5)
    pack_as_field_20227(tmp_path / "data/scans")
    (tmp_path / "data/withdrawals.csv").write_text("1000000\n")
    whole = "chr15 101991189 + 0 101991189"
    (tmp_path / "data/same.chain").write_text(f"chain 9 {whole} {whole} 1\n101991189\n")
    (tmp_path / "paths.yaml").write_text("""
        phenotypes:
          table: data/phenotypes.csv
          withdrawals: [data/withdrawals.csv]
        genetics:
          genotypes: data/genotypes/chr{chromosome}.pgen
          samples: data/genotypes/chr{chromosome}.psam
          models: data/models
          chain: data/same.chain
        imaging:
          path: data/scans/{id}_20227_2_0.zip
          atlas: data/atlas.nii.gz
          labels: data/labels.tsv
          groups: null
    """)
    nicotine = ROOT / "config/nicotine.yaml"
    run(*MEMM, "run", "--config", nicotine, "--config", tmp_path / "paths.yaml", "--cores", 2)
    assert_truth_recovered(tmp_path)
    assert summary(tmp_path, "published")["n"] == summary(tmp_path)["n"] > 300
    assert f1(tmp_path, "mediators", PLANTED_EDGES, "published") > 0


def test_real_genotypes_with_synthetic_scans(tmp_path, shared_data):
    chr15 = shared_data / "genetics/chr15"
    gene = "ENSG00000169684.1"  # CHRNA5
    # The path is planted on MetaXcan's own predictions, not on memm's.
    predicted = [
        pd.read_csv(chr15 / f"expected/predict/{tissue}.predict.txt", sep="\t", index_col="IID")[
            gene
        ]
        for tissue in STRIATUM
    ]
    score = sum((values - values.mean()) / values.std() for values in predicted)
    rng = np.random.default_rng(15)
    ids, unrelated = list(score.index), rng.normal(size=len(score))
    plant_path(ids, len(ids), score.to_numpy(), unrelated, tmp_path / "data", rng, strength=2.5)

    config = yaml.safe_load((ROOT / "config/config.yaml").read_text().replace("../demo/", ""))
    config["genetics"] = {
        "genotypes": str(chr15 / "geno.vcf.gz"),
        "chromosomes": [15],
        "models": str(chr15 / "models"),
    }
    config["analyses"]["nicotine"].update(twas={"include_imaged": True}, inference={"splits": 4})
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    run_project(tmp_path, "--cores", 2)

    assert pd.read_csv(tmp_path / "results/nicotine/twas.tsv", sep="\t")["symbol"][0] == "CHRNA5"
    truth = {
        "exposures": [gene],
        "mediators": PLANTED_EDGES,
        "mediation_proportion": PLANTED_PROPORTION,
    }
    assert_truth_recovered(tmp_path, truth)
