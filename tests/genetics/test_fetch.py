"""`memm fetch`, against a server of the test's own on the loopback address."""

import hashlib
import io
import json
import re
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

import memm.genetics.fetch._catalogue as catalogue
import memm.genetics.fetch._download as download
from memm._errors import MemmError
from memm.genetics.fetch._command import fetch_command
from tests.genetics.builders import settings_for

ARCHIVE, LISTING = "/record/3519321/files/elastic_net_eqtl.tar", "/api/records/3519321"
CHAIN = "/goldenPath/hg38/liftOver/hg38ToHg19.over.chain.gz"


def archive_of(files):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w") as tar:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return content.getvalue()


@pytest.fixture
def server(tmp_path, monkeypatch):
    names = ["models/en_Liver.db", "models/en_Liver.txt.gz", "models/en_Lung.db", "../en_Testis.db"]
    files = {ARCHIVE: archive_of({name: name.encode() for name in names}), CHAIN: b"chain"}
    state = SimpleNamespace(files=files, asked=[], short_by=0, models=tmp_path / "data/models")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.asked.append(self.path)
            if self.path not in files:
                return self.send_error(404)
            self.send_response(200)
            self.send_header("Content-Length", len(files[self.path]) + state.short_by)
            self.end_headers()
            self.wfile.write(files[self.path])

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=[0.01], daemon=True).start()
        mirror, urlopen = f"http://127.0.0.1:{http.server_port}", download.urlopen

        def only_the_mirror(address, **options):
            assert address.startswith(f"{mirror}/")
            return urlopen(address, **options)

        def fetch(tissues=("Liver",), offline=False, **genetics):
            genetics = genetics or {"models": state.models, "model_release": "gtex_v8_elastic_net"}
            return "\n".join(fetch_command(settings_for(genetics, list(tissues)), offline, mirror))

        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(download, "urlopen", only_the_mirror)
        state.fetch = fetch
        yield state
        http.shutdown()


def publish(server, content):
    listed = {"key": "elastic_net_eqtl.tar", "checksum": f"md5:{hashlib.md5(content).hexdigest()}"}
    server.files[LISTING] = json.dumps({"files": [listed]}).encode()


def test_models_are_downloaded_once_and_only_those_named_are_unpacked(server, tmp_path):
    publish(server, server.files[ARCHIVE])
    assert "(the publisher's)" in server.fetch()
    assert {path.name for path in server.models.glob("en_*")} == {"en_Liver.db", "en_Liver.txt.gz"}
    written = (server.models / "en_Liver.db").stat().st_mtime_ns
    server.fetch(["Liver", "Testis"])
    assert server.asked == [LISTING, ARCHIVE]
    assert (server.models / "en_Liver.db").stat().st_mtime_ns == written
    assert list(tmp_path.rglob("en_Testis.db")) == [server.models / "en_Testis.db"]
    with pytest.raises(MemmError, match="Did you mean Liver"):
        server.fetch(["Livre"])
    (server.models / "en_Liver.db").write_text("edited")
    with pytest.raises(MemmError, match="differs from the published"):
        server.fetch()


def test_without_a_published_checksum_the_first_is_recorded(server):
    assert hashlib.sha256(server.files[ARCHIVE]).hexdigest() in server.fetch()
    (server.models / "elastic_net_eqtl.tar").unlink()
    server.files[ARCHIVE] += b"changed"
    with pytest.raises(MemmError, match="recorded when first seen"):
        server.fetch(["Lung"])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("checksum", "has the checksum"),
        ("short", "could not be downloaded"),
        ("absent", "Not Found"),
    ],
)
def test_a_failed_download_leaves_nothing(server, fault, message):
    if fault == "checksum":
        publish(server, b"other")
    elif fault == "short":
        server.short_by = 10
    else:
        del server.files[ARCHIVE]
    with pytest.raises(MemmError, match=message):
        server.fetch()
    assert not list(server.models.iterdir())


def test_a_chain_is_held_to_its_known_checksum(server, tmp_path, monkeypatch):
    path = tmp_path / "hg38ToHg19.over.chain.gz"
    with pytest.raises(MemmError, match="not MD5 ff3031d9"):
        server.fetch(chain=path)
    own = catalogue.SINGLE_FILES[0]._replace(md5=hashlib.md5(b"chain").hexdigest())
    monkeypatch.setattr(catalogue, "SINGLE_FILES", [own])
    assert "downloaded" in server.fetch(chain=path) and path.read_bytes() == b"chain"


def test_offline_lists_addresses_and_then_unpacks_what_was_brought(server, tmp_path):
    text = server.fetch(offline=True, chain=tmp_path / "hg38ToHg19.over.chain.gz")
    assert CHAIN in text and "MD5 ff3031d9" in text
    assert re.search(f"{ARCHIVE}\n.*see .*{LISTING}", server.fetch(offline=True))
    server.models.mkdir(parents=True)
    (server.models / "elastic_net_eqtl.tar").write_bytes(server.files[ARCHIVE])
    assert "en_Liver.db: unpacked" in server.fetch(offline=True) and not server.asked
