"""What a visitor has to do by hand, because the work's computer may not."""

import asyncio
import contextlib
from dataclasses import dataclass

from eaas.base.errors import Conflict
from eaas.emulation.environment import Environment
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import SYSTEM_DRIVE, find
from eaas.workflows.needs.cd_audio import audio_tracks, is_unheard
from eaas.workflows.playback.view_paths import file_to_start, icon_of


@dataclass(frozen=True)
class Guidance:
    path: list[str]
    """The folders to open, and last the icon. Empty where the emulator starts the work."""
    volume: str
    kind: str
    """Of the medium, or `disk` for a program that is installed."""
    loses_cd_audio: bool


async def guidance_for(installation: Installation, id: str, environment: Environment) -> Guidance:
    start = None
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, STAFF)
        media = [medium for medium in artifact.media if medium.sha256]
        if environment.shows_a_desktop:
            with contextlib.suppress(Conflict):
                start = await file_to_start(transaction, artifact, media, environment)
    silent = await asyncio.to_thread(is_unheard, environment, audio_tracks(artifact.media))
    if start is None and environment.shows_a_desktop and artifact.program.startswith(SYSTEM_DRIVE):
        return Guidance(artifact.program.removeprefix(SYSTEM_DRIVE).split("/"), "", "disk", silent)
    if start is None:
        return Guidance([], "", "", silent)
    medium, file = media[start[0]], start[1]
    path = [name.replace(":", "/") for name in file.path.split("/")]
    return Guidance(path, icon_of(environment, medium, file).volume, medium.kind, silent)
