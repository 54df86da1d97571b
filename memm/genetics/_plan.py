"""Which files each genetics rule reads. Snakemake imports this, so it stays light."""

from collections.abc import Iterator
from pathlib import Path

from memm._errors import MemmError, input_error
from memm._tables import joined
from memm._workflow import digest
from memm.genetics._settings import (
    GeneticsAnalysis,
    GeneticsSettings,
    TwasJobSettings,
    TwasSettings,
    chromosomes_of,
)
from memm.genetics.formats._paths import file_label, files_by_chromosome
from memm.genetics.formats.genotypes._registry import find_genotypes
from memm.genetics.formats.weights._find import find_covariance, find_model
from memm.genetics.formats.weights._registry import WeightSet, weights_in

IMPORTED = "intermediate/grex/imported/{tissue}.parquet"

_COMPUTE_LD = "set twas.reference to genotypes of the GWAS's ancestry, to compute them"
_NEED_GWAS = ("columns", "covariance", "reference", "chain")


def require_one_source(genetics: GeneticsSettings) -> None:
    if bool(genetics.get("genotypes")) == bool(genetics.get("expression")):
        raise MemmError(
            "The genetics settings need exactly one of `genotypes` and `expression`. "
            "Give genotypes to predict expression, or the output of Predict.py as expression."
        )


def require_one_exposure(genetics: GeneticsSettings, analysis: GeneticsAnalysis) -> None:
    given = [key for key in ("tissues", "snps", "scores") if analysis.get(key)]
    if len(given) != 1:
        raise MemmError(
            "An analysis needs exactly one of `tissues`, `snps` and `scores`, and this one has "
            f"{joined(given) or 'none'}. For genes, list `tissues`."
        )
    if not analysis["tissues"] and not genetics.get("genotypes"):
        raise MemmError(f"`{given[0]}` needs genetics.genotypes, in place of genetics.expression.")
    if analysis["tissues"] and genetics.get("genotypes") and not genetics.get("models"):
        raise MemmError("genetics.models is missing. Set it to the folder of PredictDB .db files.")


def genotype_inputs(genetics: GeneticsSettings, chromosome: str) -> list[str]:
    files = find_genotypes(genetics["genotypes"], chromosome, genetics.get("samples"))
    return [str(path) for path in (*files.paths(), genetics.get("chain")) if path]


def expression_inputs(genetics: GeneticsSettings, tissue: str) -> list[str]:
    pattern = genetics["expression"].replace("{tissue}", tissue)
    return list(files_by_chromosome(pattern, chromosomes_of(genetics)))


def tissue_weights(folder: str, tissue: str) -> WeightSet:
    return weights_in(find_model(folder, tissue))


def weight_sets(genetics: GeneticsSettings, analysis: GeneticsAnalysis) -> dict[str, WeightSet]:
    """An analysis's weights by their labels. A score or a list of SNPs is stored as a tissue is."""
    require_one_exposure(genetics, analysis)
    if snps := analysis.get("snps"):
        label = file_label(snps) if isinstance(snps, str) else f"SNP_list_{digest(snps)[:4]}"
        return {label: WeightSet("snps", snps)}
    if scores := analysis.get("scores"):
        labels = [file_label(path) for path in scores]
        if twice := [label for label in labels if labels.count(label) > 1]:
            raise MemmError(f"Two files of `scores` are both named {twice[0]}. Keep or rename one.")
        return {
            label: WeightSet("scores", path) for label, path in zip(labels, scores, strict=True)
        }
    if not (folder := genetics.get("models")):
        return {}
    sets = {tissue: tissue_weights(folder, tissue) for tissue in analysis["tissues"]}
    paths = [path for each in sets.values() for path in each.paths]
    if twice := [path for path in paths if paths.count(path) > 1]:
        raise input_error(twice[0], "is named by two of an analysis's `tissues`.", "Keep one.")
    return sets


def model_inputs(genetics: GeneticsSettings, analysis: GeneticsAnalysis) -> list[str]:
    return [path for each in weight_sets(genetics, analysis).values() for path in each.paths]


def twas_source(twas: TwasSettings) -> str:
    if twas.get("gwas") and twas.get("results"):
        raise MemmError("twas.gwas and twas.results are both set. Keep one source of the TWAS.")
    if not twas.get("gwas") and (given := [f"twas.{key}" for key in _NEED_GWAS if twas.get(key)]):
        raise MemmError(f"The keys {joined(given)} serve twas.gwas. Set that, or remove them.")
    if twas.get("covariance") and twas.get("reference"):
        raise MemmError("twas.covariance and twas.reference are both set. Keep one source of LD.")
    return "gwas" if twas.get("gwas") else "results" if twas.get("results") else "individual"


