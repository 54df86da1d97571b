"""Which files each genetics rule reads. Snakemake imports this, so it stays light.

Genotypes should be read once for all tissues, yet a new tissue should not redo the old ones. So
GReX is stored in batches: one file for the tissues of a chromosome that were computed together.
A tissue's fingerprint covers its model, the genotypes and the matching settings. Beside each
batch a record lists its fingerprints, and tissues in no record form the next batch. Records are
not outputs of a rule, so Snakemake never deletes one and the plan holds still while jobs run.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from memm._errors import MemmError, input_error
from memm._files import FORMAT_VERSION, PathLike, read_json, write_json
from memm._workflow import digest, stamp_of
from memm.genetics._settings import (
    AnalysisSettings,
    GeneticsSettings,
    TwasJobSettings,
    TwasSettings,
    chromosomes_of,
)
from memm.genetics.formats._paths import fill_chromosome
from memm.genetics.formats.genotypes._registry import find_genotypes
from memm.genetics.formats.weights._find import find_covariance, find_model

Settings = dict[str, Any]

BATCH = "intermediate/grex/chr{chromosome}/{batch}.parquet"
IMPORTED = "intermediate/grex/imported/{tissue}.parquet"

# Raise this when a change to the code would change stored GReX.
_GREX_REVISION = 2


def require_one_source(genetics: GeneticsSettings) -> None:
    if bool(genetics.get("genotypes")) == bool(genetics.get("expression")):
        raise MemmError(
            "The genetics settings need exactly one of `genotypes` and `expression`. "
            "Give genotypes to predict expression, or the output of Predict.py as expression."
        )
    if genetics.get("genotypes") and not genetics.get("models"):
        raise MemmError("genetics.models is missing. Set it to the folder of PredictDB .db files.")


def genotype_inputs(genetics: GeneticsSettings, chromosome: str) -> list[str]:
    files = find_genotypes(genetics["genotypes"], chromosome, genetics.get("samples"))
    return [str(path) for path in (*files.paths(), genetics.get("chain")) if path]


def expression_inputs(genetics: GeneticsSettings, tissue: str) -> list[str]:
    pattern = genetics["expression"].replace("{tissue}", tissue)
    return list(dict.fromkeys(fill_chromosome(pattern, name) for name in chromosomes_of(genetics)))


def model_inputs(genetics: GeneticsSettings, tissues: list[str]) -> list[str]:
    folder = genetics.get("models")
    models = [str(find_model(folder, tissue)) for tissue in tissues] if folder else []
    if twice := [model for model in models if models.count(model) > 1]:
        raise input_error(twice[0], "is named by two of an analysis's `tissues`.", "Keep one.")
    return models


def grex_sources(settings: Settings, analysis: str) -> list[tuple[str, str]]:
    """Pair each file that an analysis reads GReX from with the tissue that it reads there."""
    require_one_source(settings["genetics"])
    tissues = settings["analyses"][analysis]["tissues"]
    if settings["genetics"].get("expression"):
        return [(IMPORTED.format(tissue=tissue), tissue) for tissue in tissues]
    sources = []
    for chromosome in chromosomes_of(settings["genetics"]):
        batches = _batches(_fingerprints(settings, chromosome), chromosome)
        sources += [(BATCH.format(chromosome=chromosome, batch=batches[t]), t) for t in tissues]
    return sources


def grex_inputs(settings: Settings, analysis: str) -> list[str]:
    return list(dict.fromkeys(path for path, _ in grex_sources(settings, analysis)))


def batch_members(settings: Settings, chromosome: str, batch: str) -> dict[str, str]:
    """The tissues that a batch's job computes, with their fingerprints."""
    fingerprints = _fingerprints(settings, chromosome)
    batches = _batches(fingerprints, chromosome)
    return {tissue: mark for tissue, mark in fingerprints.items() if batches[tissue] == batch}


def record_batch(members: dict[str, str], batch_path: PathLike) -> None:
    record = {"format_version": FORMAT_VERSION, "fingerprints": members}
    write_json(record, Path(batch_path).with_suffix(".json"))


def twas_source(twas: TwasSettings) -> str:
    if twas.get("gwas") and twas.get("results"):
        raise MemmError("twas.gwas and twas.results are both set. Keep one source of the TWAS.")
    if not twas.get("gwas") and (twas.get("covariance") or twas.get("chain")):
        raise MemmError("twas.covariance and twas.chain serve twas.gwas. Set that, or remove them.")
    return "gwas" if twas.get("gwas") else "results" if twas.get("results") else "individual"


