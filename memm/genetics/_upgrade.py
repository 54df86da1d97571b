"""Whether GReX that version 0.1.0 stored can be kept. Snakemake imports this, so it stays light."""

import json
import re
from functools import lru_cache
from pathlib import Path

from memm._tables import open_maybe_gzipped

_BETTER_THAN_CALLS = re.compile(rb"##FORMAT=<ID=(GP|HDS|AP1),")
_HEADER_BYTES = 1_000_000


def is_still_right(batch: Path, tissue: str, genotypes: str) -> bool:
    """It read only DS and GT, took every A/T and C/G variant as given, and used any chain."""
    if _has_probabilities(genotypes):
        return False
    try:
        return tissue not in _doubtful_tissues(batch.absolute(), batch.stat().st_mtime_ns)
    except OSError:  # it will be computed under its old name
        return True


def _has_probabilities(genotypes: str) -> bool:
    if not re.search(r"\.(bcf|vcf(\.b?gz)?)$", genotypes, re.IGNORECASE):
        return False
    with open_maybe_gzipped(genotypes) as handle:
        return bool(_BETTER_THAN_CALLS.search(handle.read(_HEADER_BYTES)))


@lru_cache(maxsize=4096)
def _doubtful_tissues(batch: Path, _modified: int) -> set[str]:
    import pyarrow.parquet as pq

    contents = json.loads(pq.read_metadata(batch).metadata[b"memm"])
    return {
        tissue
        for tissue, rows in contents["qc"].items()
        if (any(row["flipped"] for row in rows) and any(row["palindromic"] for row in rows))
        or any("chain does not lead" in text for text in contents["warnings"].get(tissue, []))
    }
