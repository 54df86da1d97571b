"""The report in headless Chromium."""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.results.pages import Page, chromium

PROBE = """<script>
addEventListener("load", () => {
  document.body.textContent = JSON.stringify({
    alerts: window.alerts,
    scripts: document.scripts.length,
    fetched: performance.getEntriesByType("resource").map(entry => entry.name),
    widths: [...document.images].map(image => image.naturalWidth),
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    heading: document.querySelector("h1").textContent,
    lost: [...document.links].filter(link => !document.querySelector(link.hash)).length,
  });
});
window.alerts = 0;
window.alert = window.a = () => window.alerts++;
</script>"""


@pytest.fixture
def served(page):
    """The page's address and the paths asked for. Its security policy, a second guard, is off."""
    source, policies = re.subn(r'<meta http-equiv="Content-Security[^>]*>', PROBE, page.source)
    assert policies == 1
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(source.encode())

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/report.html", asked
        server.shutdown()


def test_it_shows_every_figure_fetches_nothing_and_runs_no_name(served, page, names, tmp_path):
    address, asked = served
    dump = chromium(tmp_path, "--window-size=500,800", "--dump-dom", address).stdout
    seen = json.loads(Page(dump[dump.index("<body") :]).text)
    assert asked == ["/report.html"]
    assert seen["fetched"] == []
    assert (seen["alerts"], seen["scripts"], seen["lost"]) == (0, 2, 0)
    assert seen["heading"].endswith(names[0])
    assert len(seen["widths"]) == len(page.figures)
    assert min(seen["widths"]) > 500
    assert seen["overflow"] == 0


CLICKS = """<script>
const frame = document.querySelector("#networks .sortable"), seen = {};
const shown = column => [...frame.querySelectorAll("tbody tr:not([hidden])")]
  .map(row => row.cells[column].firstChild.textContent.trim());
for (const [name, column] of [["shares", 2], ["p", 4], ["p_down", 4]]) {
  frame.querySelectorAll("th button")[column].click();
  seen[name] = shown(column);
}
const input = frame.previousElementSibling.querySelector("input");
input.value = "THALAMUS front";
input.dispatchEvent(new Event("input"));
document.body.textContent = JSON.stringify({...seen, found: shown(0)});
</script></body>"""


def test_tables_sort_by_value_and_can_be_searched(page, tmp_path):
    source = re.sub(r'<meta http-equiv="Content-Security[^>]*>', "", page.source)
    (file := tmp_path / "report.html").write_text(source.replace("</body>", CLICKS))
    dump = chromium(tmp_path / "profile", "--dump-dom", file.as_uri()).stdout
    seen = json.loads(Page(dump[dump.index("<body") :]).text)
    shares = [float(share.rstrip("%")) for share in seen["shares"]]
    assert shares == sorted(shares) and shares[0] < 0
    assert seen["p"] == sorted(seen["p"], key=float) == seen["p_down"][::-1]
    assert seen["found"] == ["frontal – thalamus"]


def test_the_security_policy_lets_the_pages_own_script_run_and_no_other(page, tmp_path):
    other = "<script>document.title = 'changed'</script></body>"
    (file := tmp_path / "report.html").write_text(page.source.replace("</body>", other))
    dump = chromium(tmp_path / "profile", "--dump-dom", file.as_uri()).stdout
    assert "<button>" in dump and "<title>changed" not in dump


def test_it_prints_from_a_lone_file(report, tmp_path):
    alone = tmp_path / "report.html"
    alone.write_bytes(report.read_bytes())
    chromium(tmp_path / "profile", f"--print-to-pdf={tmp_path}/report.pdf", alone.as_uri())
    pages = re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())
    assert 5 <= len(pages) <= 14
