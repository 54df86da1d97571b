"""The settings of a Snakefile, however its config arrives: as files, -C, or a module's `config`."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from memm._errors import MemmError
from memm._workflow._snakemake import is_module, merged_config, refuse
from memm._workflow._stamps import digest
from memm.settings import load_settings

_SETTINGS_VARIABLE = "MEMM_SETTINGS_DIGEST"


def workflow_settings(
    workflow: Any, config: Mapping[str, Any], default: Path, schema: dict[str, Any] | None = None
) -> dict[str, Any]:
    """`config` is the Snakefile's own. `default` serves only when no config is given at all."""
    files, overrides = list(workflow.configfiles), dict(workflow.config_settings.config)
    try:
        if is_module(workflow) and not (config or files):
            raise MemmError("the module was given no config. Add `config:` to its `module` block.")
        if config and config != merged_config(files, overrides):
            # Built in Python, or one block of a file: its paths start from the working folder.
            settings = load_settings([], config, schema)
        else:
            settings = load_settings(files or [default], overrides, schema)
        _require_same_as_planned(settings, workflow.is_main_process)
    except MemmError as error:
        refuse(str(error))
    return settings


def _require_same_as_planned(settings: dict[str, Any], is_main_process: bool) -> None:
    """A cluster's job reads the config again, and must not run on one that was edited since."""
    found = digest([json.dumps(settings, sort_keys=True)])
    if is_main_process:
        os.environ[_SETTINGS_VARIABLE] = found
    elif os.environ.get(_SETTINGS_VARIABLE, found) != found:
        raise MemmError("the config was edited after the run began. Run again.")
