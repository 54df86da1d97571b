"""The many spellings of a chromosome, a gene and a variant."""

import re
from functools import lru_cache

CHROMOSOMES = (*map(str, range(1, 23)), "X", "Y", "MT")

_CHROMOSOME_SYNONYMS = {"23": "X", "24": "Y", "25": "X", "XY": "X", "PAR1": "X", "PAR2": "X"}
_CHROMOSOME_SYNONYMS |= {"26": "MT", "M": "MT"}
_REFSEQ_CHROMOSOME = re.compile(r"NC_0000(\d\d)\.\d+")
_ENSEMBL_VERSION = re.compile(r"^(ENS[A-Z]*G\d+)(?:\.\d+(?:_\d+)?)?", re.IGNORECASE)
_POSITIONAL_ID = re.compile(r"(?:chr)?(\d{1,2}|X|Y|MT?)[:_-](\d+)(?:[:_-]|$)", re.IGNORECASE)


@lru_cache(maxsize=4096)
def chromosome_name(spelling: object) -> str:
    """Reduce `chr15`, `015`, `NC_000015.10` and 15 to `15`, and 23 to `X`."""
    name = str(spelling).strip().upper().removeprefix("CHR").removesuffix(".0")
    if accession := _REFSEQ_CHROMOSOME.fullmatch(name):
        name = accession[1]
    name = name.lstrip("0") or name
    return _CHROMOSOME_SYNONYMS.get(name, name)


def chromosome_order(name: object) -> int:
    return CHROMOSOMES.index(str(name)) if str(name) in CHROMOSOMES else len(CHROMOSOMES)


def gene_key(gene: str) -> str:
    """Drop an Ensembl id's version. Symbols such as `AC004381.6` keep their dots."""
    return _ENSEMBL_VERSION.sub(lambda found: found[1].upper(), gene)


def locus_in(variant_id: str) -> tuple[str, int] | None:
    """Read the chromosome and position from an id like `15:123:A:G` or `chr15_123_A_G_b38`."""
    found = _POSITIONAL_ID.match(variant_id)
    return (chromosome_name(found[1]), int(found[2])) if found else None


def parse_region(region: str) -> tuple[str, int, int] | None:
    """Read `chr15:78,600,000-79,400,000`; None if that is not its form."""
    found = re.fullmatch(r"(\w+):(\d+)[-–](\d+)", re.sub(r"[,\s]", "", region))
    if not found or int(found[2]) > int(found[3]):
        return None
    return chromosome_name(found[1]), int(found[2]), int(found[3])
