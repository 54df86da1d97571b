"""Each program's summary statistics. Every file has G raise the trait by 0.5 at rs1, with z = 2."""

import gzip
import math
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import memm
from memm._errors import MemmError
from memm.genetics.formats._variants import ModelVariant
from memm.genetics.formats.gwas._read import read_gwas
from memm.genetics.twas._tails import chi2_neglog10
from tests.genetics.builders import (
    ids,
    marginal_gwas,
    random_sites,
    random_weights,
    write_genotypes,
    write_model,
)

P = "0.0455002639"
LAYOUTS = {
    "PLINK 2": "#CHROM POS ID REF ALT A1 TEST OBS_CT BETA SE T_STAT P\n"
    f"1 5 rs1 G A G ADD 9 0.5 0.25 2 {P}\n1 5 rs1 G A G age 9 9 1 9 0\n"
    "1 6 rs2 G A G ADD 9 inf NA "
    "NA NA",
    "PLINK 2, logistic": "#CHROM POS ID REF ALT PROVISIONAL_REF? A1 OMITTED FIRTH? "
    "TEST OBS_CT OR LOG(OR)_SE Z_STAT P\n1 5 rs1 A C,G N G A,C N ADD 9 1.648721 0.25 2 0.0455",
    "REGENIE": "CHROM GENPOS ID ALLELE0 ALLELE1 A1FREQ N TEST BETA SE CHISQ LOG10P EXTRA\n"
    "01 5 rs1 A G 0.3 9 ADD 0.5 0.25 4 1.341986 NA\n01 6 rs2 A G 0.3 9 ADD NA NA NA NA TEST_FAIL",
    "BOLT-LMM": "SNP CHR BP GENPOS ALLELE1 ALLELE0 A1FREQ BETA SE P_BOLT_LMM_INF P_BOLT_LMM\n"
    f"rs1 1 5 0.73 G A 0.3 0.5 0.3 9.6E-02 {P}",
    "BOLT-LMM, verbose": "SNP CHR BP GENPOS ALLELE1 ALLELE0 BETA SE CHISQ_BOLT_LMM P_BOLT_LMM\n"
    "rs1 1 5 0.73 G A 0.5 0.3 4 4.6E-02",
    "BOLT-LMM, infinitesimal": "SNP CHR BP GENPOS ALLELE1 ALLELE0 BETA SE P_BOLT_LMM_INF\n"
    "rs1 1 5 7 G A 0.5 0.25 4.6E-02",
    "SAIGE": "CHR POS MarkerID Allele1 Allele2 AC_Allele2 AF_Allele2 BETA SE Tstat var p.value "
    f"p.value.NA N_case N_ctrl\n1 5 rs1 A G 4 0.3 0.5 0.25 8 16 {P} 0.01 4 5",
    "METAL": "MarkerName Allele1 Allele2 Effect StdErr P-value Direction\n"
    f"1:5 g a 0.5000 0.2500 {P} +?",
    "METAL, logarithms": "Chromosome Position MarkerName Allele1 Allele2 Effect StdErr log(P)\n"
    "1 5 rs1 g a 0.5 0.3 -1.341986",
    "fastGWA": "CHR SNP POS A1 A2 N AF1 T SE_T P_noSPA BETA SE P CONVERGE\n"
    f"1 rs1 5 G A 9 0.3 8 4 0.01 0.5 0.25 {P} 1\n1 rs2 6 G A 9 0 nan nan nan nan nan nan 0",
    "GSCAN": "CHROM POS RSID REF ALT AF STAT PVALUE BETA SE N EFFECTIVE_N\n"
    f"1 5 rs1 A G 0.3 4 {P} 0.5 0.25 9 8",
    "FinnGen": "#chrom pos ref alt rsids nearest_genes pval mlogp beta sebeta af_alt\n"
    "1 5 A G rs9,rs1 AB 0.05 1.341986 0.5 0.25 0.3",
    "the Neale lab": "variant minor_allele minor_AF low_confidence_variant n_complete_samples ytx "
    f"beta se tstat pval\n1:5:A:G A 0.3 false 9 1 0.5 0.25 2 {P}\n"
    "1:6:A:G G 0 true 9 0 NaN NaN "
    "NaN NaN",
    "GWAS-SSF": "chromosome base_pair_location effect_allele other_allele beta standard_error "
    "p_value variant_id rsid\n1 5 G A 0.5 0.25 #NA 1_5_A_G rs1\n1 6 G A #NA #NA #NA 1_6_A_G #NA",
    "the GWAS Catalog": "hm_rsid hm_chrom hm_pos hm_other_allele hm_effect_allele hm_beta "
    f"effect_allele other_allele beta standard_error p_value\nrs1 1 5 A G 0.5 T C -0.5 0.25 {P}",
    "a general table": f"SNP ID A1 A2 BETA P\nrs1 chr1:5:A:G G A 0.5 {P}",
}  # fmt: skip
WANTED = [ModelVariant((f"rs{i}",), "1", 4 + i, "A", "G") for i in (1, 2)]


