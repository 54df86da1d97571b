"""Run a page's blocks, given as JSON on standard input, in the current folder."""

import doctest
import json
import subprocess
import sys
from pathlib import Path


def run(block, names):
    code, where = block["code"], f"the block on line {block['line']}"
    print(f"== {where}", flush=True)
    if block["title"]:
        Path(block["title"]).parent.mkdir(parents=True, exist_ok=True)
        Path(block["title"]).write_text(code)
    elif block["language"] == "sh":
        if subprocess.call(["bash", "-euo", "pipefail", "-c", code], stdin=subprocess.DEVNULL):
            sys.exit(f"{where} failed:\n{code}")
    elif block["language"] == "python":
        exec(compile(code, where, "exec"), names)
    else:
        test = doctest.DocTestParser().get_doctest(code, names, where, None, 0)
        runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        if runner.run(test, clear_globs=False).failed:
            sys.exit(f"{where} failed")
        names |= test.globs


if __name__ == "__main__":
    shared_names = {}
    for each in json.load(sys.stdin):
        run(each, shared_names)
