"""Choosing the genes that enter the mediation model. Each setting narrows the choice."""

import difflib
import math
from dataclasses import dataclass, field

import pandas as pd

from memm._errors import MemmError, input_error
from memm._flow import FlowRow, flow_row
from memm._tables import listed, read_list
from memm.genetics._names import chromosome_name, gene_key, parse_region
from memm.genetics._settings import GeneSettings
from memm.genetics.twas._tails import p_text

_LIST_HEADERS = ("gene", "genes", "gene_id", "gene id", "symbol", "gene_name", "name")


@dataclass
class Selection:
    genes: pd.DataFrame
    steps: list[FlowRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    threshold: float | None = None

    def narrow(self, step: str, kept: pd.Series) -> None:
        before, self.genes = self.genes, self.genes[kept.fillna(False).astype(bool)]
        self.steps.append(flow_row(step, len(before), len(self.genes)))
        if self.genes.empty:
            counts = "; ".join(f"{each['step']}: {each['remaining']:,}" for each in self.steps)
            parts = [f"No gene passes the selection ({counts}).", _best(before), *self.warnings]
            fix = "Loosen the analysis's `genes` settings, or choose genes with `top` or `list`."
            raise MemmError(" ".join([*filter(None, parts), fix]))


def _best(genes: pd.DataFrame) -> str:
    if genes["neglog10_p"].isna().all():
        return ""
    best = genes.loc[genes["neglog10_p"].idxmax()]
    name = best["gene"] if pd.isna(best["symbol"]) else best["symbol"]
    digits, _, exponent = p_text(best["neglog10_p"]).partition("e")
    p = f"{float(digits):.2g}{'e' if exponent else ''}{exponent}"
    return f"The best before the last step was {name}, with p = {p}."


def listed_genes(setting: str | list[str]) -> list[str]:
    """The entries of `genes.list`, which is a list or the path of one."""
    if not isinstance(setting, str):
        return [str(name).strip() for name in setting]
    names = read_list(setting)
    names = names[1:] if names and names[0].lower() in _LIST_HEADERS else names
    if not names:
        raise input_error(setting, "lists no gene.", "Give one gene id or symbol a line.")
    if crowded := [name for name in names if len(name.replace(",", " ").split()) > 1]:
        cause = f"has a line with several words: {crowded[0]!r}."
        raise input_error(setting, cause, "Give one gene id or symbol a line.")
    return names


def region_of(setting: str) -> tuple[str, int, int]:
    if region := parse_region(setting):
        return region
    raise MemmError(f"genes.region is {setting!r}. Write it like 15:78600000-79400000.")


def needs_p_values(settings: GeneSettings, chosen_already: bool = False) -> bool:
    """SNPs and polygenic scores are `chosen_already`, as listed genes are."""
    by_default = not (chosen_already or settings.get("list"))
    return bool(settings.get("p_threshold") or settings.get("top") or by_default)


def narrow_genes(
    genes: pd.DataFrame, settings: GeneSettings, tested: int, chosen_already: bool = False
) -> Selection:
    """`genes` has the columns of the gene table, and `neglog10_p` for those of the `tested`."""
    selection = Selection(genes)
    selection.narrow(
        "found in the genotypes" if chosen_already else "with predicted expression",
        genes["predicted"],
    )
    if settings.get("list"):
        _keep_listed(selection, genes, listed_genes(settings["list"]))
    if settings.get("chromosome"):
        names = [chromosome_name(name) for name in settings["chromosome"]]
        step = f"on chromosome {', '.join(names)}"
        selection.narrow(step, selection.genes["chromosome"].isin(names))
    if settings.get("region"):
        chromosome, start, end = region_of(settings["region"])
        here = selection.genes
        overlaps = (here["position"] <= end) & (here["end"].fillna(here["position"]) >= start)
        if rough := (
            (here["chromosome"] == chromosome) & (here["position_from"] != "annotation")
        ).sum():
            selection.warnings.append(
                f"For genes.region, {rough:,} genes were placed at the median of their variants, "
                "in the models' genome build if these have positions. An annotation is more exact."
            )
        step = f"in {chromosome}:{start:,}-{end:,}"
        selection.narrow(step, (here["chromosome"] == chromosome) & overlaps)
    threshold, basis = settings.get("p_threshold"), ""
    if not (threshold or settings.get("top")) and needs_p_values(settings, chosen_already):
        threshold, basis = 0.05 / tested, f" (0.05 over {tested:,} genes tested)"
    if threshold:
        selection.threshold = threshold
        scores = selection.genes["neglog10_p"]
        passes = scores.notna() if threshold == 1 else scores > -math.log10(threshold)
        selection.narrow(f"with TWAS p < {threshold:.3g}{basis}", passes)
    if top := settings.get("top"):
        ranks = selection.genes["neglog10_p"].rank(ascending=False, method="first")
        selection.narrow(f"among the {top:,} with the smallest TWAS p", ranks <= top)
    if (top or threshold) and not settings.get("list"):
        _note_missed(selection, genes)
    return selection


def _note_missed(selection: Selection, genes: pd.DataFrame) -> None:
    """A GWAS or an existing table can single out a gene that these genotypes cannot predict."""
    chosen = selection.genes
    bar = -math.log10(selection.threshold) if selection.threshold else chosen["neglog10_p"].min()
    nearby = genes["chromosome"].isin(chosen["chromosome"])
    if missed := list(genes["gene"][~genes["predicted"] & nearby & (genes["neglog10_p"] > bar)]):
        selection.warnings.append(
            f"{len(missed):,} genes stand out in the TWAS but have no predicted expression, so "
            f"they could not be selected: {listed(missed, quote=False)}."
        )


def _keep_listed(selection: Selection, genes: pd.DataFrame, names: list[str]) -> None:
    spellings: dict[str, list[str]] = {}
    for key, symbol in genes["symbol"].fillna("").items():
        for spelling in {key.upper(), symbol.upper()} - {""}:
            spellings.setdefault(spelling, []).append(key)
    unknown: list[str] = []
    keys, unpredicted, shared = set(), [], []
    for name in dict.fromkeys(names):
        found = spellings.get(gene_key(name.upper()), [])
        keys.update(found)
        if not found:
            near = (
                difflib.get_close_matches(name.upper(), spellings, n=1) if len(unknown) < 10 else []
            )
            hint = near and not name.upper().startswith("ENS")
            unknown.append(f"{name} (perhaps {near[0]})" if hint else name)
        elif not genes.loc[found, "predicted"].any():
            unpredicted.append(name)
        elif len(found) > 1:
            shared.append(name)
    for group, what in (
        (unknown, "are not in these tissues' models on the chromosomes analysed"),
        (unpredicted, "have no variant in the genotypes"),
        (shared, "are symbols of several genes, which were all kept"),
    ):
        if group:
            selection.warnings.append(
                f"{len(group):,} listed genes {what}: {listed(group, 10, quote=False)}."
            )
    selection.narrow("in the given list", selection.genes.index.to_series().isin(keys))
