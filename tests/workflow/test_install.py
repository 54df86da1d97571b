"""Installing as a user does. These download packages, so `make test-install` runs them apart."""

import os
import re
import shutil
import sys
import zipfile

import pytest

from tests.workflow.harness import MEMM, ROOT, assert_truth_recovered, can_mount, run, summary
from tests.workflow.tiny import write_tiny_study

pytestmark = pytest.mark.install

UV = [sys.executable, "-m", "uv"]
TEST_TOOLS = ("pytest", "pluggy", "iniconfig", "hypothesis", "sortedcontainers")
# The tests that lean most on the libraries that read files.
LOWEST_VERSION_TESTS = (
    "tests/tables",
    "tests/genetics/test_dosages.py",
    "tests/genetics/test_inputs.py",
)
BUNDLED = ("config", "docs", "envs", "resources", "scripts", "workflow")


def expected_files(*listing):
    names = run("git", *listing, "memm", *BUNDLED, cwd=ROOT).splitlines()
    return {name if name.startswith("memm/") else f"memm/_bundled/{name}" for name in names}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(*UV, "build", "--python", sys.executable, "--out-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_the_package_and_the_workflow_and_nothing_else(wheel):
    names = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert names == expected_files("ls-files", "--cached", "--others", "--exclude-standard")


def test_the_files_that_the_container_recipe_copies_build_the_same_wheel(wheel, tmp_path):
    for name in re.findall(r"^    (\S+) /source/$", (ROOT / "envs/memm.def").read_text(), re.M):
        run("cp", "-r", ROOT / name, tmp_path)
    run(*UV, "build", "--wheel", "--python", sys.executable, tmp_path)
    built = zipfile.ZipFile(next(tmp_path.glob("dist/*.whl")))
    assert set(built.namelist()) >= set(zipfile.ZipFile(wheel).namelist())


def test_a_git_url_installs_the_same_layout(tmp_path):
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile"]
    run(*install, "--target", tmp_path, f"git+{ROOT.as_uri()}")
    files = (path for path in (tmp_path / "memm").rglob("*") if path.is_file())
    installed = {str(path.relative_to(tmp_path)) for path in files}
    assert installed == expected_files("ls-tree", "-r", "--name-only", "HEAD")


def test_the_demo_runs_from_a_read_only_install_in_a_folder_with_spaces(wheel, tmp_path):
    install = tmp_path / "shared software"
    run(*UV, "venv", "--python", sys.executable, install)
    run(
        *(*UV, "pip", "install", "--python", install / "bin/python", "--compile-bytecode"),
        *("--link-mode", "copy", "--constraint", "envs/pins.txt", wheel),
        cwd=ROOT,
    )
    command = [install / "bin/memm", "demo", "my demo", "--cores", 2]
    if can_mount():  # permissions do not bind root
        read_only = 'mount --bind -o ro "$0" "$0" && exec "$@"'
        command = ["unshare", "--mount", "sh", "-c", read_only, install, *command]
    run("chmod", "-R", "a-w", install)
    (tmp_path / "home").mkdir()
    try:
        run(*command, cwd=tmp_path, env={"PATH": os.defpath, "HOME": str(tmp_path / "home")})
    finally:
        run("chmod", "-R", "u+w", install)
        run("rm", "-rf", install)
    assert_truth_recovered(tmp_path / "my demo")
    assert list((tmp_path / "home").rglob("*.nbi")), "compiled code is cached for the user"


def test_the_lowest_declared_versions_run_a_study_and_read_every_format(tmp_path):
    install = tmp_path / "lowest"
    python = install / "bin/python"
    run(*UV, "venv", "--python", sys.executable, install)
    pip = (*UV, "pip", "install", "--python", python)
    run(*pip, "--resolution", "lowest-direct", "--editable", ROOT)
    run(*pip, "--constraint", ROOT / "envs/pins.txt", "--no-deps", *TEST_TOOLS)
    study = write_tiny_study(tmp_path / "study")
    run(python, "-m", "memm", "run", "--config", study / "config.yaml")
    assert summary(study)["n"] > 60
    run(python, "-m", "pytest", "-q", *LOWEST_VERSION_TESTS, cwd=ROOT)
    shutil.rmtree(install)


@pytest.mark.conda
@pytest.mark.skipif(not shutil.which("micromamba"), reason="needs micromamba, to install conda")
def test_jobs_run_in_the_pinned_conda_environment(tmp_path):
    base, settings = tmp_path / "conda", tmp_path / "condarc"
    run("micromamba", "create", "-yp", base, "--override-channels", "-c", "conda-forge", "conda")
    settings.write_text("channels: [conda-forge]\ndefault_channels: [conda-forge]\n")
    path = os.pathsep.join([str(base / "condabin"), str(base / "bin"), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "CONDARC": str(settings)}
    study = write_tiny_study(tmp_path / "study")
    run(*MEMM, "run", "--config", study / "config.yaml", "--sdm", "conda", env=environment)

    assert summary(study)["n"] > 60
    log = (study / "logs/memm.log").read_text()
    assert log.count("Activating conda environment") >= log.count("Finished jobid") - 1 > 10
    (libraries,) = study.glob(".snakemake/conda/*/lib/python3.11/site-packages")
    assert list(libraries.glob("nibabel-*.dist-info"))
    shutil.rmtree(study / ".snakemake")
    shutil.rmtree(base)
