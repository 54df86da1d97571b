"""Each program's GWAS columns.

One name can mean different things: SAIGE's effect allele is Allele2 and METAL's Allele1, and
GENPOS is a position in bases for REGENIE but a genetic distance for BOLT-LMM.
"""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from typing import Any

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import find_column, listed, read_header, suggestion
from memm.genetics.formats._builds import GRCH37, GRCH38

Spellings = dict[str, tuple[str, ...]]  # for each part that a column plays, in order of preference

ID_PARTS = ("id", "second_id", "third_id")


@dataclass(frozen=True)
class Layout:
    name: str
    signature: tuple[str, ...]  # columns that together only this layout has
    spellings: Spellings
    build: str | None = None
    alleles_in_id: bool = False  # the id is chromosome:position:other:effect


def _parts(**spellings: str) -> Spellings:
    return {part: tuple(names.split()) for part, names in spellings.items()}


_GENERIC = Layout(
    "a general table",
    (),
    _parts(
        id="rsid rs_id SNP",
        second_id="ID variant_id MarkerName",
        third_id="panel_variant_id",
        chromosome="chromosome CHROM CHR",
        position="base_pair_location position POS BP GENPOS",
        effect_allele="effect_allele A1 EA",
        other_allele="other_allele non_effect_allele ALLELE0 OMITTED AX A2 NEA",
        ref="REF",
        alt="ALT ALT1",
        beta="beta effect_size",
        odds_ratio="odds_ratio OR hazard_ratio",
        se="standard_error SE LOG(OR)_SE",
        z="zscore Z Z_STAT",
        p="p_value pvalue P PVAL",
        neglog10_p="neg_log_10_p_value LOG10P NEG_LOG10_P LOG10_P",
        test="TEST",
        n="n OBS_CT sample_size",
    ),
)


def _layout(name: str, signature: str, build: str | None = None, **spellings: str) -> Layout:
    """A program's own columns come first, and the general ones serve a file that was edited."""
    own = _parts(**spellings)
    both = {
        part: (*own.get(part, ()), *_GENERIC.spellings.get(part, ()))
        for part in _GENERIC.spellings | own
    }
    return Layout(name, tuple(signature.split()), both, build)


_BOLT = {"effect_allele": "ALLELE1", "other_allele": "ALLELE0", "position": "BP"}
_METAL = {"effect_allele": "Allele1", "other_allele": "Allele2", "beta": "Effect", "se": "StdErr"}
_METAL |= {"p": "P-value", "log10_p": "log(P)", "n": "N TotalSampleSize Weight"}
_SAIGE = {"effect_allele": "Allele2", "other_allele": "Allele1", "p": "p.value"}
_SAIGE |= {
    "second_id": "MarkerID SNPID",
    "n_cases": "N_case N.Cases",
    "n_controls": "N_ctrl N.Controls",
}

# The first whose signature a file has is taken.
LAYOUTS = (
    Layout(
        "the GWAS Catalog's harmonised columns",
        ("hm_effect_allele", "hm_other_allele"),
        _parts(
            id="hm_rsid",
            second_id="hm_variant_id",
            chromosome="hm_chrom",
            position="hm_pos",
            effect_allele="hm_effect_allele",
            other_allele="hm_other_allele",
            beta="hm_beta",
            odds_ratio="hm_odds_ratio",
            se="standard_error",
            p="p_value",
            n="n",
        ),
        GRCH38,
    ),
    _layout("GWAS-SSF", "base_pair_location effect_allele other_allele"),
    # BETA and SE are those of the infinitesimal model, and its p has only two digits.
    _layout(
        "BOLT-LMM",
        "ALLELE1 ALLELE0 P_BOLT_LMM",
        None,
        p="P_BOLT_LMM",
        chi2="CHISQ_BOLT_LMM",
        **_BOLT,
    ),
    _layout("BOLT-LMM", "ALLELE1 ALLELE0 P_BOLT_LMM_INF", None, **_BOLT),
    _layout("REGENIE", "ALLELE1 ALLELE0 GENPOS LOG10P", effect_allele="ALLELE1"),
    _layout(
        "a table with ALLELE1 and ALLELE0",
        "ALLELE1 ALLELE0",
        effect_allele="effect_allele A1 EA ALLELE1",
    ),
    _layout("SAIGE", "Allele1 Allele2 AF_Allele2", None, **_SAIGE),
    _layout("SAIGE", "Allele1 Allele2 AC_Allele2", None, **_SAIGE),
    _layout("METAL", "MarkerName Allele1 Allele2 Effect StdErr", None, **_METAL),
    _layout("METAL", "MarkerName Allele1 Allele2 Weight Zscore", None, **_METAL),
    _layout("PLINK 2", "ID A1 TEST OBS_CT", effect_allele="A1"),
    _layout("fastGWA", "SNP POS A1 A2 AF1", effect_allele="A1"),
    _layout(
        "GSCAN",
        "RSID REF ALT PVALUE BETA EFFECTIVE_N",
        GRCH37,
        effect_allele="ALT",
        other_allele="REF",
    ),
    _layout(
        "FinnGen",
        "ref alt rsids sebeta",
        GRCH38,
        id="rsids",
        effect_allele="alt",
        other_allele="ref",
        se="sebeta",
        neglog10_p="mlogp",
    ),
    Layout(
        "the Neale lab's UK Biobank results",
        ("variant", "ytx", "tstat"),
        _parts(
            id="rsid", second_id="variant", beta="beta", se="se", p="pval", n="n_complete_samples"
        ),
        GRCH37,
        alleles_in_id=True,
    ),
    _GENERIC,
)

