"""S-PrediXcan and S-MultiXcan: the TWAS from GWAS summary statistics."""

import logging
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from memm._errors import input_error
from memm._files import PathLike
from memm._tables import listed
from memm.genetics._names import chromosome_order, gene_key
from memm.genetics._settings import TwasJobSettings
from memm.genetics.formats._chain import Chain
from memm.genetics.formats._paths import files_by_chromosome
from memm.genetics.formats._variants import Model
from memm.genetics.formats.gwas._read import Gwas, read_gwas
from memm.genetics.grex._predict import require_overlap
from memm.genetics.matching._coverage import gene_rows, loss_warnings
from memm.genetics.matching._match import Matching
from memm.genetics.matching._matcher import Matcher
from memm.genetics.twas._association import GeneTest, leading_components, tissue_row
from memm.genetics.twas._inflation import VarianceControl
from memm.genetics.twas._ld import CovarianceFiles, ReferenceGenotypes, Term, Terms, TissueLd
from memm.genetics.twas._result import TwasResult, reduction_sentence
from memm.genetics.twas._tails import chi2_neglog10

logger = logging.getLogger(__name__)

Rows = dict[str, dict[str, dict[str, Any]]]  # each tissue's result, by gene key and then by tissue


def summary_twas(
    models: dict[str, Model],
    covariances: Sequence[PathLike],
    twas: TwasJobSettings,
    control: VarianceControl,
    withdrawals: Sequence[PathLike] = (),
) -> TwasResult:
    """`covariances` has a file for each tissue, unless the settings give reference genotypes."""
    result = TwasResult("gwas", "")
    terms, sentences = _match_gwas(models, twas, result.warnings)
    sizes = {
        (tissue, gene_key(gene)): len(weights)
        for tissue, model in models.items()
        for gene, weights in model.weights.items()
    }
    rows: Rows = defaultdict(dict)
    with tempfile.TemporaryDirectory(prefix="memm-") as scratch:
        ld = (
            ReferenceGenotypes(terms, models, twas, Path(scratch), withdrawals)
            if "reference" in twas
            else CovarianceFiles(terms, covariances, twas.get("covariance"))
        )
        for tissue in models:
            for key, known in ld.in_tissue(tissue):
                if row := _one_tissue(tissue, known):
                    rows[key][tissue] = {**row, "variants_in_model": sizes[tissue, key]}
        correlations = {key: np.ones((1, 1)) for key, found in rows.items() if len(found) == 1}
        if several := {key: list(found) for key, found in rows.items() if len(found) > 1}:
            correlations |= ld.correlations(several)
    for key, correlation in correlations.items():
        counts = [term.n for tissue in rows[key] for term in terms[tissue][key] if term.n > 0]
        n = round(float(np.median(counts))) if counts else None
        plain = list(rows[key].values())
        controlled = [control.tissue_row(key, row, n) for row in plain]
        joint = _across_tissues(controlled, correlation, twas["condition_number"])
        if control.applies:
            before = _across_tissues(plain, correlation, twas["condition_number"])
            joint["uncalibrated_neglog10_p"] = before["neglog10_p"]
        result.add(key, GeneTest(joint, controlled), n)
    result.warnings += [
        *ld.warnings,
        *_coverage_warnings(result, dict.fromkeys(key for _, key in sizes)),
    ]
    result.methods = " ".join(filter(None, [_describe(models, twas), *sentences, ld.methods]))
    return result


