"""One VCF record's dosages. Each person gets the best field that they have, and calls last."""

from pathlib import Path
from typing import Any

import numpy as np

from memm._errors import input_error
from memm._tables import joined, listed
from memm.genetics._names import chromosome_name
from memm.genetics.formats.genotypes._reader import allele_counts

_MISSING_CALL, _NO_SUCH_COPY = -1, -2
_ROUNDING = 0.01  # how far a value may stray outside its range
_SUM_TOLERANCE = 0.05  # for three probabilities of two decimals, or a rounded Phred scale


class VcfDosages:
    def __init__(self, path: Path, people: int) -> None:
        self._path, self._people = path, people
        self._called_instead: dict[str, str] = {}  # a place, and the field that could not be used
        self._fields = {
            "DS": self._from_ds,
            "HDS": self._from_hds,
            "AP1": self._from_ap,
            "GP": self._from_gp,
        }

    def of(self, variant: Any, allele: int) -> np.ndarray:
        present = [name for name in self._fields if name in variant.FORMAT]
        dosage, unusable = np.full(self._people, np.nan), None
        # A merged file has people with only a call, and a writer may omit a DS that equals it.
        for name in present:
            if (found := self._fields[name](variant, allele)) is None:
                unusable = name
                continue
            dosage = np.where(np.isnan(dosage), found, dosage)
            if not np.isnan(dosage).any():
                return dosage
        if "GT" in variant.FORMAT:
            if unusable:
                self._called_instead[_place(variant)] = unusable
            return np.where(np.isnan(dosage), _called(variant, allele), dosage)
        if not present or (unusable and np.isnan(dosage).all()):
            fix = "Convert it with plink2 or bcftools so that it has one of them."
            cause = f"has no usable GT, DS, HDS or GP at {_place(variant)}."
            raise input_error(self._path, cause, fix)
        return dosage

    def warnings(self) -> list[str]:
        if not self._called_instead:
            return []
        fields = joined(sorted(set(self._called_instead.values())), "or")
        return [
            f"Hard calls were used at {len(self._called_instead):,} multi-allelic sites, whose "
            f"{fields} does not say which allele it counts: "
            f"{listed(self._called_instead, quote=False)}. Split the sites with bcftools norm."
        ]

    def _values(self, variant: Any, name: str, width: int = 1) -> np.ndarray:
        """A row for each person, with NaN for what is absent, at least `width` wide."""
        values = variant.format(name)
        if values is None:
            return np.full((self._people, width), np.nan)
        if values.dtype.kind not in "fi":
            fix = f"Declare {name} in the header as Type=Float."
            raise input_error(self._path, f"has an unreadable {name} at {_place(variant)}.", fix)
        with np.errstate(invalid="ignore"):  # htslib pads with a signalling NaN
            values = values.astype(float)
        values[values < -_ROUNDING] = np.nan
        padding = max(0, width - values.shape[1])
        return np.pad(values, [(0, 0), (0, padding)], constant_values=np.nan) if padding else values

    def _require_at_most(self, limit: int, values: np.ndarray, name: str, variant: Any) -> None:
        if (values > limit + _ROUNDING).any():
            cause = f"has a dosage above {limit} at {_place(variant)}."
            raise input_error(
                self._path, cause, f"{name} must count one allele, from 0 to {limit}."
            )

    def _from_ds(self, variant: Any, allele: int) -> np.ndarray:
        values = self._values(variant, "DS")
        if values.shape[1] < allele:
            if np.isnan(values).all():
                return values[:, 0]
            fix = "Declare DS in the header as Number=A, Type=Float."
            raise input_error(self._path, f"has an unreadable DS at {_place(variant)}.", fix)
        dosage = values[:, allele - 1]
        self._require_at_most(2, dosage, "DS", variant)
        if "GT" in variant.FORMAT and not chromosome_name(variant.CHROM).isdigit():
            haploid = (variant.genotype.array()[:, :-1] != _NO_SUCH_COPY).sum(axis=1) == 1
            if not (dosage[haploid] > 1).any():  # some tools have doubled them already
                dosage[haploid] *= 2
        return dosage

    def _from_hds(self, variant: Any, allele: int) -> np.ndarray | None:
        """Minimac's dosage of each haplotype."""
        if len(variant.ALT) > 1:
            return None
        values = self._values(variant, "HDS", 2)
        self._require_at_most(1, values, "HDS", variant)
        return _sum_of_haplotypes(variant, values[:, 0], values[:, 1])

    def _from_ap(self, variant: Any, allele: int) -> np.ndarray:
        """Beagle's probabilities of each alternative allele on each haplotype."""
        first = self._values(variant, "AP1", allele)[:, allele - 1]
        second = np.full(self._people, np.nan)
        if "AP2" in variant.FORMAT:
            second = self._values(variant, "AP2", allele)[:, allele - 1]
        return _sum_of_haplotypes(variant, first, second)

    def _from_gp(self, variant: Any, allele: int) -> np.ndarray:
        """The number of a person's probabilities tells their ploidy."""
        alleles, values = len(variant.ALT) + 1, self._values(variant, "GP")
        if (values > 1 + _SUM_TOLERANCE).any():  # VCF 4.2 and earlier define GP on the Phred scale
            values = 10 ** (-values / 10)
        given, totals = (~np.isnan(values)).sum(axis=1), np.nansum(values, axis=1)
        dosage = np.full(self._people, np.nan)
        for count in np.unique(given[totals > 0]):  # 0,0,0 stands for missing
            rows = (given == count) & (totals > 0)
            options = (allele_counts(alleles, ploidy, allele) for ploidy in range(1, count + 1))
            copies = next(each for each in options if len(each) >= count)
            if len(copies) != count or (totals[rows] > 1 + 4 * _SUM_TOLERANCE).any():
                fix = "GP must hold a probability for each genotype, and they must sum to 1."
                raise input_error(self._path, f"has an unreadable GP at {_place(variant)}.", fix)
            dosage[rows] = values[rows, :count] @ copies / totals[rows]
        return dosage


def _sum_of_haplotypes(variant: Any, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Off the autosomes, a lone haplotype counts twice."""
    if chromosome_name(variant.CHROM).isdigit():
        return first + second
    return first + np.where(np.isnan(second), first, second)


def _place(variant: Any) -> str:
    return f"{variant.CHROM}:{variant.POS}"


def _called(variant: Any, allele: int) -> np.ndarray:
    calls = np.ascontiguousarray(variant.genotype.array()[:, :-1].T)  # last: the phase
    copies = (calls != _NO_SUCH_COPY).sum(axis=0)
    dosage = 2 * (calls == allele).sum(axis=0) / np.maximum(copies, 1)
    dosage[(calls == _MISSING_CALL).any(axis=0) | (copies == 0)] = np.nan
    return dosage
