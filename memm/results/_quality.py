"""The participant flow, quality control and input fingerprints, as counts and averages only."""

from typing import Any

import pandas as pd

from memm._tables import joined
from memm.results._contents import Contents, Stages, numbers_in
from memm.results._page_tables import Column, Table, count_column, number_column, text_column
from memm.results._words import EXPOSURE_NOUNS, three_digits, uses_everyone

# An average of fewer people says too much about each. Extremes and medians are somebody's value.
_FEWEST_AVERAGED = 10
_WELL_COVERED = 0.8
_SCAN_MEASURES = {
    "runs_used": "Runs used",
    "volumes_kept": "Volumes kept",
    "mean_fd": "Mean framewise displacement (mm)",
    "mean_coverage": "Share of a region covered, on average",
    "min_coverage": "Share covered of the least covered region",
}


def flow_tables(contents: Contents) -> list[Table]:
    tables = [_steps("Mediation sample" if contents.stages else "", contents.cohort["flow"])]
    if stages := contents.stages:
        if stages.twas_cohort:
            # The cohort's steps name who left, and the genetics stage's who stayed.
            kept = [
                {**step, "step": f"Keeping those {step['step']}"}
                for step in stages.genetics["twas"]["flow"]
            ]
            tables.append(_steps("TWAS sample", [*stages.twas_cohort["flow"], *kept]))
        tables.append(_steps("Imaging", stages.imaging["flow"]))
        tables.append(_steps("Genotypes: those kept are", stages.genetics["flow"]))
    return tables


def groups_table(contents: Contents) -> Table | None:
    """Who informed what."""
    summary, terms = contents.leading.summary, contents.terms
    if not uses_everyone(summary):
        return None
    people, lacking = summary["people"], contents.cohort.get("covariates_lacking", {})
    groups = {
        "complete": ("Complete", "Every path"),
        "scan_only": (
            f"With {terms.mediator}s, without the outcome",
            f"The {terms.exposure} → {terms.mediator} path, and the {terms.mediator}s' covariance",
        ),
        "outcome_only": (
            f"With the outcome, without {terms.mediator}s",
            f"The {terms.exposure_score} and the total effect",
        ),
    }
    columns = [
        text_column("Of those who remain", (label for label, _ in groups.values())),
        count_column("People", (people[group] for group in groups)),
        text_column("They inform", (informs for _, informs in groups.values())),
    ]
    if any(lacking.values()):
        absent = (joined(lacking.get(group, [])) or None for group in groups)
        columns.append(text_column("Not adjusted for, as they lack it", absent))
    return Table(columns)


def _plural_noun(stages: Stages) -> str:
    return f"{EXPOSURE_NOUNS[stages.genetics.get('exposure', 'gene')].capitalize()}s"


def gene_steps(stages: Stages) -> Table:
    return _steps(f"{_plural_noun(stages)}: those kept are", stages.genetics["genes"]["steps"])


def expression_quality(stages: Stages) -> Table:
    qc = stages.grex_qc
    counts = ("variants_in_model", "matched", "flipped", "palindromic", "wrong_alleles")
    covered = numbers_in(qc, "weight_covered")
    by_gene = pd.DataFrame({name: numbers_in(qc, name) for name in counts}).assign(
        genes=1,
        predicted=qc["status"] == "predicted",
        poor=(covered < _WELL_COVERED).astype(float).where(covered.notna()),
    )
    sums = by_gene.groupby(qc["tissue"], sort=False).sum(min_count=1)
    found = sums["matched"] / sums["variants_in_model"]
    columns = [
        text_column("Tissue", sums.index.astype(str).str.replace("_", " ")),
        count_column(_plural_noun(stages), sums["genes"]),
        count_column("Predicted", sums["predicted"]),
        count_column(f"Under {_WELL_COVERED:.0%} of weight found", sums["poor"]),
        number_column("Variants found", found, "{:.1%}".format),
        count_column("Strand flips", sums["flipped"]),
        count_column("A/T or C/G", sums["palindromic"]),
        count_column("Wrong alleles", sums["wrong_alleles"]),
    ]
    if stages.genetics.get("exposure", "gene") != "gene":
        columns[0] = text_column("File or list", sums.index.astype(str))
        return Table(columns, "Each one is in grex_qc.tsv.", "Variant matching")
    note = "A variant counts once for each gene that uses it. Each gene is in grex_qc.tsv."
    return Table(columns, note, "Predicted expression")


def scan_quality(stages: Stages) -> Table:
    kept = stages.imaging_qc[stages.imaging_qc["status"] == "kept"]
    values = pd.DataFrame({title: numbers_in(kept, key) for key, title in _SCAN_MEASURES.items()})
    values = values.loc[:, values.count() >= _FEWEST_AVERAGED]
    columns = [
        text_column("Among those who passed", values.columns),
        count_column("Participants", values.count()),
        number_column("Mean", values.mean(), three_digits),
        number_column("SD", values.std().round(9), three_digits),
    ]
    edges = stages.imaging["edges"]
    note = (
        f"{len(kept):,} of {len(stages.imaging_qc):,} participants passed. Of {edges['asked']:,} "
        f"mediators asked for, {edges['dropped']:,} were dropped as too often missing."
    )
    return Table(columns, note, "Imaging")


def fingerprint_table(contents: Contents) -> Table:
    found = contents.fingerprints
    return Table(
        [
            Column("Input", [each.role for each in found], "label"),
            text_column("File", (each.file for each in found)),
            count_column("Bytes", (each.size for each in found)),
            Column("Fingerprint", [each.digest or "–" for each in found], "digest"),
            Column("Hashed", [each.hashed for each in found], "label"),
        ]
    )


def _steps(heading: str, steps: list[dict[str, Any]]) -> Table:
    removed = [None, *(step["removed"] for step in steps[1:])]
    return Table(
        [
            text_column(heading, (step["step"] for step in steps)),
            count_column("Removed", removed),
            count_column("Remaining", (step["remaining"] for step in steps)),
        ]
    )
