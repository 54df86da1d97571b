"""Dosages from each field and layout, on files that are written here byte by byte."""

import gzip
import struct
import zlib
from dataclasses import replace

import numpy as np
import pytest
from bgen import BgenWriter
from numpy.testing import assert_allclose

from memm._errors import MemmError
from memm._files import read_json
from memm.genetics.formats.genotypes._registry import find_genotypes, open_genotypes
from memm.genetics.grex._command import grex_command
from tests.genetics.builders import (
    TISSUES,
    Site,
    ids,
    predicted,
    read_tsv,
    run_stage,
    settings_for,
    write_genotypes,
    write_model,
    write_vcf_lines,
)

SITE = Site("rs1", 1, "A", "G", None)


def dosage_of(folder, *cells, fields, alt="G", chromosome="15", ending="vcf"):
    line = "\t".join([chromosome, "1", "rs1", "A", alt, ".", ".", ".", fields, *cells])
    genotypes = write_vcf_lines(folder / f"g.{ending}", ids(len(cells)), [line])
    model = write_model(folder / "m.db", [("G", replace(SITE, chromosome=chromosome), 1.0)])
    text = grex_command(genotypes, model, folder / "g.tsv")
    return read_tsv(folder / "g.tsv")["G"].tolist(), text


@pytest.mark.parametrize("ending", ["vcf", "bcf"])
@pytest.mark.parametrize(
    ("fields", "cells", "expected", "options"),
    [
        ("GP", ["0.1,0.2,0.7", "1,0,0", ".", "0,0,0"], [1.6, 0, 0.8, 0.8], {}),
        ("GT:GP", ["./.:0.1,0.2,0.7", "1/1:.", "0/1"], [1.6, 2, 1], {}),
        ("GT:GP", ["1/1:20,10.45757,0.457575"], [1.89], {}),  # Phred-scaled
        ("GT:HDS", ["1|0:0.9,0.3", "1|1:."], [1.2, 2], {}),
        ("GT:AP1:AP2", ["0|0:0.1,0.2:0,0.3"], [0.5], {"alt": "C,G"}),
        ("GT:DS:GP", ["0/0:0.4:1,0,0", "0/0:.:0.5,0.5,0"], [0.4, 0.5], {}),
        ("GP", ["0.1,0.1,0.1,0.2,0.2,0.3"], [1.0], {"alt": "C,G"}),
        ("GP", ["0.25,0.75", "0,0.5,0.5"], [1.5, 1.5], {"chromosome": "X"}),
        ("HDS", ["0.75", "0.5,0.25"], [1.5, 0.75], {"chromosome": "X"}),
    ],
)
def test_each_person_gets_the_best_field_that_they_have(
    tmp_path, ending, fields, cells, expected, options
):
    ours, text = dosage_of(tmp_path, *cells, fields=fields, ending=ending, **options)
    assert ours == pytest.approx(expected, abs=1e-5) and "Warning" not in text


def test_hard_calls_in_place_of_a_dosage_are_reported(tmp_path):
    ours, text = dosage_of(tmp_path, "0|2:0.1,0.9", fields="GT:HDS", alt="C,G")
    assert ours == [1] and "Hard calls were used at 1 multi-allelic" in text


@pytest.mark.parametrize(
    ("fields", "cell"), [("GP", "0.9,0.9,0.9"), ("GP", "0.5,0.2,0.2,0.1"), ("HDS", "2,0")]
)
def test_impossible_probabilities_are_refused(tmp_path, fields, cell):
    with pytest.raises(MemmError, match=f"15:1.*{fields} must"):
        dosage_of(tmp_path, cell, fields=fields, alt="G,C" if cell.count(",") == 3 else "G")


@pytest.mark.parametrize("packing", [bytes, gzip.compress])
def test_a_row_with_surplus_columns_is_refused(small, tmp_path, packing):
    lines = write_genotypes(tmp_path / "g.vcf", small.sites, small.people).read_text().splitlines()
    lines[-9] += "\t0/1"
    (tmp_path / "g.vcf").write_bytes(packing("\n".join([*lines, ""]).encode()))
    with pytest.raises(MemmError, match=r"31 columns of genotypes at 15:1510, but .* 30 people"):
        predicted(tmp_path / "g.vcf", small.model, tmp_path)


