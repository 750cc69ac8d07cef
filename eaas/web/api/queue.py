"""Waiting for a place when the site is full."""

from eaas.base.models import Model
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api

api = Api()


class QueuePlace(Model):
    ticket: str
    place: int
    """1 for the next in turn. At 0 a place is held: send the ticket with `POST /sessions`."""


class KnownPlace(Model):
    place: int | None = None
    """The place last heard. The answer waits up to 20 seconds for another."""


@api.route("POST", "/queue", "anyone", status=201)
async def join_queue(context: RequestContext) -> QueuePlace:
    """Join the queue: 429 where the caller's address waits too often, 503 where it is full."""
    account = context.user.name if context.user else None
    ticket, place = await context.controller.admission.join_queue(context.address, account)
    return QueuePlace(ticket=ticket, place=place)


@api.route("GET", "/queue/{ticket}", "anyone")
async def get_queue_place(context: RequestContext, ticket: str, query: KnownPlace) -> QueuePlace:
    """A ticket's place. Ask again after each answer, or the ticket lapses and gives 404."""
    place = await context.controller.admission.wait_in_queue(ticket, query.place)
    return QueuePlace(ticket=ticket, place=place)


@api.route("DELETE", "/queue/{ticket}", "anyone", status=204)
async def leave_queue(context: RequestContext, ticket: str) -> None:
    """Give up a place in the queue."""
    await context.controller.admission.leave_queue(ticket)