_STATISTICS = {"beta", "odds_ratio", "se", "z", "chi2", "p", "neglog10_p", "log10_p"}


@dataclass(frozen=True)
class Columns:
    """Which column of one file plays which part."""

    layout: Layout
    names: dict[str, str]
    named_by_user: bool = False

    def sentence(self) -> str:
        layout = (
            f"{self.layout.name}, with the columns given in the config"
            if self.named_by_user
            else self.layout.name
        )
        effect = self.names.get("effect_allele") or f"the last allele of {self.names['second_id']}"
        return f"The GWAS was read as {layout}, taking {effect} as the effect allele."


def gwas_columns(path: PathLike, given: Mapping[str, Any] | None = None) -> Columns:
    """Recognise the layout, let the `given` names replace its own, and refuse what is lacking."""
    header, given = read_header(path), dict(given or {})
    layout = next(
        each for each in LAYOUTS if all(find_column(header, name) for name in each.signature)
    )
    found = {part: find_column(header, *names) for part, names in layout.spellings.items()}
    named = {part: find_column(header, name.removeprefix("#")) for part, name in given.items()}
    if absent := [given[part] for part, name in named.items() if not name]:
        cause = f"has no column {listed(absent)}, which twas.columns names."
        raise input_error(path, cause, suggestion(absent[0], header))
    if len(set(named.values())) < len(named):
        raise input_error(path, "has one column named twice in twas.columns.", "Name it once.")
    # REF and ALT keep their parts: whichever is not the effect allele is the other.
    taken = {*named.values()} - {found.get("ref"), found.get("alt")}
    names = {part: name for part, name in found.items() if name and name not in taken}
    replaced = _replaced_statistics(named.keys())
    names = {part: name for part, name in names.items() if part not in replaced}
    if (
        "effect_allele" in named
        and found.get("other_allele") == named["effect_allele"]
        and (turned := found.get("effect_allele"))
    ):
        names["other_allele"] = turned
    names |= {part: name for part, name in named.items() if name}
    _require_parts(path, header, names.keys(), layout)
    return Columns(layout, names, bool(given))


def _replaced_statistics(named: Set[str]) -> set[str]:
    """A recognised column of another test must not outrank those that the user names."""
    effects, tests = {"beta", "odds_ratio"}, {"p", "neglog10_p"}
    if "z" in named or (named & effects and named & {"se", *tests}):
        return _STATISTICS
    if named & tests:
        return _STATISTICS - effects - {"se"}
    return effects | {"z"} if named & effects else set()


def _require_parts(path: PathLike, header: list[str], has: Set[str], layout: Layout) -> None:
    needs = {
        "an id (rsid) or a place (chromosome, position)": has & set(ID_PARTS)
        or has >= {"chromosome", "position"},
        "effect_allele": "effect_allele" in has or layout.alleles_in_id,
        "other_allele": "other_allele" in has or has >= {"ref", "alt"} or layout.alleles_in_id,
        "beta with se or p, or z": "z" in has
        or (has & {"beta", "odds_ratio"} and has & _STATISTICS - {"beta", "odds_ratio"}),
    }
    if absent := [what for what, present in needs.items() if not present]:
        raise input_error(
            path,
            f"is not a known GWAS layout: it lacks {'; '.join(absent)}. Its columns are "
            f"{listed(header, 20, quote=False)}.",
            "Name them in twas.columns, as in {effect_allele: ALT, other_allele: REF}. See `memm "
            "manual gwas-layouts`.",
        )
