"""What the browser is served, asked for over HTTP."""

import gzip
import http.client
import io
import shutil
import struct
import subprocess
import sys
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from urllib.parse import quote, urlsplit

import av
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eaas.base import resources
from emulators.web.pages import charsets, markup
from emulators.web.pages.discs import Discs
from emulators.web.pages.server import Site
from emulators.web.pages.web_archives import WebArchives
from tests.support.browser_engine import flash_movie
from tests.support.web_archives import packed, record
from tests.support.web_pages import midi_note

MOVIE = flash_movie(0, 440)
FILES = {
    "INDEX.HTM": b"first",
    "Art/Deep/Page.htm": b"deep",
    "Art/LONGNA~1.HTM": b"cut with a tilde",
    "Art/MY_PICTU.HTM": b"cut by mastering",
    "Art/A very long name.html": b"long",
    "Art/page1.htm": b"one",
    "Cafe\u0301.htm": b"accent",
    "表紙.htm": b"cover",
    "PLAY.EXE": b"MZ player" + MOVIE + struct.pack("<II", 0xFA123456, len(MOVIE)),
    "SETUP.EXE": b"MZ",
    "game.dcr": b"XFIR",
    "tune.rmi": b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + midi_note(69),
    "tune.ram": b"file:Tune.rmi\r\n",
    "broken.mov": b"\0\0\0\x08moov",
    "vars.txt": b"name=\xe9",
}


