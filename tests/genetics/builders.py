"""Small genetic inputs in the real formats, and the stage's steps without Snakemake."""

import sqlite3
from contextlib import chdir, closing
from dataclasses import dataclass, replace
from pathlib import Path

import cyvcf2
import numpy as np
import pandas as pd
import pgenlib
from bgen import BgenWriter
from scipy import stats

from memm._files import write_json
from memm.genetics import _batches, _plan
from memm.genetics.exposures._build import build_exposures
from memm.genetics.grex._command import grex_command
from memm.genetics.grex._genes import describe_genes
from memm.genetics.grex._import import import_expression
from memm.genetics.grex._predict import predict_batch
from memm.genetics.twas._run import write_twas

TISSUES = [f"Brain_{name}_basal_ganglia" for name in ("Nucleus_accumbens", "Caudate", "Putamen")]
PAIRS = [("A", "G"), ("C", "T"), ("A", "C"), ("G", "T"), ("T", "C"), ("G", "A")]


@dataclass
class Site:
    name: str
    position: int
    ref: str
    alt: str
    calls: np.ndarray  # copies of alt; NaN if missing
    chromosome: str = "15"


def random_sites(count, people, seed=0, chromosome="15"):
    rng = np.random.default_rng(seed)
    return [
        Site(
            f"rs{chromosome}0{i}",
            1000 + 10 * i,
            *PAIRS[rng.integers(len(PAIRS))],
            rng.binomial(2, rng.uniform(0.2, 0.8), people).astype(float),
            chromosome,
        )
        for i in range(count)
    ]


def swapped(site):
    return replace(site, ref=site.alt, alt=site.ref, calls=2 - site.calls)


def flipped(site):
    other_strand = str.maketrans("ACGT", "TGCA")
    return replace(site, ref=site.ref.translate(other_strand), alt=site.alt.translate(other_strand))


def ids(count):
    return [str(1000001 + i) for i in range(count)]


def random_weights(sites, genes, seed=0, size=4):
    """Rows of (gene, site, weight), each gene drawing on its own stretch of the sites."""
    rng = np.random.default_rng(seed)
    return [
        (f"ENSG{int(sites[0].chromosome):02}{gene:09}.1", sites[index], float(rng.normal()))
        for gene, stretch in enumerate(np.array_split(np.arange(len(sites)), genes))
        for index in rng.choice(stretch, min(size, len(stretch)), replace=False)
    ]


def true_grex(weights, people):
    grex = {}
    for gene, site, weight in weights:
        filled = np.where(np.isnan(site.calls), np.nanmean(site.calls), site.calls)
        grex[gene] = grex.get(gene, 0) + weight * filled
    return pd.DataFrame(grex, index=people)


def write_model(path, weights, positions=True, shift=0, phi=None):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).unlink(missing_ok=True)
    table = pd.DataFrame(
        [
            (
                gene,
                s.name,
                f"chr{s.chromosome}_{s.position + shift}_{s.ref}_{s.alt}_b38",
                s.ref,
                s.alt,
                w,
            )
            for gene, s, w in weights
        ],
        columns=["gene", "rsid", "varID", "ref_allele", "eff_allele", "weight"],
    )
    genes = table["gene"].unique()
    extra = pd.DataFrame({"gene": genes, "genename": [f"G{i}" for i in range(len(genes))]})
    if phi is not None:
        extra["phi"] = phi
    with closing(sqlite3.connect(path)) as database:
        table.drop(columns=[] if positions else "varID").to_sql("weights", database, index=False)
        extra.to_sql("extra", database, index=False)
    return path


def write_vcf_lines(path, people, lines, length=None):
    contigs = dict.fromkeys(line.split("\t")[0] for line in lines)
    header = [
        "##fileformat=VCFv4.2",
        *(f"##contig=<ID={contig}{f',length={length}' if length else ''}>" for contig in contigs),
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Call">',
        '##FORMAT=<ID=DS,Number=A,Type=Float,Description="Dosage">',
        *(
            f'##FORMAT=<ID={name},Number=.,Type=Float,Description="{name}">'
            for name in ("GP", "HDS", "AP1", "AP2")
            if any(name in line for line in lines)
        ),
        "\t".join(
            ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", *people]
        ),
    ]
    plain = path if path.suffix == ".vcf" else path.with_name("plain.tmp")
    plain.write_text("\n".join([*header, *lines, ""]))
    if plain != path:
        with closing(cyvcf2.VCF(str(plain))) as reader:
            mode = "wb" if path.suffix == ".bcf" else "wz"
            with closing(cyvcf2.Writer(str(path), reader, mode=mode)) as writer:
                writer.write_header()
                for variant in reader:
                    writer.write_record(variant)
        plain.unlink()
    return path


def _write_vcf(path, sites, people):
    spelling = {0: "0/0", 1: "0|1", 2: "1/1"}
    lines = [
        f"{s.chromosome}\t{s.position}\t{s.name}\t{s.ref}\t{s.alt}\t.\t.\t.\tGT\t"
        + "\t".join(spelling.get(call, "./.") for call in s.calls)
        for s in sites
    ]
    write_vcf_lines(path, people, lines)


def _write_bgen(path, sites, people):
    with BgenWriter(str(path), len(people), samples=list(people)) as writer:
        for s in sites:
            probabilities = (s.calls[:, None] == np.arange(3)).astype(float)
            probabilities[np.isnan(s.calls)] = np.nan
            writer.add_variant("", s.name, s.chromosome, s.position, [s.ref, s.alt], probabilities)


