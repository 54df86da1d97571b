"""Which stored file holds a tissue's GReX. Snakemake imports this, so it stays light.

Genotypes should be read once for all tissues, yet a new tissue should not redo the old ones. So
GReX is stored in batches: one file for the tissues of a chromosome that were computed together.
A tissue's fingerprint covers its model, the genotypes and the matching settings. Beside each
batch a record lists its fingerprints, and tissues in no record form the next batch. Records are
not outputs of a rule, so Snakemake never deletes one and the plan holds still while jobs run.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from memm._errors import MemmError
from memm._files import FORMAT_VERSION, PathLike, read_json, write_json
from memm._workflow import digest, stamp_of
from memm.genetics._plan import (
    IMPORTED,
    genotype_inputs,
    model_inputs,
    require_one_source,
    twas_files,
    twas_source,
    weight_sets,
)
from memm.genetics._settings import GeneticsSettings, chromosomes_of
from memm.genetics._upgrade import is_still_right
from memm.genetics.formats.weights._registry import WeightSet

Settings = Mapping[str, Any]

BATCH = "intermediate/grex/chr{chromosome}/{batch}.parquet"

# Raise this when a change to the code would change stored GReX.
_REVISION = 3
_RELEASED_REVISION = 2
# Keys of `genetics` that a fingerprint covers in another way, or that do not shape GReX.
_ACCOUNTED_FOR = {"genotypes", "samples", "chain", "match_by", "palindromic", "models"}
_ACCOUNTED_FOR |= {"chromosomes", "expression", "annotation", "model_release"}


class Member(NamedTuple):
    weights: WeightSet
    fingerprint: str
    released_fingerprint: str  # as version 0.1.0 had it


def grex_sources(settings: Settings, name: str) -> list[tuple[str, str]]:
    """Pair each file that an analysis reads GReX from with the tissue that it reads there."""
    genetics, analysis = settings["genetics"], settings["analyses"][name]
    require_one_source(genetics)
    labels = weight_sets(genetics, analysis)
    if genetics.get("expression"):
        return [(IMPORTED.format(tissue=tissue), tissue) for tissue in analysis["tissues"]]
    sources, sets = [], _all_weight_sets(settings)
    for chromosome in chromosomes_of(genetics):
        batches = _batches(genetics, _members(settings, sets, chromosome), chromosome)
        sources += [(BATCH.format(chromosome=chromosome, batch=batches[t]), t) for t in labels]
    return sources


def grex_inputs(settings: Settings, name: str) -> list[str]:
    return list(dict.fromkeys(path for path, _ in grex_sources(settings, name)))


def batch_members(settings: Settings, chromosome: str, batch: str) -> dict[str, Member]:
    """The tissues that a batch's job computes."""
    members = _members(settings, _all_weight_sets(settings), chromosome)
    batches = _batches(settings["genetics"], members, chromosome)
    return {label: member for label, member in members.items() if batches[label] == batch}


def record_batch(members: dict[str, Member], batch_path: PathLike) -> None:
    fingerprints = {label: member.fingerprint for label, member in members.items()}
    record = {"format_version": FORMAT_VERSION, "fingerprints": fingerprints}
    write_json(record, Path(batch_path).with_suffix(".json"))


def twas_inputs(settings: Settings, name: str) -> dict[str, Any]:
    """Only what the chosen source needs, so that nothing else can set off a rerun."""
    genetics, analysis = settings["genetics"], settings["analyses"][name]
    if twas_source(analysis["twas"]) != "individual":
        files = {"models": model_inputs(genetics, analysis), **twas_files(genetics, analysis)}
        if "reference" in files:  # it may be the study's own genotypes
            files["withdrawals"] = settings["phenotypes"]["withdrawals"]
        return files
    imaged = {"imaged": "intermediate/imaging/people.tsv"}
    return {
        "grex": grex_inputs(settings, name),
        "cohort": f"intermediate/analyses/{name}/cohort_twas.parquet",
        "outcome": f"intermediate/analyses/{name}/cohort_twas.json",
        **({} if analysis["twas"]["include_imaged"] else imaged),
    }


def _all_weight_sets(settings: Settings) -> dict[str, WeightSet]:
    sets: dict[str, WeightSet] = {}
    for analysis in settings["analyses"].values():
        for label, weights in weight_sets(settings["genetics"], analysis).items():
            if sets.setdefault(label, weights) != weights:
                raise MemmError(
                    f"Two different files of weights are both named {label}. Rename one."
                )
    return dict(sorted(sets.items()))


def _members(settings: Settings, sets: dict[str, WeightSet], chromosome: str) -> dict[str, Member]:
    genetics = settings["genetics"]
    shared = [
        stamp_of(genotype_inputs(genetics, chromosome)),
        genetics["match_by"],
        genetics["palindromic"],
    ]
    shared += [
        f"{key}={value}" for key, value in sorted(genetics.items()) if key not in _ACCOUNTED_FOR
    ]
    if withdrawals := settings["phenotypes"]["withdrawals"]:
        shared.append(stamp_of(withdrawals))
    members = {}
    for label, weights in sets.items():
        parts = [*shared, label, weights.stamp([chromosome])]
        marks = (digest([str(revision), *parts]) for revision in (_REVISION, _RELEASED_REVISION))
        members[label] = Member(weights, *marks)
    return members


def _batches(
    genetics: GeneticsSettings, members: dict[str, Member], chromosome: str
) -> dict[str, str]:
    folder = Path(BATCH.format(chromosome=chromosome, batch="any")).parent
    stored = {
        mark: record
        for record in sorted(folder.glob("[0-9a-f]*.json"))
        for mark in read_json(record)["fingerprints"].values()
    }
    batches = {}
    for label, member in members.items():
        if record := stored.get(member.fingerprint):
            batches[label] = record.stem
        elif record := stored.get(member.released_fingerprint):
            genotypes = genotype_inputs(genetics, chromosome)[0]
            if is_still_right(record.with_suffix(".parquet"), label, genotypes):
                batches[label] = record.stem
    new_batch = digest(each.fingerprint for label, each in members.items() if label not in batches)
    return {label: batches.get(label, new_batch) for label in members}