@pytest.fixture(scope="module")
def get(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    for name, content in {
        **{f"1/{n}": c for n, c in FILES.items()},
        "2/two.htm": b"second",
    }.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    (folder / "secret.htm").write_text("secret")
    (folder / "1/link.htm").symlink_to(folder / "secret.htm")
    records = [
        record("http://art.example/", head="301 Moved\r\nLocation: https://www.art.example/"),
        record("https://www.art.example/", b'<a href="https://art.example/next">caf\xe9</a>'),
        record("http://art.example/old", head="302 Found\r\nLocation: /"),
        record("http://art.example/ring", head="301 Moved\r\nLocation: https://art.example/ring"),
    ]
    (folder / "crawl").write_bytes(packed(records, "gzipped"))
    with Site([folder / "1", folder / "2"], folder / "ruffle", [folder / "crawl"]) as site:
        threading.Thread(target=site.serve_forever, args=[0.05]).start()

        def get_(target, accept="text/html", **headers):
            connection = http.client.HTTPConnection(site.host)
            connection.request("GET", target, headers={"Accept": accept, **headers})
            answer = connection.getresponse()
            answer.body = answer.read()
            connection.close()
            if answer.status == 302:
                return get_(answer.headers["Location"], accept)
            answer.path = urlsplit(target).path
            return answer

        yield get_
        site.shutdown()


@pytest.mark.parametrize(
    ("link", "content"),
    [
        ("/", "first"),
        ("/index.html", "first"),
        ("/ART/deep/PAGE.HTM?x=1", "deep"),
        ("/art%5Cdeep%5C..%5C..%5C..%5Cindex.htm", "first"),
        ("/D:/art/deep/page.htm", "deep"),
        ("/.eaas/file/My%20Documents/site/art/deep/page.htm", "deep"),
        ("/art/longname-of-old.html", "cut with a tilde"),
        ("/art/my-picture.html", "cut by mastering"),
        ("/art/AVERYL~1.HTM", "long"),
        ("/caf%C3%A9.htm", "accent"),
        ("/CAF%E9.htm", "accent"),
        ("/" + quote("表紙.htm", encoding="cp932"), "cover"),
        ("/two.htm", "second"),
        ("http://ART.example:80/", 'http://art.example/next">café</a>'),
        ("http://art.example/old", "café</a>"),
        ("/.eaas/outside?url=https%3A%2F%2Fart.example%2F", "café</a>"),
    ],
)
def test_a_link_finds_its_page(get, link, content):
    answer = get(link)
    assert (answer.status, answer.body.decode().endswith(content)) == (200, True)


def test_a_page_is_opened_in_its_own_folder(get):
    assert get("/art%5Cdeep%5Cpage.htm").path == "/Art/Deep/Page.htm"


@pytest.mark.parametrize(
    ("link", "notice"),
    [
        ("/art/page2.htm", "not on the disc"),
        ("/../secret.htm", "not on the disc"),
        ("/link.htm", "not on the disc"),
        ("/.eaas/ruffle/../secret.htm", "not on the disc"),
        ("/%3Cb%3E%00", "&lt;b&gt;"),
        ("/setup.exe", "cannot be opened here"),
        ("/game.dcr", "needs Shockwave"),
        ("http://other.example/a", "http://other.example/a"),
        ("http://art.example/ring", "leads outside the work"),
        ("/.eaas/outside?url=mailto:a@art.example", "would write an e-mail"),
        ("/.eaas/outside?url=http://[", "leads outside the work"),
    ],
)
def test_a_link_that_leads_nowhere_gets_a_notice(get, link, notice):
    assert notice in get(link).body.decode()


def test_a_projector_gives_its_movie_and_flash_gets_files_unchanged(get):
    assert b'data-kind="flash"' in get("/play.exe").body
    assert get("/play.exe", "*/*").body == MOVIE
    assert get("/play.exe", "*/*", Range="bytes=1-2").body == b"WS"
    assert get("/vars.txt", "*/*").body == FILES["vars.txt"]


def test_a_playlist_leads_to_midi_that_is_played_into_sound(get):
    with av.open(io.BytesIO(get("/.eaas/play/tune.ram", "*/*").body)) as sound:
        assert max(abs(frame.to_ndarray()).max() for frame in sound.decode(audio=0)) > 0.02
    assert get("/.eaas/play/broken.mov", "*/*").status == 415


RUSSIAN = "Добро пожаловать в нашу галерею. Здесь собраны работы современных художников."


@pytest.mark.parametrize(
    ("text", "codec"),
    [
        ("GüebZine Nº3: ¡diseño y música!", "cp1252"),
        ("It’s “art” – © 1997", "cp1252"),
        ("It’s “art” – © 1997", "mac_roman"),
        ("L’été à Genève, déjà", "mac_roman"),
        ("L’été à Genève, déjà", "cp1252"),
        ("Größe für Künstler", "mac_roman"),
        ("ÜBER Größe", "cp1252"),
        ("表紙へようこそ", "cp932"),
        ("表紙へようこそ", "euc_jp"),
        ("表紙へようこそ", "iso2022_jp"),
        ("<meta http-equiv=content-type content='text/html; charset=x-sjis'>表紙①", "cp932"),
        ("<meta charset=iso-8859-1>表紙へようこそ", "cp932"),
        ("<meta charset=utf-8>déjà", "cp1252"),
        ("<meta charset=iso-8859-2>Łódź", "iso8859_2"),
        ("<meta charset=rot13>déjà", "cp1252"),
        ("déjà", "utf-8"),
        ("déjà", "utf-16"),
        (RUSSIAN, "cp1251"),
        (RUSSIAN, "koi8_r"),
        ("우리 갤러리에 오신 것을 환영합니다. 여기에는 현대 작가들의 작품이 있습니다.", "cp949"),
    ],
)
def test_a_page_is_read_in_its_encoding(text, codec, monkeypatch):
    monkeypatch.setattr("sys.path", [*sys.path, "/usr/lib/python3/dist-packages"])  # chardet
    assert charsets.decode(f"<p>{text}</p>".encode(codec))[0] == f"<p>{text}</p>"


@pytest.mark.parametrize(
    ("written", "served"),
    [
        ('<a href="file:///D|/a.htm">', '<a href="/.eaas/file/a.htm">'),
        (r"<img src=D:\a\b.gif>", r"<img src=/.eaas/file/a\b.gif>"),
        ('<frame src="FILE://localhost/Disc/a">', '<frame src="/.eaas/file/Disc/a">'),
        ('<meta content="0;URL=file:///e:/a.htm">', '<meta content="0;URL=/.eaas/file/a.htm">'),
        (r"<script>go('d:\\a.htm')</script>", "<script>go('/.eaas/file/a.htm')</script>"),
        (r"<style>p{background:url(a\b.gif)}</style>", "<style>p{background:url(a/b.gif)}</style>"),
        (r'<p>Run "D:\SETUP.EXE"', r'<p>Run "D:\SETUP.EXE"'),
        ("<script>p=='file://'</script>", "<script>p=='file://'</script>"),
    ],
)
def test_addresses_on_the_authors_computer_are_mended(written, served):
    page = markup.disc_page(f"<!DOCTYPE html>{written}", str)
    assert page.startswith("<!DOCTYPE html><script") and page.endswith(served)


RECORDS = [
    record("<http://a.example/>", b"x" * 200_000, digest="sha1:A"),
    record("http://a.example/again", kind="revisit", digest="sha1:A"),
    record(
        "http://a.example/a%20b",
        b"2\r\nch\r\n3\r\nunk\r\n0\r\n\r\n",
        "200 OK\r\nTransfer-Encoding: Chunked",
    ),
    record("http://a.example/z", gzip.compress(b"zip"), "200 OK\r\nContent-Encoding: gzip"),
    record("http://a.example/r", b"bare", kind="resource"),
]


@pytest.mark.parametrize("form", ["plain", "gzipped", "gzipped whole", "wacz"])
def test_every_form_of_archive_is_read(form, tmp_path):
    (tmp_path / "crawl").write_bytes(packed(RECORDS, form))
    archives = WebArchives([tmp_path / "crawl"])
    bodies = [archives.find(f"https://a.example/{p}").body for p in ("r", "z?1", "a b", "again")]
    assert bodies == [b"bare", b"zip", b"chunk", b"x" * 200_000]
    assert (archives.find("http://a.example/none"), archives.damaged) == (None, False)


@pytest.mark.skipif(not shutil.which("wget"), reason="needs wget")
@pytest.mark.parametrize("options", [[], ["--no-warc-compression"]])
def test_a_crawl_by_wget_is_read(options, tmp_path):
    files = {"index.html": b'<a href="a b.swf">on</a><a href="sub">in</a>', "a b.swf": MOVIE}
    (tmp_path / "site/sub").mkdir(parents=True)
    for name, content in files.items():
        (tmp_path / "site" / name).write_bytes(content)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        home = f"http://127.0.0.1:{server.server_port}/"
        command = ["wget", "--no-config", "--no-proxy", "-qr", "--warc-file=crawl", *options, home]
        subprocess.run(command, cwd=tmp_path)
        server.shutdown()
    archives = WebArchives(list(tmp_path.glob("crawl.warc*")))
    assert archives.find(home) == (200, "text/html", "", files["index.html"], "")
    assert archives.find(f"{home}a%20b.swf").body == MOVIE
    assert (archives.find(f"{home}sub").location, archives.damaged) == ("/sub/", False)


def test_an_archive_that_breaks_off_still_answers_for_its_beginning(tmp_path):
    (tmp_path / "crawl").write_bytes(packed(RECORDS, "plain")[:-6])
    archives = WebArchives([tmp_path / "crawl"])
    assert archives.find("http://a.example/z").body == b"zip"
    assert (archives.find("http://a.example/r"), archives.damaged) == (None, True)


@given(st.sampled_from(["plain", "gzipped", "wacz"]), st.integers(0, 900), st.binary(max_size=6))
def test_damage_to_an_archive_raises_nothing(tmp_path_factory, form, at, noise):
    whole, path = packed(RECORDS[2:], form), tmp_path_factory.getbasetemp() / "damaged.warc"
    path.write_bytes(whole[:at] + noise + whole[at + len(noise) :])
    found = WebArchives([path]).find("http://a.example/r")
    assert found is None or len(found.body) < len(whole)


@given(
    st.binary(max_size=60), st.lists(st.sampled_from(["..", "%2e%2e", "\\", "/", "pages", "~1"]))
)
def test_any_bytes_make_a_page_and_no_link_leaves_the_disc(content, parts):
    assert "page.js" in markup.disc_page(charsets.decode(content)[0], str)
    root = resources.EMULATORS / "web"
    found = Discs([root]).find("".join(parts) + quote(content[:2]))
    assert found is None or found.resolve().is_relative_to(root.resolve())