@pytest.mark.parametrize("indexed", [True, False])
@pytest.mark.parametrize("asked", [None, "15"])
def test_a_blank_bgen_chromosome_is_unknown(small, tmp_path, asked, indexed):
    sites = [
        replace(s, chromosome="", name=s.name if i % 2 else ".") for i, s in enumerate(small.sites)
    ]
    genotypes = write_genotypes(tmp_path / "g.bgen", sites, small.people)
    if not indexed:
        (tmp_path / "g.bgen.bgi").unlink()
    assert_allclose(predicted(genotypes, small.model, tmp_path, chromosome=asked)[0], small.truth)
    genetics = {"genotypes": genotypes, "models": small.model.parent, "chromosomes": [15, 16]}
    with pytest.raises(MemmError, match="name no chromosome, and is given for several"):
        run_stage(tmp_path, settings_for(genetics, ["Liver"]))


def decoded(path):
    with open_genotypes(find_genotypes(path)) as genotypes:
        (record,) = genotypes.records(None)
        return list(genotypes.dosages([(record, i) for i in range(1, len(record.alleles))]))


def test_bgen_1_1(tmp_path):
    probabilities = np.array([[0.25, 0.5, 0.25], [0, 0.125, 0.875], [0, 0, 0]])
    block = zlib.compress((probabilities * 32768).astype("<u2").tobytes())
    names = b"".join(struct.pack("<H", len(text)) + text for text in (b"v", b"rs1", b"15"))
    variant = struct.pack("<I", 3) + names + struct.pack("<IIcIcI", 9, 1, b"A", 1, b"G", len(block))
    header = struct.pack("<IIII4sI", 20, 20, 1, 3, b"bgen", 1 | 1 << 2)
    (tmp_path / "g.bgen").write_bytes(header + variant + block)
    (tmp_path / "g.sample").write_text("ID_1 ID_2\n0 0\na a\nb b\nc c\n")
    assert_allclose(decoded(tmp_path / "g.bgen"), [[1, 1.875, np.nan]])


@pytest.mark.parametrize(("compression", "bits"), [("zlib", 8), ("zstd", 16)])
@pytest.mark.parametrize(
    ("alleles", "probabilities", "options", "expected"),
    [
        ("AG", [[0.2, 0.2, 0.6], [1, 0, 0]], {}, [[1.4, 0]]),
        ("AG", [[0.2, 0.8, 0.6, 0.4], [1, 0, 0, 1]], {"phased": True}, [[1.2, 1]]),
        ("AG", [[0.2, 0.8, np.nan], [0, 1, 0]], {"ploidy": np.array([1, 2], np.uint8)}, [[1.6, 1]]),
        ("AGT", [[0, 0, 0, 0, 1, 0], [0, 0.2, 0, 0, 0, 0.8]], {}, [[1, 0.2], [1, 1.6]]),
    ],
    ids=["plain", "phased", "haploid", "multi-allelic"],
)
def test_bgen_layouts(tmp_path, compression, bits, alleles, probabilities, options, expected):
    with BgenWriter(str(tmp_path / "g.bgen"), 2, ["a", "b"], compression=compression) as writer:
        values = np.array(probabilities, float)
        writer.add_variant("", "rs1", "15", 9, list(alleles), values, bit_depth=bits, **options)
    assert_allclose(decoded(tmp_path / "g.bgen"), expected, atol=1e-6)


@pytest.mark.parametrize("imported", [False, True])
def test_the_withdrawn_are_never_stored(study, tmp_path, imported):
    (tmp_path / "w.csv").write_text(f"{study.people[7]}\n")
    study.truth[TISSUES[0]].rename_axis("IID").to_csv(tmp_path / f"{TISSUES[0]}.csv")
    genetics = {"expression": tmp_path / "{tissue}.csv"} if imported else study.genetics
    run_stage(
        tmp_path, settings_for(genetics, TISSUES[:1], withdrawals=[tmp_path / "w.csv"]), select=True
    )
    (stored,) = tmp_path.glob("intermediate/grex/*/*.parquet")
    assert [person.encode() in stored.read_bytes() for person in study.people[6:8]] == [True, False]
    assert read_json(tmp_path / "x.json")["flow"][1]["removed"] == 1
