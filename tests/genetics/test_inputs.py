"""Genotype files and models: what is accepted, what is refused, and that they are left alone."""

import gzip
import shutil
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace

import numpy as np
import pgenlib
import pytest
from numpy.testing import assert_allclose

from memm._errors import MemmError
from memm._tables import read_people_numbers
from memm.genetics._plan import model_inputs
from memm.genetics.formats.weights._find import find_model
from memm.genetics.grex._command import grex_command
from tests.genetics.builders import (
    Site,
    ids,
    predicted,
    random_sites,
    random_weights,
    true_grex,
    write_genotypes,
    write_model,
)

ENDINGS = ["bgen", "pgen", "bed", "vcf", "vcf.gz", "bcf"]


def write_sample(path, people):
    path.write_text("ID_1 ID_2 missing sex\n0 0 0 D\n" + "".join(f"{i} {i} 0 1\n" for i in people))


@pytest.mark.parametrize("ending", [*ENDINGS, "unindexed.bgen"])
def test_nothing_is_written_beside_the_inputs(small, tmp_path, ending):
    genotypes = write_genotypes(tmp_path / f"my data?#/g.{ending}", small.sites, small.people)
    model = shutil.copy(small.model, genotypes.parent)
    if ending == "unindexed.bgen":
        genotypes.with_suffix(".bgen.bgi").unlink()
    for database in [model, *genotypes.parent.glob("*.bgi")]:
        with closing(sqlite3.connect(database)) as connection:
            connection.execute("PRAGMA journal_mode=WAL")  # even reading these makes side files

    def state():
        return {p: p.stat().st_mtime_ns for p in (genotypes.parent, *genotypes.parent.iterdir())}

    before = state()
    assert_allclose(predicted(genotypes, model, tmp_path)[0], small.truth)
    assert state() == before


@pytest.mark.parametrize("share", [0, 0.5, 0.99])
@pytest.mark.parametrize("ending", [*ENDINGS, "plain.vcf.gz"])
def test_a_truncated_file_is_refused(small, tmp_path, ending, share):
    genotypes = write_genotypes(tmp_path / f"g.{ending}", small.sites, small.people)
    content = genotypes.read_bytes()
    if ending == "plain.vcf.gz":
        content = gzip.compress(gzip.decompress(content))
    genotypes.write_bytes(content[: int(share * len(content))])
    with pytest.raises(MemmError, match=rf"g\.{ending}: is truncated"):
        predicted(genotypes, small.model, tmp_path)


def test_a_stale_bgen_index_is_ignored(small, tmp_path):
    genotypes = write_genotypes(tmp_path / "g.bgen", small.sites, small.people)
    write_genotypes(tmp_path / "old.bgen", small.sites[5:], small.people)
    (tmp_path / "old.bgen.bgi").replace(tmp_path / "g.bgen.bgi")
    assert_allclose(predicted(genotypes, small.model, tmp_path)[0], small.truth)


def test_sample_file_names_people_and_negative_ids_go_after_reading(small, tmp_path):
    small.sites[0].calls[:] = [2, np.nan, *[0] * 28]
    weights = [*small.weights, ("G", small.sites[0], 1.0)]
    genotypes = write_genotypes(tmp_path / "c15.bgen", small.sites, [f"s{i}" for i in range(30)])
    write_sample(tmp_path / "c15_s30.sample", ["-1", "007", *small.people[2:]])
    text = grex_command(genotypes, write_model(small.model, weights), tmp_path / "g.tsv")
    grex, _ = predicted(genotypes, small.model, tmp_path)
    kept = [(gene, replace(site, calls=site.calls[1:]), weight) for gene, site, weight in weights]
    assert list(grex.index) == ["007", *small.people[2:]]
    assert_allclose(grex, true_grex(kept, grex.index))
    assert "1 people with negative IDs" in text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda people: people[1:], r"lists 29 people, but g\.bgen holds 30"),
        (lambda people: people[::-1], "in another order"),
        (lambda people: ["-1", *people[:0:-1]], "in another order"),
        (lambda people: [*people[:-1], people[0]], "repeats 1 individual IDs"),
    ],
)
def test_a_wrong_sample_file_is_refused(small, tmp_path, change, message):
    genotypes = write_genotypes(tmp_path / "g.bgen", small.sites, small.people)
    write_sample(tmp_path / "g.sample", change(small.people))
    with pytest.raises(MemmError, match=message):
        predicted(genotypes, small.model, tmp_path)


