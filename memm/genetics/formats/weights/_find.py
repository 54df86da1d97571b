"""Finding a tissue's model, and its covariances, in a folder."""

import difflib
import re
from pathlib import Path

from memm._errors import MemmError, input_error
from memm._files import PathLike
from memm._tables import joined, listed
from memm.genetics.formats.weights._registry import MODEL_ENDINGS

# Any lower-case word may lead, as `mashr_` and `en_` do; `Brain_` may not.
_MODEL_PREFIX = re.compile(
    r"^(?:TW_|JTI_|PrediXcan_|UTMOST_|GTEx(?:v8\.[A-Z]+)?\.|gtex_v\d+p?_|[a-z][a-z0-9]*_)"
)
_MODEL_SUFFIX = re.compile(r"(?:_imputed_.*|_0\.5(?:_.*)?|\.P01)$")


def tissue_of(model: Path) -> str:
    """The tissue in the name of a PredictDB or FUSION file of any release."""
    return _MODEL_SUFFIX.sub("", _MODEL_PREFIX.sub("", model.stem))


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def find_model(folder: PathLike, tissue: str) -> Path:
    """Find a tissue's database, ignoring case and punctuation. A whole file name works too."""
    if not Path(folder).is_dir():
        raise input_error(
            folder,
            "is not a folder.",
            "Set genetics.models to the folder of models, or run `memm fetch`.",
        )
    models = sorted(path for path in Path(folder).glob("[!.]*") if path.suffix in MODEL_ENDINGS)
    return choose_model(folder, tissue, models)


def choose_model(folder: PathLike, tissue: str, models: list[Path]) -> Path:
    wanted = _plain(tissue)
    found = [path for path in models if wanted in (_plain(path.stem), _plain(path.name))]
    found = found or [path for path in models if _plain(tissue_of(path)) == wanted]
    if len(found) > 1:
        raise input_error(
            folder,
            f"holds several models of {tissue}: "
            f"{listed([path.name for path in found], quote=False)}.",
            f"Name one in full, such as {found[0].stem}.",
        )
    if not found:
        raise _no_such_tissue(folder, tissue, models)
    return found[0]


def _no_such_tissue(folder: PathLike, tissue: str, models: list[Path]) -> MemmError:
    if not models:
        fix = (
            "Set genetics.models to the folder that directly holds the models, or run `memm fetch`."
        )
        return input_error(folder, f"holds no {joined(MODEL_ENDINGS, 'or')} file.", fix)
    known = {_plain(tissue_of(path)): tissue_of(path) for path in models}
    near = [name for name in known if _plain(tissue) in name]
    near = near or difflib.get_close_matches(_plain(tissue), known, n=3, cutoff=0.7)
    fix = (
        f"Did you mean {' or '.join(known[name] for name in near[:5])}?"
        if near
        else f"It has {listed(list(known.values()), 50, quote=False)}."
    )
    return input_error(folder, f"has no model of the tissue {tissue!r}.", fix)


def find_covariance(model: Path) -> Path | None:
    """The variant covariances that PredictDB ships beside a database."""
    stems = (model.stem, model.stem.removesuffix("_0.5"))
    names = [stem + ending for stem in stems for ending in (".txt.gz", ".txt")]
    names.append(f"gtex_v7_{tissue_of(model)}_imputed_eur_covariances.txt.gz")
    return next((path for name in names if (path := model.with_name(name)).is_file()), None)
