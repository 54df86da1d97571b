"""`memm check` for genetics: every fault at once, with the overlap of people and variants."""

import time
from collections.abc import Iterator
from typing import Any

from memm._findings import Findings
from memm._tables import listed
from memm.genetics import _plan
from memm.genetics._names import chromosome_name
from memm.genetics._settings import AnalysisSettings, GeneSettings, GeneticsSettings, chromosomes_of
from memm.genetics.exposures._selection import listed_genes, region_of
from memm.genetics.formats._annotation import read_annotation
from memm.genetics.formats._chain import Chain
from memm.genetics.formats._covariance import open_covariances
from memm.genetics.formats._variants import Model, Record, without_cycle_collection
from memm.genetics.formats.genotypes._reader import Genotypes
from memm.genetics.formats.genotypes._registry import find_genotypes, open_genotypes
from memm.genetics.formats.gwas._read import gwas_columns
from memm.genetics.formats.weights._find import find_model
from memm.genetics.formats.weights._predictdb import read_model
from memm.genetics.grex._import import expression_genes, expression_people
from memm.genetics.grex._predict import has_variants_on, require_records
from memm.genetics.matching._coverage import Overlap
from memm.genetics.matching._match import Candidates, match_model
from memm.genetics.twas._imported import result_columns

# Listing a biobank's variants takes minutes, so the overlap is judged on as many as fit in this.
_SCAN_SECONDS = 5.0
_ENOUGH_EXPECTED = 20


@without_cycle_collection()
def check(settings: dict[str, Any]) -> Findings:
    findings = Findings()
    genetics = settings["genetics"]
    tissues = [tissue for each in settings["analyses"].values() for tissue in each["tissues"]]
    with findings.noting_faults():
        _plan.require_one_source(genetics)
    models = {}
    for tissue in dict.fromkeys(tissues):
        if genetics.get("models"):
            with findings.noting_faults():
                models[tissue] = read_model(find_model(genetics["models"], tissue))
        if genetics.get("expression"):
            _check_expression(genetics, tissue, findings)
    if genetics.get("chain"):
        as_given, models = models, {}
        with findings.noting_faults():
            chain = Chain(genetics["chain"])
            models = {tissue: chain.lift(model) for tissue, model in as_given.items()}
    if genetics.get("genotypes"):
        _check_genotypes(genetics, models, findings)
    if genetics.get("annotation"):
        with findings.noting_faults():
            read_annotation(genetics["annotation"], lines=1000)
    for name, analysis in settings["analyses"].items():
        if models.keys() >= set(analysis["tissues"]):
            with findings.noting_faults():
                _plan.model_inputs(genetics, analysis["tissues"])
        _check_twas(genetics, analysis, findings)
        _check_selection(genetics, name, analysis["genes"], findings)
    findings.faults = list(dict.fromkeys(findings.faults))
    return findings


def _share_people(people: set[str], findings: Findings) -> None:
    if findings.people is not None and people != findings.people:
        note = "The genetic files list different people; only those in all of them are used."
        findings.notes += [note] * (note not in findings.notes)
        people &= findings.people
    findings.people = people


def _check_expression(genetics: GeneticsSettings, tissue: str, findings: Findings) -> None:
    for path in _plan.expression_inputs(genetics, tissue):
        with findings.noting_faults():
            expression_genes(path)
            if findings.people is None:  # the IDs take a pass over the whole table
                findings.people = set(expression_people(path))


def _check_genotypes(
    genetics: GeneticsSettings, models: dict[str, Model], findings: Findings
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
                    _check_variants(genotypes, chromosome, models, genetics, seconds, findings)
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
    models: dict[str, Model],
    genetics: GeneticsSettings,
    seconds: float,
    findings: Findings,
) -> None:
    whole = True
    models = {tissue: model.on([chromosome]) for tissue, model in models.items()}

    def timely_records() -> Iterator[Record]:
        nonlocal whole
        deadline = time.monotonic() + seconds
        for record in genotypes.records(None if shared_file else chromosome):
            if record.chromosome == chromosome:
                yield record
            if time.monotonic() > deadline:
                whole = False
                return

    # Skipping to the chromosome could outlast the deadline in a file that holds them all.
    shared_file = "{chromosome}" not in genetics["genotypes"]
    candidates = Candidates(models.values(), timely_records())
    if whole:
        require_records(candidates, genotypes, chromosome)
    elif not candidates.count:
        findings.notes.append(f"To save time, chromosome {chromosome} was not searched for.")
        return
    for tissue, model in models.items():
        if not has_variants_on(model, chromosome):
            findings.notes.append(f"{tissue} has no gene on chromosome {chromosome}.")
            continue
        matching = match_model(model, candidates, genetics["match_by"], genetics["palindromic"])
        overlap = Overlap(model, candidates, matching)
        total = overlap.expected()
        if whole:
            total = max(total, sum(v.chromosome == chromosome for v in model.variants))
        part = "" if whole else f" (judged on the first {candidates.count:,} genotyped variants)"
        findings.notes.append(
            f"{tissue}, chromosome {chromosome}: {len(matching.matches):,} of {total:,} model "
            f"variants are genotyped{part}."
        )
        if whole or total >= _ENOUGH_EXPECTED:
            with findings.noting_faults():
                overlap.require_enough(genotypes.files.data)


def _check_twas(genetics: GeneticsSettings, analysis: AnalysisSettings, findings: Findings) -> None:
    twas = analysis["twas"]
    with findings.noting_faults():
        _plan.twas_source(twas)
    readers = {
        "gwas": gwas_columns,
        "results": result_columns,
        "chain": Chain,
        "covariance": open_covariances,
    }
    for key, reader in readers.items():
        if path := twas.get(key):
            with findings.noting_faults():
                reader(str(path))
    if twas.get("gwas"):
        with findings.noting_faults():
            for path in _plan.covariance_inputs(genetics, analysis):
                open_covariances(path)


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
