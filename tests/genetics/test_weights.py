"""FUSION's weights, polygenic scores and lists of SNPs."""

import gzip
import re
import shutil
import struct
import subprocess

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import memm
from memm._errors import MemmError
from memm._files import read_json
from memm.genetics._check import check
from memm.genetics.formats.weights._scores import read_score
from tests.genetics.builders import (
    TISSUES,
    marginal_gwas,
    predicted,
    random_sites,
    read_tsv,
    run_stage,
    settings_for,
    swapped,
    write_genotypes,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def r_value(value, **attributes):
    """R's XDR serialisation of a vector of numbers, of text, or of such vectors."""
    if isinstance(value[0], str):
        kind, body = 16, b"".join(map(r_text, value))
    elif isinstance(value[0], bytes):
        kind, body = 19, b"".join(value)
    elif isinstance(value[0], int):
        kind, body = 13, np.array(value, ">i4").tobytes()
    else:
        kind, body = 14, np.array(value, ">f8").tobytes()
    flags = kind | bool(attributes) << 9 | ("class" in attributes) << 8
    return (
        struct.pack(">ii", flags, len(value)) + body + (r_pairs(attributes) if attributes else b"")
    )


def r_text(text):
    return struct.pack(">ii", 0x40009, len(text)) + text.encode()


def r_pairs(values):
    pairs = (struct.pack(">ii", 0x402, 1) + r_text(name) + value for name, value in values.items())
    return b"".join(pairs) + struct.pack(">i", 254)


def r_matrix(values, rows, columns):
    names = r_value([r_value(rows), r_value(columns)])
    return r_value(np.ravel(values, "F"), dim=r_value([len(rows), len(columns)]), dimnames=names)


def write_fusion_gene(path, sites, weights, p_values):
    methods, names = ["top1", "lasso"], [site.name for site in sites]
    bim = zip(*((15, s.name, 0, s.position, s.alt, s.ref) for s in sites), strict=True)
    frame = {"names": r_value([f"V{i}" for i in range(1, 7)]), "class": r_value(["data.frame"])}
    frame["row.names"] = r_value([-(2**31), -len(sites)])
    content = {
        "wgt.matrix": r_matrix(weights, names, methods),
        "snps": r_value([r_value(column) for column in bim], **frame),
        "cv.performance": r_matrix([[0.1, 0.1], p_values], ["rsq", "pval"], methods),
    }
    path.write_bytes(
        gzip.compress(b"RDX2\nX\n" + struct.pack(">iii", 2, 0x40000, 0x20300) + r_pairs(content))
    )


@pytest.fixture
def fusion(study, tmp_path):
    """Two genes, of which the first is best predicted by its top SNP. Gives their true weights."""
    (tmp_path / "fusion/W").mkdir(parents=True)
    weights = np.array([[1.0, 0.3], [-5, 0], [2, -0.2]])
    write_fusion_gene(
        tmp_path / "fusion/W/T.ENSG01.2.wgt.RDat", study.sites[:3], weights, [1e-9, 1e-3]
    )
    write_fusion_gene(
        tmp_path / "fusion/W/T.CD.wgt.RDat", study.sites[3:6], weights, [np.nan, 1e-3]
    )
    rows = "T W/T.ENSG01.2.wgt.RDat AB 15 1 2\nT W/T.CD.wgt.RDat CD 15 1 2\n"
    (tmp_path / "fusion/GTExv8.EUR.Liver.pos").write_text(f"PANEL WGT ID CHR P0 P1\n{rows}")
    return pd.DataFrame({"ENSG01.2": [0, -5, 0, 0, 0, 0], "CD": [0, 0, 0, 0.3, 0, -0.2]})


def test_fusion_weights_multiply_standardised_dosages(study, fusion, tmp_path):
    in_file = [swapped(site) if number % 2 else site for number, site in enumerate(study.sites)]
    genotypes = write_genotypes(tmp_path / "g.pgen", in_file, study.people)
    grex, qc = predicted(genotypes, tmp_path / "fusion/GTExv8.EUR.Liver.pos", tmp_path)
    standard = stats.zscore(np.transpose([site.calls for site in study.sites[:6]]), ddof=1)
    assert_allclose(grex, standard @ fusion, atol=1e-12)
    assert (qc["symbol"].tolist(), qc["tissue"]["CD"]) == (["AB", "CD"], "Liver")
    (tmp_path / "fusion/W/T.CD.wgt.RDat").write_text("cut")
    with pytest.raises(MemmError, match=r"T\.CD\.wgt\.RDat: is not a readable FUSION"):
        predicted(genotypes, tmp_path / "fusion/GTExv8.EUR.Liver.pos", tmp_path)


def test_a_summary_twas_with_fusion_weights_is_fusions_statistic(study, fusion, tmp_path):
    gwas = marginal_gwas(study.sites[:6], study.outcome)
    gwas.to_csv(tmp_path / "gwas.csv", index=False)
    twas = {
        "gwas": tmp_path / "gwas.csv",
        "reference": {"genotypes": str(study.genetics["genotypes"])},
    }
    run_stage(
        tmp_path, settings_for(study.genetics | {"models": tmp_path / "fusion"}, ["Liver"], twas)
    )
    ld = np.corrcoef([site.calls for site in study.sites[:6]])
    expected = (gwas["BETA"] / gwas["SE"]) @ fusion / np.sqrt(np.diag(fusion.T @ ld @ fusion))
    assert_allclose(
        read_tsv(tmp_path / "by_tissue.tsv", "gene")["statistic"][fusion.columns], expected
    )


def write_score(path, table, build="GRCh37"):
    header = (
        "###PGS CATALOG SCORING FILE\n#pgs_id=PGS1\n#trait_reported=Smoking, "
        f"daily\n#genome_build={build}\n"
    )
    path.write_bytes(gzip.compress((header + table.to_csv(sep="\t", index=False)).encode()))
    return path


@pytest.fixture
def score(study, tmp_path):
    """A score on chromosomes 4 and 15, half of whose effect alleles are the reference's."""
    other = random_sites(12, 400, 4, "4")
    write_genotypes(tmp_path / "data/chr4.pgen", other, study.people)
    study.genetics |= {"genotypes": tmp_path / "data/chr{chromosome}.pgen", "chromosomes": [4, 15]}
    sites = [swapped(s) if i % 2 else s for i, s in enumerate([*other, *study.sites])]
    study.dosages = np.transpose([site.calls for site in sites])
    columns = ["rsID", "chr_name", "chr_position", "effect_allele", "other_allele"]
    table = pd.DataFrame(
        [(s.name, s.chromosome, s.position, s.alt, s.ref) for s in sites], columns=columns
    )
    return table.assign(effect_weight=np.random.default_rng(0).normal(size=60))


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table,
        lambda table: table.drop(columns=["rsID", "other_allele"]),
        lambda table: table.drop(columns=["chr_name", "chr_position"]),
        lambda t: t.assign(hm_chr=t["chr_name"], hm_pos=t["chr_position"], chr_position=7, rsID=""),
    ],
    ids=["whole", "places and effect alleles", "rsids", "harmonised"],
)
def test_scores_are_exposures(study, score, tmp_path, change):
    files = [
        write_score(tmp_path / "PGS1_hmPOS_GRCh37.txt.gz", change(score)),
        tmp_path / "own.csv",
    ]
    change(score)[:5].to_csv(files[1], index=False)
    run_stage(tmp_path, settings_for(study.genetics, [], scores=list(map(str, files))), select=True)
    ours, weights = pd.read_parquet(tmp_path / "x.parquet"), score["effect_weight"].to_numpy()
    for name, size in (("PGS1", 60), ("own", 5)):
        assert_allclose(ours[name], stats.zscore(study.dosages[:, :size] @ weights[:size], ddof=1))
    assert read_tsv(tmp_path / "qc.tsv")["weight_covered"].tolist() == pytest.approx([1, 1])
    assert read_tsv(tmp_path / "x.tsv")["description"][0] == "Smoking, daily"
    notes = read_json(tmp_path / "x.json")
    assert not notes["warnings"] and "the 2 polygenic scores" in notes["methods"]


