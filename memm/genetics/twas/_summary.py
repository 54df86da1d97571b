"""S-PrediXcan and S-MultiXcan: the TWAS from GWAS summary statistics."""

import logging
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import listed
from memm.genetics._names import gene_key
from memm.genetics._settings import TwasJobSettings
from memm.genetics.formats._chain import Chain
from memm.genetics.formats._covariance import GeneCovariance, read_covariances
from memm.genetics.formats._variants import Model
from memm.genetics.formats.gwas._read import Gwas, read_gwas
from memm.genetics.formats.weights._predictdb import read_model
from memm.genetics.matching._coverage import Overlap, gene_rows, strand_warnings
from memm.genetics.matching._match import Candidates, Matching, match_model
from memm.genetics.twas._association import GeneTest, leading_components, tissue_row
from memm.genetics.twas._result import TwasResult, reduction_sentence
from memm.genetics.twas._tails import chi2_neglog10

logger = logging.getLogger(__name__)


@dataclass
class _Term:
    """A model variant with its GWAS result, signed for the model's effect allele."""

    names: tuple[str, ...]
    weight: float
    beta: float
    z: float
    n: float


def summary_twas(
    inputs: Mapping[str, Any], tissues: list[str], keys: Collection[str], twas: TwasJobSettings
) -> TwasResult:
    models = dict(zip(tissues, map(read_model, inputs["models"]), strict=True))
    if inputs.get("chain"):
        chain = Chain(inputs["chain"])
        models = {tissue: chain.lift(model) for tissue, model in models.items()}
    gwas = read_gwas(inputs["gwas"], models.values())
    if twas["metaxcan_compatible"]:  # it keeps z-scores in single precision
        gwas.table["z"] = gwas.table["z"].astype(np.float32).astype(float)
    logger.info("Matching %d GWAS results to the models", len(gwas.table))
    candidates = Candidates(models.values(), gwas.records())
    result = TwasResult("gwas", _describe(tissues, twas))
    if gwas.unusable:
        result.warnings.append(f"{gwas.unusable:,} rows of the GWAS have no usable result.")
    terms: dict[str, dict[str, list[_Term]]] = {}
    rows: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
    for (tissue, model), path in zip(models.items(), inputs["covariances"], strict=True):
        matching = match_model(model, candidates, palindromic=twas["palindromic"])
        overlap = Overlap(model, candidates, matching)
        overlap.require_enough(inputs["gwas"])
        result.warnings += [f"GWAS, {tissue}: {note}" for note in overlap.warnings()]
        qc = gene_rows(model, matching, None)
        sums = (sum(row[kind] for row in qc) for kind in ("matched", "flipped", "palindromic"))
        result.warnings += strand_warnings(f"GWAS, {tissue}", *sums)
        terms[tissue] = _terms(model, matching, gwas, keys)
        sizes = {gene_key(gene): len(weights) for gene, weights in model.weights.items()}
        for key, covariance in read_covariances(path, terms[tissue]):
            if row := _one_tissue(tissue, terms[tissue][key], covariance):
                rows[key][tissue] = {**row, "variants_in_model": sizes[key]}
        if terms[tissue] and not any(tissue in found for found in rows.values()):
            raise _foreign_covariance(path)
    tests = _combine(rows, terms, inputs.get("covariance"), twas["condition_number"])
    for key, test in tests.items():
        counts = [term.n for t in rows[key] for term in terms[t][key] if term.n > 0]
        result.add(key, test, n=round(float(np.median(counts))) if counts else None)
    if untested := [key for key in keys if key not in tests]:
        result.warnings.append(
            f"{len(untested):,} genes were not tested, since the GWAS or the covariance files "
            f"lack their variants: {listed(untested, quote=False)}."
        )
    used, total = (sum(row[k] for row in result.tissues) for k in ("variants", "variants_in_model"))
    if used < 0.8 * total:
        result.warnings.append(
            f"The GWAS and the covariances hold only {used / total:.0%} of the tested models' "
            "variants. Imputed summary statistics would cover more."
        )
    return result


