"""Telling the genome build from what a file declares: a name, or its chromosomes' lengths."""

import re
from collections.abc import Iterable

GRCH37 = "GRCh37"
GRCH38 = "GRCh38"
CHAIN_FILES = {
    (GRCH38, GRCH37): "hg38ToHg19.over.chain.gz",
    (GRCH37, GRCH38): "hg19ToHg38.over.chain.gz",
}

# Chromosomes 1 to 22, then X.
_LENGTHS = {
    GRCH37: (
        249250621, 243199373, 198022430, 191154276, 180915260, 171115067, 159138663, 146364022,
        141213431, 135534747, 135006516, 133851895, 115169878, 107349540, 102531392, 90354753,
        81195210, 78077248, 59128983, 63025520, 48129895, 51304566, 155270560,
    ),
    GRCH38: (
        248956422, 242193529, 198295559, 190214555, 181538259, 170805979, 159345973, 145138636,
        138394717, 133797422, 135086622, 133275309, 114364328, 107043718, 101991189, 90338345,
        83257441, 80373285, 58617616, 64444167, 46709983, 50818468, 156040895,
    ),
}  # fmt: skip
_NAMES = {"b37": GRCH37, "hg19": GRCH37, "grch37": GRCH37}
_NAMES |= {"b38": GRCH38, "hg38": GRCH38, "grch38": GRCH38}
_CONTIG_LENGTH = re.compile(r"^##contig=<.*\blength=(\d+)", re.MULTILINE)


def build_named(name: str) -> str | None:
    return _NAMES.get(name.strip().lower())


def build_of_id(variant_id: str) -> str | None:
    """GTEx ends its ids with the build, as in `chr15_123_A_G_b38`."""
    return build_named(variant_id.rpartition("_")[2])


def build_of_lengths(lengths: Iterable[int]) -> str | None:
    given = set(lengths)
    builds = [build for build, known in _LENGTHS.items() if not given.isdisjoint(known)]
    return builds[0] if len(builds) == 1 else None


def build_of_header(header: str) -> str | None:
    """From the `##contig` lines of a VCF or a .pvar."""
    return build_of_lengths(map(int, _CONTIG_LENGTH.findall(header)))
