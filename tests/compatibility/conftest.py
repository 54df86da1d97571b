import json
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def released():
    """The interface of commit dbc4b16, as record_release.py found it."""
    return json.loads(Path(__file__).with_name("release").joinpath("surface.json").read_text())
