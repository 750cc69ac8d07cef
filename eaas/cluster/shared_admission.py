"""The one admission of a site with several gateways: an actor on the cluster's head.

It holds nothing that the gateways cannot tell it again, except the queue.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, cast

import ray

from eaas import __version__
from eaas.base.settings import Settings
from eaas.cluster.ray_calls import answer
from eaas.sessions.admission import LEASE_SECONDS, Admission
from eaas.sessions.queue import MOST_WAITING

_NAME = f"admission-{__version__}"
_ON_THE_HEAD = {"node:__internal_head__": 0.001}


class _Remote:
    def __init__(self, actor: Any) -> None:
        self._actor = actor

    def __getattr__(self, method: str) -> Callable[..., Awaitable[Any]]:
        return lambda *arguments: answer(getattr(self._actor, method).remote(*arguments))


async def existing_admission() -> Admission | None:
    try:
        return cast(Admission, _Remote(await asyncio.to_thread(ray.get_actor, _NAME)))
    except ValueError:
        return None


async def shared_admission(settings: Settings) -> Admission:
    """The limits of the gateway that started last hold for all."""
    limits = (settings.capacity, settings.sessions_per_address)
    actor: Any = cast(Any, ray.remote(Admission)).options(
        name=_NAME,
        get_if_exists=True,
        lifetime="detached",
        max_restarts=-1,
        # Each visitor in the queue has a call waiting.
        max_concurrency=2 * MOST_WAITING,
        num_cpus=0,
        resources=_ON_THE_HEAD,
    )
    handle = await asyncio.to_thread(lambda: actor.remote(*limits, LEASE_SECONDS))
    admission = cast(Admission, _Remote(handle))
    await admission.set_limits(*limits)
    return admission
