"""A list of SNPs, as a model in which each is a "gene" with a weight of 1."""

import re
from collections.abc import Collection
from pathlib import Path

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import find_column, read_header, read_list, read_table
from memm.genetics._names import locus_in
from memm.genetics.formats._builds import build_of_id
from memm.genetics.formats._variants import Model, ModelVariant

_ID_HEADERS = ("rsid", "snp", "snps", "id", "variant", "variant_id", "MarkerName")
_ALLELES_IN_ID = re.compile(r"[:_-]([ACGT]+)[:_/-]([ACGT]+)(?:_b3[78])?$", re.IGNORECASE)


def read_snps(source: PathLike | list[str], chromosomes: Collection[str] | None = None) -> Model:
    """`source` is the ids themselves, a file with one a line, or a table with their alleles."""
    model = Model(Path("snps") if isinstance(source, list) else Path(source))
    rows = (
        [(name.strip(), "", "") for name in source] if isinstance(source, list) else _rows(source)
    )
    if not rows:
        raise input_error(model.path, "lists no SNP.", "Give one id a line.")
    for name, other, effect in dict.fromkeys(rows):
        if name in model.weights:
            raise input_error(model.path, f"lists {name} with different alleles.", "Keep one row.")
        if found := _ALLELES_IN_ID.search(name):
            first, second = found[1].upper(), found[2].upper()
            effect = effect or second
            other = other or (first if effect != first else second)
        chromosome, position = locus_in(name) or (None, None)
        model.weights[name] = {len(model.variants): 1.0}
        model.variants.append(
            ModelVariant((name,), chromosome, position, other if effect else "", effect)
        )
        model.build = model.build or build_of_id(name)
    return model if chromosomes is None else model.on(chromosomes)


def outline_snps(source: PathLike | list[str], _chromosomes: Collection[str] | None) -> Model:
    """Every SNP, so that one on a chromosome that is not analysed is reported too."""
    return read_snps(source)


def _rows(path: PathLike) -> list[tuple[str, str, str]]:
    """Each SNP's id, other allele and effect allele."""
    names = read_header(path)
    id_column = find_column(names, *_ID_HEADERS)
    if id_column and len(names) > 1:
        alleles = (
            find_column(names, "other_allele", "A2", "NEA"),
            find_column(names, "effect_allele", "A1", "EA"),
        )
        table = read_table(path).dropna(subset=id_column).astype("string").fillna("")
        other, effect = (table[name].str.upper() if name else [""] * len(table) for name in alleles)
        return list(zip(table[id_column], other, effect, strict=True))
    ids = read_list(path)
    ids = ids[1:] if find_column(ids[:1], *_ID_HEADERS) else ids
    if crowded := [name for name in ids if len(name.replace(",", " ").split()) > 1]:
        fix = "Give one id a line, or a table with the columns rsid and effect_allele."
        raise input_error(path, f"has a line with several words: {crowded[0]!r}.", fix)
    return [(name, "", "") for name in ids]
