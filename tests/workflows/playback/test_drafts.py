"""A draft through an installation: its clocks, and what it starts from."""

import asyncio
import contextlib

import pytest

from eaas.base.errors import BadInput, TooMany
from eaas.emulation.display import to_image
from eaas.sessions.controller import Controller
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.playback import drafts
from tests.support import until
from tests.support.installer import installations, installer_disc
from tests.support.sessions import purpose, view_path

DISK, CD = 1, 2


@pytest.fixture
async def draft(installation, tmp_path):
    disc = installer_disc(tmp_path / "setup.iso", "staged_installer")
    taken = await ingest(installation, [disc], Description(kind="software"), agent="anna")
    plan = drafts.Plan(environment="windows-98", blank_disk_mb=50, artifacts=[taken.artifact.id])
    return (await drafts.begin(installation, plan, "anna")).id


@pytest.fixture
async def controller_with(installation):
    async with contextlib.AsyncExitStack() as stack:

        async def open_(**settings):
            changed = installation.settings.model_copy(update=settings)
            opening = Controller.open(
                changed, installation.sandbox, installation.folder / "sessions"
            )
            return await stack.enter_async_context(opening)

        yield open_


async def started_from(session, drive):
    await until(lambda: installations(to_image(session.emulator.display.pixels)) == drive)


async def test_the_disk_boots_once_it_can_unless_the_curator_chooses(
    installation, controller_with, draft
):
    controller = await controller_with()

    def start(**choice):
        return drafts.start(installation, controller, draft, "anna", "here", **choice)

    session = await start()
    await started_from(session, DISK)
    for choice, drive in (("cdrom", CD), (None, DISK)):
        await drafts.choose_start(session, choice)
        await session.reset()
        await started_from(session, drive)
    for refused in drafts.choose_start(session, "floppy"), start(start_from="floppy"):
        with pytest.raises(BadInput, match="starts only from disk or cdrom"):
            await refused
    assert session.state == "running"
    await started_from(await start(start_from="cdrom"), CD)
    await started_from(await start(), DISK)


async def test_it_outlives_a_visitors_clocks_and_is_not_put_out_for_another_work(
    installation, controller_with, draft, probe
):
    controller = await controller_with(
        idle_timeout=0.2, reconnect_timeout=0.1, sessions_per_address=1
    )
    session = await drafts.start(installation, controller, draft, "anna", "here")
    with session.player(lambda: None):
        pass
    await controller.announce(session)
    with pytest.raises(TooMany):
        await controller.start(view_path(probe), purpose("here"))
    await controller.wait(await controller.start(view_path(probe), purpose("elsewhere")))
    assert session.state == "running"
    assert await drafts.running_session(controller, draft) == session.id


async def test_it_ends_at_the_stated_limit_and_keeps_its_disk(installation, controller_with, draft):
    controller = await controller_with(idle_timeout=0.1, longest_session=0.5)
    session = await drafts.start(installation, controller, draft, "anna", "here")
    await asyncio.wait_for(controller.wait(session), 60)
    assert session.end_reason == "expired"
    assert (await drafts.get_draft(installation, draft)).has_changes
