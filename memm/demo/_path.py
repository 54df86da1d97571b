"""The planted path: from a gene score, through ten connections, to cigarettes per day."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from memm.demo._brains import REGIONS, draw_deviations, edge_name, write_atlas, write_scans
from memm.demo._genes import standardised
from memm.demo._table import draw_people, write_table

# Each connection, and whether a high gene score strengthens or weakens it.
_EDGES = {
    ("Accumbens_L", "Orbitofrontal_L"): 1,
    ("Accumbens_R", "Amygdala_R"): 1,
    ("Caudate_L", "MiddleFrontal_L"): -1,
    ("Caudate_R", "Cingulate_R"): -1,
    ("Putamen_L", "Insula_L"): 1,
    ("Putamen_R", "Precentral_R"): -1,
    ("Pallidum_L", "Thalamus_L"): 1,
    ("Pallidum_R", "SuperiorParietal_R"): -1,
    ("Amygdala_L", "Hippocampus_L"): 1,
    ("Accumbens_R", "Precentral_L"): -1,
}
# Decoys: the genes move these and nothing follows, and these move the outcome unmoved by genes.
_GENE_ONLY = [("Caudate_L", "Calcarine_R"), ("Putamen_R", "SuperiorTemporal_L")]
_OUTCOME_ONLY = [("Accumbens_L", "Insula_R"), ("Thalamus_R", "Hippocampus_R")]
# The genes explain 15% of the outcome. Real ones explain about 1%, which takes a whole biobank.
_SCORE_ON_EDGE = 0.16
_EDGE_ON_OUTCOME = 0.12
_DIRECT = 0.192
_OUTCOME_NOISE = 0.8
_INDIRECT = len(_EDGES) * _SCORE_ON_EDGE * _EDGE_ON_OUTCOME

PLANTED_EDGES = [edge_name(*regions) for regions in _EDGES]
DECOY_EDGES = {
    "gene_only": [edge_name(*regions) for regions in _GENE_ONLY],
    "outcome_only": [edge_name(*regions) for regions in _OUTCOME_ONLY],
}
PLANTED_PROPORTION = _INDIRECT / (_INDIRECT + _DIRECT)


def plant_path(
    ids: Sequence[str],
    imaged: int,
    gene_score: np.ndarray,
    body_mass_score: np.ndarray,
    folder: Path,
    rng: np.random.Generator,
    strength: float = 1.0,
) -> None:
    """Write the atlas, the scans and the phenotype table for people with these gene scores.

    Body mass depends on its own score directly, through no connection. Depression shares the
    smoking's causes. `strength` multiplies the genes' effects, for a smaller cohort.
    """
    people = draw_people(ids, imaged, rng)
    score = strength * standardised(gene_score)
    # Age and sex move the edges and the outcome alike, so the run must adjust for them.
    confounder = (people["age"].to_numpy() - 56) / 30 + 0.4 * people["sex"].to_numpy()
    outcome = _DIRECT * score + 0.5 * confounder + rng.normal(0, _OUTCOME_NOISE, len(ids))
    deviations = draw_deviations(len(ids), rng)
    paths = {regions: (sign, sign) for regions, sign in _EDGES.items()}
    paths |= dict.fromkeys(_GENE_ONLY, (1, 0)) | dict.fromkeys(_OUTCOME_ONLY, (0, 1))
    for regions, (from_genes, to_outcome) in paths.items():
        first, second = map(REGIONS.index, regions)
        deviations[:, first, second] += from_genes * (_SCORE_ON_EDGE * score + confounder)
        deviations[:, second, first] = deviations[:, first, second]
        outcome += _EDGE_ON_OUTCOME * to_outcome * deviations[:, first, second]
    body_mass = 27 + 2 * standardised(body_mass_score) + rng.normal(0, 3, len(ids))
    depressed = outcome - 0.5 * confounder + rng.normal(0, 0.5, len(ids)) > 1
    write_table(people, 17 + 5 * outcome, body_mass, depressed, folder / "phenotypes.csv", rng)
    write_atlas(folder)
    scanned = people["imaged"].to_numpy()
    write_scans(list(people.index[scanned]), deviations[scanned], folder / "scans", rng)