def test_dominant_recessive_and_unusable_weights(study, score, tmp_path):
    kind = np.arange(60) % 5
    table = score.assign(is_dominant=kind == 0, is_recessive=kind == 1, is_haplotype=kind == 2)
    found = memm.predict_expression(
        study.genetics["genotypes"], write_score(tmp_path / "s.txt.gz", table)
    )
    coded = np.select(
        [kind == 0, kind == 1, kind == 2], [study.dosages > 0, study.dosages == 2, 0], study.dosages
    )
    assert_allclose(found.tissues["s"]["s"], coded @ score["effect_weight"])
    assert "12 weights of haplotypes" in found.warnings[0] and "48 of 60" in found.warnings[1]


@pytest.mark.skipif(not shutil.which("plink2"), reason="plink2 is not installed")
def test_a_score_with_missing_calls_equals_plink_2s(study, score, tmp_path):
    study.sites[0].calls[:40] = np.nan
    genotypes = write_genotypes(tmp_path / "g.pgen", study.sites, study.people)
    score[12:].to_csv(tmp_path / "s.tsv", sep="\t", index=False)
    command = "plink2 --pfile g --score s.tsv 1 4 6 header cols=scoresums --threads 1 --memory 700"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    grex, _ = predicted(genotypes, tmp_path / "s.tsv", tmp_path)
    assert_allclose(grex["s"], read_tsv(tmp_path / "plink2.sscore")["SCORE1_SUM"], rtol=1e-5)