@pytest.mark.parametrize(
    ("ending", "companion"), [("pgen", "psam"), ("pgen", "pvar"), ("bed", "bim"), ("bed", "fam")]
)
def test_a_short_plink_companion_is_refused(small, tmp_path, ending, companion):
    genotypes = write_genotypes(tmp_path / f"g.{ending}", small.sites, small.people)
    path = genotypes.with_suffix(f".{companion}")
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
    with pytest.raises(MemmError, match=rf"does not hold.*g\.{companion}"):
        predicted(genotypes, small.model, tmp_path)


def test_pgen_dosages_and_multiallelic_calls(tmp_path):
    with pgenlib.PgenWriter(
        bytes(tmp_path / "g.pgen"), 3, 2, allele_ct_limit=3, dosage_present=True
    ) as writer:
        writer.append_dosages(np.array([0.25, 1.5, -9], np.float32))
        writer.append_alleles(np.array([0, 2, 1, 1, 2, 2], np.int32), allele_ct=3)
    (tmp_path / "g.pvar").write_text(
        "#CHROM\tPOS\tID\tREF\tALT\n15\t1\trs1\tA\tG\n15\t2\trs2\tA\tC,G\n"
    )
    (tmp_path / "g.psam").write_text("#FID\tIID\n0\ta\n0\tb\n0\tc\n")
    weights = [(f"G{i}", Site(f"rs{i}", i, "A", "G", None), 1.0) for i in (1, 2)]
    grex, _ = predicted(tmp_path / "g", write_model(tmp_path / "m.db", weights), tmp_path)
    assert_allclose(grex.T, [[0.25, 1.5, 0.875], [1, 0, 2]])


@pytest.mark.parametrize("positions", [True, False])
def test_files_per_chromosome_are_joined_by_id(tmp_path, positions):
    people, weights = ids(20), []
    for chromosome, rows in (("4", slice(None)), ("15", slice(None, 0, -1))):
        sites = random_sites(12, 20, int(chromosome), chromosome)
        weights += [*random_weights(sites, 2), ("both", sites[0], 0.5)]
        in_file = [replace(site, calls=site.calls[rows]) for site in sites]
        write_genotypes(tmp_path / f"c{chromosome}.bgen", in_file, people[rows])
    model = write_model(tmp_path / "m.db", weights, positions)
    grex, qc = predicted(tmp_path / "c{chromosome}.bgen", model, tmp_path)
    assert list(grex.index) == people[1:]
    assert_allclose(grex, true_grex(weights, people)[1:])
    assert (qc["missing"] == 0).all()


def test_little_memory_changes_nothing(small, tmp_path, monkeypatch):
    weights = [(f"G{i % 7}", site, i - 9.5) for i, site in enumerate(small.sites)]
    monkeypatch.setattr("memm.genetics.grex._sums._SUM_BYTES", 2 * 8 * len(small.people))
    genotypes = write_genotypes(tmp_path / "g.vcf", small.sites, small.people)
    grex, _ = predicted(genotypes, write_model(small.model, weights), tmp_path)
    assert_allclose(grex, true_grex(weights, small.people))


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        (None, "not a database"),
        ("DROP TABLE weights", "no table `weights`"),
        ("ALTER TABLE weights DROP COLUMN eff_allele", "lacks eff_allele"),
        ("UPDATE weights SET weight = NULL", "the weight of rs"),
        ("DELETE FROM weights", "holds no weight"),
    ],
)
def test_a_database_that_is_not_predictdb_is_refused(small, tmp_path, sql, message):
    if sql:
        with closing(sqlite3.connect(small.model)) as database, database:
            database.execute(sql)
    else:
        small.model.write_text("gene\tweight\n" * 20)
    with pytest.raises(MemmError, match=rf"mashr_Liver\.db: is not a usable PredictDB.*{message}"):
        predicted(
            write_genotypes(tmp_path / "g.pgen", small.sites, small.people), small.model, tmp_path
        )


