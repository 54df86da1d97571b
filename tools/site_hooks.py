"""MkDocs hooks. The navigation holds every page, in the order in which index.md links to them."""

import re
from pathlib import Path
from typing import Any

SECTIONS = {"how-to": "How to", "explanation": "Explanation", "reference": "Reference"}


def on_config(config: Any) -> None:
    docs = Path(config.docs_dir)
    linked = ["index.md", *re.findall(r"\]\(([^)#]+\.md)", (docs / "index.md").read_text("utf-8"))]
    present = sorted(path.relative_to(docs).as_posix() for path in docs.rglob("*.md"))
    pages = [page for page in dict.fromkeys(linked + present) if page in present]
    config.nav = [page for page in pages if "/" not in page] + [
        {title: [page for page in pages if page.startswith(f"{folder}/")]}
        for folder, title in SECTIONS.items()
    ]


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Drop the comments that set up the page's test."""
    return re.sub(r"^<!--.*?-->\n", "", markdown, flags=re.DOTALL | re.MULTILINE)
