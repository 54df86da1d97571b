"""Synthetic inputs of biobank size for the genetics benchmarks."""

import sqlite3
import struct
import zlib
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

TISSUES = ("Caudate", "Nucleus_accumbens", "Putamen")
GENES = 300

# Variants cycle through this many compressed blocks. Each is still decoded in full.
_DISTINCT_VARIANTS = 61


def person_ids(people: int) -> list[str]:
    return [str(1_000_000 + i) for i in range(people)]


def write_bgen(path: Path, people: int, variants: int, uncertain: float) -> None:
    """BGEN 1.2, 8-bit and zlib, with a .sample. A share of the calls are `uncertain`."""
    rng = np.random.default_rng(0)
    blocks = [_block(rng, people, uncertain) for _ in range(_DISTINCT_VARIANTS)]
    with path.open("wb") as handle:
        handle.write(struct.pack("<IIII4sI", 20, 20, variants, people, b"bgen", 1 | 2 << 2))
        for index in range(variants):
            for text in (b"", b"rs%d" % index, b"15"):
                handle.write(struct.pack("<H", len(text)) + text)
            handle.write(struct.pack("<IHIcIc", _position(index), 2, 1, b"A", 1, b"G"))
            handle.write(blocks[index % len(blocks)])
    rows = "".join(f"{name} {name} 0\n" for name in person_ids(people))
    path.with_suffix(".sample").write_text(f"ID_1 ID_2 missing\n0 0 0\n{rows}")


def _position(index: int) -> int:
    return 20_000_000 + 10_000 * index


def _block(rng: np.random.Generator, people: int, uncertain: float) -> bytes:
    calls = rng.binomial(2, rng.uniform(0.05, 0.5), people)
    doubt = np.minimum(rng.geometric(0.1, people), 127) * (rng.random(people) < uncertain)
    first = np.select([calls == 0, calls == 1], [255 - doubt, doubt])
    second = np.where(calls == 1, 255 - doubt, doubt)
    probabilities = np.column_stack([first, second]).astype(np.uint8).tobytes()
    raw = struct.pack("<IHBB", people, 2, 2, 2) + b"\2" * people + b"\0\10" + probabilities
    packed = zlib.compress(raw, 3)
    return struct.pack("<II", len(packed) + 4, len(raw)) + packed


def write_models(
    folder: Path, variants: int, tissues: tuple[str, ...] = TISSUES, weights_per_gene: int = 15
) -> None:
    """Tissues whose genes draw on windows of 2 Mb, and between them use every variant."""
    rng = np.random.default_rng(1)
    for number, tissue in enumerate(tissues):
        rows = []
        for gene, own in enumerate(np.array_split(np.arange(variants), GENES)):
            window = np.arange(max(0, own[0] - 100), min(variants, own[0] + 100))
            share = own[number :: len(tissues)]
            others = rng.choice(np.setdiff1d(window, share), weights_per_gene - len(share), False)
            rows += [
                (f"ENSG{gene:011}.1", f"rs{i}", f"chr15_{_position(i)}_A_G_b38", "A", "G", weight)
                for i, weight in zip(
                    [*share, *others], rng.normal(0, 0.1, weights_per_gene), strict=True
                )
            ]
        columns = ["gene", "rsid", "varID", "ref_allele", "eff_allele", "weight"]
        with closing(sqlite3.connect(folder / f"en_{tissue}.db")) as database:
            pd.DataFrame(rows, columns=columns).to_sql("weights", database, index=False)


def genetics_settings(folder: Path) -> dict:
    return {
        "genotypes": str(folder / "chr15.bgen"),
        "models": str(folder),
        "chromosomes": [15],
        "match_by": "auto",
        "palindromic": "keep",
    }
