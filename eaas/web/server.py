"""The application, and running it on an address."""

import asyncio
import contextlib
import functools
import logging
import os
import socket
from collections.abc import AsyncIterator

from aiohttp import web

from eaas.base import resources
from eaas.base.errors import Unavailable
from eaas.base.modules import modules_of
from eaas.base.sandbox import sandbox_problem
from eaas.sessions.controller import Controller
from eaas.web.api.captures import FILMS
from eaas.web.api.copies import CONVERSIONS
from eaas.web.api.openapi import DESCRIBED_ROUTES
from eaas.web.auditing import record_changes
from eaas.web.forwarding import admit_forwarded, inner_door
from eaas.web.guards import add_security_headers, is_loopback, refuse_other_sites
from eaas.web.lifetime import health, let_sessions_finish
from eaas.web.localisation import APPEARANCE
from eaas.web.metrics import METRICS, Metrics, serve_metrics
from eaas.web.pages.sign_on import knowing_providers
from eaas.web.problems import answer_failures
from eaas.web.request_context import CONTROLLER, INSTALLATION, JOBS
from eaas.web.request_log import observe_requests, without_raw_request
from eaas.workflows.app.gateway import open_controller
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.runner import JobRunner
from eaas.workflows.appearance.site_folder import load_appearance
from eaas.workflows.composition.job import MEDIA
from eaas.workflows.copies.whole_disc import DiscConversions
from eaas.workflows.environments.seats import following_limits
from eaas.workflows.ingest.job import INGEST
from eaas.workflows.ingest.scan.job import register_configured_folders, scan_kind
from eaas.workflows.needs.rereading import REREADING
from eaas.workflows.operations.fixity import fixity_kind
from eaas.workflows.operations.housekeeping import FREEING, RETENTION
from eaas.workflows.operations.usage import account_for
from eaas.workflows.playback.permissions import enforcing_access
from eaas.workflows.review.evaluation import vocabulary_of
from eaas.workflows.review.films import FILM, Films
from eaas.workflows.review.first_look.plan import adopt_plan_file
from eaas.workflows.review.first_look.run import first_look_kind
from eaas.workflows.review.playability import START_CHECKS
from eaas.workflows.review.system_check.run import system_check_kind
from eaas.workflows.review.trials.run import followed_by_trial, trial_kind

log = logging.getLogger(__name__)

# Enough to announce an upload of the most files.
_LARGEST_JSON = 16 << 20
_SHUTDOWN_SECONDS = 3


def create_app(installation: Installation, controller: Controller) -> web.Application:
    app = web.Application(
        middlewares=[
            observe_requests,
            record_changes,
            answer_failures,
            admit_forwarded,
            refuse_other_sites,
        ],
        client_max_size=_LARGEST_JSON,
    )
    app[INSTALLATION] = installation
    app[CONTROLLER] = controller
    app[APPEARANCE] = load_appearance(installation.folder, installation.settings)
    controller.companions.append(functools.partial(account_for, installation))
    app[METRICS] = Metrics()
    controller.companions.append(app[METRICS].accompany)
    routes = [route for module in modules_of("eaas.web.api") for route in module.api.routes]
    app[DESCRIBED_ROUTES] = routes
    root = installation.settings.path_prefix
    app.add_routes([web.route(route.method, root + route.path, route.handle) for route in routes])
    pages = [page for module in modules_of("eaas.web.pages") for page in module.routes]
    app.add_routes([web.route(p.method, root + p.path, p.handler, **p.kwargs) for p in pages])
    # What watches the server itself need not know the prefix.
    for start in {root, ""}:
        app.router.add_get(f"{start}/healthz", health)
        app.router.add_get(f"{start}/metrics", serve_metrics)
    app.router.add_static(f"{root}/static", resources.FRONTEND / "static")
    if root:
        app.router.add_get(root, _to_catalogue)
    app.cleanup_ctx.extend([knowing_providers, _enforcing_access, _running_jobs])
    app.on_response_prepare.append(add_security_headers)
    return app


async def _enforcing_access(app: web.Application) -> AsyncIterator[None]:
    async with (
        enforcing_access(app[INSTALLATION], app[CONTROLLER]),
        following_limits(app[INSTALLATION], app[CONTROLLER].admission),
    ):
        yield


async def _running_jobs(app: web.Application) -> AsyncIterator[None]:
    installation = app[INSTALLATION]
    await register_configured_folders(installation)
    await adopt_plan_file(installation)
    app[CONVERSIONS] = DiscConversions(installation)
    kinds = [
        followed_by_trial(INGEST),
        MEDIA,
        FILM,
        FREEING,
        RETENTION,
        REREADING,
        START_CHECKS,
        fixity_kind(installation.settings),
        app[CONVERSIONS].kind,
        scan_kind(installation.settings),
        first_look_kind(app[CONTROLLER]),
        system_check_kind(app[CONTROLLER]),
        trial_kind(installation, app[CONTROLLER]),
    ]
    async with JobRunner.open(installation, kinds) as app[JOBS]:
        app[FILMS] = Films(app[JOBS])
        yield


@contextlib.asynccontextmanager
async def serving(installation: Installation, hurry: asyncio.Event) -> AsyncIterator[int]:
    """Serve during the block, which is given the port, and then for the grace or until `hurry`."""
    logging.getLogger("aiohttp.server").addFilter(without_raw_request)
    settings = installation.settings
    await asyncio.to_thread(_check_sandbox, installation)
    # So that a mistake in it stops the start, and is not first met by a visitor.
    await asyncio.to_thread(vocabulary_of, installation)
    async with contextlib.AsyncExitStack() as stack:
        cluster = await installation.cluster.get()
        door, gateway = stack.enter_context(inner_door(cluster.host)) if cluster else (None, None)
        controller = await stack.enter_async_context(open_controller(installation, gateway))
        runner = web.AppRunner(
            create_app(installation, controller),
            access_log=None,
            shutdown_timeout=_SHUTDOWN_SECONDS,
        )
        await runner.setup()
        try:
            await _listen(runner, settings.host, settings.port)
            port = runner.addresses[0][1]
            if door:
                await web.SockSite(runner, door).start()
            yield port
            await let_sessions_finish(controller, settings.shutdown_grace, hurry)
        finally:
            # First, so that players are told why their sessions end.
            await controller.close()
            await runner.cleanup()


def own_url(installation: Installation, port: int) -> str:
    host = installation.settings.host
    host = socket.gethostname() if host in ("0.0.0.0", "::") else host
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def site_url(installation: Installation, port: int) -> str:
    return (installation.settings.public_url or own_url(installation, port)).rstrip("/")


async def _listen(runner: web.AppRunner, host: str, port: int) -> None:
    try:
        await web.TCPSite(runner, host, port).start()
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise Unavailable(
            f"Cannot listen on {host}:{port}: {cause}. Choose another with --host or --port."
        ) from error


def _check_sandbox(installation: Installation) -> None:
    settings = installation.settings
    if installation.sandbox.enabled or settings.sandbox == "off":
        return
    if settings.public_url or not is_loopback(settings.host):
        raise Unavailable(
            f"Other machines could reach this site, but {sandbox_problem()}. "
            "To serve without a sandbox all the same, set `sandbox: off`."
        )
    log.warning("Emulators run without a sandbox, because %s", sandbox_problem())


async def _to_catalogue(request: web.Request) -> web.Response:
    catalogue = request.rel_url.with_path(f"{request.path}/", keep_query=True)
    return web.Response(status=302, headers={"Location": str(catalogue)})
