"""Mixed genome builds and strands: the result is the same, or the loss is reported."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose

import memm
from memm._errors import MemmError
from memm._files import read_json, write_json
from memm.genetics._batches import batch_members, grex_sources
from memm.genetics._check import check
from memm.genetics.grex._command import grex_command
from memm.genetics.matching._coverage import LOSSES
from tests.genetics.builders import (
    TISSUES,
    flipped,
    ids,
    marginal_gwas,
    predicted,
    random_sites,
    random_weights,
    read_tsv,
    run_stage,
    settings_for,
    swapped,
    true_grex,
    write_genotypes,
    write_model,
    write_vcf_lines,
)

OFFSET, REVERSED = 5000, (3000, 4000)  # in the model's build, which lies OFFSET further on
GRCH37_LENGTH, GRCH38_LENGTH = 102531392, 101991189


def write_chain(path):
    """From the model's build to the file's: shifted, and with one stretch reversed."""
    (low, high), source, target = REVERSED, f"chr15 {GRCH38_LENGTH} +", f"chr15 {GRCH37_LENGTH}"
    start = GRCH37_LENGTH - OFFSET - high
    path.write_text(
        f"chain 9 {source} 0 {low} {target} + {OFFSET} {OFFSET + low} 1\n{low}\n\n"
        f"chain 9 {source} {low} {high} {target} - {start} {start + high - low} 2\n{high - low}\n\n"
        f"chain 9 {source} {high} 9000 {target} + {OFFSET + high} {OFFSET + 9000} "
        f"3\n{9000 - high}\n"
    )
    return path


def in_other_build(site):
    low, high = REVERSED
    if low < site.position <= high:
        return replace(flipped(site), position=OFFSET + low + high + 1 - site.position)
    return replace(site, position=site.position + OFFSET)


def mashr_like(seed, people=12):
    """30 genes of one to three weights; some variants are A/T or C/G, and some lack an rsid."""
    rng, sites = np.random.default_rng(seed), random_sites(90, people, seed)
    for number, site in enumerate(sites):
        site.position = 1000 + 50 * number + int(rng.integers(20))
        if rng.random() < 0.2:
            site.ref, site.alt = ("AT", "TA", "CG", "GC")[rng.integers(4)]
        if rng.random() < 0.1:
            site.name = f"chr15_{site.position}_{site.ref}_{site.alt}_b38"
    return sites, random_weights(sites, 30, seed, size=1 + seed % 3)


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    seed=st.integers(0, 2**16),
    ending=st.sampled_from(["bgen", "pgen", "bed", "vcf"]),
    moved=st.booleans(),
    chained=st.booleans(),
    id_style=st.sampled_from(["{s.name}", "{s.name}", ".", "15:{s.position}:{s.ref}:{s.alt}"]),
    order=st.sampled_from([lambda site: site, swapped]),
)
def test_a_cohort_however_encoded_gives_the_same_or_reports_the_gene(
    tmp_path_factory, seed, ending, moved, chained, id_style, order
):
    folder, (sites, weights) = tmp_path_factory.mktemp("builds"), mashr_like(seed)
    encoded = [order(in_other_build(site) if moved else site) for site in sites]
    encoded = [
        replace(s, name=id_style.format(s=s) if s.name[:2] == "rs" else ".") for s in encoded
    ]
    genotypes = write_genotypes(
        folder / f"g.{ending}", sorted(encoded, key=lambda s: s.position), ids(12)
    )
    arguments = genotypes, {"T": write_model(folder / "m.db", weights)}
    chain = write_chain(folder / "c.chain") if chained else None
    if moved and not chained and id_style != "{s.name}":
        with pytest.raises(MemmError, match=r"Set `chain` to hg38ToHg19"):
            memm.predict_expression(*arguments)
        return
    found, truth = memm.predict_expression(*arguments, chain=chain), true_grex(weights, ids(12))
    ours, qc = found.tissues["T"], found.qc.set_index("gene")
    wrong = [gene for gene in truth if gene not in ours or not np.allclose(ours[gene], truth[gene])]
    assert not wrong or (moved and not chained and found.warnings)
    assert (qc.loc[wrong, ["lost_to_build", "strand_unsure"]].sum(axis=1) > 0).all()


def test_a_gene_that_straddles_a_reversed_stretch_keeps_its_outer_variants_strand(tmp_path):
    sites, weights = mashr_like(128)
    moved = sorted(map(in_other_build, sites), key=lambda site: site.position)
    genotypes = write_genotypes(tmp_path / "g.bed", moved, ids(12))
    found = memm.predict_expression(genotypes, {"T": write_model(tmp_path / "m.db", weights)})
    gene = "ENSG15000000013.1"
    np.testing.assert_allclose(found.tissues["T"][gene], true_grex(weights, ids(12))[gene])


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(seed=st.integers(0, 2**16), moved=st.booleans(), chained=st.booleans(), named=st.booleans())
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_gwas_however_encoded_gives_the_same_or_reports_the_loss(
    tmp_path_factory, seed, moved, chained, named
):
    folder, (sites, weights) = tmp_path_factory.mktemp("gwas"), mashr_like(seed, 40)
    rng = np.random.default_rng(seed)
    outcome, model = rng.normal(size=40), write_model(folder / "m.db", weights)
    reference = write_genotypes(folder / "g.pgen", sites, ids(40))

    def z_scores(encoded, **options):
        marginal_gwas(encoded, outcome).sample(frac=1, random_state=0).to_csv(
            folder / "gwas.csv", index=False
        )
        twas = memm.run_summary_twas(folder / "gwas.csv", model, reference=reference, **options)
        return twas.tissues.set_index("gene")["statistic"].sort_index(), " ".join(twas.warnings)

    expected, _ = z_scores(sites)
    encoded = [in_other_build(site) if moved else site for site in sites]
    encoded = [swapped(site) if rng.random() < 0.5 else site for site in encoded]
    encoded = [s if s.name[:2] == "rs" and named else replace(s, name=".") for s in encoded]
    if moved and not chained and not named:
        with pytest.raises(MemmError, match=r"Set `twas\.chain`"):
            z_scores(encoded)
        return
    ours, warnings = z_scores(encoded, chain=write_chain(folder / "c.chain") if chained else None)
    if not (ours.index.equals(expected.index) and np.allclose(ours, expected)):
        assert moved and not chained and "Set `twas.chain`" in warnings


@pytest.fixture
def mixed(study, tmp_path):
    """Genotypes on another build, in which two of the third gene's variants have no rsid."""
    weights = random_weights(study.sites, 8)
    nameless = [site for gene, site, _ in weights if gene == study.genes[2]][:2]
    for site in nameless:
        site.name = f"chr15_{site.position}_{site.ref}_{site.alt}_b38"
    write_model(tmp_path / f"models/mashr_{TISSUES[0]}.db", weights)
    moved = [
        in_other_build(replace(s, name=s.name if s.name[:2] == "rs" else ".")) for s in study.sites
    ]
    write_genotypes(study.genetics["genotypes"], moved, study.people)
    return settings_for(study.genetics, TISSUES[:1], genes={"list": ["G2"]})