def test_what_a_score_loses_is_counted(study, score, tmp_path):
    def run(table, **genetics):
        path = write_score(tmp_path / "s.txt.gz", table)
        run_stage(
            tmp_path, settings_for(study.genetics | genetics, [], scores=[str(path)]), select=True
        )
        return read_json(tmp_path / "x.json")["warnings"]

    assert re.search(
        "48 of 60 .* 12 lie on chromosomes that are not analysed: 4", *run(score, chromosomes=[15])
    )
    with pytest.raises(MemmError, match="genome build"):
        run(score.assign(chr_position=score["chr_position"] + 3).drop(columns="rsID"))
    with pytest.raises(MemmError, match="no effect_weight in data row 4"):
        run(score.assign(effect_weight=score["effect_weight"].drop(3)))


@pytest.mark.parametrize("form", ["config", "list", "table"])
def test_snps_are_exposures(study, score, tmp_path, form):
    first, second = study.sites[13], study.sites[30]
    names = [first.name, f"15:{second.position}:{second.ref}:{second.alt}", "rs404040"]
    alleles = [first.ref if form == "table" else first.alt, second.alt, "A"]
    (tmp_path / "list").write_text("\n".join(["SNP", *names]))
    pd.DataFrame({"rsid": names, "effect_allele": alleles}).to_csv(tmp_path / "table", index=False)
    settings = settings_for(study.genetics, [], snps=names if form == "config" else tmp_path / form)
    assert not check(settings).faults
    twas = run_stage(tmp_path, settings, select=True)
    expected = stats.zscore(
        np.transpose([first.calls * (-1 if form == "table" else 1), second.calls]), ddof=1
    )
    assert_allclose(pd.read_parquet(tmp_path / "x.parquet")[names[:2]], expected)
    assert read_tsv(tmp_path / "x.tsv")["description"].tolist() == [
        f"Counts the allele {a}" for a in alleles[:2]
    ]
    (warning,) = read_json(tmp_path / "x.json")["warnings"]
    assert "rs404040" in warning and twas["position"][first.name] == first.position


@pytest.mark.parametrize(("tissues", "keys"), [([], {}), (TISSUES, {"snps": ["rs1"]})])
def test_an_analysis_has_one_kind_of_exposure(study, tissues, keys):
    (fault,) = check(settings_for(study.genetics, tissues, **keys)).faults
    assert fault.startswith("analyses.a: An analysis needs exactly one of")


def test_a_scoring_file_that_a_spreadsheet_saved_reads_alike(score, tmp_path):
    expected = read_score(write_score(tmp_path / "s.txt.gz", score))
    rows = score.assign(rsID=score["rsID"] + " ").to_csv(
        index=False, quoting=1, lineterminator="\r"
    )
    (tmp_path / "s.csv").write_text(f"#genome_build=GRCh37,,\r{rows},,,,,\r")
    ours = read_score(tmp_path / "s.csv")
    assert (ours.variants, ours.weights, ours.build) == (
        expected.variants,
        expected.weights,
        "GRCh37",
    )
