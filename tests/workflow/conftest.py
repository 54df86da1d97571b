import shutil

import pytest

pytest.register_assert_rewrite("tests.workflow.harness")

from tests.workflow.harness import MEMM, made_once, run  # noqa: E402
from tests.workflow.tiny import write_tiny_study  # noqa: E402


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The default demo, in a folder named with spaces."""
    return made_once(tmp_path_factory, "finished demo", lambda to: run(*MEMM, "demo", to, "-c2"))


@pytest.fixture(scope="session")
def tiny_finished(tmp_path_factory):
    def make(folder):
        return run(*MEMM, "run", "--config", write_tiny_study(folder) / "config.yaml", "-c2")

    return made_once(tmp_path_factory, "tiny study", make)


@pytest.fixture
def tiny(tiny_finished, tmp_path):
    """A copy of the finished tiny study, free to change."""
    return shutil.copytree(tiny_finished, tmp_path / "my study")


@pytest.fixture
def tiny_unstarted(tiny):
    return emptied(tiny)


def emptied(folder):
    for name in (".snakemake", "intermediate", "logs", "results"):
        shutil.rmtree(folder / name)
    return folder


@pytest.fixture
def project(finished, tmp_path):
    """A copy of the finished demo, free to change."""
    folder = shutil.copytree(finished, tmp_path / "my study")
    yield folder
    shutil.rmtree(folder / "data" / "scans", ignore_errors=True)


@pytest.fixture
def unstarted(project):
    """The demo's data and config, with nothing computed."""
    return emptied(project)
