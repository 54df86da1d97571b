"""Against MetaXcan's five programs, and against the format libraries' own test files."""

import gzip
import os
import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from memm.genetics.formats.genotypes._registry import find_genotypes, open_genotypes
from memm.genetics.formats.weights._find import find_model
from tests.genetics.builders import (
    TISSUES,
    predicted,
    read_tsv,
    run_stage,
    settings_for,
    write_cohort,
)

COVARIATES = ["age", "sex", "PC1", "PC2", "PC3"]


@pytest.fixture(params=["chr15", "pitrm1"])
def case(request, shared_data):
    return shared_data / "genetics" / request.param


def genetics_of(case, models="models"):
    chromosome = 15 if case.name == "chr15" else 10
    return {"genotypes": case / "geno.pgen", "models": case / models, "chromosomes": [chromosome]}


def cohort_of(case, folder, covariates=COVARIATES):
    table = read_tsv(case / "pheno.tsv", "IID").sample(frac=1, random_state=0)
    write_cohort(folder, table["cpd"], table[covariates])


def assert_same_p(ours, theirs):
    theirs = theirs["pvalue"].dropna()
    assert set(ours.index) == set(theirs.index)
    assert_allclose(ours["p_value"][theirs.index], theirs, rtol=1e-6)


@pytest.mark.parametrize("ending", ["vcf.gz", "bgen", "pgen", "bed"])
def test_grex_equals_predict_py(case, ending, tmp_path):
    models = {tissue: find_model(case / "models", tissue) for tissue in TISSUES}
    if case.name == "chr15":
        models["Liver"] = case / "models_real_liver/mashr_Liver.db"
    for tissue, model in models.items():
        grex, qc = predicted(case / f"geno.{ending}", model, tmp_path)
        expected = read_tsv(case / f"expected/predict/{tissue}.predict.txt", "IID").drop(
            columns="FID"
        )
        assert set(grex) == set(expected)
        assert_allclose(grex.loc[expected.index, expected.columns], expected, rtol=0, atol=1e-12)
        summary = read_tsv(case / f"expected/predict/{tissue}.summary.txt", "gene")
        assert qc["matched"].to_dict() == summary["n_snps_used"].fillna(0).to_dict()


@pytest.mark.parametrize(
    ("name", "covariates", "condition"),
    [
        ("cond30_covariates", COVARIATES, 30),
        ("cond30_nocovariates", [], 30),
        ("nopca_covariates", COVARIATES, None),
    ],
)
def test_compatible_mode_equals_multixcan(case, tmp_path, name, covariates, condition):
    cohort_of(case, tmp_path, covariates)
    twas = {"metaxcan_compatible": True, "condition_number": condition}
    ours = run_stage(tmp_path, settings_for(genetics_of(case), TISSUES, twas))
    assert_same_p(ours, read_tsv(case / f"expected/multixcan_{name}.txt", "gene"))


def each_tissue(case):
    yield from (("models", tissue) for tissue in TISSUES)
    if case.name == "chr15":
        yield "models_real_liver", "Liver"


def test_compatible_mode_equals_predixcan(case, tmp_path):
    cohort_of(case, tmp_path)
    for models, tissue in each_tissue(case):
        settings = settings_for(genetics_of(case, models), [tissue], {"metaxcan_compatible": True})
        run_stage(tmp_path, settings)
        ours = read_tsv(tmp_path / "by_tissue.tsv", "gene")
        theirs = read_tsv(case / f"expected/association/{tissue}.txt", "gene").loc[ours.index]
        assert_same_p(ours, theirs)
        assert_allclose(
            ours[["effect", "se", "statistic"]], theirs[["effect", "se", "zscore"]], rtol=1e-6
        )


def test_summary_statistics_equal_spredixcan(case, tmp_path):
    for models, tissue in each_tissue(case):
        twas = {"gwas": case / "gwas_synthetic.tsv.gz", "metaxcan_compatible": True}
        run_stage(tmp_path, settings_for(genetics_of(case, models), [tissue], twas))
        ours = read_tsv(tmp_path / "by_tissue.tsv", "gene")
        theirs = pd.read_csv(case / f"expected/spredixcan/cpd__{tissue}.csv", index_col="gene")
        assert_same_p(ours, theirs)
        expected = theirs.loc[ours.index, ["effect_size", "zscore", "n_snps_used"]]
        assert_allclose(ours[["effect", "statistic", "variants"]], expected, rtol=1e-6)


def test_summary_statistics_equal_smultixcan(case, tmp_path):
    twas = {
        "gwas": case / "gwas_synthetic.tsv.gz",
        "covariance": case / "models/multi_tissue_covariance.txt.gz",
        "metaxcan_compatible": True,
    }
    ours = run_stage(tmp_path, settings_for(genetics_of(case), TISSUES, twas))
    theirs = read_tsv(case / "expected/smultixcan_cond30.txt", "gene")
    assert_same_p(ours, theirs)
    assert ours["df"].to_dict() == theirs["n_indep"].to_dict()


def test_predict_py_output_serves_as_grex(case, tmp_path):
    cohort_of(case, tmp_path)
    genetics = {"expression": case / "expected/predict/{tissue}.predict.txt"}
    settings = settings_for(genetics, TISSUES, {"metaxcan_compatible": True})
    ours = run_stage(tmp_path, settings, select=True)
    assert_same_p(ours, read_tsv(case / "expected/multixcan_cond30_covariates.txt", "gene"))


