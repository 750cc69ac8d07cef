"""Fetching a disc from the archive's repository by its archival id."""

import asyncio
import re
import shutil
from pathlib import Path
from urllib.parse import quote

import aiohttp
from yarl import URL

from eaas.base.errors import BadInput, Conflict, NotFound, Unavailable
from eaas.base.progress import Progress
from eaas.base.settings import Settings
from eaas.base.text import human_size, printable
from eaas.base.threads import entered_in_thread

LARGEST_DOWNLOAD = 20_000_000_000
TIMEOUT = aiohttp.ClientTimeout(total=6 * 3600, connect=30, sock_read=120)
_PIECE = 1 << 20


def address_of(settings: Settings, archival_id: str) -> URL:
    if not settings.repository_url:
        raise Conflict("No repository is configured: an administrator sets `repository_url`.")
    if not archival_id.strip("."):
        raise BadInput(f"“{archival_id}” cannot be an archival id.")
    around = [
        quote(part, safe="%/:?#[]@!$&'()*+,;=") for part in settings.repository_url.split("{id}")
    ]
    return URL(quote(archival_id, safe="").join(around), encoded=True)


async def fetch(settings: Settings, archival_id: str, folder: Path, progress: Progress) -> Path:
    token = settings.repository_token
    # aiohttp drops this header at a redirect to another scheme, host or port.
    headers = {"Authorization": f"Bearer {token.get_secret_value()}"} if token else {}
    progress("Asking the repository", None)
    try:
        async with (
            aiohttp.ClientSession(timeout=TIMEOUT, cookie_jar=aiohttp.DummyCookieJar()) as client,
            client.get(address_of(settings, archival_id), headers=headers) as response,
        ):
            _check(response, archival_id)
            target = folder / _name(response, archival_id)
            await _save(response, archival_id, target, progress)
            return target
    except TimeoutError:
        raise Unavailable(f"{archival_id}: the repository did not answer in time") from None
    except aiohttp.ClientPayloadError:
        raise Unavailable(f"{archival_id}: the repository broke off the download") from None
    except aiohttp.ClientError as error:
        # Not the error's text, which repeats an address that may hold a secret.
        cause = type(error).__name__
        raise Unavailable(f"{archival_id}: the repository cannot be reached ({cause})") from None


def _check(response: aiohttp.ClientResponse, archival_id: str) -> None:
    if response.status in (404, 410):
        raise NotFound(f"{archival_id}: the repository has nothing under this id")
    if response.status in (401, 403):
        raise Unavailable(f"{archival_id}: the repository refused it; check `repository_token`")
    if response.status != 200:
        raise Unavailable(f"{archival_id}: the repository answered {response.status}")
    if response.content_type == "text/html":
        raise Unavailable(f"{archival_id}: the repository sent a web page, not a disc")


def _name(response: aiohttp.ClientResponse, archival_id: str) -> str:
    offered = response.content_disposition and response.content_disposition.filename
    last = re.split(r"[/\\]", offered)[-1] if offered else archival_id.replace("/", "-")
    return printable(last).encode()[-200:].decode(errors="ignore").lstrip(".") or "disc"


async def _save(
    response: aiohttp.ClientResponse, archival_id: str, target: Path, progress: Progress
) -> None:
    # Once as it arrives, and once in the store.
    room = min(LARGEST_DOWNLOAD, shutil.disk_usage(target.parent).free // 2)
    too_large = BadInput(f"{archival_id}: larger than the {human_size(room)} that can be fetched")
    if (response.content_length or 0) > room:
        raise too_large
    advance = progress("Fetching", response.content_length)
    async with entered_in_thread(target.open("wb")) as file:
        async for piece in response.content.iter_chunked(_PIECE):
            if (room := room - len(piece)) < 0:
                raise too_large
            await asyncio.to_thread(file.write, piece)
            advance(len(piece))
