"""Answers to outside links, from WARC and WACZ files. Neither is ever read whole into memory."""

import contextlib
import gzip
import re
import threading
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

LARGEST = 64 << 20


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
    """Of a WACZ file."""
    gzipped_whole: bool = False
    """Not record by record, which is all that warcio can seek in."""
    offset: int = 0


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
                with self._noting_damage():
                    self._index(self._unread.pop(0))
        key = _key(url)
        _, found = self._by_url.get(key) or self._by_url.get(key.partition("?")[0]) or (0, "")
        if place := self._by_digest.get(found) if isinstance(found, str) else found:
            with self._noting_damage(), _records(place) as records:
                return _capture(next(records))
        return None

    @contextlib.contextmanager
    def _noting_damage(self) -> Iterator[None]:
        try:
            yield
        except Exception:  # warcio has no one kind of error for a damaged record
            self.damaged = True

    def _index(self, archive: Path) -> None:
        """What comes before any damage is kept."""
        from warcio.exceptions import ArchiveLoadFailed

        for member in _members(archive):
            with self._noting_damage():
                try:
                    self._index_from(_Place(archive, member))
                except ArchiveLoadFailed:
                    self._index_from(_Place(archive, member, gzipped_whole=True))

    def _index_from(self, start: _Place) -> None:
        with _records(start) as records:
            for record in records:
                place = start._replace(offset=records.get_record_offset())
                if record.raw_stream.tell() < record.length:
                    raise EOFError
                if record.rec_type in ("response", "resource", "revisit"):
                    self._add(record, place)

    def _add(self, record: Any, place: _Place) -> None:
        repeats = record.rec_type == "revisit"
        digest = record.rec_headers.get_header("WARC-Payload-Digest", "")
        if digest and not repeats:
            self._by_digest.setdefault(digest, place)
        # A page beats a redirect, which often leads only to another spelling of its address.
        rank = _status(record) // 100
        key = _key(record.rec_headers.get_header("WARC-Target-URI", ""))
        if key not in self._by_url or rank < self._by_url[key][0]:
            self._by_url[key] = rank, digest if repeats else place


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
def _records(place: _Place) -> Iterator[Any]:
    # Not before it is needed, since every session would wait for it.
    from warcio.archiveiterator import WARCIterator

    with contextlib.ExitStack() as stack:
        file: Any = stack.enter_context(place.archive.open("rb"))
        if place.member:
            package = stack.enter_context(zipfile.ZipFile(file))
            file = stack.enter_context(package.open(place.member))
        if place.gzipped_whole:
            file = stack.enter_context(gzip.open(file))
        file.seek(place.offset)
        yield WARCIterator(file)


def _status(record: Any) -> int:
    """A server that gave none that can be replayed counts as having failed."""
    code = record.http_headers.get_statuscode() if record.http_headers else "200"
    return int(code) if re.fullmatch(r"[2-5][0-9][0-9]", code) else 502


def _capture(record: Any) -> Capture | None:
    headers = record.http_headers or record.rec_headers
    media_type, location, transfer, encoding = (
        " ".join(headers.get_header(name, "").split())
        for name in ("Content-Type", "Location", "Transfer-Encoding", "Content-Encoding")
    )
    # warcio knows "chunked" only in small letters, and Brotli only on some hosts.
    headers.replace_header("Transfer-Encoding", transfer.lower())
    if left_packed := "br" if encoding.lower() == "br" else "":
        headers.remove_header("Content-Encoding")
    if len(body := record.content_stream().read(LARGEST + 1)) > LARGEST:
        return None
    return Capture(_status(record), media_type, location, body, left_packed)
