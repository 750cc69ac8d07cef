"""Files to and from the server, a piece at a time, and the ingest that follows an upload."""

import asyncio
import io
import logging
import os
import secrets
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from stat import S_ISDIR, S_ISREG
from typing import Any

import aiohttp

from eaas.client._http import ClientError, Http, file_errors

Progress = Callable[[int, int], None]

_PIECE = 8 << 20
_PAUSES = (0.5, 1, 2, 4, 8, 15)
# No answer, a piece that the server is still writing, or a proxy whose server is away.
_PASSING = (None, 409, 502, 504)

log = logging.getLogger("eaas.client")

_POLL_SECONDS = 0.3


async def upload(http: Http, paths: Sequence[Path], progress: Progress | None) -> str:
    """The upload's id. The server knows the same files again, so a second call resumes."""
    with file_errors():
        files = await asyncio.to_thread(lambda: [f for path in paths for f in _files(path)])
    if not files:
        raise ClientError(f"{', '.join(map(str, paths)) or 'ingest'}: there is no file to send")
    manifest = {"files": [entry for _, entry in files]}
    status = await http.json("POST", "uploads", json=manifest)
    id: str = status["id"]
    done, total = sum(status["received"]), sum(entry["size"] for _, entry in files)
    for number, (path, entry) in enumerate(files):
        offset = status["received"][number]
        while offset < entry["size"]:
            with file_errors():
                piece = await asyncio.to_thread(_read, path, offset, entry["size"])
            reached = await _send(http, id, number, offset, piece)
            done, offset = done + reached - offset, reached
            if progress:
                progress(done, total)
    return id


async def download(response: aiohttp.ClientResponse, target: Path) -> None:
    """The target appears whole or not at all."""
    partial = target.parent / f".eaas-{secrets.token_hex(6)}.part"
    try:
        file = await asyncio.to_thread(partial.open, "xb")
        try:
            with file:
                async for chunk in response.content.iter_chunked(1 << 20):
                    await asyncio.to_thread(file.write, chunk)
            await asyncio.to_thread(partial.replace, target)
        finally:
            await asyncio.to_thread(partial.unlink, missing_ok=True)
    except OSError as error:
        raise ClientError(f"{target}: {error.strerror or error}") from error


async def _send(http: Http, id: str, number: int, offset: int, piece: bytes) -> int:
    """How many bytes of the file the server has afterwards, which is more than before."""
    pauses, interrupted = iter(_PAUSES), False
    while True:
        try:
            if interrupted:
                received: int = (await http.json("GET", f"uploads/{id}"))["received"][number]
                if received > offset:
                    return received
            await http.json("PUT", f"uploads/{id}/{number}?offset={offset}", data=io.BytesIO(piece))
            return offset + len(piece)
        except ClientError as error:
            if error.status not in _PASSING or (pause := next(pauses, None)) is None:
                raise
            interrupted = True
            await asyncio.sleep(pause)


def _files(path: Path, within: str = "") -> Iterator[tuple[Path, dict[str, Any]]]:
    # Not `resolve`, which would give a link its target's name.
    name = within + Path(os.path.normpath(path.absolute())).name
    facts = path.lstat() if within else path.stat()
    if S_ISDIR(facts.st_mode):
        for child in sorted(path.iterdir()):
            yield from _files(child, f"{name}/")
    elif S_ISREG(facts.st_mode):
        yield path, {"path": name, "size": facts.st_size, "modified": max(0, facts.st_mtime)}
    else:
        raise ClientError(f"{path}: a link or special file, which cannot be sent")


def _read(path: Path, offset: int, size: int) -> bytes:
    with path.open("rb") as file:
        if os.fstat(file.fileno()).st_size != size:
            raise ClientError(f"{path}: it changed while it was being sent")
        file.seek(offset)
        return file.read(_PIECE)


async def ingest(http: Http, upload: str, grouping: str) -> list[str]:
    """The artifacts' ids. One that fails does not stop the others."""
    begun = await http.json("POST", "ingests", json={"upload": upload, "grouping": grouping})
    made, problems = [], []
    for job in begun["items"]:
        path = f"ingests/{job['id']}"
        while job["state"] in ("waiting", "running"):
            await asyncio.sleep(_POLL_SECONDS)
            job = await http.json("GET", path)
        for warning in job["warnings"]:
            log.warning("%s: %s", job["name"], warning)
        if job["state"] == "done":
            made.append(job["artifact"])
            await http.json("DELETE", path)
        else:
            problems.append(job["problem"])
    if problems:
        others = [f"The rest was ingested, as {', '.join(made)}."] if made else []
        raise ClientError("\n".join(problems + others))
    return made
