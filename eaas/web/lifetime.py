"""Whether the server is ready, and its last minutes."""

import asyncio
import contextlib
import logging

from aiohttp import web
from sqlalchemy import text

from eaas.base.tasks import first_of
from eaas.sessions.controller import Controller
from eaas.web.request_context import CONTROLLER, INSTALLATION

log = logging.getLogger(__name__)


async def health(request: web.Request) -> web.Response:
    if request.app[CONTROLLER].is_closing:
        return web.json_response({"status": "stopping"}, status=503)
    async with request.app[INSTALLATION].database.read() as transaction:
        await transaction.execute(text("SELECT 1"))
    return web.json_response({"status": "ok"})


async def let_sessions_finish(controller: Controller, grace: float, hurry: asyncio.Event) -> None:
    """Warn the players. Return when none is left, when the grace is over, or on `hurry`."""

    async def finished() -> None:
        while sessions := controller.sessions:
            await controller.wait(sessions[0])

    async def hurried() -> None:
        await hurry.wait()

    await controller.refuse_new_sessions()
    if grace and (count := len(controller.sessions)):
        for session in controller.sessions:
            session.warn_of_shutdown(grace)
        log.info("Waiting up to %g s for sessions (%d). A second signal ends them.", grace, count)
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(first_of(finished(), hurried()), grace)