def read(folder, text, columns=None, delimiter="\t"):
    (folder / "gwas").write_text(text.replace(" ", delimiter))
    return read_gwas({str(folder / "gwas"): None}, WANTED, columns)


def assert_rs1(gwas):
    (record,) = gwas.records()
    assert (*record[2:4], *map(str.upper, record.alleles)) == ("1", 5, "A", "G")
    assert_allclose(gwas.table.loc[0, ["beta", "z"]].astype(float), [0.5, 2], rtol=1e-5)


@pytest.mark.parametrize("delimiter", ["\t", " ", "   "])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_read_alike(tmp_path, layout, delimiter):
    # With a comma in its only row, a file that is separated by spaces looks like a CSV.
    gwas = read(tmp_path, LAYOUTS[layout], delimiter="\t" if "," in LAYOUTS[layout] else delimiter)
    assert_rs1(gwas)
    assert f"read as {layout.partition(',')[0]}" in gwas.columns.sentence()
    assert gwas.unusable == LAYOUTS[layout].count("rs2") + LAYOUTS[layout].count("1:6") + LAYOUTS[
        layout
    ].count("1_6")


def test_an_unclear_effect_allele_is_refused_until_it_is_named(tmp_path):
    text = "SNP CHR BP Allele1 Allele2 b err Z\nrs1 1 5 A G 0.5 0.25 99"
    with pytest.raises(MemmError, match=r"lacks effect_allele; other_allele.*twas\.columns"):
        read(tmp_path, text)
    columns = {"effect_allele": "Allele2", "other_allele": "Allele1", "beta": "b", "se": "err"}
    assert_rs1(read(tmp_path, text, columns))
    with pytest.raises(MemmError, match=r"no column 'error'.*Did you mean 'err'"):
        read(tmp_path, text, columns | {"se": "error"})


@pytest.mark.parametrize(("header", "effect"), [("A1 A2", "A2"), ("REF ALT", "ALT")])
def test_naming_the_effect_allele_alone_settles_the_other(tmp_path, header, effect):
    text = f"SNP CHR BP {header} BETA SE\nrs1 1 5 A G 0.5 0.25"
    assert_rs1(read(tmp_path, text, {"effect_allele": effect}))


def test_p_values_below_the_smallest_float_keep_their_size(tmp_path):
    gwas = read(tmp_path, "SNP A1 A2 BETA P\nrs1 G A -1 2e-500")
    assert chi2_neglog10(gwas.table["z"][0] ** 2, 1) == pytest.approx(500 - math.log10(2))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("rs1 1 5 G A x 1", "'BETA', data row 2: 'x'"),
        ("rs1 1 5 G A 1", "line 3 has 6 cell"),
        ("rs7 1 far G A 1 1", "'far'"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, row, message):
    with pytest.raises(MemmError, match=message):
        read(
            tmp_path,
            "\n".join(
                ["SNP CHR BP A1 A2 BETA SE", "rs2 1 6 G A 1 1", row, *["rs3 1 7 G A 1 1"] * 5]
            ),
        )


