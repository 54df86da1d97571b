"""MetaXcan's tests, written out from their definitions with statsmodels and dense matrices.

test_reference.py holds the same to MetaXcan's own output, where that data is present.
"""

import gzip

import h5py
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

from memm._errors import MemmError
from memm._files import read_json
from tests.genetics.builders import (
    TISSUES,
    marginal_gwas,
    random_weights,
    read_tsv,
    run_stage,
    settings_for,
    swapped,
    write_genotypes,
    write_model,
)

PHI = np.array([2e-3, 0, 1e-2, -1e-3, 5e-3, 1e-3, None, 1e-3])


def expression_of(study, gene):
    return pd.DataFrame({tissue: study.truth[tissue][gene] for tissue in TISSUES})


@pytest.mark.parametrize("condition", [2, None])
def test_compatible_mode_adjusts_only_the_outcome(study, tmp_path, condition):
    twas = {"metaxcan_compatible": True, "condition_number": condition}
    ours = run_stage(tmp_path, settings_for(study.genetics, TISSUES, twas))
    by_tissue = read_tsv(tmp_path / "by_tissue.tsv", ["gene", "tissue"])
    residual = sm.OLS(study.outcome, sm.add_constant(study.covariates)).fit().resid
    for gene in study.genes:
        expression = expression_of(study, gene)
        values, vectors = np.linalg.eigh(expression.corr())
        components = (
            stats.zscore(expression) @ vectors[:, values >= values[-1] / (condition or 1e9)]
        )
        joint = sm.OLS(residual, sm.add_constant(components)).fit()
        assert ours["p_value"][gene] == pytest.approx(joint.f_pvalue, rel=1e-7, abs=0)
        single = sm.OLS(residual, sm.add_constant(expression[TISSUES[1]])).fit()
        row = by_tissue.loc[(gene, TISSUES[1]), ["effect", "se", "p_value"]].astype(float)
        assert_allclose(row, [each.iloc[1] for each in (single.params, single.bse, single.pvalues)])


@pytest.fixture
def summary(study, tmp_path):
    """A GWAS that lacks every seventh variant, and the covariances in PredictDB's layout."""
    study.gwas = marginal_gwas(study.sites, study.outcome)
    study.gwas[study.gwas.index % 7 > 0].to_csv(tmp_path / "gwas.csv", index=False)
    study.covariance = np.cov([site.calls for site in study.sites])
    rows = [
        f"{study.genes[i // 6]} {study.sites[i].name} {study.sites[j].name} "
        f"{study.covariance[i, j]}"
        for i, j in zip(*np.triu_indices(48), strict=True)
        if i // 6 == j // 6
    ]
    (tmp_path / "cov.txt.gz").write_bytes(
        gzip.compress("\n".join(["GENE RSID1 RSID2 VALUE", *rows]).encode())
    )
    return study


def by_definition(study, gene, inflation=1.0):
    """Each tissue's z and effect, and the p-value across tissues."""
    weights = np.zeros((3, 48))
    for seed in range(3):
        for own, site, weight in random_weights(study.sites, 8, seed):
            place = (site.position - 1000) // 10
            weights[seed, place] += weight * (own == gene and place % 7 > 0)
    between, variances = weights @ study.covariance @ weights.T, np.diag(study.covariance)
    beta, deviations = study.gwas["BETA"].to_numpy(), np.sqrt(np.diag(between))
    z = weights @ (np.sqrt(variances) * beta / study.gwas["SE"]) / deviations / np.sqrt(inflation)
    inverse = np.linalg.pinv(between / np.outer(deviations, deviations), 1 / 30)
    p = stats.chi2.sf(z @ inverse @ z, np.linalg.matrix_rank(inverse))
    return z, weights @ (variances * beta) / deviations**2, p


def assert_as_defined(study, folder, ours, inflations):
    by_tissue = read_tsv(folder / "by_tissue.tsv", ["gene", "tissue"]).sort_index()
    for gene, inflation in zip(study.genes, inflations, strict=True):
        z, effect, p = by_definition(study, gene, inflation)
        assert_allclose(by_tissue.loc[gene].loc[TISSUES, ["statistic", "effect"]].T, [z, effect])
        assert_allclose(ours["p_value"][gene], p, rtol=1e-7)


@pytest.mark.parametrize("ld", ["covariance", "reference"])
@pytest.mark.parametrize("prefix", ["mashr_", "JTI_", "UTMOST_"])
def test_summary_statistics(summary, tmp_path, ld, prefix):
    for seed, tissue in enumerate(TISSUES):  # JTI and UTMOST have no positions
        weights = random_weights(summary.sites, 8, seed)
        write_model(tmp_path / f"other/{prefix}{tissue}.db", weights, positions=prefix == "mashr_")
    reference = write_genotypes(
        tmp_path / "ld.bed", list(map(swapped, summary.sites)), summary.people
    )
    sources = {"covariance": tmp_path / "cov.txt.gz", "reference": {"genotypes": str(reference)}}
    genetics = summary.genetics | {"models": tmp_path / "other"}
    ours = run_stage(
        tmp_path, settings_for(genetics, TISSUES, {"gwas": tmp_path / "gwas.csv", ld: sources[ld]})
    )
    assert_as_defined(summary, tmp_path, ours, [1] * 8)
    assert (
        "a general table, taking A1 as the effect" in read_json(tmp_path / "twas.json")["methods"]
    )


def give_factors(study, folder):
    for seed, tissue in enumerate(TISSUES):
        write_model(
            folder / f"models/mashr_{tissue}.db", random_weights(study.sites, 8, seed), phi=PHI
        )