@pytest.mark.parametrize(
    "name",
    [
        "TW_{}_0.5.db",
        "gtex_v7_{}_imputed_europeans_tw_0.5_signif.db",
        "en_{}.db",
        "mashr_{}.db",
        "{}.db",
    ],
)
def test_models_are_found_by_tissue(tmp_path, name):
    for tissue in ("Brain_Cortex", "Kidney_Cortex", "Brain_Spinal_cord_cervical_c-1"):
        (tmp_path / name.format(tissue)).touch()
    assert find_model(tmp_path, "brain cortex").name == name.format("Brain_Cortex")
    with pytest.raises(MemmError, match=r"Did you mean Brain_Cortex or Kidney_Cortex\?"):
        find_model(tmp_path, "Cortex")
    with pytest.raises(MemmError, match="Did you mean Brain_Spinal_cord_cervical_c-1"):
        find_model(tmp_path, "Brain_Spinal_chord_cervical")


def test_two_models_of_a_tissue_need_a_choice(tmp_path):
    for name in ("en_Liver.db", "mashr_Liver.db"):
        (tmp_path / name).touch()
    with pytest.raises(MemmError, match="several models of Liver"):
        find_model(tmp_path, "Liver")
    assert find_model(tmp_path, "mashr_Liver").name == "mashr_Liver.db"


def test_one_model_cannot_count_as_two_tissues(small):
    with pytest.raises(MemmError, match=r"mashr_Liver\.db: is named by two"):
        model_inputs({"models": small.model.parent}, {"tissues": ["Liver", "mashr_Liver"]})


def test_the_command_never_overwrites_an_input(small, tmp_path):
    genotypes = write_genotypes(tmp_path / "g.pgen", small.sites, small.people)
    with pytest.raises(MemmError, match="one of the inputs"):
        grex_command(genotypes, small.model, tmp_path / "g.psam")


@pytest.mark.parametrize("first", ["007", "=1+1"])
@pytest.mark.parametrize("name", ["g.tsv", "g.tsv.gz", "g.parquet"])
def test_the_command_writes_each_kind_of_table(small, tmp_path, name, first):
    people = [first, *small.people[1:]]
    grex_command(
        write_genotypes(tmp_path / "g.pgen", small.sites, people), small.model, tmp_path / name
    )
    table = read_people_numbers(tmp_path / name)
    assert list(table.index) == people
    assert_allclose(table, small.truth, rtol=0, atol=1e-14)
    assert name != "g.tsv" or "\n=" not in (tmp_path / name).read_text()


@pytest.mark.skipif(not shutil.which("bcftools"), reason="indexing a VCF takes bcftools")
@pytest.mark.parametrize("chromosome", [None, "15"])
@pytest.mark.parametrize("ending", ["vcf.gz", "bcf"])
def test_an_index_finds_records_that_share_a_place(small, tmp_path, ending, chromosome):
    sites = random_sites(5, 30, chromosome="4")
    for number, site in enumerate(small.sites):
        site.position += 20_000 * (number // 3)
        deletion = Site(".", site.position - 1, "ATTT", "A", 0 * site.calls)
        sites += [deletion, replace(site, alt=site.ref + "C", calls=0 * site.calls), site]
    genotypes = write_genotypes(tmp_path / f"g.{ending}", sites, small.people)
    subprocess.run(["bcftools", "index", genotypes], check=True)
    model = write_model(small.model, small.weights)
    assert_allclose(predicted(genotypes, model, tmp_path, chromosome=chromosome)[0], small.truth)