def _match_gwas(
    models: dict[str, Model], twas: TwasJobSettings, warnings: list[str]
) -> tuple[Terms, list[str]]:
    """Each gene's variants with their results, and sentences on how the file was read."""
    for model in models.values():
        if any(variant.coding in ("dominant", "recessive") for variant in model.variants):
            cause = "has dominant or recessive weights, which a GWAS's additive tests cannot serve."
            raise input_error(model.path, cause, "Leave out twas.gwas.")
    chain = Chain(twas["chain"]) if "chain" in twas else None
    matcher = Matcher(models, chain, "auto", twas["palindromic"], "twas.chain")
    files = files_by_chromosome(twas["gwas"], twas["chromosomes"])
    gwas = read_gwas(files, matcher.variants(), twas.get("columns"))
    if twas["metaxcan_compatible"]:  # it keeps z-scores in single precision
        gwas.table["z"] = gwas.table["z"].astype(np.float32).astype(float)
    logger.info(
        "%s Matching %d of its results to the models", gwas.columns.sentence(), len(gwas.table)
    )
    if gwas.unusable:
        warnings.append(
            f"{gwas.unusable:,} rows of the GWAS at the models' variants have no usable result."
        )
    candidates = matcher.candidates(gwas.records())
    terms, sentences = {}, [gwas.columns.sentence()]
    for tissue, overlap in matcher.match(candidates, gwas.columns.layout.build).items():
        model, note = models[tissue], overlap.build_note()
        require_overlap(overlap, twas["gwas"], None)
        warnings += [f"GWAS, {tissue}: {text}" for text in overlap.warnings()]
        qc = gene_rows(overlap.model, overlap.matching, None)
        warnings += loss_warnings(f"GWAS, {tissue}", qc, model.symbols, note, f"{model.noun}s")
        for row in qc:
            if row["lost_to_build"]:
                logger.info(
                    "%s, %s: %d of %d weights lost to the genome build",
                    tissue,
                    row["gene"],
                    row["lost_to_build"],
                    row["variants_in_model"],
                )
        sentences.append(note["builds"])
        terms[tissue] = _terms(model, overlap.matching, gwas)
    wanted = {variant.chromosome for model in models.values() for variant in model.variants}
    if (
        None not in candidates.spans
        and candidates.spans
        and (absent := wanted - {None, *candidates.spans})
    ):
        names = listed(sorted(absent, key=chromosome_order), 25, quote=False)
        warnings.append(f"The GWAS has no result on chromosomes {names}.")
    return terms, list(dict.fromkeys(sentences))


def _terms(model: Model, matching: Matching, gwas: Gwas) -> dict[str, list[Term]]:
    beta, z, n = (gwas.table[name].to_numpy() for name in ("beta", "z", "n"))
    terms: dict[str, list[Term]] = defaultdict(list)
    for gene, weights in model.weights.items():
        for index, weight in weights.items():
            if match := matching.matches.get(index):
                row, sign = match.record.key, -1 if match.swapped else 1
                term = Term(model.variants[index], weight, sign * beta[row], sign * z[row], n[row])
                terms[gene_key(gene)].append(term)
    return dict(terms)


def _one_tissue(tissue: str, ld: TissueLd) -> dict[str, Any] | None:
    terms, weights, variances, variance = ld
    if not variance > 1e-12 * (weights**2 @ variances):
        return None
    z = weights * np.sqrt(variances) @ [term.z for term in terms] / np.sqrt(variance)
    effect = weights * variances @ [term.beta for term in terms] / variance
    return {**tissue_row(tissue, effect, np.nan, z, chi2_neglog10(z**2, 1)), "variants": len(terms)}


def _across_tissues(
    rows: list[dict[str, Any]], correlation: np.ndarray, condition_number: float | None
) -> dict[str, Any]:
    """Test zᵀR⁺z, where R is the correlation of a gene's GReX between tissues."""
    values, vectors = leading_components(correlation, condition_number)
    z = np.array([row["statistic"] for row in rows])
    statistic, df = float(np.sum((z @ vectors) ** 2 / values)), len(values)
    return {
        "test": "chi2",
        "statistic": statistic,
        "df": df,
        "neglog10_p": chi2_neglog10(statistic, df),
    }


def _coverage_warnings(result: TwasResult, keys: Iterable[str]) -> list[str]:
    warnings, tested = [], {row["key"] for row in result.genes}
    if untested := [key for key in keys if key not in tested]:
        warnings.append(
            f"{len(untested):,} genes were not tested, since the GWAS or the source of LD lacks "
            f"their variants: {listed(untested, quote=False)}."
        )
    used, total = (sum(row[k] for row in result.tissues) for k in ("variants", "variants_in_model"))
    if used < 0.8 * total:
        warnings.append(
            f"The GWAS and the source of LD hold only {used / total:.0%} of the tested models' "
            "variants. Imputed summary statistics would cover more."
        )
    return warnings


def _describe(models: dict[str, Model], twas: TwasJobSettings) -> str:
    model = next(iter(models.values()))
    start = (
        f"Each {model.noun} was tested on GWAS summary statistics by S-PrediXcan (Barbeira et al. "
        "2018)"
    )
    if len(models) == 1 or not model.is_expression:
        return f"{start}."
    reduction = reduction_sentence(twas["condition_number"])
    return f"{start}, and across tissues by S-MultiXcan (Barbeira et al. 2019). {reduction}"
