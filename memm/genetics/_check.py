"""`memm check` for genetics: every fault at once, with the overlap of people and variants."""

import time
from collections.abc import Iterator
from typing import Any

from memm._findings import Findings
from memm._tables import listed
from memm.cohort import has_withdrawn
from memm.genetics import _plan
from memm.genetics._names import chromosome_name
from memm.genetics._settings import GeneSettings, GeneticsAnalysis, GeneticsSettings, chromosomes_of
from memm.genetics.exposures._selection import listed_genes, region_of
from memm.genetics.formats._annotation import read_annotation
from memm.genetics.formats._chain import Chain
from memm.genetics.formats._covariance import open_covariances
from memm.genetics.formats._expression import open_expression
from memm.genetics.formats._paths import PLACEHOLDER, files_by_chromosome
from memm.genetics.formats._results import result_columns
from memm.genetics.formats._variants import Model, Record, without_cycle_collection
from memm.genetics.formats.genotypes._reader import Genotypes
from memm.genetics.formats.genotypes._registry import find_genotypes, open_genotypes
from memm.genetics.formats.gwas._layouts import gwas_columns
from memm.genetics.grex._predict import has_variants_on, is_shared, require_overlap, require_records
from memm.genetics.matching._coverage import gene_rows, loss_warnings
from memm.genetics.matching._matcher import Matcher
from memm.genetics.matching._overlap import Overlap

# Listing a biobank's variants takes minutes, so the overlap is judged on as many as fit in this.
_SCAN_SECONDS = 5.0
_ENOUGH_EXPECTED = 20


@without_cycle_collection()
def check(settings: dict[str, Any]) -> Findings:
    findings = Findings()
    genetics, analyses = settings["genetics"], settings["analyses"]
    with findings.noting_faults():
        _plan.require_one_source(genetics)
    models: dict[str, Model] = {}
    for name, analysis in analyses.items():
        _read_weights(genetics, name, analysis, models, findings)
    if genetics.get("expression"):
        for tissue in dict.fromkeys(
            tissue for each in analyses.values() for tissue in each["tissues"]
        ):
            _check_expression(genetics, tissue, findings)
    chain = None
    if genetics.get("chain"):
        as_given, models = models, {}
        with findings.noting_faults():
            chain, models = Chain(genetics["chain"]), as_given
    if genetics.get("genotypes"):
        _check_genotypes(genetics, models, chain, findings)
    if genetics.get("annotation"):
        with findings.noting_faults():
            read_annotation(genetics["annotation"], lines=1000)
    for name, analysis in analyses.items():
        _check_twas(genetics, name, analysis, findings)
        _check_selection(genetics, name, analysis["genes"], findings)
    findings.faults = list(dict.fromkeys(findings.faults))
    findings.notes = list(dict.fromkeys(findings.notes))
    return findings


def _read_weights(
    genetics: GeneticsSettings,
    name: str,
    analysis: GeneticsAnalysis,
    models: dict[str, Model],
    findings: Findings,
) -> None:
    """Add the analysis's weights to `models`, noting every one that is at fault."""
    faults, sets = len(findings.faults), {}
    with findings.noting_faults(name):
        _plan.require_one_exposure(genetics, analysis)
    for tissue in analysis["tissues"] if genetics.get("models") else ():
        with findings.noting_faults():
            sets[tissue] = _plan.tissue_weights(genetics["models"], tissue)
    if len(findings.faults) == faults:
        with findings.noting_faults():
            sets = _plan.weight_sets(genetics, analysis)
    for label, weights in sets.items():
        if label not in models:
            with findings.noting_faults():
                chromosomes = chromosomes_of(genetics)
                if weights.is_quick(chromosomes):
                    models[label] = weights.read(chromosomes)
                else:
                    models[label] = weights.outline(chromosomes)
                    findings.notes.append(
                        f"To save time, the variants of {label} were not compared."
                    )
                findings.notes += [f"{label}: {text}" for text in models[label].warnings]


def _share_people(people: set[str], findings: Findings) -> None:
    if findings.people is not None and people != findings.people:
        note = "The genetic files list different people; only those in all of them are used."
        findings.notes += [note] * (note not in findings.notes)
        people &= findings.people
    findings.people = people


def _check_expression(genetics: GeneticsSettings, tissue: str, findings: Findings) -> None:
    for path in _plan.expression_inputs(genetics, tissue):
        with findings.noting_faults():
            file = open_expression(path)
            if findings.people is None:  # the IDs take a pass over the whole table
                people = file.people()
                findings.people = set(people[~has_withdrawn(people, ())])


def _check_genotypes(
    genetics: GeneticsSettings, models: dict[str, Model], chain: Chain | None, findings: Findings
) -> None:
    seconds, skipped, roster = _SCAN_SECONDS, [], None
    for chromosome in chromosomes_of(genetics):
        with findings.noting_faults():
            files = find_genotypes(genetics["genotypes"], chromosome, genetics.get("samples"))
            with open_genotypes(files) as genotypes:
                if genotypes.listed_people != roster:
                    _share_people(set(genotypes.people()[0]), findings)
                    roster = genotypes.listed_people
                if seconds <= 0:
                    skipped.append(chromosome)
                    continue
                start = time.monotonic()
                try:
                    own = {label: model.on([chromosome]) for label, model in models.items()}
                    matcher = Matcher(own, chain, genetics["match_by"], genetics["palindromic"])
                    _check_variants(genotypes, chromosome, matcher, genetics, seconds, findings)
                finally:
                    seconds -= time.monotonic() - start
    if skipped:
        findings.notes.append(
            "To save time, variants were not compared on chromosomes "
            f"{listed(skipped, 25, quote=False)}."
        )


