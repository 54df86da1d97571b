"""The TWAS against statsmodels and closed forms, and from each layout of summary statistics."""

import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import special, stats

from memm._errors import MemmError
from memm._files import read_json
from memm.genetics.twas._association import LinearTest, LogisticTest
from memm.genetics.twas._tails import chi2_neglog10, f_neglog10, p_text
from tests.genetics.builders import (
    TISSUES,
    read_tsv,
    run_stage,
    settings_for,
    write_cohort,
)

LN10 = math.log(10)


def components(expression, condition):
    standard = (expression - expression.mean()) / expression.std()
    left, values, _ = np.linalg.svd(standard, full_matrices=False)
    return left[:, values**2 >= values[0] ** 2 / condition]


@pytest.mark.parametrize("condition", [30, 2])
@pytest.mark.parametrize("binary", [False, True])
def test_the_default_equals_statsmodels_without_the_imaged(study, tmp_path, binary, condition):
    outcome = (study.outcome > study.outcome.quantile(0.7)) * 1.0 if binary else study.outcome
    redundant = study.covariates.assign(male=1 - study.covariates["sex"], constant=3)
    write_cohort(tmp_path, outcome[::-1], redundant, imaged=study.people[:50])
    ours = run_stage(
        tmp_path, settings_for(study.genetics, TISSUES, {"condition_number": condition})
    )
    by_tissue = read_tsv(tmp_path / "by_tissue.tsv", ["gene", "tissue"])
    base = sm.add_constant(study.covariates[50:]).to_numpy()

    def fit(*terms):
        design = np.column_stack([base, *terms])
        y = outcome[50:].to_numpy()
        return sm.Logit(y, design).fit(disp=False) if binary else sm.OLS(y, design).fit()

    for gene in study.genes:
        expression = pd.DataFrame({tissue: study.truth[tissue][gene][50:] for tissue in TISSUES})
        full = fit(terms := components(expression, condition))
        if binary:
            statistic = 2 * (full.llf - fit().llf)
            p = stats.chi2.sf(statistic, terms.shape[1])
        else:
            statistic, p, _ = full.compare_f_test(fit())
        assert_allclose(
            ours.loc[gene, ["n", "statistic", "p_value"]].astype(float),
            [350, statistic, p],
            rtol=1e-7,
        )
        single = fit(expression[TISSUES[1]])
        row = by_tissue.loc[(gene, TISSUES[1]), ["effect", "se", "p_value"]].astype(float)
        assert_allclose(row, [single.params[-1], single.bse[-1], single.pvalues[-1]], rtol=1e-6)
    assert read_json(tmp_path / "twas.json")["flow"][-1]["removed"] == 50


@pytest.mark.parametrize("kind", [LinearTest, LogisticTest])
def test_expression_that_a_covariate_copies_is_not_tested(kind):
    rng = np.random.default_rng(0)
    outcome, covariates = rng.integers(2, size=200) * 1.0, rng.normal(size=(200, 2))
    test = kind(outcome, covariates, 30)
    assert test({"a": 2 * covariates[:, 0] + 1}) is None
    assert test({"a": covariates[:, 0], "b": rng.normal(size=200)}).joint["df"] == 1


def test_perfect_separation_keeps_a_finite_likelihood_ratio():
    expression = np.linspace(-1, 1, 100)
    found = LogisticTest((expression > 0) * 1.0, np.empty((100, 0)), 30)({"a": expression})
    assert found.joint["statistic"] == pytest.approx(200 * math.log(2), rel=1e-6)


@pytest.mark.parametrize("effect", [0, 0.2, 3])
def test_small_and_large_logistic_effects_equal_statsmodels(effect):
    rng = np.random.default_rng(3)
    covariates, rows = rng.normal(size=(9000, 3)), rng.binomial(2, 0.2, (2, 9000)) * 1.0
    rows[0] += 0.3 * covariates[:, 0]
    outcome = (rng.random(9000) < special.expit(covariates[:, 0] + effect * rows[0] - 2)) * 1.0
    found = LogisticTest(outcome, covariates, None)(dict(zip("ab", rows, strict=True)))
    null, full, *singles = (
        sm.Logit(outcome, np.column_stack([np.ones(9000), covariates, *terms])).fit(disp=False)
        for terms in ([], rows, rows[:1], rows[1:])
    )
    assert_allclose(found.joint["statistic"], 2 * (full.llf - null.llf), rtol=1e-8)
    for row, fit in zip(found.tissues, singles, strict=True):
        assert_allclose([row["effect"], row["se"]], [fit.params[-1], fit.bse[-1]], rtol=1e-7)


