import functools
import hashlib
import http.server
import io
import tarfile
import threading

import pytest

from eaas.base.downloads import Download
from eaas.base.errors import BadInput, Unavailable
from eaas.workflows.operations.doctor import diagnose
from eaas.workflows.operations.downloads import install_downloads


@pytest.fixture(autouse=True)
def place(tmp_path, monkeypatch):
    monkeypatch.setenv("EAAS_DOWNLOADS", str(tmp_path / "downloads"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return tmp_path / "downloads"


@pytest.fixture
def download(tmp_path):
    with tarfile.open(tmp_path / "a.tgz", "w:gz") as archive:
        for name in "package/lib/player.js", "package/../../escaped":
            member = tarfile.TarInfo(name)
            member.size = 4
            archive.addfile(member, io.BytesIO(b"code"))
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield Download(
            name="player",
            version="1.0",
            url=f"http://127.0.0.1:{server.server_port}/a.tgz",
            sha256=hashlib.sha256((tmp_path / "a.tgz").read_bytes()).hexdigest(),
        )
        server.shutdown()


def test_it_is_fetched_once(download, place, tmp_path):
    assert download.find() is None
    folder = download.install()
    assert [path for path in place.rglob("*") if path.is_file()] == [folder / "lib/player.js"]
    (tmp_path / "a.tgz").unlink()
    assert download.install() == folder == download.find()


def test_other_bytes_install_nothing(download, place, tmp_path):
    (tmp_path / "a.tgz").write_bytes(b"other")
    for given in None, tmp_path / "a.tgz":
        with pytest.raises(BadInput, match=r"a\.tgz is not player 1\.0"):
            download.install(given)
    assert not list(place.iterdir())


def test_a_copy_serves_where_fetching_fails(download, tmp_path):
    copy = (tmp_path / "a.tgz").rename(tmp_path / "copy.tgz")
    with pytest.raises(Unavailable, match=r"404.*eaas install player --from FILE"):
        download.install()
    assert (download.install(copy) / "lib/player.js").read_text() == "code"


def test_the_doctor_names_the_command(tmp_path):
    (check,) = (check for check in diagnose(tmp_path).checks if check.name == "WebKitGTK")
    assert not check.ok and check.detail.endswith(": run `eaas install ruffle`")


def test_an_unknown_name_is_refused():
    with pytest.raises(BadInput, match="nothing called flash to install, only: ruffle"):
        install_downloads("flash", None)
