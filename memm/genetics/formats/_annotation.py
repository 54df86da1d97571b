"""Genes' symbols, places and descriptions, from a GTF, a GFF3, NCBI's gene_info or a table."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any
from urllib.parse import unquote

import pandas as pd
from isal import isal_zlib

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import (
    find_column,
    listed,
    open_maybe_gzipped,
    read_header,
    read_table,
    to_numbers,
)
from memm.genetics._names import chromosome_name, chromosome_order, gene_key

_FIELDS = ["gene", "symbol", "chromosome", "start", "end", "description"]
_HEADERS = {
    "gene": ("gene_id", "gene", "ensembl_gene_id", "Gene stable ID", "ensgene", "id"),
    "symbol": ("symbol", "gene_name", "Gene name", "hgnc_symbol", "external_gene_name", "genename"),
    "chromosome": ("chromosome", "chrom", "chr", "chromosome_name", "Chromosome/scaffold name"),
    "start": ("start", "start_position", "Gene start (bp)", "position"),
    "end": ("end", "end_position", "Gene end (bp)"),
    "description": ("description", "Gene description"),
}
_ENSEMBL_ID = r"(ENS[A-Z]*G\d+)"
_LONGEST_CHROMOSOME = 2**32
_NOT_FEATURES = (b"#", b"track ", b"browser ")
_READ_ERRORS: Any = (OSError, EOFError, isal_zlib.error)
_ATTRIBUTE = re.compile(r'\s*([^\s=;]+)(?:\s+"([^"]*)"|[=\s]([^;]*))')


def read_annotation(path: PathLike, lines: int | None = None) -> pd.DataFrame:
    """Give the rows, with ids as `gene_key` has them. `lines` cuts a GTF or GFF3 short."""
    if re.search(r"\.(gtf|gff3?)(\.b?gz)?$", str(path), re.IGNORECASE):
        table = pd.DataFrame(_gene_features(path, lines), columns=_FIELDS)
    else:
        table = _read_gene_table(path)
    table = table[table["gene"].notna()].reset_index(drop=True)
    if table.empty and lines is None:
        raise input_error(path, "describes no gene.", "Give a file with a line for each gene.")
    table["gene"] = table["gene"].astype(str).map(gene_key)
    table["chromosome"] = table["chromosome"].map(chromosome_name, na_action="ignore")
    table = table.astype(dict.fromkeys(["gene", "symbol", "chromosome", "description"], "string"))
    table["description"] = table["description"].str.replace(r"\s*\[Source:.*", "", regex=True)
    # 0 and -1 stand for unknown, and some tables start a gene on the minus strand at its end.
    ends = table[["start", "end"]].astype(float)
    ends = ends.where((ends >= 1) & (ends < _LONGEST_CHROMOSOME) & (ends % 1 == 0))
    ends = ends.where(ends["start"].notna())
    return table.assign(start=ends.min(axis=1), end=ends.max(axis=1))


def annotation_of(genes: pd.DataFrame, annotation: pd.DataFrame) -> pd.DataFrame:
    """A row for each gene that the annotation knows: by id, or failing that by a unique symbol."""
    named = annotation[["symbol", "gene"]].dropna().drop_duplicates()
    named = named.drop_duplicates("symbol", keep=False)
    aliases = dict(zip(named["symbol"], named["gene"], strict=True))
    ids = set(annotation["gene"])
    wanted = genes[["symbol", "chromosome"]].add_prefix("own_").rename_axis("key").reset_index()
    wanted["gene"] = [
        key if key in ids else aliases.get(symbol, aliases.get(key, ""))
        for key, symbol in genes["symbol"].fillna("").items()
    ]
    rows = wanted.merge(annotation, on="gene")
    # An id can recur on patches, in both pseudo-autosomal regions, and for a read-through gene.
    ranks = pd.DataFrame(
        {
            "elsewhere": (rows["chromosome"] != rows["own_chromosome"]).fillna(False),
            "unplaced": rows["start"].isna(),
            "order": rows["chromosome"].map(chromosome_order),
            "renamed": (rows["symbol"] != rows["own_symbol"]).fillna(True),
        }
    )
    rows = rows.loc[ranks.sort_values(list(ranks), kind="stable").index]
    # A table may have a row for each transcript.
    spans = rows.groupby(["key", "chromosome"], dropna=False)
    rows = rows.assign(start=spans["start"].transform("min"), end=spans["end"].transform("max"))
    return rows.drop_duplicates("key").set_index("key")[_FIELDS[1:]]


def _read_gene_table(path: PathLike) -> pd.DataFrame:
    names = read_header(path)
    columns = {part: find_column(names, *spellings) for part, spellings in _HEADERS.items()}
    if cross_references := find_column(names, "dbXrefs"):  # NCBI's gene_info
        columns["gene"] = cross_references
    found = {part: name for part, name in columns.items() if name}
    if "gene" not in found or len(found) == 1:
        raise input_error(
            path,
            f"is not a gene table: its columns are {listed(names, 12, quote=False)}.",
            "Give a GTF, a GFF3, NCBI's gene_info, or a table with gene_id and any of "
            "symbol, chromosome, start, end and description.",
        )
    raw = read_table(path, list(found.values()))
    table = pd.DataFrame(
        {
            part: to_numbers(raw[name], path) if part in ("start", "end") else raw[name]
            for part, name in found.items()
        }
    )
    if cross_references:
        table = table.mask(table == "-").reindex(columns=_FIELDS)
        table = table.assign(gene=table["gene"].str.findall(_ENSEMBL_ID)).explode("gene")
        table["gene"] = table["gene"].where(table["gene"].notna(), table["symbol"])
        table["chromosome"] = table["chromosome"].replace("X|Y", "X")
    return table.reindex(columns=_FIELDS)


def _gene_features(path: PathLike, lines: int | None) -> Iterator[tuple]:
    try:
        with open_maybe_gzipped(path) as handle:
            for number, line in enumerate(islice(handle, lines), start=1):
                if line.startswith(b"##FASTA"):
                    break
                if line.lstrip(b"\xef\xbb\xbf").startswith(_NOT_FEATURES) or not line.strip():
                    continue
                fields = line.split(b"\t", 8)
                if len(fields) < 9 or not (fields[3].isdigit() and fields[4].isdigit()):
                    cause = f"line {number:,} is not a GTF or GFF3 feature with nine fields."
                    raise input_error(path, cause, "Remove it, or download the file again.")
                if fields[2].endswith(b"gene"):  # GFF3 also has ncRNA_gene and pseudogene
                    yield _gene([field.decode("utf-8-sig", "replace") for field in fields])
    except _READ_ERRORS as error:
        fix = "Check the path, or copy the file again."
        raise input_error(path, f"cannot be read ({error}).", fix) from error


def _gene(fields: list[str]) -> tuple:
    tags = {
        tag: quoted or unquote(bare.strip()) for tag, quoted, bare in _ATTRIBUTE.findall(fields[8])
    }
    gene = tags.get("gene_id") or tags.get("ID", "").removeprefix("gene:")
    linked = re.search(_ENSEMBL_ID, gene) or re.search(f"Ensembl:{_ENSEMBL_ID}", fields[8])
    if linked and not gene.startswith("ENS"):
        gene = linked[1]
    symbol = tags.get("gene_name") or tags.get("Name") or tags.get("gene")
    return gene or None, symbol, fields[0], int(fields[3]), int(fields[4]), tags.get("description")