def test_a_loss_to_the_build_is_named_by_the_check_and_for_the_report(study, mixed, tmp_path):
    run_stage(tmp_path, mixed, select=True)
    tissue, selected = read_json(tmp_path / "x.json")["warnings"]
    for text in (tissue, check(mixed).notes[-1]):
        assert re.search(r"2 of 32 weights.*GRCh38.*\(1\): G2 \(\d+%.*`chain` to hg38ToHg19", text)
    assert "entered the model" in selected and "G2" in selected
    assert read_tsv(tmp_path / "qc.tsv")["lost_to_build"].tolist() == [0, 0, 2, 0, 0, 0, 0, 0]
    mixed["genetics"]["chain"] = str(write_chain(tmp_path / "c.chain"))
    run_stage(tmp_path, mixed, select=True)
    notes = read_json(tmp_path / "x.json")
    assert not notes["warnings"] and "lifted from GRCh38 to GRCh37" in notes["methods"]


def as_released(folder, settings):
    """Give the stored batch the record and footer that version 0.1.0 wrote."""
    ((path, _),) = grex_sources(settings, "a")
    ((label, member),) = batch_members(settings, "15", Path(path).stem).items()
    stored = pq.ParquetFile(path)
    footer = dict(stored.metadata.metadata)
    contents = json.loads(footer[b"memm"])
    del contents["builds"]
    for row in contents["qc"][label]:
        for key in LOSSES:
            del row[key]
    old = Path(path).with_stem("01d")
    table = stored.read().replace_schema_metadata(footer | {b"memm": json.dumps(contents)})
    pq.write_table(table, old, row_group_size=stored.metadata.row_group(0).num_rows)
    write_json(
        {"format_version": 1, "fingerprints": {label: member.released_fingerprint}},
        old.with_suffix(".json"),
    )
    Path(path).with_suffix(".json").unlink()
    Path(path).unlink()
    return str(old)


