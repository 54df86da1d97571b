"""Every block of the manual and the README runs. `make test-docs` runs this file."""

import re
import shutil
import sys

import pytest

import memm
from tests.docs.blocks import (
    PAGES,
    ROOT,
    blocks_of,
    config_faults,
    needs_running,
    prose_of,
    run_blocks,
)
from tests.workflow.conftest import finished  # noqa: F401 (a fixture)
from tests.workflow.harness import run
from tools import write_reference

pytestmark = pytest.mark.docs

# The examples on the API's page are the doctests, which `make test` runs.
WITH_CODE = [
    page
    for page in PAGES
    if page.name != "api.md" and any(map(needs_running, blocks_of(page.read_text())))
]


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", WITH_CODE, ids=name_of)
def test_the_blocks_run(page, tmp_path, request):
    blocks = blocks_of(page.read_text())
    if any("demo" in f"{block.code} {block.title}" for block in filter(needs_running, blocks)):
        shutil.copytree(request.getfixturevalue("finished"), tmp_path / "demo")
    failure = run_blocks(blocks, tmp_path)
    assert failure is None, failure
    shutil.rmtree(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_no_block_escapes_a_check(page):
    text = page.read_text()
    assert "```" not in prose_of(text), "a fence that the tests do not understand"
    assert not re.search(r"^[^ \-\d\n].*\n\n {4}\S", prose_of(text), re.M), "an indented block"
    for block in blocks_of(text):
        if block.tested_in:
            assert (ROOT / block.tested_in).exists()
        elif block.language == "yaml" and not block.title:
            assert config_faults(block.code) == [], f"line {block.line}"
        else:
            assert needs_running(block) or block.language == "text", f"line {block.line}"


@pytest.mark.parametrize("page", [p for p in PAGES if ROOT / "docs" not in p.parents], ids=name_of)
def test_links_from_outside_the_site_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_generated_pages_are_current():
    for name, text in write_reference.pages().items():
        assert (write_reference.FOLDER / name).read_text() == text, "run `make reference`"


def test_every_public_function_has_an_example():
    sections = re.split(r"^## ", write_reference.pages()["api.md"], flags=re.M)[1:]
    functions = [each for each in sections if re.match(r"`[\w.]+\.[a-z_]+`", each)]
    assert len(sections) >= len(memm.__all__) and functions
    assert [each.split("\n")[0] for each in functions if "```pycon" not in each] == []


def test_the_site_builds_strictly_and_loads_nothing_from_other_hosts(tmp_path):
    run(sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path, cwd=ROOT)
    loads = r"""(?:\bsrc=|<link\b[^>]*\bhref=|url\(|@import )["']?(?:https?:)?//[^"')]*"""
    files = [*tmp_path.rglob("*.html"), *tmp_path.rglob("*.css")]
    assert len(files) > len(PAGES) - 3
    assert [found for path in files for found in re.findall(loads, path.read_text())] == []