def _write_pgen(path, sites, people):
    with pgenlib.PgenWriter(bytes(path), len(people), len(sites)) as writer:
        for site in sites:
            writer.append_biallelic(np.nan_to_num(site.calls, nan=-9).astype(np.int8))
    rows = [f"{s.chromosome}\t{s.position}\t{s.name}\t{s.ref}\t{s.alt}\n" for s in sites]
    path.with_suffix(".pvar").write_text("#CHROM\tPOS\tID\tREF\tALT\n" + "".join(rows))
    path.with_suffix(".psam").write_text("#IID\n" + "".join(f"{name}\n" for name in people))


def _write_bed(path, sites, people):
    codes = np.zeros((len(sites), -(-len(people) // 4) * 4), np.uint8)
    for row, site in zip(codes, sites, strict=True):
        row[: len(people)] = [{0: 3, 1: 2, 2: 0}.get(call, 1) for call in site.calls]
    packed = codes.reshape(len(sites), -1, 4) @ np.array([1, 4, 16, 64], np.uint8)
    path.write_bytes(b"\x6c\x1b\x01" + packed.tobytes())
    rows = [f"{s.chromosome}\t{s.name}\t0\t{s.position}\t{s.alt}\t{s.ref}\n" for s in sites]
    path.with_suffix(".bim").write_text("".join(rows))
    path.with_suffix(".fam").write_text("".join(f"0 {name} 0 0 0 -9\n" for name in people))


def write_genotypes(path, sites, people):
    path.parent.mkdir(parents=True, exist_ok=True)
    writers = {".bgen": _write_bgen, ".pgen": _write_pgen, ".bed": _write_bed}
    writers.get(path.suffix, _write_vcf)(path, sites, people)
    return path


def marginal_gwas(sites, outcome):
    """Each site's least-squares test, for its alternative allele."""
    fits = [stats.linregress(site.calls, outcome) for site in sites]
    table = pd.DataFrame(
        [(s.name, s.chromosome, s.position, s.alt, s.ref) for s in sites],
        columns=["SNP", "CHR", "BP", "A1", "A2"],
    )
    return table.assign(
        BETA=[fit.slope for fit in fits], SE=[fit.stderr for fit in fits], N=len(outcome)
    )


def read_tsv(path, index=None):
    table = pd.read_csv(path, sep="\t", dtype={"id": str, "IID": str})
    return table.set_index(index) if index else table


def predicted(genotypes, model, folder, **options):
    """What `memm grex` writes: the expression and the QC."""
    grex_command(genotypes, model, folder / "out/grex.tsv", **options)
    return read_tsv(folder / "out/grex.tsv", "id"), read_tsv(folder / "out/grex.qc.tsv", "gene")


def settings_for(genetics, tissues, twas=(), genes=(), withdrawals=(), **keys):
    defaults = {"include_imaged": False, "condition_number": 30, "metaxcan_compatible": False}

    def as_text(section):
        return {k: str(v) if isinstance(v, Path) else v for k, v in dict(section).items()}

    analysis = {
        "tissues": tissues,
        "twas": defaults | as_text(twas),
        "genes": {"aggregation": "mean"} | as_text(genes),
        **as_text(keys),
    }
    shared = {"chromosomes": [15], "match_by": "auto", "palindromic": "keep"}
    return {
        "phenotypes": {"withdrawals": list(map(str, withdrawals))},
        "genetics": shared | as_text(genetics),
        "analyses": {"a": analysis},
    }


def write_cohort(folder, outcome, covariates=None, imaged=()):
    """The other stages' files. `outcome` is a Series indexed by ID."""
    shared = folder / "intermediate/analyses/a"
    write_json({"outcome": {"levels": None, "type": "auto"}}, shared / "cohort_twas.json")
    table = outcome.astype(float).to_frame("outcome")
    if covariates is not None:
        table = table.join(covariates.astype(float).add_prefix("covariate:"))
    table.rename_axis("id").reset_index().to_parquet(shared / "cohort_twas.parquet")
    (folder / "intermediate/imaging").mkdir(exist_ok=True)
    (folder / "intermediate/imaging/people.tsv").write_text("\n".join(["id", "nobody", *imaged]))


def run_stage(folder, settings, select=False):
    """Run the rules' functions in order; files get their short names in `folder`."""
    genetics, analysis = settings["genetics"], settings["analyses"]["a"]
    withdrawals = settings["phenotypes"]["withdrawals"]
    with chdir(folder):
        sources = _batches.grex_sources(settings, "a")
        for path, tissue in sources:
            if genetics.get("expression"):
                import_expression(
                    _plan.expression_inputs(genetics, tissue), tissue, path, withdrawals
                )
            elif not Path(path).exists():
                chromosome = Path(path).parent.name.removeprefix("chr")
                members = _batches.batch_members(settings, chromosome, Path(path).stem)
                predict_batch(genetics, chromosome, members, path, withdrawals)
        describe_genes(
            sources,
            weights := _plan.weight_sets(genetics, analysis),
            genetics,
            {"genes": "genes.parquet", "notes": "genes.json", "qc": "qc.tsv"},
        )
        write_twas(
            {
                **_batches.twas_inputs(settings, "a"),
                "genes": "genes.parquet",
                "gene_notes": "genes.json",
            },
            sources,
            weights,
            _plan.twas_settings(genetics, analysis),
            {
                "table": "twas.tsv",
                "tissues": "by_tissue.tsv",
                "scores": "p.parquet",
                "notes": "twas.json",
            },
        )
        if select:
            build_exposures(
                {
                    "genes": "genes.parquet",
                    "gene_notes": "genes.json",
                    "scores": "p.parquet",
                    "twas_notes": "twas.json",
                },
                sources,
                analysis["genes"],
                {"exposures": "x.parquet", "table": "x.tsv", "notes": "x.json"},
            )
    return read_tsv(folder / "twas.tsv", "gene")
