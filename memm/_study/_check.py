"""`memm check`: every stage's look at its inputs, and the overlap of their people."""

import re
from importlib import import_module
from itertools import combinations

from memm._errors import MemmError
from memm._findings import Findings
from memm._study._settings import Analysis, Settings
from memm._tables import listed
from memm._workflow import plain_cause

_STAGES = {"phenotypes": "cohort", "genotypes": "genetics", "imaging": "imaging"}
_MAX_LISTED = 2


def check_inputs(settings: Settings) -> tuple[str, list[str]]:
    """Return a report on the inputs, and the faults that would stop a run."""
    findings = {source: _findings(stage, settings) for source, stage in _STAGES.items()}
    people = {source: found.people for source, found in findings.items() if found.people}
    counts, faults = _overlaps(people)
    if counts.get("all three"):
        unimaged = len(people["phenotypes"] & people["genotypes"] - people["imaging"])
        counts["phenotypes and genotypes, and no imaging: the TWAS's by default"] = unimaged
        faults += [] if unimaged else _twas_faults(settings["analyses"])
    lines = ["The config says that these data are SYNTHETIC.", ""] if settings["synthetic"] else []
    for source, found in findings.items():
        if found.notes:
            lines += [source.capitalize(), *(f"  {note}" for note in found.notes), ""]
    if counts:
        lines += ["People", *(f"  {count:>9,}  {label}" for label, count in counts.items()), ""]
    own_faults = [
        fault for found in (*findings.values(), _groups(settings)) for fault in found.faults
    ]
    return "\n".join(lines), _condensed(own_faults + faults)


def _groups(settings: Settings) -> Findings:
    from memm.analysis import read_groups

    findings = Findings()
    for name, analysis in settings["analyses"].items():
        if path := analysis["inference"]["mediator_groups"]:
            with findings.noting_faults(name):
                read_groups(path)
    return findings


def _twas_faults(analyses: dict[str, Analysis]) -> list[str]:
    """The analyses that cannot select genes when everyone is imaged."""
    from memm.genetics import needs_p_values

    return [
        f"analyses.{name}: everyone is imaged, which leaves nobody for the TWAS. Choose genes by "
        "genes.list alone, give twas.gwas, or set twas.include_imaged."
        for name, analysis in analyses.items()
        if needs_p_values(analysis["genes"], chosen_already=not analysis["tissues"])
        and not any(map(analysis["twas"].get, ("include_imaged", "gwas", "results")))
    ]


def _condensed(faults: list[str]) -> list[str]:
    """Say once what is wrong with the file of every chromosome alike."""
    alike: dict[tuple[str, str], list[str]] = {}
    for fault in dict.fromkeys(faults):
        path, _, cause = fault.partition(": ")
        alike.setdefault((re.sub(r"\d+", "", path), cause), []).append(path)
    return [
        f"{listed(paths, _MAX_LISTED, quote=False)}: {cause}".removesuffix(": ")
        for (_, cause), paths in alike.items()
    ]


def faults_error(faults: list[str]) -> MemmError:
    if len(faults) == 1:
        return MemmError(faults[0])
    return MemmError("\n  - ".join([f"the inputs have {len(faults)} faults.", *faults]))


def require_sound_inputs(settings: Settings) -> None:
    _, faults = check_inputs(settings)
    if faults:
        raise faults_error(faults)


def _findings(stage: str, settings: Settings) -> Findings:
    try:
        return import_module(f"memm.{stage}").check(settings)
    except (MemmError, OSError) as error:  # one stage's failure must not hide the others' faults
        return Findings(faults=[plain_cause(error) or str(error)])


def _overlaps(people: dict[str, set[str]]) -> tuple[dict[str, int], list[str]]:
    counts = {}
    faults: list[str] = []
    for size in range(1, len(people) + 1):
        for sources in combinations(people, size):
            label = " and ".join(sources) if size < 3 else "all three"
            counts[label] = len(set.intersection(*(people[source] for source in sources)))
            if counts[label] == 0 and (size == 2 or not faults):
                examples = "; ".join(
                    f"{source}: {', '.join(sorted(people[source])[-3:])}" for source in sources
                )
                faults.append(
                    f"Nobody is in {'both ' * (size == 2)}{label} (some IDs in {examples}). "
                    "Use files that name the same people by the same IDs."
                )
    return counts, faults
