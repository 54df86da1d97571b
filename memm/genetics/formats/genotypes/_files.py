"""The files that make up one set of genotypes. Snakemake imports this, so it stays light."""

import glob
from dataclasses import dataclass
from pathlib import Path

from memm._errors import input_error
from memm._tables import listed


@dataclass(frozen=True)
class GenotypeFiles:
    data: Path
    samples: Path | None = None
    variants: Path | None = None

    def paths(self) -> list[Path]:
        """Every file that the dosages depend on; an index changes only the speed."""
        return [path for path in (self.data, self.samples, self.variants) if path]


def bgen_files(data: Path, samples: Path | None) -> GenotypeFiles:
    return GenotypeFiles(data, samples or _sample_file_beside(data))


def pgen_files(data: Path, samples: Path | None) -> GenotypeFiles:
    samples = samples or _companion(data, (".psam", ".fam"))
    return GenotypeFiles(
        data, samples, _companion(data, (".pvar", ".pvar.zst", ".pvar.gz", ".bim"))
    )


def bed_files(data: Path, samples: Path | None) -> GenotypeFiles:
    return GenotypeFiles(data, samples or _companion(data, (".fam",)), _companion(data, (".bim",)))


def vcf_files(data: Path, samples: Path | None) -> GenotypeFiles:
    if samples:
        raise input_error(samples, "is not needed, since a VCF names its people.", "Leave it out.")
    return GenotypeFiles(data)


def _companion(data: Path, endings: tuple[str, ...]) -> Path:
    for ending in endings:
        if (path := data.with_name(data.stem + ending)).is_file():
            return path
    raise input_error(
        data, f"has no {data.stem}{endings[0]} beside it.", "Put that file in the same folder."
    )


def _sample_file_beside(bgen: Path) -> Path | None:
    if (plain := bgen.with_suffix(".sample")).is_file():
        return plain
    # UK Biobank adds the number of people: ukb22828_c15_b0_v3_s487159.sample.
    numbered = sorted(bgen.parent.glob(f"{glob.escape(bgen.stem)}_s[0-9]*.sample"))
    if len(numbered) > 1:
        choices = listed([path.name for path in numbered], quote=False)
        raise input_error(bgen, f"has several sample files: {choices}.", "Give one as `samples`.")
    return numbered[0] if numbered else None
