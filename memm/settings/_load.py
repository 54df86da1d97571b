"""From config files to settings: merged, checked, with defaults filled and paths resolved."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from memm._errors import MemmError
from memm._files import PathLike
from memm.settings._by_tissue import with_tissue_analyses
from memm.settings._faults import schema_faults
from memm.settings._schema import Schema, config_schema, tidied, with_defaults
from memm.settings._yaml import read_yaml


def load_settings(
    paths: Sequence[PathLike],
    overrides: Mapping[str, Any] | None = None,
    schema: Schema | None = None,
) -> dict[str, Any]:
    """Read the config and fill in its defaults.

    Paths inside the working directory come back relative to it, so that a project can move
    without running again.
    """
    schema = schema or config_schema()
    settings = with_defaults(
        tidied(given_settings(paths, overrides, schema), schema, _shortened), schema
    )
    if "analyses" in settings:  # a simulation's config has none
        settings["analyses"] = with_tissue_analyses(settings["analyses"])
    return settings


def given_settings(
    paths: Sequence[PathLike], overrides: Mapping[str, Any] | None, schema: Schema
) -> dict[str, Any]:
    """Merge the files, later over earlier, then `overrides`; raise with every fault at once.

    Each path is made absolute, starting from the folder of the file that names it.
    """
    settings: dict[str, Any] = {}
    faults = []
    for path in paths:
        content, repeats = read_yaml(path)
        faults += repeats
        folder = Path(path).parent.resolve()
        settings = _merged(settings, tidied(content, schema, partial(_resolved, folder)))
    extra = tidied(dict(overrides or {}), schema, partial(_resolved, Path.cwd()))
    settings = _merged(settings, extra)
    faults += schema_faults(settings, schema) + _folder_clashes(settings.get("analyses"))
    if faults:
        names = " + ".join(map(str, paths)) or "The workflow's config"
        if len(faults) == 1:
            raise MemmError(f"{names}: {faults[0]}")
        raise MemmError("\n  - ".join([f"{names}: {len(faults)} faults.", *faults]))
    return settings


def named_paths(settings: Mapping[str, Any]) -> list[str]:
    """Every file, folder and pattern that a study's settings name."""
    paths: list[str] = []

    def note(path: str) -> str:
        paths.append(path)
        return path

    tidied(dict(settings), config_schema(), note)
    return paths


def _folder_clashes(analyses: Any) -> list[str]:
    names = list(analyses) if isinstance(analyses, dict) else []
    first = {name.lower(): name for name in reversed(names)}
    return [
        f"analyses: `{first[name.lower()]}` and `{name}` differ only in case, so some file "
        "systems would give them one folder. Rename one."
        for name in names
        if first[name.lower()] != name
    ]


def _merged(base: Any, update: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(update, dict)):
        return update
    return base | {key: _merged(base.get(key), value) for key, value in update.items()}


def _resolved(folder: Path, text: str) -> str:
    path = folder / os.path.expanduser(text)  # noqa: PTH111 (Path's raises for an unknown user)
    if ".." in path.parts:
        # Only the file system knows where ".." leads after a symbolic link.
        cut = len(path.parts) - path.parts[::-1].index("..")
        path = Path(*path.parts[:cut]).resolve().joinpath(*path.parts[cut:])
    return str(path)


def _shortened(text: str) -> str:
    path, here = Path(text), Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)
