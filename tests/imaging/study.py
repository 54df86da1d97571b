"""A tiny study on disk, whose true regional series are known."""

import json
import zipfile
from types import SimpleNamespace

import nibabel as nib
import numpy as np
import pandas as pd
import yaml

from memm._files import shipped
from memm.imaging._check import check
from memm.imaging._plan import ScanPlan
from memm.imaging._run import Run
from memm.imaging.mediators._build import Outputs, build_mediators
from memm.imaging.sources._registry import source_of
from memm.imaging.store._reading import read_batch
from memm.settings._schema import with_defaults

AFFINE = np.array([[-4.0, 0, 0, 22], [0, 4, 0, -14], [0, 0, 4, -10], [0, 0, 0, 1]])
LABELS = [2, 3, 7, 10, 11, 40]
NAMES = ["Caudate", "Putamen", "Thalamus", "Hippocampus", "Motor", "Visual"]
GROUPS = ["caudate", "Basal ganglia", "thalamus", "hippocampus", "cortical;motor", "cortical"]
SCHEMA = yaml.safe_load(shipped("workflow/schemas/imaging.schema.yaml").read_text())["$defs"]


def label_volume():
    """Six slabs of 2 × 6 × 4 voxels."""
    volume = np.zeros((12, 8, 6), np.int16)
    volume[:, 1:-1, 1:-1] = np.repeat(LABELS, 2)[:, None, None]
    return volume


def save(data, path, affine=AFFINE, code=2, t_r=2.0):
    image = nib.Nifti1Image(data, affine)
    image.set_sform(affine, code)
    image.header.set_xyzt_units("mm", "sec")
    image.header["pixdim"][4] = t_r
    path.parent.mkdir(parents=True, exist_ok=True)
    image.to_filename(path)
    return path


def noisy_run(seed, volumes=40):
    rng = np.random.default_rng(seed)
    signal = rng.normal(size=(41, volumes)) + rng.normal(size=volumes)
    labels = label_volume()
    baseline = rng.uniform(900, 1100, (*labels.shape, 1))
    return (baseline + 10 * signal[labels] + rng.normal(size=(*labels.shape, volumes))).astype("f4")


def true_series(data):
    return np.column_stack([data[label_volume() == k].mean(axis=0, dtype="f8") for k in LABELS])


def true_z(series):
    correlation = np.corrcoef(series.T)
    np.fill_diagonal(correlation, 0)
    return np.arctanh(correlation)


def true_edges(series):
    return true_z(series)[np.triu_indices(series.shape[1], k=1)]


def read_matrix(path):
    return pd.read_csv(path, sep="\t", index_col=0)


def zip_folder(folder, path, prefix=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in folder.rglob("*"):
            archive.write(file, prefix + str(file.relative_to(folder)))
    return path


def write_ukb_folder(folder, data):
    """The run lies two voxels from where its header says, so only the warp finds the regions."""
    ica = folder / "fMRI/rfMRI.ica"
    native = np.pad(data, [(2, 0), (0, 0), (0, 0), (0, 0)])
    save(native, ica / "filtered_func_data_clean.nii.gz", code=1, t_r=0.735)
    save((native[..., 0] != 0).astype("u1"), ica / "mask.nii.gz", code=1)
    shift = np.zeros((12, 8, 6, 3), "f4")
    shift[..., 0] = 8
    save(shift, ica / "reg/example_func2standard_warp.nii.gz", code=4)
    (ica / "mc").mkdir()
    np.savetxt(
        ica / "mc/prefiltered_func_data_mcf.par", np.outer(range(40), [0.002, 0, 0, 0.3, 0, 0])
    )
    return ica


class Study:
    def __init__(self, folder):
        self.folder = folder
        self.atlas = save(label_volume(), folder / "atlas.nii.gz")
        self.labels = folder / "labels.tsv"
        table = pd.DataFrame({"index": LABELS, "name": NAMES, "group": GROUPS})
        table.to_csv(self.labels, sep="\t", index=False)

    def scan(self, person):
        return self.folder / "scans" / f"{person}_bold.nii.gz"

    def add_people(self, people):
        runs = {str(person): noisy_run(person) for person in people}
        for person, data in runs.items():
            save(data, self.scan(person))
        return runs

    def settings(self, **imaging):
        paths = {"path": self.scan("{id}"), "atlas": self.atlas, "labels": self.labels}
        given = {key: value for key, value in (paths | imaging).items() if value is not None}
        return with_defaults(json.loads(json.dumps(given, default=str)), SCHEMA["data"])

    def analysis(self, edges=None, **others):
        given = json.loads(json.dumps({"edges": edges or {}, **others}, default=str))
        return with_defaults(given, SCHEMA["analysis"])

    def run(self, edges=None, withdrawals=(), analysis=None, missing=None, **imaging):
        """Do what the workflow's rules do."""
        settings = self.settings(**imaging)
        plan, files = ScanPlan(settings), []
        for name in plan.batch_files("{batch}-{batches}"):
            files.append(str(self.folder / f"{name}.npz"))
            batch, batches = map(int, name.split("-"))
            cache = self.folder / "cache"
            read_batch(plan.reading_settings, batch, batches, cache, files[-1], withdrawals)
        out = Outputs(*(self.folder / name for name in ("m.parquet", "m.tsv", "m.json", "qc.tsv")))
        build_mediators(
            plan.mediator_settings,
            self.analysis(edges, **analysis or {}),
            files,
            out,
            withdrawals,
            missing,
        )
        return SimpleNamespace(
            values=pd.read_parquet(out.matrix).set_index("id"),
            annotation=pd.read_csv(out.annotation, sep="\t"),
            summary=json.loads(out.summary.read_text()),
            quality=pd.read_csv(out.quality, sep="\t", dtype={"id": str}).set_index("id"),
        )


def series_of(bold, atlas, mask=None, warp=None, source="nifti"):
    """A run's uncleaned regional means."""
    imaging = with_defaults(
        {"source": source, "path": str(bold), "atlas": str(atlas)}, SCHEMA["data"]
    )
    return source_of(imaging).open(Run((str(bold),), mask and str(mask), warp and str(warp))).read()


def findings(study, edges=None, withdrawals=(), analysis=None, **imaging):
    """What `memm check` finds."""
    chosen = study.analysis(edges, **analysis or {}) | {"outcome": "smoking", "covariates": ["age"]}
    chosen["missing"] = {"impute": False}
    phenotypes = {"table": study.folder / "people.csv", "withdrawals": withdrawals}
    data = {"imaging": study.settings(**imaging), "phenotypes": phenotypes}
    return check(data | {"analyses": {"smoking": chosen}})


def signals(seed, volumes=60, regions=6):
    """Correlated regional series."""
    rng = np.random.default_rng(seed)
    return rng.normal(size=(volumes, regions)) + rng.normal(size=(volumes, 1))


def write_tsv(table, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(table).to_csv(path, sep="\t", index=False, na_rep="n/a")
    return path


def warnings_of(result):
    return " ".join(result.summary["warnings"])