def covariance_inputs(genetics: GeneticsSettings, analysis: GeneticsAnalysis) -> list[str]:
    if not (sets := weight_sets(genetics, analysis)):
        raise MemmError("A TWAS from summary statistics needs the models. Set genetics.models.")
    if not (analysis["tissues"] or "reference" in analysis["twas"]):
        raise MemmError(f"Summary statistics need the variants' covariances: {_COMPUTE_LD}.")
    return find_covariances(
        [path for each in sets.values() for path in each.paths], analysis["twas"]
    )


def find_covariances(models: list[str], twas: TwasSettings) -> list[str]:
    """One covariance file for each tissue: its own, or failing that the multi-tissue one."""
    if "reference" in twas:
        return []
    shared = twas.get("covariance")
    if len(models) > 1 and not shared:
        raise MemmError(
            "Combining tissues from summary statistics needs covariances across tissues. Set "
            f"twas.covariance to PredictDB's S-MultiXcan covariance file, or {_COMPUTE_LD}."
        )
    found = [find_covariance(Path(model)) or shared for model in models]
    if not all(found):
        fix = (
            "Put this tissue's .txt.gz file of covariances there, set twas.covariance, or "
            f"{_COMPUTE_LD}."
        )
        raise input_error(models[0], "has no covariance file beside it.", fix)
    return list(map(str, found))


def twas_files(genetics: GeneticsSettings, analysis: GeneticsAnalysis) -> dict[str, list[str]]:
    """The user's files that a TWAS reads besides the weights, by the rule's names for them."""
    twas, chromosomes = analysis["twas"], chromosomes_of(genetics)
    if twas.get("results"):
        return {"results": result_files(twas["results"], chromosomes)}
    if not twas.get("gwas"):
        return {}
    files = {
        "gwas": list(files_by_chromosome(twas["gwas"], chromosomes)),
        "covariances": covariance_inputs(genetics, analysis),
        "covariance": [twas["covariance"]] if "covariance" in twas else [],
        "chain": [twas["chain"]] if "chain" in twas else [],
    }
    if reference := twas.get("reference"):
        found = (
            find_genotypes(reference["genotypes"], name, reference.get("samples"))
            for name in chromosomes
        )
        files["reference"] = list(
            dict.fromkeys(str(path) for each in found for path in each.paths())
        )
        files["reference"] += [reference["chain"]] if "chain" in reference else []
    return files


def result_files(pattern: str, chromosomes: list[str]) -> list[str]:
    """FUSION writes the genes of the MHC to a file of their own, beside chromosome 6's."""
    paths = list(files_by_chromosome(pattern, chromosomes))
    return paths + [f"{path}.MHC" for path in paths if Path(f"{path}.MHC").is_file()]


def twas_settings(genetics: GeneticsSettings, analysis: GeneticsAnalysis) -> TwasJobSettings:
    chromosomes = chromosomes_of(genetics)
    return {**analysis["twas"], "chromosomes": chromosomes, "palindromic": genetics["palindromic"]}


def gene_list_input(analysis: GeneticsAnalysis) -> list[str]:
    given = analysis["genes"].get("list")
    return [given] if isinstance(given, str) else []


def input_files(
    genetics: GeneticsSettings, analysis: GeneticsAnalysis
) -> Iterator[tuple[str, str | None]]:
    """Each of the user's files with its role, for the report to fingerprint."""
    if genetics.get("expression"):
        for tissue in analysis["tissues"]:
            yield from (("Expression", path) for path in expression_inputs(genetics, tissue))
    else:
        for chromosome in chromosomes_of(genetics):
            yield from (("Genotypes", path) for path in genotype_inputs(genetics, chromosome))
    if analysis["tissues"]:
        yield from (("Expression model", path) for path in model_inputs(genetics, analysis))
    yield from (("Polygenic score", path) for path in analysis.get("scores", []))
    yield "SNP list", snps if isinstance(snps := analysis.get("snps"), str) else None
    yield "Gene annotation", genetics.get("annotation")
    yield from (("Gene list", path) for path in gene_list_input(analysis))
    roles = {
        "results": "TWAS results",
        "gwas": "GWAS",
        "chain": "GWAS chain",
        "reference": "LD reference",
    }
    for name, paths in twas_files(genetics, analysis).items():
        yield from ((roles.get(name, "Covariances"), path) for path in paths)
