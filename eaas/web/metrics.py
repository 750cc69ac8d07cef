"""`/metrics`, for Prometheus."""

import asyncio
import contextlib
import secrets
import shutil
import time
import typing
from collections import Counter as Tally
from http import HTTPStatus

from aiohttp import web
from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from eaas import __version__
from eaas.base.dates import now
from eaas.base.errors import NotFound, NotSignedIn, Unavailable
from eaas.sessions.controller import Controller
from eaas.sessions.session import Reason, Session
from eaas.web.request_context import CONTROLLER, INSTALLATION, token_of
from eaas.workflows.app.installation import Installation
from eaas.workflows.operations import fixity
from eaas.workflows.operations.nodes import list_nodes

_CLUSTER_SECONDS = 3


class Metrics:
    """One gateway's."""

    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        self._gauges: list[Metric] = []
        registry.register(self)
        ProcessCollector(registry=registry)
        self._requests = Counter(
            "eaas_http_requests", "Answers", ["method", "route", "status"], registry=registry
        )
        self._request_seconds = Histogram(
            "eaas_http_request_seconds",
            "Time to answer, WebSockets aside",
            ["route"],
            buckets=(0.01, 0.05, 0.25, 1, 5, 30),
            registry=registry,
        )
        self._start_seconds = Histogram(
            "eaas_session_start_seconds",
            "Time to a session's first picture",
            ["environment"],
            buckets=(0.25, 0.5, 1, 2, 5, 10, 30, 60),
            registry=registry,
        )
        self._session_seconds = Histogram(
            "eaas_session_seconds",
            "Length of the sessions that have ended",
            buckets=(10, 60, 300, 900, 3600, 14400),
            registry=registry,
        )
        self._ends = Counter(
            "eaas_sessions_ended", "Sessions that ran and ended", ["reason"], registry=registry
        )
        # An alert on an increase would miss the first crash, were there no zero before it.
        for reason in typing.get_args(Reason):
            self._ends.labels(reason)

    def count_request(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests.labels(method, route, status).inc()
        if status != HTTPStatus.SWITCHING_PROTOCOLS:
            self._request_seconds.labels(route).observe(seconds)

    async def accompany(self, session: Session) -> None:
        waited, began = (now() - session.started_at).total_seconds(), time.monotonic()
        self._start_seconds.labels(_environment(session)).observe(waited)
        await session.ended.wait()
        self._session_seconds.observe(time.monotonic() - began)
        self._ends.labels(session.end_reason).inc()

    def collect(self) -> list[Metric]:
        return self._gauges

    async def exposition(self, installation: Installation, controller: Controller) -> bytes:
        disk = await asyncio.to_thread(shutil.disk_usage, installation.folder)
        sessions = controller.sessions
        players = sum(session.players for session in sessions)
        spectators = sum(session.spectators for session in sessions)
        self._gauges = [
            _by("eaas_info", "The version of eaas", "version", {__version__: 1}),
            _by("eaas_sessions", "Sessions now", "environment", Tally(map(_environment, sessions))),
            GaugeMetricFamily("eaas_players", "Streams that take input", players),
            GaugeMetricFamily("eaas_spectators", "Streams that only watch", spectators),
            GaugeMetricFamily("eaas_data_free_bytes", "Room in the data folder", disk.free),
            *await _of_the_site(installation, controller),
            *await _of_the_store(installation),
        ]
        return await asyncio.to_thread(generate_latest, self._registry)


METRICS = web.AppKey("metrics", Metrics)


async def serve_metrics(request: web.Request) -> web.Response:
    installation = request.app[INSTALLATION]
    if (wanted := installation.settings.metrics_token) is None:
        raise NotFound("There are no metrics until `metrics_token` is set.")
    given = (token_of(request) or "").encode(errors="replace")
    if not secrets.compare_digest(given, wanted.get_secret_value().strip().encode()):
        raise NotSignedIn("Send the `metrics_token` as a bearer token.")
    body = await request.app[METRICS].exposition(installation, request.app[CONTROLLER])
    return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4})


async def _of_the_site(installation: Installation, controller: Controller) -> list[Metric]:
    """As many as can be had: the others are most wanted when the cluster is in trouble."""
    capacity = installation.settings.capacity
    gauges: list[Metric] = [GaugeMetricFamily("eaas_site_places", "The capacity", capacity)]
    with contextlib.suppress(Unavailable, TimeoutError):
        async with asyncio.timeout(_CLUSTER_SECONDS):
            taken, waiting = await controller.admission.demand()
            gateways = await controller.admission.gateways()
            gauges += [
                GaugeMetricFamily("eaas_site_places_taken", "Places in use", taken),
                GaugeMetricFamily("eaas_site_queue", "Visitors who wait for a place", waiting),
                GaugeMetricFamily("eaas_site_gateways", "Gateways that serve", len(gateways)),
            ]
            drained = Tally(node.drained for node in await list_nodes(installation, []))
            states = {"open": drained[False], "drained": drained[True]}
            gauges.append(_by("eaas_site_nodes", "Nodes of the cluster", "state", states))
    return gauges


async def _of_the_store(installation: Installation) -> list[Metric]:
    try:
        async with asyncio.timeout(_CLUSTER_SECONDS):
            found = await fixity.summary(installation)
    except (Unavailable, TimeoutError):
        return []
    age = (now() - found.oldest_check).total_seconds() if found.oldest_check else 0
    return [
        GaugeMetricFamily("eaas_site_files_checked", "Files with a fixity check", found.checked),
        GaugeMetricFamily("eaas_site_files_damaged", "Files that failed theirs", found.damaged),
        GaugeMetricFamily("eaas_site_oldest_check_seconds", "Age of the oldest check", age),
    ]


def _by(name: str, meaning: str, label: str, values: dict[str, int]) -> Metric:
    gauge = GaugeMetricFamily(name, meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge


def _environment(session: Session) -> str:
    return session.emulator.view_path.environment.id