@pytest.mark.parametrize(
    "name",
    [
        "association/Liver.txt",
        "multixcan_cond30_covariates.txt",
        "smultixcan_cond30.txt",
        "spredixcan/cpd__Liver.csv",
    ],
)
def test_metaxcan_results_serve_as_the_twas(shared_data, tmp_path, name):
    case = shared_data / "genetics/chr15"
    models, tissues = ("models_real_liver", ["Liver"]) if "Liver" in name else ("models", TISSUES)
    path = case / "expected" / name
    ours = run_stage(tmp_path, settings_for(genetics_of(case, models), tissues, {"results": path}))
    assert_same_p(ours, pd.read_csv(path, sep="," if "csv" in name else "\t", index_col="gene"))


def test_ensembl_annotates_the_real_model(shared_data, tmp_path):
    case, table = (
        shared_data / "genetics/chr15",
        shared_data / "genetics/genes/ensembl_grch37.tsv.gz",
    )
    cohort_of(case, tmp_path)
    genetics = genetics_of(case) | {"annotation": table}
    run_stage(tmp_path, settings_for(genetics, TISSUES, genes={"list": ["CHRNA5"]}), select=True)
    gene = read_tsv(tmp_path / "x.tsv").iloc[0]
    assert gene["position"] == 78857862
    assert "nicotinic" in gene["description"]


def decoded(path):
    """Every alternative allele's dosage, keyed by position and allele."""
    with open_genotypes(find_genotypes(path)) as genotypes:
        records = sorted(genotypes.records(None))
        requests = [(record, i) for record in records for i in range(1, len(record.alleles))]
        keys = [(record.position, record.alleles, i) for record, i in requests]
        return genotypes.people()[0], dict(zip(keys, genotypes.dosages(requests), strict=True))


def assert_same_dosages(ours, expected, atol=0):
    assert ours.keys() == expected.keys()
    assert_allclose([ours[key] for key in expected], list(expected.values()), rtol=0, atol=atol)


@pytest.mark.parametrize(
    ("name", "atol"), [("v11", 2e-4), ("8bits", 1.2e-2), ("16bits.zstd", 1e-4)]
)
def test_bgen_versions_equal_their_text(shared_data, tmp_path, name, atol):
    folder = shared_data / "genetics/formats/bgen"
    expected = {}
    for line in gzip.decompress((folder / "example.gen.gz").read_bytes()).decode().splitlines():
        fields = line.split()
        probabilities = np.array(fields[6:], float).reshape(-1, 3)
        dosage = np.where(probabilities.any(axis=1), probabilities @ [0, 1, 2], np.nan)
        expected[int(fields[3]), tuple(fields[4:6]), 1] = dosage
    for path in folder.glob(f"example.{name}.bgen*"):
        shutil.copy(path, tmp_path)
    shutil.copy(folder / "example.sample", tmp_path / f"example.{name}.sample")
    people, ours = decoded(tmp_path / f"example.{name}.bgen")
    assert people[:2] == ["sample_001", "sample_002"]
    assert_same_dosages(ours, expected, atol)


def test_multiallelic_and_mixed_ploidy_bgen_equals_its_vcf(shared_data):
    folder = shared_data / "genetics/formats/bgen"
    assert_same_dosages(
        decoded(folder / "complex.bgen")[1], decoded(folder / "complex.vcf")[1], 1e-6
    )


def test_phased_bgen_equals_its_haplotypes(shared_data):
    folder = shared_data / "genetics/formats/bgen"
    haplotypes = np.loadtxt(folder / "haplotypes.haps", usecols=range(6, 14))
    ours = list(decoded(folder / "haplotypes.bgen")[1].values())
    assert_allclose(ours, haplotypes.reshape(4, 4, 2).sum(axis=2))


def test_one_example_reads_alike_in_three_formats(shared_data):
    folder = shared_data / "genetics/formats/regenie"
    people, expected = decoded(folder / "example.bed")
    assert_same_dosages(decoded(folder / "example.pgen")[1], expected)
    bgen_people, reference_last = decoded(folder / "example.bgen")
    assert bgen_people == people
    turned = {
        (at, alleles[::-1], 1): 2 - dosage for (at, alleles, _), dosage in reference_last.items()
    }
    assert_same_dosages(turned, expected)


def test_bed_with_missing_calls_equals_its_values(shared_data):
    folder = shared_data / "genetics/formats/bed"
    ours = list(decoded(folder / "some_missing.bed")[1].values())
    assert_allclose(np.transpose(ours), np.load(folder / "some_missing.val.npy"))
    assert decoded(folder / "small.bed")[0] == ["iid1", "iid2", "iid3"]


@pytest.mark.parametrize("index_age", [0, -100])
def test_vcf_index_changes_nothing(shared_data, tmp_path, index_age):
    case = shared_data / "genetics/chr15"
    for name, age in (("geno.vcf.gz", 0), ("geno.vcf.gz.tbi", index_age)):
        os.utime(shutil.copy(case / name, tmp_path), (1e9, 1e9 + age))
    model = case / "models_real_liver/mashr_Liver.db"
    ours, _ = predicted(tmp_path / "geno.vcf.gz", model, tmp_path, chromosome="chr15")
    pd.testing.assert_frame_equal(ours, predicted(case / "geno.bed", model, tmp_path)[0])
