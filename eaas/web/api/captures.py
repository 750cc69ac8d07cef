"""Screenshots, films and thumbnails."""

from typing import Annotated

from aiohttp import web
from pydantic import Field

from eaas.base.errors import BadInput, NotFound
from eaas.base.models import Model, Text
from eaas.metadata.captures import CaptureRecord
from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.artifacts import pictures
from eaas.workflows.artifacts.records import get_artifact
from eaas.workflows.review import captures, films

api = Api()
FILMS = web.AppKey("films", films.Films)

# An imported record may name any type, and only these are safe to show.
_SHOWN_TYPES = ("image/png", "image/jpeg", "video/mp4", "video/webm")


class Captioned(Model):
    caption: captures.Caption = ""


class NewCaption(Model):
    caption: captures.Caption


class NewFilm(Captioned):
    seconds: Annotated[float, Field(ge=1, le=films.LONGEST_SECONDS)] = films.LONGEST_SECONDS
    """After which it stops by itself."""


class NewThumbnail(Model):
    session: Text = ""
    """The caller's session, for its screen now."""
    capture: Text = ""
    """Or one of the artifact's screenshots."""


class ThumbnailQuery(Model):
    v: str = ""
    """Anything, to get past a browser's cache."""


@api.route("POST", "/sessions/{id}/captures", "curator", status=201)
async def take_screenshot(context: RequestContext, id: str, body: Captioned) -> CaptureRecord:
    """Add the screen now to the artifact's record."""
    name = context.curator().name
    return await captures.take_screenshot(
        context.installation, context.session(id), body.caption, name
    )


@api.route("POST", "/sessions/{id}/film", "curator", status=201)
async def start_film(context: RequestContext, id: str, body: NewFilm) -> films.FilmStatus:
    """Begin a film with sound. It is kept when it is stopped, or its time or the session ends."""
    name = context.curator().name
    return await context.request.app[FILMS].start(
        context.session(id), body.caption, body.seconds, name
    )


@api.route("GET", "/sessions/{id}/film", "curator")
async def get_film(context: RequestContext, id: str) -> films.FilmStatus:
    """Whether a session is being filmed."""
    return context.request.app[FILMS].status(context.session(id, ended=True))


@api.route("POST", "/sessions/{id}/film/stop", "curator")
async def stop_film(context: RequestContext, id: str) -> CaptureRecord:
    """Finish the film, and add it to the artifact's record."""
    return await context.request.app[FILMS].stop(context.session(id, ended=True))


@api.route("GET", "/artifacts/{id}/captures", "anyone")
async def list_captures(context: RequestContext, id: str) -> Page[CaptureRecord]:
    """An artifact's screenshots and films, oldest first. Curators see the automatic ones too."""
    return Page(items=await captures.list_captures(context.installation, id, context.audience))


@api.route("GET", "/artifacts/{id}/captures/{capture}/content", "anyone", media_type="*/*")
async def get_capture_content(context: RequestContext, id: str, capture: str) -> web.FileResponse:
    """The picture or the film. It takes range requests."""
    record = await captures.get_capture(context.installation, id, capture, context.audience)
    mime = record.mime if record.mime in _SHOWN_TYPES else "application/octet-stream"
    headers = {"Content-Type": mime, "Cache-Control": "private, no-cache"}
    return web.FileResponse(context.installation.store.path(record.sha256), headers=headers)


@api.route("PATCH", "/artifacts/{id}/captures/{capture}", "curator")
async def set_caption(
    context: RequestContext, id: str, capture: str, body: NewCaption
) -> CaptureRecord:
    """Change a caption."""
    name = context.curator().name
    return await captures.set_caption(context.installation, id, capture, body.caption, name)


@api.route("DELETE", "/artifacts/{id}/captures/{capture}", "curator", status=204)
async def delete_capture(context: RequestContext, id: str, capture: str) -> None:
    """Delete a screenshot or a film."""
    await captures.delete_capture(context.installation, id, capture, context.curator().name)


@api.route("GET", "/artifacts/{id}/thumbnail", "anyone", media_type="image/png")
async def get_thumbnail(
    context: RequestContext, id: str, query: ThumbnailQuery
) -> web.FileResponse:
    """The picture that stands for an artifact."""
    artifact = await get_artifact(context.installation, id, context.audience)
    if artifact.thumbnail_sha256 is None:
        raise NotFound("This artifact has no thumbnail.")
    headers = {"Content-Type": "image/png", "Cache-Control": "private, no-cache"}
    if query.v == artifact.thumbnail_sha256:
        headers["Cache-Control"] = "private, max-age=86400"
    return web.FileResponse(
        context.installation.store.path(artifact.thumbnail_sha256), headers=headers
    )


@api.route("PUT", "/artifacts/{id}/thumbnail", "curator")
async def set_thumbnail(context: RequestContext, id: str, body: NewThumbnail) -> ArtifactRecord:
    """Take a session's screen, or a screenshot, as the thumbnail."""
    name = context.curator().name
    if bool(body.session) == bool(body.capture):
        raise BadInput("session: give either a session or a capture")
    if body.capture:
        await captures.use_as_thumbnail(context.installation, id, body.capture, name)
    else:
        session = context.session(body.session)
        if session.purpose.artifact != id:
            raise BadInput("session: that session runs another artifact")
        await pictures.set_thumbnail(context.installation, id, await pictures.still(session), name)
    return await get_artifact(context.installation, id, context.audience)
