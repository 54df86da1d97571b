"""Finding the code blocks of a page, and running them as a reader would."""

import json
import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import yaml
from jsonschema import Draft202012Validator

from memm.settings import read_schema
from memm.settings._schema import config_schema, tidied

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "config/README.md"]
PAGES += sorted(ROOT.glob("docs/**/*.md"))
TIMEOUT = 1200

_BLOCK = re.compile(
    r"^<!-- setup\n(?P<setup>.*?)^-->"
    r"|^(?: *<!-- tested in (?P<test>\S+) -->\n+)?"
    r"(?P<indent> *)```(?P<language>\w*)(?: title=\"(?P<title>[^\"\n]+)\")?\n"
    r"(?P<code>.*?)^(?P=indent)```$",
    re.DOTALL | re.MULTILINE,
)


class Block(NamedTuple):
    line: int
    language: str
    code: str
    title: str | None = None
    tested_in: str | None = None


def blocks_of(text):
    return [
        Block(
            text.count("\n", 0, found.start()) + 1,
            "sh" if found["setup"] else found["language"],
            textwrap.dedent(found["setup"] or found["code"]),
            found["title"],
            found["test"],
        )
        for found in _BLOCK.finditer(text)
    ]


def prose_of(text):
    return _BLOCK.sub("", text)


def needs_running(block):
    return not block.tested_in and bool(block.title or block.language in ("sh", "python", "pycon"))


def run_blocks(blocks, folder):
    """Run the blocks in order in one new Python, and give what went wrong, or None."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [sys.executable, "-P", Path(__file__).with_name("run_page.py")],
        input=json.dumps([block._asdict() for block in blocks if needs_running(block)]),
        cwd=folder,
        env=os.environ | {"PATH": path, "MPLBACKEND": "Agg"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=TIMEOUT,
    )
    return done.stdout[-4000:] if done.returncode else None


def config_faults(code):
    """Check a fragment of a config, of a file of recipes or of the simulation's config."""
    fragment = json.loads(json.dumps(yaml.safe_load(code), default=str))  # keys become text
    schemas = [config_schema(), read_schema("recipes"), read_schema("simulation")]
    schema = max(schemas, key=lambda each: len(set(fragment) & set(each["properties"])))
    errors = Draft202012Validator(schema).iter_errors(tidied(fragment, schema, str))
    return [
        f"{error.json_path}: {error.message}" for error in errors if error.validator != "required"
    ]
