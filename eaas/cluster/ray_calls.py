"""Waiting for Ray, with its failures as ours."""

import logging
from collections.abc import Awaitable
from typing import TypeVar

from ray.exceptions import RayError, RayTaskError

from eaas.base.errors import EaasError, Unavailable
from eaas.base.messages import translatable

log = logging.getLogger(__name__)

T = TypeVar("T")


class NodeLost(Unavailable):
    """The process or the machine that was asked is gone."""


async def answer(pending: Awaitable[T]) -> T:
    try:
        return await pending
    except RayTaskError as error:
        if isinstance(error.cause, EaasError | OSError):
            raise error.cause from None
        raise
    except RayError as error:
        # Ray's own words name machines, which is not for visitors.
        log.warning("Lost touch with a node: %s", " ".join(str(error).split())[:300])
        raise NodeLost(
            translatable("A machine of this site stopped answering. Please try again.")
        ) from None
