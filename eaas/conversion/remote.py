"""A converter on another machine: the file is POSTed, and the answer is the copy."""

import contextlib
import http.client
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO
from urllib.parse import urlsplit

from eaas.base.text import human_size
from eaas.conversion.child import LARGEST_COPY
from eaas.conversion.formats import Format
from eaas.conversion.protocol import Absent, Failed, cause_of
from eaas.conversion.registry import Step
from eaas.conversion.worker import Abandoned

_CONNECT_SECONDS = 10
_FILE_AT_FAULT = {400, 413, 415, 422, 500}


def call(
    step: Step,
    source: BinaryIO,
    format: Format,
    puid: str | None,
    copy: Path,
    abandoned: Callable[[], bool],
) -> None:
    """Blocks. Redirects are not followed, so files go only where the administrator said."""
    converter = step.converter
    url = urlsplit(converter.url or "")
    headers = {
        "Content-Type": format.mime,
        "Content-Length": str(os.fstat(source.fileno()).st_size),
        "Accept": step.target.mime,
        "X-Source-PUID": puid or "",
        "X-Target-PUID": step.puid or "",
    }
    if converter.token:
        headers["Authorization"] = f"Bearer {converter.token.get_secret_value()}"
    kind = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
    deadline = time.monotonic() + converter.seconds
    with contextlib.closing(kind(url.netloc, timeout=_CONNECT_SECONDS)) as connection:
        try:
            connection.connect()
        except (OSError, UnicodeError) as error:
            raise Absent(f"{url.netloc} cannot be reached: {cause_of(error)}") from error
        connection.sock.settimeout(converter.seconds)
        try:
            target = (url.path or "/") + (f"?{url.query}" if url.query else "")
            # A service that refuses a file may say so before it has all of it.
            with contextlib.suppress(BrokenPipeError, ConnectionResetError):
                connection.request("POST", target, source, headers)
            with connection.getresponse() as answer:
                _check(answer, url.netloc)
                _save(answer, copy, deadline, abandoned)
        except TimeoutError as error:
            raise Failed(f"it took more than the limit of {converter.seconds:g} seconds") from error
        except (OSError, http.client.HTTPException) as error:
            raise Absent(f"{url.netloc} broke off: {cause_of(error)}") from error


def _check(answer: http.client.HTTPResponse, host: str) -> None:
    if answer.status != 200:
        said = " ".join(answer.read1(200).decode(errors="replace").split())
        kind = Failed if answer.status in _FILE_AT_FAULT else Absent
        raise kind(f"{host} answered {answer.status}" + (f": {said}" if said else ""))


def _save(
    answer: http.client.HTTPResponse, copy: Path, deadline: float, abandoned: Callable[[], bool]
) -> None:
    with copy.open("xb") as file:
        while chunk := answer.read1(2**20):
            file.write(chunk)
            if abandoned():
                raise Abandoned
            if time.monotonic() > deadline:
                raise TimeoutError
            if file.tell() > LARGEST_COPY:
                raise Failed(f"the copy is over the limit of {human_size(LARGEST_COPY)}")
    if answer.length:
        raise ConnectionError("its answer is cut short")
