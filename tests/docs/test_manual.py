"""The manual as an installed user meets it, and the harness that runs its blocks."""

import re

import pytest
from typer.testing import CliRunner

from memm import MemmError, _manual
from memm.cli import _app
from tests.docs.blocks import ROOT, blocks_of, config_faults, run_blocks

SHIPPED = [
    path
    for folder in ("memm", "config", "resources", "scripts", "workflow")
    for path in (ROOT / folder).rglob("*")
    if path.suffix in (".py", ".yaml", ".smk", ".html", ".rst", ".tsv")
]


def test_the_command_lists_and_prints_pages():
    listing = CliRunner().invoke(_app, ["manual"]).output
    assert all(f"  {name} " in listing for name in _manual.pages())
    page = CliRunner().invoke(_app, ["manual", "../reference/config.md#recipes"]).output
    assert page.startswith("# Config keys") and "<!--" not in page


def test_a_misspelt_page_gets_a_suggestion():
    with pytest.raises(MemmError, match="Did you mean 'tutorial'"):
        _manual.page_text("tutoral")


def test_page_names_are_unique():
    assert len(_manual.pages()) == len(list(ROOT.glob("docs/**/*.md")))


def test_shipped_files_point_only_to_pages_that_a_user_can_open():
    texts = {str(path.relative_to(ROOT)): path.read_text() for path in SHIPPED}
    assert [name for name, text in texts.items() if re.search(r"\bdocs/\w", text)] == []
    texts |= {name: path.read_text() for name, path in _manual.pages().items()}
    named = {page for text in texts.values() for page in re.findall(r"memm manual ([a-z-]+)", text)}
    assert named and named <= set(_manual.pages())


@pytest.mark.parametrize(
    ("code", "works"),
    [
        ("```python\nx = 1\n```\n```pycon\n>>> x\n1\n```", True),
        ('```text title="a/b"\nhi\n```\n<!-- setup\ncp a/b c\n-->\n```sh\ngrep hi c\n```', True),
        ("```pycon\n>>> 1\n2\n```", False),
        ("```python\nundefined\n```", False),
        ("- Item\n\n    ```sh\n    false | true\n    true\n    ```", False),
    ],
)
def test_the_harness_tells_working_blocks_from_broken_ones(code, works, tmp_path):
    assert (run_blocks(blocks_of(code), tmp_path) is None) == works


def test_the_harness_finds_a_wrong_key_in_a_fragment():
    assert config_faults("analyses: {mine: {covariates: [age]}}") == []
    assert "covariats" in config_faults("analyses: {mine: {covariats: [age]}}")[0]
