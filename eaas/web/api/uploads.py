"""Resumable uploads, which other routes then name by their id."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Annotated

from pydantic import Field

from eaas.base.errors import BadInput, EaasError, NotFound
from eaas.base.models import Model
from eaas.base.threads import entered_in_thread
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api
from eaas.workflows.app.uploads import Manifest, Uploads, UploadStatus

api = Api()

_PIECE = 1 << 20
_SILENT_SECONDS = 60


class PieceQuery(Model):
    offset: Annotated[int, Field(ge=0)] = 0
    """How many bytes of the file are here already."""


def uploads_of(context: RequestContext) -> Uploads:
    return Uploads(context.installation.folder, context.curator().name)


@contextlib.asynccontextmanager
async def uploaded_file(context: RequestContext, id: str) -> AsyncIterator[Path]:
    """The one file of an upload, which is discarded once it has been used."""
    uploads = uploads_of(context)
    try:
        yield await asyncio.to_thread(uploads.single_file, id)
    except EaasError as error:
        raise type(error)(uploads.without_folder(str(error))) from error
    await asyncio.to_thread(uploads.discard, id)


@api.route("POST", "/uploads", "curator", status=201)
async def begin_upload(context: RequestContext, body: Manifest) -> UploadStatus:
    """Announce files. The same files give the same upload, with what has arrived of it."""
    return await asyncio.to_thread(uploads_of(context).begin, body)


@api.route("GET", "/uploads/{id}", "curator")
async def get_upload(context: RequestContext, id: str) -> UploadStatus:
    """What has arrived."""
    return await asyncio.to_thread(uploads_of(context).status, id)


@api.route("PUT", "/uploads/{id}/{file}", "curator", status=204, accepts="application/octet-stream")
async def send_piece(context: RequestContext, id: str, file: str, query: PieceQuery) -> None:
    """Add bytes to the end of a file, given by its place in the upload from 0."""
    if not (file.isascii() and file.isdigit() and len(file) < 9):
        raise NotFound("This upload has no such file.")
    appending = uploads_of(context).appending(id, int(file), query.offset)
    async with entered_in_thread(appending) as (target, room):
        while piece := await _next_piece(context):
            if (room := room - len(piece)) < 0:
                raise BadInput("That is more than the size that was announced for this file.")
            await asyncio.to_thread(target.write, piece)


@api.route("DELETE", "/uploads/{id}", "curator", status=204)
async def discard_upload(context: RequestContext, id: str) -> None:
    """Discard an upload. One that is left alone goes after a week."""
    await asyncio.to_thread(uploads_of(context).discard, id)


async def _next_piece(context: RequestContext) -> bytes:
    try:
        return await asyncio.wait_for(context.request.content.read(_PIECE), _SILENT_SECONDS)
    except TimeoutError:
        raise BadInput("Nothing arrived for a minute. Send the rest again.") from None
