"""The controller of an installation, on this machine alone or on its cluster."""

import contextlib
import functools
from collections.abc import AsyncIterator

from eaas.sessions.admission import Gateway
from eaas.sessions.controller import Controller
from eaas.workflows.app.freeing import using
from eaas.workflows.app.installation import Installation


@contextlib.asynccontextmanager
async def open_controller(
    installation: Installation, gateway: Gateway | None = None
) -> AsyncIterator[Controller]:
    """As a `gateway` it shares the site's places with the others."""
    settings, placement, shared = installation.settings, None, None
    if cluster := await installation.cluster.get():
        from eaas.cluster.remote_emulator import RemoteEmulator
        from eaas.cluster.shared_admission import shared_admission

        placement = functools.partial(RemoteEmulator, cluster)
        shared = (await shared_admission(settings), gateway) if gateway else None
    root = installation.folder / "sessions"
    async with Controller.open(settings, installation.sandbox, root, placement, shared) as opened:
        opened.holding = functools.partial(using, installation)
        yield opened
