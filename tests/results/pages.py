"""Reading a report: as text, and in headless Chromium."""

import base64
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest


class Page(HTMLParser):
    """A page's visible text, its table rows, its tags, and the text in each figure."""

    def __init__(self, source):
        super().__init__()
        self.source, self.text, self.rows, self.tags, self.figures = source, "", [], [], {}
        self._open = None
        self.feed(source)
        self.text = " ".join(self.text.split())
        self.rows = [[" ".join(cell.split()) for cell in row] for row in self.rows]

    @classmethod
    def at(cls, path):
        return cls(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag == "img":
            svg = base64.b64decode(attributes["src"].removeprefix("data:image/svg+xml;base64,"))
            texts = ElementTree.fromstring(svg).findall(".//{*}text")
            self.figures[self.tags[-1][1]["id"]] = ["".join(text.itertext()) for text in texts]
        self.tags.append((tag, attributes))
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")
        if tag in ("td", "th", "style", "script"):
            self._open = tag

    def handle_endtag(self, tag):
        if tag == self._open:
            self._open = None

    def handle_data(self, data):
        if self._open in ("td", "th"):
            self.rows[-1][-1] += data
        if self._open not in ("style", "script"):
            self.text += data

    def row(self, start):
        return next(row for row in self.rows if row[0].startswith(start))

    @property
    def everything(self):
        """All that could be read off the page or its source, less the images' encoding."""
        labels = (text for texts in self.figures.values() for text in texts)
        return " ".join([re.sub(r"base64,[^\"]*", "", self.source), *labels])


def chromium(profile, *arguments):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        pytest.skip("no chromium on PATH")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")  # it will not start as root otherwise
    command = [browser, *flags, f"--user-data-dir={profile}", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=180, check=True)
