"""Waiting for a place when the site is full, or for a licensed seat."""

from http import HTTPStatus
from typing import Self, cast

from aiohttp import web

from eaas.base.errors import EaasError
from eaas.base.messages import message_of
from eaas.base.models import Model
from eaas.sessions.queue import Lack, QueueClosed, Standing
from eaas.web.localisation import language_of, mark_language
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Problem

api = Api()


class QueuePlace(Model):
    ticket: str
    place: int
    """1 for the next in turn. At 0 a place is held: send the ticket with `POST /sessions`."""
    waits_for: Lack | None
    """With `seat`, the place is among those who wait for the same licence. Null at place 0."""

    @classmethod
    def of(cls, standing: Standing) -> Self:
        return cls(ticket=standing.ticket, place=standing.place, waits_for=standing.waits_for)


class NotNow(Problem):
    """A refusal that says whether to wait."""

    queue: QueuePlace | None = None
    shutdown: bool = False


def not_now(
    context: RequestContext,
    status: int,
    error: EaasError,
    *,
    queue: QueuePlace | None = None,
    shutdown: bool = False,
) -> web.Response:
    title, language = HTTPStatus(status).phrase, language_of(context.request)
    detail = language.translate(message_of(error))
    problem = NotNow(title=title, status=status, detail=detail, queue=queue, shutdown=shutdown)
    body = problem.model_dump_json().encode()
    response = web.Response(body=body, status=status, content_type="application/problem+json")
    return mark_language(response, language.tag)


class KnownPlace(Model):
    place: int | None = None
    """The place last heard. The answer waits up to 20 seconds for another."""


@api.route("POST", "/queue", "anyone", status=201)
async def join_queue(context: RequestContext) -> QueuePlace:
    """Join the queue: 429 where the caller's address waits too often, 503 where it is full."""
    account = context.user.name if context.user else None
    return QueuePlace.of(await context.controller.admission.join_queue(context.address, account))


@api.route("GET", "/queue/{ticket}", "anyone")
async def get_queue_place(context: RequestContext, ticket: str, query: KnownPlace) -> QueuePlace:
    """A ticket's place. Ask again after each answer, or the ticket lapses and gives 404.

    The 404 has `"shutdown": true` where the queue has closed because the site is stopping.
    """
    try:
        return QueuePlace.of(await context.controller.admission.wait_in_queue(ticket, query.place))
    except QueueClosed as closed:
        return cast(QueuePlace, not_now(context, 404, closed, shutdown=True))


@api.route("DELETE", "/queue/{ticket}", "anyone", status=204)
async def leave_queue(context: RequestContext, ticket: str) -> None:
    """Give up a place in the queue."""
    await context.controller.admission.leave_queue(ticket)
