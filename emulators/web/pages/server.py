"""The web server of one session. It is also the browser's proxy, and so answers for every host."""

import contextlib
import hashlib
import io
import re
import tempfile
import threading
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer
from typing import IO, Any
from urllib.parse import SplitResult, parse_qs, quote, unquote, urljoin, urlsplit

from . import charsets, formats, markup
from .discs import Discs
from .recordings import Recordings
from .web_archives import Capture, WebArchives, same_address

_HERE = Path(__file__).parent
_LARGEST_TEXT = 16 << 20
_PLAYED = ("movie", "sound", "midi", "playlist")
_TEXT_TYPES = {
    "page": "text/html",
    "script": "text/javascript",
    "style": "text/css",
    "text": "text/plain",
}
_ARCHIVED_TEXT = {"html": "page", "javascript": "script", "css": "style"}
# A short recording is worth waiting for, since only a finished one can be wound.
_FINISH_SECONDS = 0.4


class Site(ThreadingTCPServer):
    """Not an HTTPServer, which would first wait for the resolver to name this host."""

    daemon_threads = True
    request_queue_size = 64

    def __init__(self, discs: list[Path], ruffle: Path, archives: list[Path]) -> None:
        super().__init__(("127.0.0.1", 0), _Request)
        self._scratch = tempfile.TemporaryDirectory()
        self.scratch = Path(self._scratch.name)
        self.discs, self.ruffle = Discs(discs), Discs([ruffle])
        self.archives, self.recordings = WebArchives(archives), Recordings(self.scratch)
        self.host = f"127.0.0.1:{self.server_address[1]}"
        self.codecs: dict[str, str] = {}
        """Of the pages that have been served, by their paths."""

    def server_close(self) -> None:
        super().server_close()
        self._scratch.cleanup()


def start(discs: list[Path], ruffle: Path, archives: list[Path], start: str) -> str:
    """Serve in a thread, and give the address of `start`, which is a path on the first disc."""
    site = Site(discs, ruffle, archives)
    threading.Thread(target=site.serve_forever, args=[60], daemon=True).start()
    return f"http://{site.host}/{quote(start.lstrip('/'))}"