def covariance_inputs(genetics: GeneticsSettings, analysis: AnalysisSettings) -> list[str]:
    """One covariance file for each tissue: its own, or failing that the multi-tissue one."""
    shared = analysis["twas"].get("covariance")
    models = model_inputs(genetics, analysis["tissues"])
    if not models:
        raise MemmError("A TWAS from summary statistics needs the models. Set genetics.models.")
    if len(models) > 1 and not shared:
        raise MemmError(
            "Combining tissues from summary statistics needs covariances across tissues. "
            "Set twas.covariance to PredictDB's S-MultiXcan covariance file, or list one tissue."
        )
    found = [find_covariance(Path(model)) or shared for model in models]
    if not all(found):
        raise MemmError(
            f"{models[0]}: has no covariance file beside it. "
            "Put PredictDB's .txt.gz file of this tissue there, or set twas.covariance."
        )
    return list(map(str, found))


def twas_inputs(settings: Settings, name: str) -> dict[str, Any]:
    """Only what the chosen source needs, so that nothing else can set off a rerun."""
    analysis = settings["analyses"][name]
    twas = analysis["twas"]
    source = twas_source(twas)
    if source == "results":
        return {"results": twas["results"]}
    if source == "gwas":
        return {
            "models": model_inputs(settings["genetics"], analysis["tissues"]),
            "covariances": covariance_inputs(settings["genetics"], analysis),
            **{key: twas[key] for key in ("gwas", "covariance", "chain") if twas.get(key)},
        }
    return {
        "grex": grex_inputs(settings, name),
        "cohort": f"intermediate/analyses/{name}/cohort_twas.parquet",
        "outcome": f"intermediate/analyses/{name}/cohort_twas.json",
        **({} if twas["include_imaged"] else {"imaged": "intermediate/imaging/people.tsv"}),
    }


def twas_stamp(settings: Settings, name: str) -> str:
    inputs = twas_inputs(settings, name)
    return stamp_of(*map(inputs.get, ("results", "gwas", "covariances", "covariance", "chain")))


def twas_settings(settings: Settings, name: str) -> TwasJobSettings:
    twas: TwasSettings = settings["analyses"][name]["twas"]
    return {**twas, "palindromic": settings["genetics"]["palindromic"]}


def twas_megabytes(inputs: Any) -> int:
    """GReX and a GWAS are read in pieces, so only the cohort and the models take memory."""
    paths = [Path(path) for path in (inputs.get("cohort"), *inputs.get("models", [])) if path]
    return round(1500 + 12 * sum(path.stat().st_size for path in paths if path.is_file()) / 1e6)


def gene_list_input(analysis: AnalysisSettings) -> list[str]:
    listed = analysis["genes"].get("list")
    return [listed] if isinstance(listed, str) else []


def input_files(
    genetics: GeneticsSettings, analysis: AnalysisSettings
) -> Iterator[tuple[str, str | None]]:
    """Each of the user's files with its role, for the report to fingerprint."""
    twas, tissues = analysis["twas"], analysis["tissues"]
    if genetics.get("expression"):
        for tissue in tissues:
            yield from (("Expression", p) for p in expression_inputs(genetics, tissue))
    else:
        for chromosome in chromosomes_of(genetics):
            yield from (("Genotypes", p) for p in genotype_inputs(genetics, chromosome))
    yield from (("Expression model", p) for p in model_inputs(genetics, tissues))
    yield "Gene annotation", genetics.get("annotation")
    yield from (("Gene list", path) for path in gene_list_input(analysis))
    yield "TWAS results", twas.get("results")
    if twas.get("gwas"):
        yield "GWAS", twas["gwas"]
        yield "GWAS chain", twas.get("chain")
        covariances = [*covariance_inputs(genetics, analysis), twas.get("covariance")]
        yield from (("Covariances", path) for path in covariances)


def _fingerprints(settings: Settings, chromosome: str) -> dict[str, str]:
    genetics = settings["genetics"]
    shared = [
        str(_GREX_REVISION),
        stamp_of(genotype_inputs(genetics, chromosome)),
        genetics["match_by"],
        genetics["palindromic"],
    ]
    tissues = {tissue for each in settings["analyses"].values() for tissue in each["tissues"]}
    return {
        tissue: digest([*shared, tissue, stamp_of(find_model(genetics["models"], tissue))])
        for tissue in sorted(tissues)
    }


def _batches(fingerprints: dict[str, str], chromosome: str) -> dict[str, str]:
    folder = Path(BATCH.format(chromosome=chromosome, batch="any")).parent
    stored = {
        mark: record.stem
        for record in sorted(folder.glob("[0-9a-f]*.json"))
        for mark in read_json(record)["fingerprints"].values()
    }
    new_batch = digest(mark for mark in fingerprints.values() if mark not in stored)
    return {tissue: stored.get(mark, new_batch) for tissue, mark in fingerprints.items()}
