"""However a file spells, orders or orients its variants, the expression is the same."""

import gzip
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose

from memm._errors import MemmError
from memm.genetics.grex._command import grex_command
from tests.genetics.builders import (
    Site,
    flipped,
    ids,
    predicted,
    random_sites,
    random_weights,
    swapped,
    true_grex,
    write_genotypes,
    write_model,
    write_vcf_lines,
)

ID_STYLES = [
    "{s.name}",
    ".",
    "15:{s.position}:{s.ref}:{s.alt}",
    "chr15_{s.position}_{s.ref}_{s.alt}_b38",
]
CALLS = np.array([0.0, 1, 2, 2])


def assert_grex(grex, truth):
    assert set(grex) == set(truth) and set(grex.index) == set(truth.index)
    assert_allclose(grex.loc[truth.index, truth.columns], truth, rtol=0, atol=1e-9)


def check_disguises(folder, ending, count, seed, chromosome):
    rng, people = np.random.default_rng(seed), np.array(ids(13))
    sites = random_sites(count, len(people), seed)
    for site in sites[::7]:
        site.alt = site.ref + "TG"
    for site in sites[::3]:
        site.calls[rng.integers(len(people))] = np.nan
    weights = random_weights(sites, count // 6, seed)
    order, disguised = rng.permutation(len(people)), []
    for site in rng.permutation(sites):
        site = swapped(site) if rng.random() < 0.5 else site
        site = flipped(site) if rng.random() < 0.5 and len(site.ref + site.alt) == 2 else site
        name = rng.choice(ID_STYLES).format(s=site)
        site = replace(site, name=name, chromosome=chromosome, calls=site.calls[order])
        lower = replace(site, ref=site.ref.lower(), alt=site.alt.lower())
        disguised.append(lower if rng.random() < 0.2 else site)
    genotypes = write_genotypes(folder / f"g.{ending}", disguised, people[order].tolist())
    grex, qc = predicted(genotypes, write_model(folder / "m.db", weights), folder)
    assert_grex(grex, true_grex(weights, people))
    assert (qc["missing"] == 0).all()


@settings(max_examples=30, deadline=None, derandomize=True, database=None)
@given(
    ending=st.sampled_from(["bgen", "pgen", "bed", "vcf", "vcf.gz", "bcf"]),
    count=st.integers(6, 60),
    seed=st.integers(0, 2**32),
    chromosome=st.sampled_from(["15", "chr15"]),
)
def test_swapping_flipping_renaming_and_reordering_change_nothing(
    tmp_path_factory, ending, count, seed, chromosome
):
    check_disguises(tmp_path_factory.mktemp("property"), ending, count, seed, chromosome)


@pytest.mark.parametrize("indexed", [True, False])
def test_the_same_holds_in_a_long_bgen(tmp_path, indexed, monkeypatch):
    if not indexed:
        monkeypatch.setattr(
            "memm.genetics.formats.genotypes._bgen.Bgen._index_serves", lambda _: False
        )
    check_disguises(tmp_path, "bgen", 1500, 1, "015")


def one_gene(folder, model_sites, file_sites, **options):
    model = write_model(folder / "m.db", [("G", site, 1.0) for site in model_sites])
    grex, qc = predicted(
        write_genotypes(folder / "g.pgen", file_sites, ids(4)), model, folder, **options
    )
    return grex["G"].tolist(), qc.loc["G"]


def test_qc_counts_each_kind_of_match(tmp_path):
    sites = [Site(f"rs{i}", 10 + i, "A", "G", CALLS) for i in range(6)]
    sites.append(Site("rs6", 16, "C", "G", CALLS))
    in_file = [
        replace(sites[0], name="."),
        swapped(sites[1]),
        flipped(sites[2]),
        swapped(flipped(sites[3])),
    ]
    grex, qc = one_gene(tmp_path, sites, [*in_file, replace(sites[4], alt="T"), sites[6]])
    assert grex == list(5 * CALLS)
    expected = {"variants_in_model": 7, "matched": 5, "missing": 2, "swapped": 2, "flipped": 2}
    expected |= {"by_position": 1, "palindromic": 1, "wrong_alleles": 1, "weight_covered": 5 / 7}
    assert qc[list(expected)].to_dict() == pytest.approx(expected)


def test_palindromic_variants_are_trusted_or_dropped(tmp_path):
    sites = [Site("rs1", 1, "A", "T", CALLS), Site("rs2", 2, "A", "G", CALLS[::-1])]
    in_file = [swapped(sites[0]), sites[1]]
    assert one_gene(tmp_path, sites, in_file)[0] == list(CALLS + CALLS[::-1])
    assert one_gene(tmp_path, sites, in_file, palindromic="drop")[0] == list(CALLS[::-1])


def test_a_repeated_rsid_counts_once_and_prefers_the_model_strand(tmp_path):
    site = Site("rs1", 1, "A", "G", CALLS)
    decoys = [Site("rs1", 1, "A", "C", 0 * CALLS), Site("rs1", 1, "T", "C", 0 * CALLS)]
    assert one_gene(tmp_path, [site], [*decoys, site, site])[0] == list(CALLS)


@pytest.mark.parametrize("turn", [lambda site: site, swapped], ids=["ref-first", "ref-last"])
def test_an_insertion_is_told_from_the_deletion_at_its_place(tmp_path, turn):
    snp, insertion = Site("rs1", 1, "A", "G", 0 * CALLS), Site("rs2", 2, "A", "AT", CALLS)
    in_file = [snp, Site(".", 2, "AT", "A", 0 * CALLS), replace(insertion, name=".")]
    assert one_gene(tmp_path, [snp, insertion], list(map(turn, in_file)))[0] == list(CALLS)


@pytest.mark.parametrize("ending", ["vcf", "bcf"])
def test_multiallelic_sites_and_dosages(tmp_path, ending):
    lines = [
        "15\t1\trs1;rs9\tA\tC,G\t.\t.\t.\tGT\t0/2\t2/2\t1/2\t./.",
        "15\t2\t.\tAT\tA,GT\t.\t.\t.\tGT\t0/2\t1/1\t2\t0/0",
        "15\t3\trs3\tA\tC,G\t.\t.\t.\tGT:DS\t0/0:0.5,0.25\t0/0:0,1.75\t./.:.\t0/0:0,1",
        "15\t4\trs4\tA\tG\t.\t.\t.\tGT:DS\t0/0\t0/1:.\t1/1\t0/1",
    ]
    sites = [Site(f"rs{i}", i, "A", "G", CALLS) for i in (1, 2, 3, 4)]
    model = write_model(tmp_path / "m.db", [(site.name, site, 1.0) for site in sites])
    grex, _ = predicted(write_vcf_lines(tmp_path / f"g.{ending}", ids(4), lines), model, tmp_path)
    assert_allclose(grex.T, [[1, 2, 1, 4 / 3], [1, 0, 2, 0], [0.25, 1.75, 1, 1], [0, 1, 2, 1]])


@pytest.mark.parametrize("ending", ["vcf", "bcf"])
def test_a_person_without_a_dosage_keeps_their_call(tmp_path, ending):
    lines = ["15\t1\trs1\tA\tG\t.\t.\t.\tGT:DS\t0/0:-0.001\t0/1:.\t1/1\t./.:1.5"]
    model = write_model(tmp_path / "m.db", [("G", Site("rs1", 1, "A", "G", CALLS), 1.0)])
    grex, _ = predicted(write_vcf_lines(tmp_path / f"g.{ending}", ids(4), lines), model, tmp_path)
    assert_allclose(grex["G"], [-0.001, 1, 2, 1.5], atol=1e-7)


def test_two_other_alternatives_are_not_taken_for_a_strand_flip(tmp_path):
    calls = "\t.\t.\t.\tGT\t0/0\t0/1\t1/2\t2/2"
    lines = [f"15\t1\trs1\tA\tC,T{calls}", f"15\t2\trs2\tT\tA,C{calls}"]
    weights = [(f"G{i}", Site(f"rs{i}", i, "A", "G", CALLS), 1.0) for i in (1, 2)]
    genotypes = write_vcf_lines(tmp_path / "g.vcf", ids(4), lines)
    grex, qc = predicted(genotypes, write_model(tmp_path / "m.db", weights), tmp_path)
    assert grex.to_dict("list") == {"G2": [0, 0, 1, 2]}
    assert qc["wrong_alleles"]["G1"] == 1


@pytest.mark.parametrize(("name", "doubtful"), [(".", True), ("rs2", False)])
def test_an_indel_that_may_be_the_reverse_one_is_reported(tmp_path, name, doubtful):
    snp, insertion = Site("rs1", 1, "A", "G", CALLS), Site("rs2", 2, "A", "AT", CALLS)
    model = write_model(tmp_path / "m.db", [("G", snp, 1.0), ("G", insertion, 1.0)])
    in_file = [snp, replace(swapped(insertion), name=name)]
    genotypes = write_genotypes(tmp_path / "g.pgen", in_file, ids(4))
    assert ("1 indels" in grex_command(genotypes, model, tmp_path / "g.tsv")) == doubtful


@pytest.mark.parametrize(("shift", "misleads"), [(-500, False), (500, True)])
def test_a_chain_in_the_wrong_direction_is_reported(small, tmp_path, shift, misleads):
    chain = tmp_path / "c.chain"
    chain.write_text(
        f"chain 9 chr15 9000 + 500 5500 chr15 9000 + {500 + shift} {5500 + shift} 1\n5000\n"
    )
    model = write_model(tmp_path / "b38.db", small.weights, shift=500)
    genotypes = write_genotypes(tmp_path / "g.pgen", small.sites, small.people)
    text = grex_command(genotypes, model, tmp_path / "g.tsv", chain=chain)
    assert ("does not lead to these positions" in text) == misleads


def test_a_gene_without_a_called_variant_is_missing_rather_than_zero(small, tmp_path):
    sites = [replace(site, calls=site.calls * np.nan) for site in small.sites[:6]] + small.sites[
        12:
    ]
    grex, qc = predicted(
        write_genotypes(tmp_path / "g.bed", sites, small.people), small.model, tmp_path
    )
    assert_grex(grex, small.truth.iloc[:, 2:])
    assert list(qc["status"][small.truth.columns[:3]]) == ["not predicted"] * 2 + ["predicted"]


def test_positions_are_not_used_once_rsids_show_another_build(small, tmp_path):
    model = write_model(tmp_path / "b38.db", small.weights, shift=10)
    gene, absent, _ = small.weights[0]
    impostor = Site(".", absent.position + 10, absent.ref, absent.alt, absent.calls)
    sites = [impostor if site is absent else site for site in small.sites]
    _, qc = predicted(write_genotypes(tmp_path / "g.pgen", sites, small.people), model, tmp_path)
    assert qc["missing"].sum() == qc["missing"][gene] == 1


@pytest.mark.parametrize("shift", [3, 10, 292342], ids=["between", "chance-hits", "far"])
def test_another_build_without_rsids_stops_and_says_so(small, tmp_path, shift):
    sites = [replace(site, name=".") for site in small.sites]
    genotypes = write_genotypes(tmp_path / "g.pgen", sites, small.people)
    with pytest.raises(MemmError, match=r"genome builds probably differ.*chain"):
        predicted(genotypes, write_model(tmp_path / "b38.db", small.weights, shift=shift), tmp_path)
    assert not (tmp_path / "out").exists()


def test_a_model_without_positions_blames_the_id_style(small, tmp_path):
    sites = [replace(site, name=f"15:{site.position}") for site in small.sites]
    model = write_model(tmp_path / "v6.db", small.weights, positions=False)
    with pytest.raises(MemmError, match=r"0 of 40 variants.*id styles must agree.*15:1000"):
        predicted(write_genotypes(tmp_path / "g.pgen", sites, small.people), model, tmp_path)


def test_liftover_follows_a_gap_and_a_reversed_stretch(tmp_path):
    chain = (
        "chain 9 chr15 1000 + 0 100 chr15 2000 + 500 610 1\n50 0 10\n50\n\n"
        "chain 9 chr15 1000 + 200 300 chr15 2000 - 1000 1100 2\n100\n\n"
    )
    (tmp_path / "c.chain.gz").write_bytes(gzip.compress(chain.encode()))
    model_sites = [Site("rs1", 50, "A", "G", CALLS), Site("rs2", 51, "C", "T", CALLS)]
    model_sites += [Site("rs3", 201, "A", "T", CALLS), Site("rs4", 150, "A", "G", CALLS)]
    lifted = [(550, "A", "G"), (561, "C", "T"), (1000, "T", "A"), (150, "A", "G")]
    in_file = [Site(".", *site, CALLS) for site in lifted]
    grex, qc = one_gene(tmp_path, model_sites, in_file, chain=tmp_path / "c.chain.gz")
    assert (grex, qc["missing"]) == (list(3 * CALLS), 1)
    with pytest.raises(MemmError, match="chain"):
        one_gene(tmp_path, model_sites, in_file, chain=tmp_path / "g.pvar")


def test_a_forced_way_of_matching_that_fails_suggests_the_other(small, tmp_path):
    genotypes = write_genotypes(tmp_path / "g.pgen", small.sites, small.people)
    shifted = write_model(tmp_path / "b38.db", small.weights, shift=3)
    with pytest.raises(MemmError, match=r"builds probably differ.*`match_by` to auto"):
        predicted(genotypes, shifted, tmp_path, match_by="position")
    write_genotypes(genotypes, [replace(site, name=".") for site in small.sites], small.people)
    with pytest.raises(MemmError, match=r"id styles differ.*`match_by` to auto"):
        predicted(genotypes, small.model, tmp_path, match_by="id")