def test_small_blocks_repeated_headers_and_files_by_chromosome_change_nothing(
    tmp_path, monkeypatch
):
    sites = {name: random_sites(40, 50, int(name), name) for name in ("4", "15")}
    everything, outcome = [*sites["4"], *sites["15"]], np.random.default_rng(0).normal(size=50)
    model = write_model(
        tmp_path / "m.db", [w for each in sites.values() for w in random_weights(each, 5)]
    )
    reference = write_genotypes(tmp_path / "g.pgen", everything, ids(50))

    def twas(name):
        return memm.run_summary_twas(
            tmp_path / name, model, reference=reference, chromosomes=[4, 15]
        )

    marginal_gwas(everything, outcome).to_csv(tmp_path / "whole.tsv", sep="\t", index=False)
    expected = twas("whole.tsv").genes
    parts = {
        name: marginal_gwas(each, outcome).to_csv(sep=" ", index=False)
        for name, each in sites.items()
    }
    (tmp_path / "joined.gz").write_bytes(
        b"".join(gzip.compress(part.encode()) for part in parts.values())
    )
    for name, text in parts.items():
        (tmp_path / f"chr{name}.txt").write_text(text)
    monkeypatch.setattr("memm.genetics.formats.gwas._scan._BLOCK_BYTES", 500)
    for name in ("joined.gz", "chr{chromosome}.txt"):
        pd.testing.assert_frame_equal(twas(name).genes, expected)
    with pytest.warns(UserWarning) as caught:
        twas("chr15.txt")
    assert "no result on chromosomes 4." in str(caught[0].message)
    (tmp_path / "chr4.txt").unlink()
    with pytest.raises(MemmError, match=r"chr4\.txt: does not exist"):
        twas("chr{chromosome}.txt")


@pytest.mark.skipif(not shutil.which("plink2"), reason="plink2 is not installed")
def test_plink_2s_own_output(study, tmp_path):
    study.outcome.rename("y").rename_axis("#IID").to_csv(tmp_path / "y.tsv", sep="\t")
    command = (
        "plink2 --pfile data/chr15 --pheno y.tsv --glm allow-no-covars --threads 1 --memory 700"
    )
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    wanted = [ModelVariant((site.name,), None, None, site.ref, site.alt) for site in study.sites]
    ours = read_gwas({str(tmp_path / "plink2.y.glm.linear"): None}, wanted).table
    expected = marginal_gwas(study.sites, study.outcome)
    signs = np.where(ours["effect"] == expected["A1"], 1, -1)
    assert_allclose(signs * ours["beta"], expected["BETA"], rtol=1e-5)
    assert set(signs) == {1, -1}


@pytest.mark.parametrize(
    "style", ["rs{0}", "rs1;rs{0}", "1:{0}:A:G", "chr1_{0}_A_G_b38", "chr1:{0}"]
)
def test_no_wanted_row_is_filtered_out(tmp_path, monkeypatch, style):
    rng = np.random.default_rng(0)
    numbers = np.unique((10 ** rng.uniform(1, 9, 3000)).astype(int))
    text = "\n".join(
        ["ID A1 A2 Z", *(f"{style.format(number)} G A {number}" for number in numbers)]
    )
    (tmp_path / "gwas").write_text(text.replace(" ", "\t"))
    monkeypatch.setattr("memm.genetics.formats.gwas._scan._BLOCK_BYTES", 5000)
    wanted = [ModelVariant((f"rs{n}",), "1", n, "A", "G") for n in numbers[::10].tolist()]
    kept = set(read_gwas({str(tmp_path / "gwas"): None}, wanted).table["z"])
    assert kept >= set(numbers[::10]) and len(kept) < len(numbers) / 5