def _check_variants(
    genotypes: Genotypes,
    chromosome: str,
    matcher: Matcher,
    genetics: GeneticsSettings,
    seconds: float,
    findings: Findings,
) -> None:
    whole = True

    def timely_records() -> Iterator[Record]:
        nonlocal whole
        deadline = time.monotonic() + seconds
        # Skipping to the chromosome could outlast the deadline in a file that holds them all.
        for record in genotypes.records(
            chromosome if PLACEHOLDER in genetics["genotypes"] else None
        ):
            if record.chromosome in (chromosome, None):
                yield record
            if time.monotonic() > deadline:
                whole = False
                return

    candidates = matcher.candidates(timely_records(), chromosome)
    if whole:
        shared_file = is_shared(genetics["genotypes"], chromosomes_of(genetics))
        require_records(candidates, genotypes, chromosome, shared_file)
    elif not candidates.count:
        findings.notes.append(f"To save time, chromosome {chromosome} was not searched for.")
        return
    for label, overlap in matcher.match(candidates, genotypes.build).items():
        model, matching = overlap.model, overlap.matching
        if not has_variants_on(model, chromosome):
            if model.is_expression and not model.weights:
                findings.notes.append(f"{label} has no gene on chromosome {chromosome}.")
            continue
        total = overlap.expected()
        if not model.is_expression:  # given by id alone, they may lie on any chromosome
            total = len(model.variants)
        elif whole:
            total = max(total, sum(v.chromosome == chromosome for v in model.variants))
        part = "" if whole else f" (judged on the first {candidates.count:,} genotyped variants)"
        findings.notes.append(
            f"{label}, chromosome {chromosome}: {len(matching.matches):,} of {total:,} model "
            f"variants are genotyped{part}."
        )
        if whole or total >= _ENOUGH_EXPECTED:
            with findings.noting_faults():
                require_overlap(overlap, genotypes.files.data, chromosome)
        findings.notes += _build_notes(label, overlap, chromosome, whole)


def _build_notes(label: str, overlap: Overlap, chromosome: str, whole: bool) -> list[str]:
    model, matching, note = overlap.model, overlap.matching, overlap.build_note()
    if not whole:  # a variant with an rsid may lie in the part that was not read
        matching.lost_to_build = {
            index
            for index in matching.lost_to_build
            if not any(name.startswith("rs") for name in model.variants[index].names)
        }
    rows = gene_rows(model, matching, [chromosome])
    if not whole:
        for row in rows:
            weights = model.weights[row["gene"]]
            left = [abs(w) for index, w in weights.items() if index not in matching.lost_to_build]
            row.update(
                matched=len(left), weight_covered=sum(left) / (sum(map(abs, weights.values())) or 1)
            )
    warnings = [f"{label}: {text}" for text in overlap.warnings()]
    warnings += loss_warnings(
        f"{label}, chromosome {chromosome}", rows, model.symbols, note, f"{model.noun}s"
    )
    return [*filter(None, [note["builds"]]), *(f"Warning: {text}" for text in warnings)]


def _check_twas(
    genetics: GeneticsSettings, name: str, analysis: GeneticsAnalysis, findings: Findings
) -> None:
    twas, chromosomes = analysis["twas"], chromosomes_of(genetics)
    with findings.noting_faults():
        _plan.twas_source(twas)
    for path in _plan.result_files(twas["results"], chromosomes) if "results" in twas else ():
        with findings.noting_faults():
            result_columns(path)
    if "gwas" not in twas:
        return
    for path in files_by_chromosome(twas["gwas"], chromosomes):
        with findings.noting_faults():
            columns = gwas_columns(path, twas.get("columns"))
            findings.notes.append(f"{name}: {columns.sentence()}")
    with findings.noting_faults():
        files = _plan.twas_files(genetics, analysis)
        for path in (*files["covariances"], *files["covariance"]):
            open_covariances(path)
    for chain in (
        twas.get("chain"),
        twas["reference"].get("chain") if "reference" in twas else None,
    ):
        if chain:
            with findings.noting_faults():
                Chain(chain)


def _check_selection(
    genetics: GeneticsSettings, name: str, genes: GeneSettings, findings: Findings
) -> None:
    wanted = [chromosome_name(chromosome) for chromosome in genes.get("chromosome", [])]
    if genes.get("region"):
        with findings.noting_faults():
            wanted.append(region_of(genes["region"])[0])
    if genes.get("list"):
        with findings.noting_faults():
            listed_genes(genes["list"])
    if genetics.get("expression"):
        if wanted and not (genetics.get("models") or genetics.get("annotation")):
            findings.faults.append(
                f"The analysis {name} selects genes by place, which Predict.py's output lacks. "
                "Set genetics.annotation or genetics.models."
            )
    elif absent := [each for each in wanted if each not in chromosomes_of(genetics)]:
        findings.faults.append(
            f"The analysis {name} selects genes on chromosome {listed(absent, quote=False)}, which "
            "is not in "
            "genetics.chromosomes. Add it there."
        )
