"""`memm fetch`."""

import tarfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from memm._errors import MemmError, input_error
from memm._files import written_whole
from memm._tables import joined
from memm.genetics.fetch._catalogue import (
    MODEL_RELEASES,
    SINGLE_FILES,
    PublicFile,
    named_files,
    public_file,
)
from memm.genetics.fetch._download import (
    download,
    known_checksum,
    mirrored,
    published_checksum,
    record,
    verify,
)
from memm.genetics.formats.weights._find import choose_model, find_model

_MODEL_FILES = (".db", ".txt.gz")


def fetch_command(
    settings: Mapping[str, Any], offline: bool = False, mirror: str | None = None
) -> Iterator[str]:
    """Fetch and check what the config names, yielding a line for each step.

    `offline` opens no connection: it checks and unpacks what is there, and lists the rest.
    """
    if mirror and not mirror.startswith(("http://", "https://")):
        raise MemmError(f"--mirror is {mirror!r}. Give an address that starts with https://.")
    genetics, wanted = settings["genetics"], {}
    for name in named_files(settings):
        if file := public_file(name):
            wanted[Path(name)] = file
        elif not Path(name).is_file():
            yield (
                f"{name}: is missing, and is none of {joined(each.name for each in SINGLE_FILES)}."
            )
    archive = None
    if release := genetics.get("model_release"):
        if not genetics.get("models"):
            raise MemmError("genetics.models is missing. Set it to the folder for the models.")
        archive = Path(genetics["models"], MODEL_RELEASES[release].name)
        wanted[archive] = MODEL_RELEASES[release]
    else:
        yield (
            "No models were fetched. For that, set genetics.model_release to "
            f"{joined(MODEL_RELEASES, 'or')}."
        )
    tissues = {tissue for each in settings["analyses"].values() for tissue in each["tissues"]}
    for path, file in wanted.items():
        if path == archive and not path.is_file() and _has_models(path.parent, tissues):
            yield (
                f"{path.parent}: has every tissue's model. Without {path.name}, they cannot be "
                "checked."
            )
        elif offline and not path.is_file():
            checksum = known_checksum(file, path) or f"see {mirrored(file.checksums, mirror)}"
            yield (
                f"{path}: is missing.\n  Download: {mirrored(file.address, mirror)}\n  Checksum: "
                f"{checksum}"
            )
        else:
            yield _obtain(file, path, offline, mirror)
            if path == archive:
                yield from _unpack(path, tissues)


def _obtain(file: PublicFile, path: Path, offline: bool, mirror: str | None) -> str:
    expected = known_checksum(file, path)
    if not offline and not expected:
        expected = published_checksum(file, mirror)
    if not path.is_file():
        download(mirrored(file.address, mirror), path, expected)
        return f"{path}: downloaded. {record(path, expected)}"
    if not expected:
        return f"{path}: not checked; compare it with {file.checksums}. {record(path, None)}"
    verify(path, expected)
    return f"{path}: checked. {record(path, expected)}"


def _has_models(folder: Path, tissues: Iterable[str]) -> bool:
    try:
        return all(find_model(folder, tissue) for tissue in tissues)
    except MemmError:
        return False


def _unpack(archive: Path, tissues: Iterable[str]) -> Iterator[str]:
    """Only the tissues' own files, by name alone, so no path in the archive is followed."""
    try:
        with tarfile.open(archive) as tar:
            members = {Path(each.name).name: each for each in tar if each.isfile()}
            models = [Path(name) for name in members if name.endswith(".db") and name[0] != "."]
            for stem in [choose_model(archive, tissue, models).stem for tissue in sorted(tissues)]:
                for name in (stem + ending for ending in _MODEL_FILES):
                    if name in members and (source := tar.extractfile(members[name])):
                        yield _place(source.read(), archive.with_name(name))
    except (tarfile.TarError, EOFError) as error:
        fix = "Delete it and memm-downloads.json beside it, and run `memm fetch` again."
        raise input_error(archive, f"is not a complete tar archive ({error}).", fix) from error


def _place(content: bytes, path: Path) -> str:
    """A file that is already right keeps its time, so that nothing is computed again."""
    if not path.is_file():
        with written_whole(path) as partial:
            partial.write_bytes(content)
        return f"{path}: unpacked."
    if path.read_bytes() != content:
        raise input_error(path, "differs from the published file.", "Move it away, and run again.")
    return f"{path}: checked."
