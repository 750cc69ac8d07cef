"""Files into a session's guest, and files and printouts out of it."""

import asyncio
import contextlib
from collections.abc import AsyncIterator

from aiohttp import BodyPartReader, web
from aiohttp.http import HttpProcessingError

from eaas.base.errors import BadInput
from eaas.base.messages import translatable
from eaas.base.models import Model
from eaas.web.downloads import attachment, send_chunks
from eaas.web.request_context import RequestContext
from eaas.web.routing import MULTIPART, Api
from eaas.workflows.playback.file_transfer import download, printout, upload
from eaas.workflows.playback.file_transfer.upload import AddedMedium, Kind, Upload
from eaas.workflows.playback.permissions import require_downloads

api = Api()

_CHUNK = 2**18
_STALL_SECONDS = 60
# Room for the headers of the most files that are allowed.
_FRAMING = 10**6


class UploadOptions(Model):
    kind: Kind | None = None
    """By default a floppy if there is a drive for one and the files fit, else a CD."""


class PrintOptions(Model):
    raw: bool = False
    """The bytes as they reached the port."""


@api.route("POST", "/sessions/{id}/files", "owner", status=201, accepts=MULTIPART)
async def add_files(context: RequestContext, id: str, query: UploadOptions) -> AddedMedium:
    """Put files on a new floppy or CD, and insert it.

    Needs the capability `add-medium`. A session takes 10 media and 250 MB in all, and a medium
    500 files.
    """
    session = context.session(id)
    upload.check_size((context.request.content_length or 0) - _FRAMING)
    return await upload.add_files(
        context.installation, session, _uploads(context.request), query.kind
    )


@api.route("POST", "/sessions/{id}/blank-floppy", "owner", status=201)
async def add_blank_floppy(context: RequestContext, id: str) -> AddedMedium:
    """Insert an empty, formatted floppy.

    Needs the capability `add-medium` and a floppy drive.
    """
    return await upload.add_blank_floppy(context.installation, context.session(id))


@api.route("GET", "/sessions/{id}/files", "owner", media_type="application/zip")
async def get_changed_files(context: RequestContext, id: str) -> web.StreamResponse:
    """The files that the guest has created or changed, in a folder for each disk.

    Needs the capability `keep-changes`. Answers 409 where there are none. What could not be read
    is named in the ZIP's `Not included.txt`. Visitors get 403 where the work's downloads are off.
    """
    await require_downloads(context.installation, context.session(id))
    async with download.changed_files(context.session(id)) as chunks:
        return await send_chunks(
            context.request, chunks, attachment("files.zip", "application/zip")
        )


@api.route("GET", "/sessions/{id}/printout", "owner", media_type="*/*")
async def get_printout(context: RequestContext, id: str, query: PrintOptions) -> web.Response:
    """All that the guest has printed: PostScript as PDF, text as UTF-8, anything else as it is.

    Needs the capability `print`. Jobs of different kinds come as a ZIP. Answers 409 where nothing
    has been printed. Visitors get 403 where the work's downloads are off.
    """
    await require_downloads(context.installation, context.session(id))
    made = await printout.fetch_printout(context.installation, context.session(id), raw=query.raw)
    headers = attachment(f"printout.{made.extension}", made.media_type)
    return web.Response(body=made.content, headers=headers)


async def _uploads(request: web.Request) -> AsyncIterator[Upload]:
    async with _reading():
        parts = await request.multipart()
    while True:
        async with _reading():
            part = await parts.next()
        if part is None:
            return
        if not isinstance(part, BodyPartReader) or not part.filename:
            raise BadInput("Each part of the upload must be a file with a name.")
        yield Upload(part.filename, _chunks(part))


async def _chunks(part: BodyPartReader) -> AsyncIterator[bytes]:
    while not part.at_eof():
        async with _reading():
            chunk = await part.read_chunk(_CHUNK)
        yield chunk


@contextlib.asynccontextmanager
async def _reading() -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(_STALL_SECONDS):
            yield
    except TimeoutError:
        raise BadInput(
            translatable(
                "Nothing of the upload arrived for {stall_seconds} seconds.",
                stall_seconds=_STALL_SECONDS,
            )
        ) from None
    # aiohttp finds some of these faults by assertion.
    except (ValueError, AssertionError, RuntimeError, HttpProcessingError) as error:
        raise BadInput(f"The upload is cut short, or is not well-formed {MULTIPART}.") from error
