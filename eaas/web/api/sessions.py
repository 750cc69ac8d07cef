"""Starting, controlling and stopping sessions."""

from datetime import datetime
from typing import Annotated, Any, Self, cast

from aiohttp import web
from pydantic import AfterValidator, Field, StringConstraints, model_validator

from eaas.base.errors import Conflict
from eaas.base.models import FieldError, Model, Text
from eaas.emulation.environment import DriveKind
from eaas.emulation.keys import SCANCODES
from eaas.emulation.registry import Capability
from eaas.sessions.queue import Busy, Full
from eaas.sessions.session import Reason, Session, ShuttingDown, State
from eaas.web.addresses import root_of
from eaas.web.api.queue import QueuePlace, not_now
from eaas.web.request_context import RequestContext
from eaas.web.routing import PREFIX, Api
from eaas.workflows.artifacts import pictures
from eaas.workflows.playback import drafts, play
from eaas.workflows.playback import kept_changes as changes

api = Api()

_RETRY_SECONDS = 30


class NewSession(Model):
    artifact: Text = ""
    changes: bool = False
    """Go on from the changes that the caller has kept."""
    draft: Text = ""
    """For a curator: an environment to prepare, in place of an artifact."""
    boot: bool = False
    """Start from the beginning: not from a frozen state, and not with a draft's installer."""
    start_from: DriveKind | None = None
    """For a draft: the kind of drive to start from, at its restarts too."""
    environment: Text | None = None
    """For a curator: an environment to try, in place of the artifact's own."""
    ticket: Annotated[str, Field(max_length=100)] | None = None
    """From the queue, once its turn has come."""
    wait: bool = False
    """Join the queue if no place or licensed seat is free. The 503 then has the `queue` place."""

    @model_validator(mode="after")
    def _has_one_subject(self) -> Self:
        if bool(self.artifact) == bool(self.draft):
            raise FieldError(("artifact",), "give either an artifact or a draft")
        if self.environment and (self.draft or self.changes):
            raise FieldError(("environment",), "a draft and kept changes have their own")
        if self.start_from and not self.draft:
            raise FieldError(("start_from",), "only a draft can be told what to start from")
        return self


class Speed(Model):
    faster: bool


class SessionMedium(Model):
    name: str
    kind: str


class SessionDrive(Model):
    drive: int
    kind: str
    medium: int | None
    """Its place in `media`, or null where the drive is empty."""


class SessionStatus(Model):
    id: str
    artifact: str | None
    environment: str
    state: State
    started_at: datetime
    end_reason: Reason | None
    end_message: str
    capabilities: list[Capability]
    keeps_changes: bool
    has_writable_disk: bool
    """Without one there are no changes to keep."""
    restored: bool
    """Whether it began from a frozen state."""
    absolute_pointer: bool
    media: list[SessionMedium]
    drives: list[SessionDrive]
    shutdown_in: float | None
    """Once its server has been told to stop: the most seconds for which the session goes on."""

    @classmethod
    def of(cls, session: Session, **more: Any) -> Self:
        emulator = session.emulator
        view_path = emulator.view_path
        return cls(
            id=session.id,
            artifact=session.purpose.artifact,
            environment=view_path.environment.id,
            state=session.state,
            started_at=session.started_at,
            end_reason=session.end_reason,
            end_message=session.end_message,
            capabilities=list(emulator.capabilities),
            keeps_changes=session.keeper is not None,
            has_writable_disk=changes.has_writable_disk(session),
            restored=emulator.restored,
            absolute_pointer=emulator.display.absolute_pointer,
            media=[SessionMedium(name=m.name, kind=m.kind) for m in view_path.media],
            drives=[
                SessionDrive(drive=n, kind=view_path.environment.drives[n].kind, medium=medium)
                for n, medium in emulator.inserted.items()
            ],
            shutdown_in=session.shutdown_in,
            **more,
        )


class RejoinedSession(Model):
    id: str
    token: str
    start_from: DriveKind | None


class StartedSession(SessionStatus):
    token: str
    """Opens this session and nothing else."""
    stream: str
    """The path of the WebSocket."""

    @classmethod
    def started(cls, session: Session, root: str) -> Self:
        stream = f"{root}{PREFIX}/sessions/{session.id}/stream"
        return cls.of(session, token=session.token, stream=stream)


def _known_stroke(stroke: str) -> str:
    for code in stroke.split("+"):
        if code not in SCANCODES:
            raise ValueError(f"“{code}” is not a KeyboardEvent.code, such as KeyA, Space or Enter")
    return stroke


class Keys(Model):
    keys: Annotated[
        list[Annotated[str, Field(max_length=100), AfterValidator(_known_stroke)]],
        Field(max_length=1000),
    ]
    """Each a KeyboardEvent.code, or several joined by `+` to hold them together."""


class Typing(Model):
    text: Annotated[str, StringConstraints(max_length=10_000, strip_whitespace=False)]
    check_only: bool = False
    """Type nothing, and only answer whether all of it could be typed."""


class Insert(Model):
    medium: int
    drive: int | None = None
    """By default the first drive of the medium's kind."""


class Eject(Model):
    drive: int | None = None
    """By default the first drive that holds a medium."""


