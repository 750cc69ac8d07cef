"""The WebSocket between a session and its player, or someone who watches it."""

import asyncio
import contextlib
import dataclasses
import json
import secrets
import time
from collections.abc import AsyncIterator
from typing import Annotated

from aiohttp import WSCloseCode, WSMessage, WSMsgType, web
from pydantic import Field, ValidationError

from eaas.base.errors import BadInput, NotFound, TooMany
from eaas.base.messages import translatable
from eaas.base.models import Model, describe
from eaas.base.tasks import first_of
from eaas.sessions.session import Session
from eaas.streaming import protocol
from eaas.web.addresses import root_of
from eaas.web.api.sessions import SessionStatus
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api
from eaas.workflows.artifacts.records import get_artifact
from eaas.workflows.playback.permissions import NOT_ON_SHOW, until_refused

api = Api()

MOST_PLAYERS = 4
MOST_SPECTATORS = 50
_MESSAGES_PER_SECOND = 1000
_HEARTBEAT_SECONDS = 20
_CLOSE_SECONDS = 2


class StreamQuery(Model):
    accept: Annotated[str, Field(max_length=200)] = ""
    """Besides PNG and PCM, between commas: the names in docs/reference/stream.md, such as h264."""


class WatchLink(Model):
    token: str
    """Opens the session's stream and status, and takes no input."""
    page: str
    """The path of a page that shows it."""


@api.route("GET", "/sessions/{id}/watch-link", "owner")
async def get_watch_link(context: RequestContext, id: str) -> WatchLink:
    """A link with which others can watch, if the artifact is open to them."""
    session = context.session(id)
    page = f"{root_of(context.request)}/watch/{id}#{session.watch_token}"
    return WatchLink(token=session.watch_token, page=page)


@api.route("GET", "/sessions/{id}/stream/status", "owner")
async def get_stream_status(context: RequestContext, id: str) -> SessionStatus:
    """The session's state, for the holder of a watch link too."""
    session = await _watched(context, id) or context.session(id)
    if session.state == "ended":
        raise NotFound(session.end_message)
    return SessionStatus.of(session)


@api.route("GET", "/sessions/{id}/stream", "owner", status=101)
async def open_stream(
    context: RequestContext, id: str, query: StreamQuery
) -> web.WebSocketResponse:
    """The WebSocket for picture and sound down and input up (see docs/reference/stream.md)."""
    watched = await _watched(context, id)
    session = watched or context.session(id, ended=True)
    if not watched and session.players >= MOST_PLAYERS:
        raise TooMany(
            translatable("A session has at most {most_players} players.", most_players=MOST_PLAYERS)
        )
    if watched and session.spectators >= MOST_SPECTATORS:
        raise TooMany(
            translatable(
                "At most {most_spectators} people can watch a session.",
                most_spectators=MOST_SPECTATORS,
            )
        )
    socket = web.WebSocketResponse(
        protocols=[protocol.PROTOCOL],
        heartbeat=_HEARTBEAT_SECONDS,
        timeout=_CLOSE_SECONDS,
        compress=False,
        autoping=False,  # so that these frames count towards the limit too
        max_msg_size=protocol.LARGEST_INPUT,
    )
    # Else it would count as a player who came and left, and the session would soon end.
    if not socket.can_prepare(context.request).ok:
        raise BadInput("This address takes only a WebSocket.")
    changed = asyncio.Event()
    transport = context.request.transport
    with (session.watcher if watched else session.player)(changed.set):
        await socket.prepare(context.request)
        conversation = _converse(socket, session, query.accept, changed, plays=not watched)
        await (
            first_of(conversation, _until_shut_out(context, session)) if watched else conversation
        )
    # A client that has stopped reading would hold up an orderly close for ever.
    if not context.request.protocol.writing_paused:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(socket.close(), _CLOSE_SECONDS)
    if transport and transport.get_write_buffer_size():
        transport.abort()
    return socket


async def _watched(context: RequestContext, id: str) -> Session | None:
    """The session whose watch token the caller has. A link opens no work that is closed to them."""
    session, given = context.controller.find(id), (context.token or "").encode(errors="replace")
    if not (session and secrets.compare_digest(given, session.watch_token.encode())):
        return None
    if session.purpose.artifact:
        try:
            await get_artifact(context.installation, session.purpose.artifact, context.audience)
        except NotFound:
            raise NotFound(NOT_ON_SHOW) from None
    else:
        context.curator()
    return session


async def _until_shut_out(context: RequestContext, session: Session) -> None:
    spectator = dataclasses.replace(
        session.purpose,
        account=context.user.name if context.user else None,
        unattended=False,
        in_reading_room=context.audience.in_reading_room,
    )
    await until_refused(context.installation, spectator)


async def _converse(
    socket: web.WebSocketResponse,
    session: Session,
    accept: str,
    changed: asyncio.Event,
    *,
    plays: bool,
) -> None:
    try:
        async with asyncio.TaskGroup() as group:
            tasks = [
                group.create_task(_send_status(socket, session, changed)),
                group.create_task(_a_while_after_the_end(session)),
            ]
            if session.state != "ended":
                messages = _messages(socket, session if plays else None)
                serving = session.endpoint.serve(socket, messages, accept, changed.set, plays=plays)
                tasks.append(group.create_task(serving))
            await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in tasks:
                task.cancel()
    except* ConnectionError:
        pass


async def _a_while_after_the_end(session: Session) -> None:
    """The last status never leaves for a client that does not read."""
    await session.ended.wait()
    await asyncio.sleep(_CLOSE_SECONDS)


async def _send_status(
    socket: web.WebSocketResponse, session: Session, changed: asyncio.Event
) -> None:
    while True:
        changed.clear()
        status = SessionStatus.of(session)
        await socket.send_str(json.dumps({"type": "status", **status.model_dump(mode="json")}))
        if status.state == "ended":
            return
        await changed.wait()


async def _messages(
    socket: web.WebSocketResponse, played: Session | None
) -> AsyncIterator[protocol.Input]:
    async for frame in _frames(socket):
        try:
            message = protocol.INPUT.validate_json(frame.data)
        except ValidationError as error:
            reason = describe(error.errors()[0]).encode("ascii", "ignore")[:120]
            await socket.close(code=WSCloseCode.POLICY_VIOLATION, message=reason)
            return
        if played and isinstance(message, protocol.Report):
            played.figures = message.figures
        elif played and isinstance(message, protocol.Action):
            played.touch()
        yield message


async def _frames(socket: web.WebSocketResponse) -> AsyncIterator[WSMessage]:
    second_began, count = time.monotonic(), 0
    async for frame in socket:
        if frame.type is WSMsgType.ERROR:
            return
        if frame.type is WSMsgType.PING:
            await socket.pong(frame.data)
        elif frame.type is not WSMsgType.PONG:
            yield frame
        count += 1
        # A flood slows down its own sender and nobody else.
        if count == _MESSAGES_PER_SECOND:
            await asyncio.sleep(second_began + 1 - time.monotonic())
            second_began, count = time.monotonic(), 0
