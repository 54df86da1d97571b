"""Installing as a user does. These download packages, so `make test-install` runs them apart."""

import os
import re
import sys
import zipfile

import pytest

from tests.workflow.harness import ROOT, assert_truth_recovered, can_mount, run

pytestmark = pytest.mark.install

UV = [sys.executable, "-m", "uv"]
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