@api.route("POST", "/sessions", "anyone", status=201)
async def start_session(context: RequestContext, body: NewSession) -> StartedSession:
    """Start an artifact in its environment.

    Answers once the emulator has a picture; with 429 where the caller's address holds too many
    sessions, and 503 where the emulator cannot start, no licensed seat is free or, with
    Retry-After, the site is full or the caller has been queued.
    """
    try:
        return StartedSession.started(await _start(context, body), root_of(context.request))
    except Busy as busy:
        refusal = await _come_back(context, body, busy)
    except ShuttingDown as stopping:
        refusal = not_now(context, 503, stopping, shutdown=True)
    # The annotation describes success to OpenAPI; a route may always return a response.
    return cast(StartedSession, refusal)


async def _come_back(context: RequestContext, body: NewSession, busy: Busy) -> web.Response:
    """Retry-After sends programs to `POST /queue`, which alone would bring them no seat."""
    queue = None
    if body.wait:
        admission = context.controller.admission
        queue = QueuePlace.of(await admission.join_queue_for(busy.purpose, body.ticket))
    response = not_now(context, 503, busy, queue=queue)
    if queue or isinstance(busy, Full):
        response.headers["Retry-After"] = str(_RETRY_SECONDS)
    return response


async def _start(context: RequestContext, body: NewSession) -> Session:
    installation, controller = context.installation, context.controller
    if body.draft:
        name = context.curator().name
        return await drafts.start(
            installation,
            controller,
            body.draft,
            name,
            context.address,
            boot=body.boot,
            start_from=body.start_from,
        )
    if body.changes:
        return await changes.resume(
            installation,
            controller,
            body.artifact,
            context.account(),
            context.address,
            context.audience,
        )
    if body.environment:
        context.curator()
    return await play.start_session(
        installation,
        controller,
        body.artifact,
        context.user,
        context.address,
        context.audience,
        boot=body.boot,
        environment=body.environment or None,
        ticket=body.ticket,
    )


@api.route("GET", "/sessions/{id}", "owner")
async def get_session(context: RequestContext, id: str) -> SessionStatus:
    """A session's state. Once it has ended the answer is 404, and its detail says why."""
    return SessionStatus.of(context.session(id))


@api.route("DELETE", "/sessions/{id}", "owner", status=204)
async def stop_session(context: RequestContext, id: str) -> None:
    """Stop a session and discard its changes, unless it keeps them."""
    await context.controller.stop(context.session(id))


@api.route("GET", "/sessions/{id}/screenshot", "owner", media_type="image/png")
async def get_screenshot(context: RequestContext, id: str) -> web.Response:
    """The guest's screen now."""
    return web.Response(
        body=await pictures.screenshot(context.session(id)), content_type="image/png"
    )


@api.route("POST", "/sessions/{id}/keys", "owner", status=204)
async def press_keys(context: RequestContext, id: str, body: Keys) -> None:
    """Press and release each key in turn."""
    await context.session(id).press([stroke.split("+") for stroke in body.keys])


@api.route("POST", "/sessions/{id}/text", "owner", status=204)
async def type_text(context: RequestContext, id: str, body: Typing) -> None:
    """Type text in the guest's layout. If that lacks one of its characters, nothing is typed."""
    await context.session(id).type_text(body.text, check_only=body.check_only)


@api.route("POST", "/sessions/{id}/pause", "owner", status=204)
async def pause_session(context: RequestContext, id: str) -> None:
    """Halt the guest."""
    await context.session(id).set_paused(True)


@api.route("POST", "/sessions/{id}/resume", "owner", status=204)
async def resume_session(context: RequestContext, id: str) -> None:
    """Let a paused guest go on."""
    await context.session(id).set_paused(False)


@api.route("POST", "/sessions/{id}/reset", "owner", status=204)
async def reset_session(context: RequestContext, id: str) -> None:
    """Press the machine's reset button."""
    await context.session(id).reset()


@api.route("POST", "/sessions/{id}/start-from", "owner", status=204)
async def choose_start(context: RequestContext, id: str, body: drafts.StartChoice) -> None:
    """Say what a draft's machine starts from when it is next restarted."""
    await drafts.choose_start(context.session(id), body.start_from)


@api.route("POST", "/sessions/{id}/rejoin", "owner")
async def rejoin_session(context: RequestContext, id: str) -> RejoinedSession:
    """The token of a draft's session, for the curator who left it running."""
    session = context.session(id)
    if not session.purpose.draft:
        raise Conflict("Only the session of a draft can be rejoined.")
    start_from = session.emulator.view_path.start_from
    return RejoinedSession(id=session.id, token=session.token, start_from=start_from)


@api.route("POST", "/sessions/{id}/insert", "owner", status=204)
async def insert_medium(context: RequestContext, id: str, body: Insert) -> None:
    """Put one of the artifact's media into a drive."""
    await context.session(id).insert(body.medium, body.drive)


@api.route("POST", "/sessions/{id}/eject", "owner", status=204)
async def eject_medium(context: RequestContext, id: str, body: Eject) -> None:
    """Empty a drive."""
    await context.session(id).eject(body.drive)


@api.route("POST", "/sessions/{id}/speed", "owner", status=204)
async def change_speed(context: RequestContext, id: str, body: Speed) -> None:
    """Make the emulated processor one step faster or slower."""
    await context.session(id).change_speed(faster=body.faster)
