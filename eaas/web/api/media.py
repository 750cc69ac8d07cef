"""What is on an artifact's media, and what follows from it."""

from collections.abc import Iterator

from aiohttp import web

from eaas.base.errors import Forbidden, NotFound
from eaas.base.messages import translatable
from eaas.metadata.records import FileRecord, MediumFileRecord
from eaas.web.downloads import attachment, send_chunks
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.accounts.access import NO_DOWNLOADS
from eaas.workflows.artifacts import files
from eaas.workflows.artifacts.records import get_artifact
from eaas.workflows.needs.proposals import Proposal, propose_for

api = Api()


@api.route("GET", "/artifacts/{id}/proposal", "curator")
async def get_proposal(context: RequestContext, id: str) -> Proposal:
    """The platforms, year, program and environments that an artifact's media suggest."""
    return await propose_for(context.installation, id)


@api.route("GET", "/artifacts/{id}/files", "curator")
async def list_files(
    context: RequestContext, id: str, query: files.FileQuery
) -> Page[MediumFileRecord]:
    """The files on an artifact's media, each with what was found in it."""
    items, after = await files.list_files(context.installation, id, query)
    return Page(items=items, next=context.next_page(after))


@api.route("GET", "/artifacts/{id}/folders", "curator")
async def list_medium_folders(
    context: RequestContext, id: str, query: files.FolderQuery
) -> Page[files.MediumFolder]:
    """The folders in one folder of a medium's file system."""
    return Page(items=await files.list_folders(context.installation, id, query))


@api.route("GET", "/artifacts/{id}/files/{file}", "curator", media_type="application/octet-stream")
async def download_file(context: RequestContext, id: str, file: str) -> web.StreamResponse:
    """The data fork of one file."""
    medium, row = await files.find_file(context.installation, id, file)

    def content() -> Iterator[bytes]:
        with files.opened_file(context.installation.store, medium, row) as entry:
            yield from entry.data.chunks()

    return await send_chunks(context.request, content(), attachment(row.path))


@api.route(
    "GET", "/artifacts/{id}/media/{medium}/tracks/{track}", "anyone", media_type="audio/flac"
)
async def get_audio_track(
    context: RequestContext, id: str, medium: str, track: str
) -> web.FileResponse:
    """A CD audio track, by the medium's place from 0 and the track's number.

    Visitors get 403 where the work's downloads are off.
    """
    artifact = await get_artifact(context.installation, id, context.audience)
    if not context.audience.may_download(artifact):
        raise Forbidden(NO_DOWNLOADS)
    for place, held in enumerate(artifact.media):
        for found in held.tracks:
            if found.audio and (str(place), str(found.number)) == (medium, track):
                path = context.installation.store.path(found.audio.sha256)
                return web.FileResponse(path, headers={"Content-Type": "audio/flac"})
    raise NotFound(translatable("This artifact has no such audio track."))


@api.route(
    "GET", "/artifacts/{id}/attachments/{place}", "curator", media_type="application/octet-stream"
)
async def download_attachment(context: RequestContext, id: str, place: str) -> web.FileResponse:
    """A file that lay beside the images, by its place from 0."""
    artifact = await get_artifact(context.installation, id, context.audience)
    return _stored(context, artifact.attachments, place)


@api.route(
    "GET",
    "/artifacts/{id}/media/{medium}/originals/{place}",
    "curator",
    media_type="application/octet-stream",
)
async def download_original(
    context: RequestContext, id: str, medium: str, place: str
) -> web.FileResponse:
    """A file as it was handed in, by the medium's place and its own, both from 0."""
    artifact = await get_artifact(context.installation, id, context.audience)
    originals = {str(number): held.originals for number, held in enumerate(artifact.media)}
    return _stored(context, originals.get(medium, []), place)


def _stored(context: RequestContext, held: list[FileRecord], place: str) -> web.FileResponse:
    for number, file in enumerate(held):
        if str(number) == place:
            path = context.installation.store.path(file.sha256)
            return web.FileResponse(path, headers=attachment(file.name))
    raise NotFound(translatable("This artifact has no such file."))
