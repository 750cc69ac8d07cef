"""Answers to outside links, from WARC and WACZ files. Neither is ever read whole into memory."""

import bisect
import contextlib
import gzip
import http.client
import io
import re
import threading
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from email.message import Message
from pathlib import Path
from typing import IO, Any, NamedTuple, cast
from urllib.parse import unquote

LARGEST = 64 << 20
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zlib.error,
    zipfile.BadZipFile,
    http.client.HTTPException,
)
_CHUNK = 1 << 16


class Capture(NamedTuple):
    status: int
    media_type: str
    location: str
    body: bytes
    encoding: str = ""
    """A compression that the browser must undo."""


class _Place(NamedTuple):
    archive: Path
    member: str
    offset: int
    """Of the record, or of the gzip member that holds it."""
    skip: int | None
    """Within that gzip member."""


class WebArchives:
    def __init__(self, archives: Sequence[Path]) -> None:
        self._unread = list(archives)
        self._lock = threading.Lock()
        self._by_url: dict[str, tuple[int, _Place | str]] = {}
        """The best capture's rank, and its place or the digest of one that it repeats."""
        self._by_digest: dict[str, _Place] = {}
        self.damaged = False

    def find(self, url: str) -> Capture | None:
        with self._lock:
            while self._unread:
                self._index(self._unread.pop(0))
        key = _key(url)
        _, found = self._by_url.get(key) or self._by_url.get(key.partition("?")[0]) or (0, "")
        place = self._by_digest.get(found) if isinstance(found, str) else found
        try:
            return _read(place) if place else None
        except _DAMAGE:
            self.damaged = True
            return None

    def _index(self, archive: Path) -> None:
        """What comes before any damage is kept."""
        try:
            for member in _members(archive):
                with _open(archive, member) as file:
                    for headers, first_line, offset, skip in _records(file):
                        self._add(headers, first_line, _Place(archive, member, offset, skip))
        except _DAMAGE:
            self.damaged = True

    def _add(self, headers: Message, first_line: bytes, place: _Place) -> None:
        kind, digest = headers.get("WARC-Type"), str(headers.get("WARC-Payload-Digest", ""))
        if kind not in ("response", "resource", "revisit"):
            return
        if digest and kind != "revisit":
            self._by_digest.setdefault(digest, place)
        # A page beats a redirect, which often leads only to another spelling of its address.
        status = re.match(rb"HTTP/\S+ (\d)", first_line)
        rank = int(status[1]) if status else 2
        key = _key(str(headers.get("WARC-Target-URI", "")).strip("<> "))
        if key not in self._by_url or rank < self._by_url[key][0]:
            self._by_url[key] = rank, digest if kind == "revisit" else place


def same_address(first: str, second: str) -> bool:
    """But for the scheme."""
    return first.partition("://")[2] == second.partition("://")[2]


def _key(url: str) -> str:
    host, _, path = url.partition("#")[0].partition("://")[2].partition("/")
    host = re.sub(r"^www\.|:(80|443)$", "", host.lower())
    return f"{host}/{unquote(path, 'latin-1')}"


def _members(archive: Path) -> list[str]:
    with archive.open("rb") as file:
        if file.read(2) != b"PK":
            return [""]
    with zipfile.ZipFile(archive) as package:
        return [name for name in package.namelist() if re.search(r"(?i)\.warc(\.gz)?$", name)]


@contextlib.contextmanager
def _open(archive: Path, member: str) -> Iterator[IO[bytes]]:
    if member:
        with zipfile.ZipFile(archive) as package, package.open(member) as inner:
            yield inner
    else:
        with archive.open("rb") as file:
            yield file


class _Inflated(io.RawIOBase):
    """Gzip members one after another, with a note of where each begins."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._inflater = file, zlib.decompressobj(31)
        self._waiting, self._position = b"", 0
        self.starts = [(0, 0)]
        """In the inflated stream, and in the file."""

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: Any) -> int:
        while True:
            if self._inflater.eof:
                self._waiting = self._inflater.unused_data
                self.starts.append((self._position, self._file.tell() - len(self._waiting)))
                self._inflater = zlib.decompressobj(31)
            packed = self._waiting or self._file.read(_CHUNK)
            data = self._inflater.decompress(packed, len(buffer))
            self._waiting = self._inflater.unconsumed_tail
            if data or not packed:
                buffer[: len(data)] = data
                self._position += len(data)
                return len(data)


def _records(file: IO[bytes]) -> Iterator[tuple[Message, bytes, int, int | None]]:
    inflated = _Inflated(file) if file.read(2) == b"\x1f\x8b" else None
    file.seek(0)
    stream = cast(io.BufferedReader, io.BufferedReader(inflated) if inflated else file)
    while line := stream.readline(_CHUNK):
        if not line.strip():
            continue
        if not line.startswith(b"WARC/"):
            raise ValueError("not a WARC record")
        start = stream.tell() - len(line)
        headers = http.client.parse_headers(stream)
        left = max(int(headers.get("Content-Length", "")), 0)
        left -= len(first_line := stream.read(min(left, 20)))
        while left:
            if not (skipped := stream.read(min(left, _CHUNK))):
                raise EOFError
            left -= len(skipped)
        if inflated:
            place = bisect.bisect_right(inflated.starts, start, key=lambda each: each[0]) - 1
            begins, offset = inflated.starts[place]
            yield headers, first_line, offset, start - begins
        else:
            yield headers, first_line, start, None


def _read(place: _Place) -> Capture | None:
    with _open(place.archive, place.member) as file:
        file.seek(place.offset)
        stream = cast(io.BufferedReader, file if place.skip is None else gzip.open(file))  # noqa: SIM115
        for done in range(0, place.skip or 0, _CHUNK):
            stream.read(min((place.skip or 0) - done, _CHUNK))
        stream.readline(_CHUNK)
        record = http.client.parse_headers(stream)
        if not 0 <= (length := int(record["Content-Length"])) <= LARGEST:
            return None
        block = io.BytesIO(stream.read(length))
    if record["WARC-Type"] == "resource":
        return Capture(200, str(record.get("Content-Type", "")), "", block.getvalue())
    if not (status := re.match(rb"HTTP/\S+ ([2-5]\d\d)", block.readline())):
        return None
    headers = http.client.parse_headers(block)
    media_type, location, transfer, encoding = (
        " ".join(str(headers.get(name, "")).split())
        for name in ("Content-Type", "Location", "Transfer-Encoding", "Content-Encoding")
    )
    body = _unchunked(block.read()) if "chunked" in transfer.lower() else block.read()
    if encoding.lower() in ("gzip", "x-gzip", "deflate"):
        # Some crawlers store the body unpacked, and leave the header.
        with contextlib.suppress(zlib.error):
            body = zlib.decompressobj(47).decompress(body, LARGEST)
    return Capture(int(status[1]), media_type, location, body, "br" if encoding == "br" else "")


def _unchunked(body: bytes) -> bytes:
    stream, parts = io.BytesIO(body), []
    while size := re.fullmatch(rb"([0-9a-fA-F]{1,8})(?:;.*)?\s*\n", stream.readline()):
        parts.append(stream.read(int(size[1], 16)))
        stream.readline()
    return b"".join(parts) if parts else body