def test_a_gene_whose_carriers_are_all_cases_has_a_p_value_but_no_effect(study, tmp_path):
    gene, tissue = study.genes[0], TISSUES[0]
    study.truth[tissue][gene] = (np.arange(400) < 15) * 1.0
    study.truth[tissue].rename_axis("IID").to_csv(tmp_path / f"{tissue}.csv")
    write_cohort(tmp_path, pd.Series(np.arange(400) < 100, study.people))
    run_stage(tmp_path, settings_for({"expression": tmp_path / "{tissue}.csv"}, [tissue]))
    row = read_tsv(tmp_path / "by_tissue.tsv", "gene").loc[gene]
    g_test = stats.chi2_contingency([[15, 0], [85, 300]], False, "log-likelihood")
    assert row[["effect", "se"]].isna().all() and row["statistic"] > 0
    assert_allclose(row["p_value"], g_test.pvalue, rtol=1e-7)
    (warning,) = read_json(tmp_path / "twas.json")["warnings"]
    assert "no finite effect" in warning and gene[:-2] in warning


def test_a_category_without_cases_counts_as_left_out(study, tmp_path):
    site = pd.Series(np.arange(400) < 20, study.people)
    outcome = (study.outcome > study.outcome.quantile(0.9)) & ~site
    write_cohort(tmp_path, outcome, study.covariates.assign(site=site))
    run_stage(tmp_path, settings_for(study.genetics, TISSUES))
    row = read_tsv(tmp_path / "by_tissue.tsv", ["gene", "tissue"]).loc[(study.genes[2], TISSUES[0])]
    design = sm.add_constant(study.covariates).assign(x=study.truth[TISSUES[0]][study.genes[2]])
    fit = sm.Logit(outcome[~site] * 1.0, design[~site]).fit(disp=False)
    assert_allclose([row["effect"], row["se"]], [fit.params["x"], fit.bse["x"]], rtol=1e-7)
    separated, few = read_json(tmp_path / "twas.json")["warnings"]
    assert "outcome of 20 people" in separated and f"Only {outcome.sum()} people" in few


@pytest.mark.parametrize("x", [0.0, 3, 1300, 1400, 5e3, 1e6])
def test_p_values_never_underflow(x):
    assert chi2_neglog10(x, 2) == pytest.approx(x / 2 / LN10, rel=1e-10)
    assert chi2_neglog10(x, 4) == pytest.approx((x / 2 - math.log1p(x / 2)) / LN10, rel=1e-10)
    normal = -(stats.norm.logsf(math.sqrt(x)) + math.log(2)) / LN10
    assert chi2_neglog10(x, 1) == pytest.approx(normal, rel=1e-10)
    for df in (340, 500_000):
        assert f_neglog10(x, 2, df) == pytest.approx(
            df / 2 * math.log1p(2 * x / df) / LN10, rel=1e-9
        )


def test_tiny_p_values_are_written_in_full():
    assert p_text(512 - math.log10(3.2)) == "3.2e-512"
    assert p_text(2.0) == "0.01"


def test_no_people_in_common_gives_counts_and_examples(study, tmp_path):
    write_cohort(tmp_path, study.outcome[:70].add_prefix("x"))
    with pytest.raises(MemmError, match=r"No people are in common: 400 .*1000001.* 70 .*x1000001"):
        run_stage(tmp_path, settings_for(study.genetics, TISSUES))


def test_too_few_people_gives_counts_and_the_way_out(study, tmp_path):
    write_cohort(tmp_path, study.outcome[:390], imaged=study.people[5:])
    with pytest.raises(MemmError, match=r"400 are genotyped, 390 .* 5 of those .*include_imaged"):
        run_stage(tmp_path, settings_for(study.genetics, TISSUES), select=True)
    ours = run_stage(
        tmp_path, settings_for(study.genetics, TISSUES, {"include_imaged": True}), select=True
    )
    assert set(ours["n"]) == {390}
    assert "included the imaged" in read_json(tmp_path / "x.json")["warnings"][-1]


