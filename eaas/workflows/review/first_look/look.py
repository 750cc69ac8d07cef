"""One work's first look: a session left alone, and a second one that is given input."""

import asyncio
import io
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from eaas.base.errors import EaasError, Unavailable, describe_os_error
from eaas.catalog.revisions import current_revision
from eaas.catalog.store import Lease
from eaas.catalog.tables.base import new_id
from eaas.catalog.tables.captures import Capture, FirstLook
from eaas.catalog.tables.events import Event
from eaas.emulation.environment import Environment
from eaas.sessions.session import END_MESSAGES, Session
from eaas.streaming.aspect_ratio import fitted
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.freeing import storing
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.pictures import apply_thumbnail, encode_still
from eaas.workflows.artifacts.records import find
from eaas.workflows.environments.installed_files import starts_programs
from eaas.workflows.review.first_look import analysis
from eaas.workflows.review.first_look.comparison import Appearance, Details
from eaas.workflows.review.first_look.observation import Watch, watch
from eaas.workflows.review.first_look.spare_sessions import GiveWay, SpareSessions

FRAMES = 12
MIME = "image/jpeg"

_COLUMNS = 4
_WIDTH, _HEIGHT = 320, 240
_GAP, _LABEL = 10, 26


def contact_sheet(seen: Watch) -> bytes:
    across, down = _WIDTH + _GAP, _HEIGHT + _LABEL + _GAP
    size = (_COLUMNS * across + _GAP, FRAMES // _COLUMNS * down + _GAP)
    sheet = Image.new("RGB", size, "#2a2825")
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(18)
    for number, (glance, pixels) in enumerate(seen.stills):
        left, top = _GAP + number % _COLUMNS * across, _GAP + number // _COLUMNS * down
        sheet.paste(fitted(pixels, (_WIDTH, _HEIGHT)), (left, top))
        pen.text((left, top + _HEIGHT + 3), f"{glance.at:.1f} s", "#d9d3c6", font)
    output = io.BytesIO()
    sheet.save(output, "JPEG", quality=88)
    return output.getvalue()


def best_frame(seen: Watch, since: float) -> bytes | None:
    """The one with the most colours, which passes over fades and title cards."""
    drawn = [(glance, pixels) for glance, pixels in seen.stills if glance.drawn]
    if not (drawn := [still for still in drawn if still[0].at >= since] or drawn):
        return None
    colours = [len(np.unique(glance.cells.reshape(-1, 3) >> 4, axis=0)) for glance, _ in drawn]
    return encode_still(drawn[int(np.argmax(colours))][1])


_AGENT = "first look (automatic)"


class ShuttingDown(Exception):
    """This says nothing of the work, so it is not recorded."""


@dataclass
class _Evidence:
    sheet: bytes | None = None
    frame: bytes | None = None


def usual_seconds(environment: Environment) -> float:
    """Long enough for its system to have started within the first part."""
    if not boots_a_system(environment):
        return 20
    return 300 if {"win32", "macosx"} & set(environment.suits.runs) else 150


def boots_a_system(environment: Environment) -> bool:
    return environment.system_disk is not None and not starts_programs(environment)


async def look_at(
    installation: Installation, sessions: SpareSessions, id: str, seconds: float | None, agent: str
) -> None:
    """Record a look, even at a work that does not start."""
    async with installation.database.read() as transaction:
        chosen = (await find(transaction, id, STAFF)).environment
        if chosen is None:
            raise Unavailable("No environment has been chosen for this work yet.")
        revision = await current_revision(transaction, chosen)
    seconds = seconds or usual_seconds(Environment.model_validate(revision.description))
    while True:
        look = FirstLook(
            id=new_id(),
            artifact_id=id,
            revision_id=revision.id,
            emulator_version="",
            draws=False,
            moves=False,
            sounds=False,
            details=Details(seconds=seconds).model_dump(),
        )
        evidence = _Evidence()
        try:
            await _observe(sessions, look, evidence, seconds)
        except GiveWay:
            continue
        except OSError as error:
            look.problem = describe_os_error(error)
        except EaasError as error:
            if str(error) == END_MESSAGES["shutdown"]:
                raise ShuttingDown from error
            look.problem = str(error)
        async with storing(installation) as lease:
            return await _record(installation, lease, look, evidence, agent)


async def _observe(
    sessions: SpareSessions, look: FirstLook, evidence: _Evidence, seconds: float
) -> None:
    async with sessions.session(look.artifact_id) as session:
        look.revision_id, look.emulator_version = session.purpose.revision, session.emulator.version
        alone = await watch(session, seconds, sessions.check, stills=FRAMES)
        look.problem = early_end(session)
    # A system's own chime is not the work's sound.
    has_system = boots_a_system(session.emulator.view_path.environment)
    if alone.glances:
        await asyncio.to_thread(_behaviour, look, evidence, alone, seconds, has_system)
    if look.problem or not (look.draws or look.sounds):
        return
    async with sessions.session(look.artifact_id) as session:
        length, given = seconds * analysis.INPUT_UNTIL, seconds * analysis.INPUT_FROM
        prodded = await watch(session, length, sessions.check, input_from=given)
        ended = early_end(session)
    answers = await asyncio.to_thread(analysis.answers, alone, prodded, seconds)
    look.answers = None if ended and not answers else answers


def early_end(session: Session) -> str | None:
    if session.end_reason == "shutdown":
        raise ShuttingDown
    return session.end_message or None


def _behaviour(
    look: FirstLook, evidence: _Evidence, seen: Watch, seconds: float, has_system: bool
) -> None:
    glances, booted = analysis.settled(seen, seconds), seconds * analysis.SETTLED
    look.draws, look.moves = analysis.draws(glances), analysis.moves(glances)
    look.sounds = analysis.sounds(seen, booted if has_system else 0)
    look.details = Details(seconds=seconds, appearance=Appearance.of(glances)).model_dump()
    evidence.sheet = contact_sheet(seen)
    evidence.frame = best_frame(seen, booted) if look.draws else None


async def _record(
    installation: Installation, lease: Lease, look: FirstLook, evidence: _Evidence, agent: str
) -> None:
    id = look.artifact_id
    sheet = await asyncio.to_thread(lease.add, evidence.sheet) if evidence.sheet else None
    frame = None
    async with installation.database.read() as transaction:
        lacks_thumbnail = (await find(transaction, id, STAFF)).thumbnail is None
    if evidence.frame and lacks_thumbnail:
        frame = await asyncio.to_thread(lease.add, evidence.frame)
    async with installation.database.write() as transaction:
        artifact = await find(transaction, id, STAFF)
        if sheet:
            look.contact_sheet = new_id()
            transaction.add(
                Capture(
                    id=look.contact_sheet,
                    artifact_id=id,
                    revision_id=look.revision_id,
                    kind="contact-sheet",
                    mime=MIME,
                    sha256=sheet.sha256,
                    size=sheet.size,
                    automatic=True,
                    agent=_AGENT,
                )
            )
        if frame and artifact.thumbnail is None:
            apply_thumbnail(transaction, artifact, frame.sha256, _AGENT)
        detail = {"first_look": look.id, "automatic": True}
        transaction.add_all(
            [look, Event(artifact_id=id, type="first look", agent=agent, detail=detail)]
        )
