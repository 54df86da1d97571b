import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from types import SimpleNamespace

import pytest
from numpy.testing import assert_allclose

from memm._errors import MemmError
from memm.imaging.atlas._catalogue import BUILT_IN_GROUPS, named_atlases
from memm.imaging.sources._registry import SOURCES
from tests.imaging.study import (
    LABELS,
    SCHEMA,
    findings,
    label_volume,
    save,
    true_edges,
    true_series,
    write_tsv,
)

NAME = "schaefer100_7networks"
NAMED = {"atlas": NAME, "labels": None}


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A server on this machine, with a tiny atlas under the real one's names."""
    row, folder = named_atlases()[NAME]["MNI152NLin6Asym"], tmp_path / "mirror/tpl-MNI152NLin6Asym"
    names = [f"7Networks_RH_{'Vis' if k < 9 else 'Default_Par'}_{k}" for k in LABELS]
    image = save(label_volume(), folder / row["image"])
    labels = write_tsv({"index": LABELS, "name": names, "color": "#781283"}, folder / row["labels"])
    for kind, path in (("image", image), ("labels", labels)):
        monkeypatch.setitem(row, f"{kind}_md5", hashlib.md5(path.read_bytes()).hexdigest())
    requests = []

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            requests.append(self.path)

    with HTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder.parent)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("MEMM_ATLAS_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield SimpleNamespace(image=image, requests=requests)
        server.shutdown()


def test_an_atlas_is_fetched_once_and_comes_with_its_groups(study, mirror, tmp_path):
    data = study.add_people([1])["1"]
    assert not findings(study, **NAMED).faults
    result = study.run({"within": ["visual"]}, **NAMED)
    assert_allclose(result.values, [true_edges(true_series(data)[:, :3])], atol=1e-6)
    assert "Schaefer et al. 2018" in result.summary["methods"]
    assert len(mirror.requests) == 2
    assert list(study.run(**NAMED).values)[-1] == "--".join(
        f"7Networks_RH_Default_parcel{k}" for k in (11, 40)
    )
    (cached,) = (tmp_path / "atlas cache").rglob("*.nii.gz")
    cached.write_bytes(b"damaged")
    assert study.run(**NAMED).values.shape == (1, 15) and len(mirror.requests) == 3


def test_a_wrong_download_is_not_kept(study, mirror, tmp_path):
    study.add_people([1])
    save(label_volume()[::-1], mirror.image)
    with pytest.raises(MemmError, match=r"checksum .* not kept"):
        study.run(**NAMED)
    mirror.image.unlink()
    with pytest.raises(MemmError, match="could not be fetched"):
        study.run(**NAMED)
    assert not (tmp_path / "atlas cache").exists()


def test_offline_the_message_says_where_the_file_goes(study):
    study.add_people([1])
    (fault,) = findings(study, **NAMED).faults
    assert "offline" in fault and "atlas cache/tpl-MNI152NLin6Asym/tpl-" in fault
    assert "not for MNIInfant" in findings(study, atlas_space="MNIInfant", **NAMED).faults[0]


def test_the_schema_offers_what_is_registered():
    keys = SCHEMA["data"]["properties"]
    assert keys["source"]["enum"] == list(SOURCES)
    assert keys["atlas"]["anyOf"][0]["enum"] == [*named_atlases(), None]
    assert keys["groups"]["anyOf"][0]["enum"] == [*BUILT_IN_GROUPS, None]
