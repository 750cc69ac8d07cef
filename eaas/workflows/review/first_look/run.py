"""Looking at many works, a few at a time: for a command, or in the server's background."""

import asyncio
import contextlib
import dataclasses
import logging
import os
from collections.abc import Callable
from pathlib import Path

from eaas.base.errors import Conflict, EaasError
from eaas.base.models import Model
from eaas.base.threads import entered_in_thread
from eaas.sessions.controller import Controller
from eaas.workflows.app.gateway import open_controller
from eaas.workflows.app.installation import Installation
from eaas.workflows.review.first_look import plan as plans
from eaas.workflows.review.first_look.look import ShuttingDown, look_at
from eaas.workflows.review.first_look.plan import Plan, Request, Skipped
from eaas.workflows.review.first_look.spare_sessions import Places

log = logging.getLogger(__name__)

Tell = Callable[[Plan, str | None], None]
"""Told of the plan at the start, and again with each work that is done."""

_background: dict[Path, asyncio.Task[Plan]] = {}
"""By data folder."""


class RunStatus(Model):
    running: bool
    total: int = 0
    done: int = 0
    """Fewer than `total`, when it is not running, means that it can be resumed."""
    skipped: list[Skipped] = []


async def status(installation: Installation) -> RunStatus:
    running = await asyncio.to_thread(plans.is_running, installation)
    if (plan := await asyncio.to_thread(plans.load_plan, installation)) is None:
        return RunStatus(running=running)
    total = len(plan.works)
    done = total - len(plan.waiting)
    return RunStatus(running=running, total=total, done=done, skipped=plan.skipped)


async def run_alone(installation: Installation, request: Request, agent: str, tell: Tell) -> Plan:
    """With sessions of its own, which take none of a server's places."""
    settings = installation.settings.model_copy(update={"capacity": _at_once(request)})
    installation = dataclasses.replace(installation, settings=settings)
    async with open_controller(installation) as controller:
        return await _run(installation, Places(installation, controller, 0), request, agent, tell)


async def start(
    installation: Installation, controller: Controller, request: Request, agent: str
) -> RunStatus:
    """Return once it is under way. A quarter of the places are left to visitors."""
    capacity = installation.settings.capacity
    if capacity < 2:
        raise Conflict("This site's one place is kept for visitors. Run `eaas first-look` instead.")
    places = Places(installation, controller, max(capacity // 4, 1))
    begun = asyncio.get_running_loop().create_future()

    def tell(plan: Plan, done: str | None) -> None:
        if done is None:
            _background[installation.folder] = task
            task.add_done_callback(_report_failure)
            begun.set_result(None)

    task = asyncio.create_task(_run(installation, places, request, agent, tell))
    await asyncio.wait([task, begun], return_when=asyncio.FIRST_COMPLETED)
    if not begun.done():
        await task
    return await status(installation)


async def stop(installation: Installation) -> None:
    """Stop this server's run, if it has one."""
    if task := _background.pop(installation.folder, None):
        task.cancel()
        await asyncio.gather(task, return_exceptions=True)


async def _run(
    installation: Installation, places: Places, request: Request, agent: str, tell: Tell
) -> Plan:
    async with entered_in_thread(plans.only_run(installation)):
        plan = await _plan(installation, request)
        await asyncio.to_thread(plans.save_plan, installation, plan)
        tell(plan, None)
        works, saving = iter(list(plan.waiting)), asyncio.Lock()

        async def work() -> None:
            for id in works:
                cause = await _try(installation, places, id, plan.seconds, agent)
                async with saving:
                    plan.waiting.remove(id)
                    if cause:
                        plan.skipped.append(Skipped(artifact=id, title=plan.works[id], cause=cause))
                    await asyncio.to_thread(plans.save_plan, installation, plan)
                tell(plan, id)

        workers = [asyncio.create_task(work()) for _ in range(_at_once(request))]
        try:
            with contextlib.suppress(ShuttingDown):
                await asyncio.gather(*workers)
        finally:
            for worker in workers:
                if not worker.cancelling():
                    worker.cancel()
            await asyncio.gather(*workers, return_exceptions=True)
    return plan


async def _plan(installation: Installation, request: Request) -> Plan:
    if not request.resume:
        return await plans.make_plan(installation, request)
    if request.artifacts or request.seconds or request.only_new:
        raise Conflict("A resumed run keeps its own works and length, so give neither.")
    plan = await asyncio.to_thread(plans.load_plan, installation)
    if plan is None or not plan.waiting:
        raise Conflict("There is no unfinished first look to resume.")
    return plan


async def _try(
    installation: Installation, places: Places, id: str, seconds: float | None, agent: str
) -> str | None:
    """Why no look could be recorded."""
    try:
        await look_at(installation, places, id, seconds, agent)
    except ShuttingDown:
        raise
    except EaasError as error:
        return str(error)
    except Exception:
        log.exception("The first look at %s failed", id)
        return "The look failed. The cause is in the log."
    return None


def _at_once(request: Request) -> int:
    return request.at_once or min(max((os.cpu_count() or 1) // 2, 1), 4)


def _report_failure(task: asyncio.Task[Plan]) -> None:
    if not task.cancelled() and (error := task.exception()):
        log.error("The first look stopped: %s", error)