@pytest.mark.parametrize("noise", [0.1, 3])
def test_genes_that_only_just_pass_bring_a_warning(study, tmp_path, noise):
    outcome = study.outcome + noise * study.outcome.std() * np.random.default_rng(0).normal(
        size=400
    )
    write_cohort(tmp_path, outcome)
    found = run_stage(tmp_path, settings_for(study.genetics, TISSUES), select=True)
    warned = "helped by chance" in str(read_json(tmp_path / "x.json")["warnings"])
    assert warned == (noise == 3) == (found["neglog10_p"].max() < 16)


def test_a_covariate_that_copies_the_outcome_is_refused(study, tmp_path):
    write_cohort(tmp_path, study.outcome, study.covariates.assign(copy=study.outcome))
    with pytest.raises(MemmError, match="explain the outcome completely"):
        run_stage(tmp_path, settings_for(study.genetics, TISSUES), select=True)


def test_summary_statistics_agree_with_the_individual_data_behind_them(study, tmp_path):
    outcome = pd.Series(np.random.default_rng(1).normal(size=400), study.people)
    write_cohort(tmp_path, outcome)
    individual = run_stage(tmp_path, settings_for(study.genetics, TISSUES))
    rows = ["chromosome position effect_allele other_allele beta se"]
    for i, site in enumerate(study.sites):
        fit = stats.linregress(2 - site.calls if i % 2 else site.calls, outcome)
        alleles = f"{site.ref} {site.alt}" if i % 2 else f"{site.alt} {site.ref}"
        rows.append(f"chr15 {site.position} {alleles} {fit.slope} {fit.stderr}")
    (tmp_path / "gwas.txt").write_text("\n".join(rows))
    rows = ["GENE RSID1 RSID2 VALUE"]
    for number, gene in enumerate(study.genes):
        sites = study.sites[6 * number : 6 * number + 6]
        names = [f"chr15_{site.position}_{site.ref}_{site.alt}_b38" for site in sites]
        matrix = np.cov([site.calls for site in sites])
        pairs = zip(*np.triu_indices(6), strict=True)
        rows += [f"{gene[:-2]} {names[i]} {names[j]} {matrix[i, j]}" for i, j in pairs]
    (tmp_path / "cov.txt").write_text("\n".join(rows))
    twas = {"gwas": tmp_path / "gwas.txt", "covariance": tmp_path / "cov.txt"}
    summary = run_stage(tmp_path, settings_for(study.genetics, TISSUES, twas))
    assert_allclose(
        summary["neglog10_p"][study.genes], individual["neglog10_p"][study.genes], atol=0.03
    )
    with pytest.raises(MemmError, match=r"Set twas\.covariance"):
        run_stage(tmp_path, settings_for(study.genetics, TISSUES, {"gwas": twas["gwas"]}))


def test_covariances_without_a_gwas_are_refused(study, tmp_path):
    with pytest.raises(MemmError, match=r"serve twas\.gwas"):
        run_stage(tmp_path, settings_for(study.genetics, TISSUES, {"covariance": "cov.txt"}))


def test_an_existing_table_joins_without_versions_and_keeps_tiny_p_values(study, tmp_path):
    first, second, third, fourth = (gene[:-2] for gene in study.genes[:4])
    rows = f"{first}.9,1e-400,NA\n{second},0,-50\n{third},0,NA\n{fourth},NA,NA\nENSG9,0.1,1\n"
    (tmp_path / "old.csv").write_text(f"gene,pvalue,zscore\n{rows}")
    settings = settings_for(study.genetics, TISSUES, {"results": tmp_path / "old.csv"})
    ours = run_stage(tmp_path, settings, select=True)["neglog10_p"]
    expected = [400, -(stats.norm.logsf(50) + math.log(2)) / LN10, 307, 1]
    assert_allclose(ours[[*study.genes[:3], "ENSG9"]], expected)
    assert list(read_tsv(tmp_path / "x.tsv")["name"]) == study.genes[:3]


def test_a_gwas_of_another_build_is_refused_though_most_rows_are_skipped(study, tmp_path):
    rows = [f"15:{site.position + 3}:A:G G A 1" for site in study.sites]
    (tmp_path / "gwas.txt").write_text("\n".join(["ID A1 A2 Z", *rows]))
    (tmp_path / "cov.txt").write_text("GENE RSID1 RSID2 VALUE\n")
    twas = {"gwas": tmp_path / "gwas.txt", "covariance": tmp_path / "cov.txt"}
    with pytest.raises(MemmError, match=r"only 0 of 3\d variants.*builds probably differ"):
        run_stage(tmp_path, settings_for(study.genetics, TISSUES, twas))
