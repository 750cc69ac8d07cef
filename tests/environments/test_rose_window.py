"""The demo's DOS work, from its disc to a visitor's eyes and ears."""

import numpy as np

from eaas.base import resources
from eaas.emulation.display import to_image
from eaas.sessions.controller import Controller
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.artifacts.records import Description, set_published
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.playback.play import start_session
from tests.support import until
from tests.support.sessions import Ear

DISC = resources.ENVIRONMENTS / "demo" / "rose-window" / "rose-window.iso"


async def test_it_plays_in_dos_straight_after_ingest(installation, tmp_path):
    work = (await ingest(installation, [DISC], Description(), agent="test")).artifact
    assert work.environment == "dos"
    await set_published(installation, work.id, True, "test")
    settings, sandbox = installation.settings, installation.sandbox
    async with Controller.open(settings, sandbox, tmp_path / "sessions") as controller:
        session = await start_session(installation, controller, work.id, None, "127.0.0.1", STAFF)
        display, ear = session.emulator.display, Ear(session)

        def strongest_primary():
            picture = np.asarray(to_image(display.pixels))
            return "RGB"[picture.mean(axis=(0, 1)).argmax()]

        await until(lambda: display.pixels.shape == (480, 640) and strongest_primary() == "B")
        await until(lambda: ear.loudest > 1000)
        await session.press([["Space"]])
        await until(lambda: strongest_primary() == "G")
        display.point(40, 40)
        await until(lambda: min(to_image(display.pixels).getpixel((40, 40))) > 200)