def inflations(n, heritability):
    return np.array([1 + max(phi or 0, 0) * n * heritability for phi in PHI])


@pytest.mark.parametrize("size", [{}, {"sample_size": 9000}])
def test_variance_control_of_summary_statistics(summary, tmp_path, size):
    give_factors(summary, tmp_path)
    twas = {
        "gwas": tmp_path / "gwas.csv",
        "covariance": tmp_path / "cov.txt.gz",
        "heritability": 0.3,
    }
    ours = run_stage(tmp_path, settings_for(summary.genetics, TISSUES, twas | size))
    assert_as_defined(summary, tmp_path, ours, inflations(size.get("sample_size", 400), 0.3))
    plain = [-np.log10(by_definition(summary, gene)[2]) for gene in summary.genes]
    assert_allclose(ours["uncalibrated_neglog10_p"][summary.genes], plain)
    assert summary.genes[6][:-2] in read_json(tmp_path / "twas.json")["warnings"][-1]


def test_variance_control_of_individual_data_and_of_a_table(study, tmp_path):
    give_factors(study, tmp_path)

    def z_scores(**twas):
        genes = run_stage(tmp_path, settings_for(study.genetics, TISSUES[:1], twas))
        table = genes if "results" in twas else read_tsv(tmp_path / "by_tissue.tsv", "gene")
        return table.loc[study.genes], " ".join(read_json(tmp_path / "twas.json")["warnings"])

    plain, warnings = z_scores()
    assert "Set twas.heritability" in warnings
    expected = plain["statistic"] / np.sqrt(inflations(400, 0.5))
    assert_allclose(z_scores(heritability=0.5)[0]["statistic"], expected)
    table = plain.rename(columns={"statistic": "zscore", "n": "n_samples"})
    table.to_csv(path := tmp_path / "old.csv")
    assert_allclose(z_scores(heritability=0.5, results=path)[0]["statistic"], expected)
    table.assign(uncalibrated_zscore=9).to_csv(path)
    assert_allclose(z_scores(heritability=0.5, results=path)[0]["statistic"], plain["statistic"])


@pytest.mark.parametrize(
    ("twas", "warned"),
    [({}, False), ({"sample_size": 300_000}, True), ({"heritability": 0.2}, True)],
)
def test_models_without_factors_bring_a_warning_where_it_matters(study, tmp_path, twas, warned):
    run_stage(tmp_path, settings_for(study.genetics, TISSUES, twas))
    assert ("carry no factors" in " ".join(read_json(tmp_path / "twas.json")["warnings"])) == warned


@pytest.mark.parametrize(
    "text",
    [
        "gene\teffect\tse\tzscore\tpvalue\tn_samples\tstatus\n{gene}\t1\t1\t3\t0.002\t9\tNA",
        'gene\tpvalue\tn_models\tstatus\n{gene}\t0.002\t3\tNA\nENSG9\tNA\t1\t"failed\nbadly"',
        "gene,gene_name,zscore,effect_size,pvalue\n{gene},G0,3,1,0.002",
        "gene\tgene_name\tpvalue\tn\tn_indep\n{gene}\tG0\t0.002\t3\t2",
        "PANEL\tFILE\tID\tCHR\tTWAS.Z\tTWAS.P\nNA\tW/T.G0.wgt.RDat\tG0\t15\t  3.09\t2.00e-03",
        "PANEL\tFILE\tID\tCHR\tTWAS.Z\tTWAS.P\nT\tW/T.{gene}.wgt.RDat\tOLD\t15\t3\t0.002\n"
        "T\tW/x\tX\t15\t    NA\t  NA",
    ],
    ids=["PrediXcan", "MultiXcan", "S-PrediXcan", "S-MultiXcan", "FUSION", "FUSION-ids"],
)  # fmt: skip
def test_each_programs_results_serve_as_the_twas(study, tmp_path, text):
    (tmp_path / "chr15.dat").write_text(text.format(gene=study.genes[0]))
    ours = run_stage(
        tmp_path,
        settings_for(study.genetics, TISSUES, {"results": tmp_path / "chr{chromosome}.dat"}),
    )
    assert ours["p_value"].to_dict() == {study.genes[0]: pytest.approx(0.002)}


def test_fusions_separate_file_for_the_mhc_is_read(study, tmp_path):
    for name, gene in (("r.dat", "G0"), ("r.dat.MHC", "G1")):
        (tmp_path / name).write_text(f"FILE\tID\tTWAS.Z\tTWAS.P\nx\t{gene}\t2\t0.04\n")
    assert (
        len(
            run_stage(
                tmp_path, settings_for(study.genetics, TISSUES, {"results": tmp_path / "r.dat"})
            )
        )
        == 2
    )


def test_predict_pys_hdf5_serves_as_grex(study, tmp_path):
    expected = run_stage(tmp_path, settings_for(study.genetics, TISSUES))["neglog10_p"]
    for tissue, table in study.truth.items():
        with h5py.File(tmp_path / f"{tissue}.h5", "w") as file:
            file["pred_expr"] = table[::-1].T.to_numpy(np.float32)
            file["genes"], file["samples"] = study.genes, np.array(study.people[::-1], "S25")
    settings = settings_for({"expression": tmp_path / "{tissue}.h5"}, TISSUES)
    assert_allclose(run_stage(tmp_path, settings)["neglog10_p"], expected, rtol=1e-5)
    path = tmp_path / f"{TISSUES[0]}.h5"
    path.write_bytes(path.read_bytes()[:999])
    with pytest.raises(MemmError, match=r"\.h5: cannot be read"):
        run_stage(tmp_path, settings)
