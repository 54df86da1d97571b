"""The demo's cohort, made small, with the paths of its files."""

from dataclasses import dataclass, field
from pathlib import Path

from memm._errors import input_error
from memm._files import PathLike, read_json
from memm.datasets._arrays import require_at_least
from memm.demo import write_cohort

_FEWEST_PEOPLE = 50  # with fewer, a planted gene may not vary


@dataclass(frozen=True)
class StudyFiles:
    """What `make_study_files` returns.

    Attributes
    ----------
    phenotypes : Path
        A CSV with UK Biobank's column names, such as `21001-0.0` for body mass index.
    genotypes : Path
        PLINK 2 files of chromosomes 4 and 15, with `{chromosome}` in place of the number.
    models : dict of str to Path
        A PredictDB database for each of four tissues, such as `Brain_Cortex`.
    scans : dict of str to Path
        A resting run for each imaged person's ID.
    atlas, labels : Path
        A label image of 30 regions, and the table that names them.
    true_exposures, true_mediators : list of str
        The genes and edges on the planted pathway to cigarettes per day.
    true_proportion : float
        The share of the genes' effect that runs through those edges.
    """

    phenotypes: Path
    genotypes: Path
    models: dict[str, Path]
    scans: dict[str, Path] = field(repr=False)
    atlas: Path
    labels: Path
    true_exposures: list[str]
    true_mediators: list[str]
    true_proportion: float


def make_study_files(
    folder: PathLike, n_people: int = 400, n_imaged: int = 10, *, random_state: int = 0
) -> StudyFiles:
    """Write a small synthetic study in the formats of a real one.

    Parameters
    ----------
    folder : str or Path
        Where to write. It must be new or empty.
    n_people : int, default 400
        People with genotypes and phenotypes.
    n_imaged : int, default 10
        How many of them have a scan. The planted edges take some hundreds to find.
    random_state : int, default 0
        The seed.

    Returns
    -------
    StudyFiles

    Examples
    --------
    >>> import memm
    >>> files = memm.datasets.make_study_files("example")
    >>> files.models["Brain_Cortex"].name
    'synthetic_Brain_Cortex.db'
    >>> len(files.scans)
    10
    """
    require_at_least(n_imaged, 0, "n_imaged")
    require_at_least(n_people, max(n_imaged, _FEWEST_PEOPLE), "n_people")
    require_at_least(random_state, 0, "random_state")
    folder = Path(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise input_error(folder, "exists and is not an empty folder.", "Choose a new one.")
    write_cohort(folder, seed=int(random_state), people=n_people, imaged=n_imaged)
    data, truth = folder / "data", read_json(folder / "truth.json")
    models, scans = sorted(data.glob("models/*.db")), sorted(data.glob("scans/*_bold.nii.gz"))
    return StudyFiles(
        phenotypes=data / "phenotypes.csv",
        genotypes=data / "genotypes" / "chr{chromosome}.pgen",
        models={path.stem.removeprefix("synthetic_"): path for path in models},
        scans={path.name.removesuffix("_bold.nii.gz"): path for path in scans},
        atlas=data / "atlas.nii.gz",
        labels=data / "labels.tsv",
        true_exposures=truth["exposures"],
        true_mediators=truth["mediators"],
        true_proportion=truth["mediation_proportion"],
    )