def _terms(
    model: Model, matching: Matching, gwas: Gwas, keys: Collection[str]
) -> dict[str, list[_Term]]:
    beta, z, n = (gwas.table[name].to_numpy() for name in ("beta", "z", "n"))
    terms: dict[str, list[_Term]] = defaultdict(list)
    for gene, weights in model.weights.items():
        if (key := gene_key(gene)) not in keys:
            continue
        for index, weight in weights.items():
            if match := matching.matches.get(index):
                row, sign = match.record.key, -1 if match.swapped else 1
                names = model.variants[index].names
                terms[key].append(_Term(names, weight, sign * beta[row], sign * z[row], n[row]))
    return dict(terms)


def _covered(terms: list[_Term], covariance: GeneCovariance) -> tuple[list[_Term], list[int]]:
    placed = [(term, covariance.place_of(term.names)) for term in terms]
    return [t for t, p in placed if p is not None], [p for _, p in placed if p is not None]


def _one_tissue(tissue: str, terms: list[_Term], covariance: GeneCovariance) -> dict | None:
    terms, places = _covered(terms, covariance)
    weights = np.array([term.weight for term in terms])
    matrix = covariance.matrix[np.ix_(places, places)]
    variance, variances = weights @ matrix @ weights, np.diag(matrix)
    if not variance > 1e-12 * (weights**2 @ variances):
        return None
    z = weights * np.sqrt(variances) @ [term.z for term in terms] / np.sqrt(variance)
    effect = weights * variances @ [term.beta for term in terms] / variance
    row = tissue_row(tissue, effect, np.nan, z, chi2_neglog10(z**2, 1))
    return {**row, "variants": len(terms)}


def _combine(
    rows: dict[str, dict[str, dict[str, Any]]],
    terms: dict[str, dict[str, list[_Term]]],
    path: PathLike | None,
    condition_number: float | None,
) -> dict[str, GeneTest]:
    """Test zᵀR⁺z, where R is the correlation of a gene's GReX between tissues."""
    correlations = {key: np.ones((1, 1)) for key, found in rows.items() if len(found) == 1}
    if several := {key for key, found in rows.items() if len(found) > 1}:
        assert path
        for key, covariance in read_covariances(path, several):
            correlation = _correlation([terms[tissue][key] for tissue in rows[key]], covariance)
            if np.isfinite(correlation).all():
                correlations[key] = correlation
        if several.isdisjoint(correlations):
            raise _foreign_covariance(path)
    tests = {}
    for key, correlation in correlations.items():
        values, vectors = leading_components(correlation, condition_number)
        z = np.array([row["statistic"] for row in rows[key].values()])
        statistic, df = float(np.sum((z @ vectors) ** 2 / values)), len(values)
        joint = {"test": "chi2", "statistic": statistic, "df": df}
        joint["neglog10_p"] = chi2_neglog10(statistic, df)
        tests[key] = GeneTest(joint, list(rows[key].values()))
    return tests


def _correlation(tissues: list[list[_Term]], covariance: GeneCovariance) -> np.ndarray:
    weights = np.zeros((len(tissues), len(covariance.places)))
    for row, terms in zip(weights, tissues, strict=True):
        covered, places = _covered(terms, covariance)
        np.add.at(row, np.array(places, int), [term.weight for term in covered])
    used = weights.any(axis=0)
    between = weights[:, used] @ covariance.matrix[np.ix_(used, used)] @ weights[:, used].T
    with np.errstate(divide="ignore", invalid="ignore"):
        return between / np.sqrt(np.outer(np.diag(between), np.diag(between)))


def _foreign_covariance(path: PathLike) -> MemmError:
    return input_error(
        path,
        "lacks the covariances of the models' genes and variants.",
        "Use the covariance file of the same PredictDB release and kind of model.",
    )


def _describe(tissues: list[str], twas: TwasJobSettings) -> str:
    start = "Genes were tested on GWAS summary statistics by S-PrediXcan"
    if len(tissues) == 1:
        return f"{start}."
    reduction = reduction_sentence(twas["condition_number"])
    return f"{start}, and across tissues by S-MultiXcan. {reduction}"
