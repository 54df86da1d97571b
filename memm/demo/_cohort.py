"""Putting the demo's folder together: its data, its planted truth and its config."""

from pathlib import Path

import numpy as np

from memm._errors import input_error
from memm._files import FORMAT_VERSION, PathLike, read_json, shipped, write_json, written_whole
from memm.demo._genes import draw_blocks, write_genotypes, write_models
from memm.demo._path import DECOY_EDGES, PLANTED_EDGES, PLANTED_PROPORTION, plant_path

_LOCUS = [(15, start) for start in (78.1, 78.3, 78.5, 78.7, 78.9)]
_BODY_MASS_BLOCKS = [(4, 3.0), (4, 99.0)]
_NOTICE = (
    "SYNTHETIC DATA, written by `memm demo`. Every person, variant, gene and scan here is\n"
    "invented. Only the file formats and UK Biobank's column names are real.\n"
)


def prepare_demo(folder: PathLike, seed: int | None) -> Path:
    """Write what the folder lacks of a demo, and return its config, which users may have edited."""
    folder = Path(folder)
    config = folder / "config.yaml"
    earlier = _earlier_seed(folder)
    if earlier is None:
        for name in ("config.yaml", "data", "truth.json", "results"):
            if (folder / name).exists():
                raise input_error(
                    folder / name, "exists and is not a demo's.", "Choose an empty folder."
                )
    elif seed not in (None, earlier):
        raise input_error(folder, f"holds the demo of seed {earlier}.", "Choose another folder.")
    if not (folder / "data" / "README.txt").exists():
        print(f"Writing the synthetic cohort to {folder / 'data'}", flush=True)
        write_cohort(folder, earlier or seed or 0)
    if not config.exists():
        text = shipped("config/config.yaml").read_text(encoding="utf-8")
        with written_whole(config) as partial:
            partial.write_text(text.replace("../demo/", ""), encoding="utf-8")
    return config


def _earlier_seed(folder: Path) -> int | None:
    try:
        truth = read_json(folder / "truth.json")
        return truth["seed"] if truth["synthetic"] else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def write_cohort(
    folder: PathLike, seed: int = 0, people: int = 12_000, imaged: int = 1200, strength: float = 1.0
) -> None:
    """Write `folder`/truth.json and `folder`/data, whose README.txt comes last."""
    data = Path(folder) / "data"
    rng = np.random.default_rng(seed)
    ids = [str(1_000_000 + number) for number in rng.choice(5_000_000, people, replace=False)]
    blocks = draw_blocks(people, rng)
    # One gene in each block of the locus acts; its two neighbours only share its LD.
    planted = [blocks[key][1] for key in _LOCUS]
    truth = {
        "format_version": FORMAT_VERSION,
        "synthetic": True,
        "seed": seed,
        "exposures": [gene.name for gene in planted],
        "mediators": PLANTED_EDGES,
        "decoys": DECOY_EDGES,
        "mediation_proportion": PLANTED_PROPORTION,
    }
    write_json(truth, Path(folder) / "truth.json")
    genes = [gene for block in blocks.values() for gene in block]
    write_genotypes(genes, ids, data / "genotypes")
    write_models(genes, data / "models")
    score = np.sum([gene.exposure() for gene in planted], axis=0)
    body_mass_score = np.sum([blocks[key][1].exposure() for key in _BODY_MASS_BLOCKS], axis=0)
    plant_path(ids, imaged, score, body_mass_score, data, rng, strength)
    with written_whole(data / "README.txt") as partial:
        partial.write_text(_NOTICE)