class _Request(BaseHTTPRequestHandler):
    server: Site
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged."""

    def handle(self) -> None:
        with contextlib.suppress(ConnectionError):
            super().handle()

    def do_GET(self) -> None:
        try:
            url = urlsplit(re.sub(r"^/+", "/", self.path))
            self._referrer = urlsplit(self.headers.get("Referer", "")).path
        except ValueError:
            return self.send_error(400)
        self._as_recording = url.path.startswith(f"{markup.OURS}play/")
        if self._as_recording:
            url = url._replace(path=url.path.removeprefix(f"{markup.OURS}play"))
        if url.path.startswith(markup.OURS):
            return self._ours(url.path.removeprefix(markup.OURS), url)
        if url.netloc in ("", self.server.host):
            return self._from_disc(url)
        return self._outside(url.geturl())

    def do_HEAD(self) -> None:
        self.do_GET()

    def do_POST(self) -> None:
        """A form that is sent to a file opens that file, as it did on a disc."""
        self.close_connection = True
        if (length := self.headers.get("Content-Length", "")).isdecimal():
            self.rfile.read(min(int(length), _LARGEST_TEXT))
        self.do_GET()

    @property
    def _opened(self) -> bool:
        """In a window or a frame, rather than loaded by a page."""
        return "text/html" in self.headers.get("Accept", "")

    def _ours(self, name: str, url: SplitResult) -> None:
        folder, _, rest = name.partition("/")
        discs = self.server.discs
        if name == "page.js":
            script = markup.page_script(lambda name: (_HERE / name).read_text("utf-8"))
            self._send_text(script, "text/javascript")
        elif folder == "ruffle" and (file := self.server.ruffle.find(rest)) and file.is_file():
            wasm = file.suffix == ".wasm"
            self._send_file(file, "application/wasm" if wasm else "text/javascript; charset=utf-8")
        elif name == "outside":
            self._outside(parse_qs(url.query).get("url", [""])[0])
        elif folder == "file" and (
            file := discs.find_moved(rest, self._referrer.rpartition("/")[0])
        ):
            self._redirect(url._replace(path=quote(discs.link_to(file))).geturl())
        else:
            self._not_on_disc(rest)

    def _from_disc(self, url: SplitResult) -> None:
        discs = self.server.discs
        path = discs.find(url.path)
        if path is None and re.match(r"(?i)/[a-z](:|\||%7c|%3a)", url.path):
            return self._ours(f"file{url.path}", url)
        if path is None:
            return self._not_on_disc(url.path)
        link = discs.link_to(path)
        if path.is_dir():
            if index := discs.index_of(path):
                return self._redirect(quote(discs.link_to(index)))
            if not url.path.endswith("/"):
                return self._redirect(f"{quote(link)}/")
            return self._send_text(markup.listing(link, discs.names_in(path)))
        # A backslash would make the browser look for the page's own links in the wrong folder.
        if self._opened and "%5c" in url.path.lower():
            return self._redirect(url._replace(path=quote(link)).geturl())
        return self._serve(path, url)

    def _serve(self, path: Path, url: SplitResult) -> None:
        kind = _kind_of(path)
        projected = formats.projected_movie(path) if kind == "other" else None
        if self._as_recording:
            self._play(path, kind)
        elif self._opened and (projected or kind in ("flash", *_PLAYED)):
            self._open_in_player(url, "flash" if projected else kind)
        elif projected:
            with path.open("rb") as file:
                self._send(file, formats.media_type("", "flash"), *projected)
        elif self._is_read_as_text(path, kind):
            self._serve_text(path, kind, url)
        elif self._opened and kind != "picture" and path.suffix.lower() != ".xml":
            self._cannot_open(path.name, kind)
        else:
            self._send_file(path, formats.media_type(path.name, kind))

    def _is_read_as_text(self, path: Path, kind: str) -> bool:
        """What a Flash movie loads is left as it is."""
        wanted = kind in ("script", "style") or (kind in ("page", "text") and self._opened)
        return wanted and path.stat().st_size <= _LARGEST_TEXT

    def _serve_text(self, path: Path, kind: str, url: SplitResult) -> None:
        codecs = self.server.codecs
        text, codec = charsets.decode(path.read_bytes(), usual=codecs.get(self._referrer, ""))
        text = text.rstrip("\x1a\0")  # DOS ended its texts with Ctrl+Z
        if kind == "page":
            codecs[url.path] = codec
            folder = url.path.rpartition("/")[0]
            text = markup.disc_page(text, lambda link: self._script_text(folder, link))
        elif kind != "text":
            text = markup.script(text) if kind == "script" else markup.style_sheet(text)
        self._send_text(text, _TEXT_TYPES[kind])

    def _script_text(self, folder: str, link: str) -> str:
        path = self.server.discs.find(link if link[0] == "/" else f"{folder}/{link}")
        return _head(path, 1 << 20).decode("latin-1") if path and path.is_file() else ""

    def _open_in_player(self, url: SplitResult, kind: str) -> None:
        shown = kind if kind in ("flash", "movie") else "sound"
        self._send_text(markup.player(url.geturl(), shown))

    def _play(self, path: Path, kind: str) -> None:
        if kind == "playlist":
            discs = self.server.discs
            entry = formats.first_entry(charsets.decode(_head(path, 1 << 16))[0])
            beside = (
                quote(discs.link_to(path.parent))
                if not path.is_relative_to(self.server.scratch)
                else ""
            )
            found = discs.find(f"{beside}/{entry}") or discs.find_moved(entry, beside)
            if not (found and found.is_file()):
                return self._not_on_disc(entry)
            path, kind = found, _kind_of(found)
        if kind == "movie" and _is_panorama(path):
            return self._send_text("QuickTime VR", "text/plain", 415)
        with self.server.recordings.of(path, kind) as recording:
            if not recording.begins():
                return self._send_text("", "text/plain", 415)
            if recording.finishes_within(_FINISH_SECONDS):
                return self._send_file(recording.path, recording.media_type)
            self._begin(200, {"Content-Type": recording.media_type, "Connection": "close"})
            for chunk in recording.follow() if self.command != "HEAD" else ():
                self.wfile.write(chunk)
        return None

    def _outside(self, address: str) -> None:
        archives = self.server.archives
        if address.lower().startswith("mailto:"):
            return self._notice(
                "This link would write an e-mail",
                unquote(address[7:]),
                "No mail can be sent from here.",
            )
        capture = archives.find(address)
        target = (
            markup.without_tls(urljoin(address, capture.location))
            if capture and capture.location
            else ""
        )
        if capture is None or (
            capture.status // 100 == 3 and same_address(target or address, address)
        ):
            damage = (
                " A web archive of this work could not be read in full." if archives.damaged else ""
            )
            return self._notice(
                "This link leads outside the work",
                address,
                f"No copy of that page is kept with the work.{damage}",
            )
        if self.path.startswith(markup.OURS):
            return self._redirect("http://" + address.partition("://")[2])
        if capture.status // 100 == 3:
            return self._redirect(target)
        return self._replay(capture, urlsplit(address))

    def _replay(self, capture: Capture, url: SplitResult) -> None:
        body, media_type = capture.body, capture.media_type
        text_kind = next(
            (kind for word, kind in _ARCHIVED_TEXT.items() if word in media_type.lower()), None
        )
        if text_kind and not capture.encoding:
            declared = re.search(r"""(?i)charset=["']?([\w-]+)""", media_type)
            text = charsets.decode(body, declared[1] if declared else "")[0]
            text = markup.archived_page(text) if text_kind == "page" else markup.without_tls(text)
            return self._send_text(text, _TEXT_TYPES[text_kind], capture.status)
        kind = formats.kind_of(url.path, body[:512])
        if self._as_recording:
            copy = self.server.scratch / hashlib.sha256(body).hexdigest()
            if not copy.exists():
                copy.write_bytes(body)
            return self._play(copy, kind)
        if self._opened and kind in ("flash", *_PLAYED):
            return self._open_in_player(url, kind)
        if self._opened and not media_type.lower().startswith(("text/", "image/")):
            return self._cannot_open(url.geturl(), kind)
        more = {"Content-Encoding": capture.encoding} if capture.encoding else {}
        media_type = media_type if media_type.isascii() else ""
        return self._send(
            io.BytesIO(body),
            media_type or formats.media_type(url.path, kind),
            0,
            len(body),
            capture.status,
            more,
        )

    def _cannot_open(self, name: str, kind: str) -> None:
        if kind in formats.PLUGINS:
            self._notice(f"This part needs {kind}", name, f"{kind} cannot play here.", 200)
        else:
            self._notice(
                "This file cannot be opened here",
                name,
                "It was meant for another program than the browser.",
                200,
            )

    def _not_on_disc(self, link: str) -> None:
        self._notice(
            "This page is not on the disc",
            unquote(link).lstrip("/"),
            "The work links to it, but the disc has no such file.",
        )

    def _notice(self, heading: str, subject: str, sentence: str, status: int = 404) -> None:
        self._send_text(markup.notice(heading, subject, sentence), status=status)

    def _redirect(self, address: str) -> None:
        if self._as_recording:
            url = urlsplit(address)
            address = url._replace(path=f"{markup.OURS}play{url.path}").geturl()
        location = quote(address, safe="%/:?#[]@!$&'()*+,;=")
        self._begin(302, {"Location": location, "Content-Length": "0"})

    def _send_text(self, text: str, media_type: str = "text/html", status: int = 200) -> None:
        body = text.encode(errors="replace")
        self._send(io.BytesIO(body), f"{media_type}; charset=utf-8", 0, len(body), status)

    def _send_file(self, path: Path, media_type: str) -> None:
        with path.open("rb") as file:
            self._send(file, media_type, 0, path.stat().st_size)

    def _send(
        self,
        file: IO[bytes],
        media_type: str,
        offset: int,
        size: int,
        status: int = 200,
        more: dict[str, str] | None = None,
    ) -> None:
        headers = {"Content-Type": media_type, "Accept-Ranges": "bytes", **(more or {})}
        first, end = 0, size
        wanted = re.fullmatch(r"bytes=(\d{1,15})-(\d{0,15})", self.headers.get("Range", ""))
        if wanted and status == 200 and size:
            first, end = int(wanted[1]), min(int(wanted[2] or size) + 1, size)
            if first >= end:
                return self._begin(416, {"Content-Range": f"bytes */{size}", "Content-Length": "0"})
            status, headers["Content-Range"] = 206, f"bytes {first}-{end - 1}/{size}"
        self._begin(status, {**headers, "Content-Length": str(end - first)})
        file.seek(offset + first)
        for at in range(first, end, 1 << 18) if self.command != "HEAD" else ():
            self.wfile.write(file.read(min(end - at, 1 << 18)))
        return None

    def _begin(self, status: int, headers: dict[str, str]) -> None:
        self.send_response(status)
        # One address is a page when it is opened, and a file when it is loaded. A Flash movie on
        # a disc could load from any host.
        for name, value in {
            "Vary": "Accept",
            "Access-Control-Allow-Origin": "*",
            **headers,
        }.items():
            self.send_header(name, value)
        self.end_headers()


def _head(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def _kind_of(path: Path) -> str:
    return formats.kind_of(path.name, _head(path, 512))


def _is_panorama(path: Path) -> bool:
    """Its index names another controller. That is at one end of the file or the other."""
    with path.open("rb") as file:
        head = file.read(1 << 16)
        file.seek(max(path.stat().st_size - (1 << 16), 0))
        return bool(re.search(rb"ctyp(?:qtvr|STpn|stna)", head + file.read()))