def test_released_grex_is_kept_and_still_reports_its_loss(mixed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_stage(tmp_path, mixed)
    before = (tmp_path / "qc.tsv").read_text()
    assert as_released(tmp_path, mixed) == grex_sources(mixed, "a")[0][0]
    run_stage(tmp_path, mixed)
    assert (tmp_path / "qc.tsv").read_text() == before
    assert "hg38ToHg19" in read_json(tmp_path / "genes.json")["warnings"][0]


@pytest.mark.parametrize("fault", ["strand", "probabilities"])
def test_released_grex_that_may_be_wrong_is_computed_again(study, tmp_path, monkeypatch, fault):
    monkeypatch.chdir(tmp_path)
    first, second = study.sites[:2]
    if fault == "strand":
        second.ref, second.alt = "A", "T"
    write_model(tmp_path / "models/mashr_T.db", [("G", first, 1.0), ("G", second, 1.0)])
    in_file = [flipped(first) if fault == "strand" else first, second]
    vcf = write_genotypes(tmp_path / "g.vcf", in_file, study.people)
    if fault == "probabilities":
        vcf.write_text(vcf.read_text().replace("ID=DS,", "ID=GP,"))
    settings = settings_for(study.genetics | {"genotypes": vcf}, ["T"])
    run_stage(tmp_path, settings)
    assert as_released(tmp_path, settings) != grex_sources(settings, "a")[0][0]


def test_a_palindromic_variant_follows_its_reversed_stretch(tmp_path):
    sites = random_sites(300, 12)
    for number, site in enumerate(sites):
        site.position = 4100 + 10 * number if number > 2 else 3100 + 100 * number
    sites[2].ref, sites[2].alt, sites[3].ref, sites[3].alt = "CGCG"
    weights = random_weights(sites, 100, size=3)
    genotypes = write_genotypes(tmp_path / "g.pgen", list(map(in_other_build, sites)), ids(12))
    grex, qc = predicted(genotypes, write_model(tmp_path / "m.db", weights), tmp_path)
    assert_allclose(grex, true_grex(weights, ids(12)))
    assert qc["strand_inferred"].sum() == 1 and not qc["strand_unsure"].any()


def test_a_file_wholly_on_the_other_strand_is_complemented(tmp_path):
    sites, weights = mashr_like(2)
    genotypes = write_genotypes(tmp_path / "g.pgen", list(map(flipped, sites)), ids(12))
    grex, _ = predicted(genotypes, write_model(tmp_path / "m.db", weights), tmp_path)
    assert_allclose(grex, true_grex(weights, ids(12)))


def test_scattered_flips_put_every_palindromic_variant_in_doubt(tmp_path):
    sites, weights = mashr_like(2)
    in_file = [flipped(site) if number % 4 == 0 else site for number, site in enumerate(sites)]
    genotypes = write_genotypes(tmp_path / "g.pgen", in_file, ids(12))
    text = grex_command(genotypes, write_model(tmp_path / "m.db", weights), tmp_path / "g.tsv")
    qc = read_tsv(tmp_path / "g.qc.tsv")
    assert qc["strand_unsure"].equals(qc["palindromic"]) and "`palindromic` to drop" in text


def test_advice_never_names_the_setting_at_fault(small, tmp_path):
    chain, nameless = write_chain(tmp_path / "c.chain"), [replace(s, name=".") for s in small.sites]
    genotypes = write_genotypes(tmp_path / "g.pgen", nameless, small.people)
    assert "Leave `chain` out" in grex_command(
        genotypes, small.model, tmp_path / "g.tsv", chain=chain
    )
    assert_allclose(read_tsv(tmp_path / "g.tsv", "id"), small.truth)
    write_genotypes(
        genotypes, [replace(s, position=s.position + 3) for s in nameless], small.people
    )
    with pytest.raises(MemmError, match="given, from GRCh38 to GRCh37, does not lead") as error:
        predicted(genotypes, small.model, tmp_path, chain=chain)
    assert "Set `chain`" not in str(error.value)


def test_a_declared_build_is_named(small, tmp_path):
    lines = [
        f"15\t{s.position + 7}\t{s.name}\t{s.ref}\t{s.alt}\t.\t.\t.\tGT\t0/1" for s in small.sites
    ]
    genotypes = write_vcf_lines(tmp_path / "g.vcf", ["a"], lines, length=GRCH37_LENGTH)
    assert "on GRCh38 and the data on GRCh37." in grex_command(
        genotypes, small.model, tmp_path / "g.tsv"
    )


def test_chromosome_files_are_found_padded_and_never_skipped_in_silence(tmp_path):
    weights = []
    for name in ("1", "9", "10"):
        sites = random_sites(8, 5, chromosome=name)
        weights += random_weights(sites, 2)
        write_genotypes(tmp_path / f"chr{name:0>2}.vcf", sites, ids(5))
    model, pattern, out = (
        write_model(tmp_path / "m.db", weights),
        tmp_path / "chr{chromosome}.vcf",
        tmp_path / "g.tsv",
    )
    assert "Warning" not in grex_command(pattern, model, out)
    assert_allclose(read_tsv(out, "id"), true_grex(weights, ids(5)))
    alone = grex_command(tmp_path / "chr10.vcf", model, out)
    assert "Warning" not in alone and "8 of 8 weights" in alone and "chromosomes 1, 9" in alone
    (tmp_path / "chr09.vcf").unlink()
    assert "Warning: m: no genotype file was found for chromosomes 9," in grex_command(
        pattern, model, out
    )
    assert list(read_tsv(tmp_path / "g.qc.tsv")["status"]).count("not predicted") == 2
