"""What the proposal and the player say where the computer shows a desktop, or lacks CD audio."""

import pytest

from eaas.catalog.tables.artifacts import Artifact
from eaas.emulation.emulator import Icon
from eaas.emulation.x11.fat_images import write_fat16_disk
from eaas.workflows.artifacts.records import Description, set_published
from eaas.workflows.environments.readiness import get_environment
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.needs.proposals import propose_for
from eaas.workflows.playback.view_paths import view_path_of
from tests.support.discs import disc_of, win32_program, with_audio
from tests.support.site import site_in_process
from tests.support.system_disks import disk_of


@pytest.fixture
async def add(eaas, installation, tmp_path):
    write_fat16_disk(disk := tmp_path / "system.img", 8 << 20)
    eaas.json("environments", "supply", "windows-98", "--disk", disk)

    async def add_(program):
        disc = with_audio(disc_of(tmp_path / "a.iso", {program: win32_program()}, label="ART"))
        id = (await ingest(installation, [disc], Description(), agent="test")).artifact.id
        await set_published(installation, id, True, "test")
        await change(installation, id, environment="windows-98")
        return id

    return add_


async def change(installation, id, **fields):
    async with installation.database.write() as transaction:
        artifact = await transaction.get_one(Artifact, id)
        for name, value in fields.items():
            setattr(artifact, name, value)


async def test_the_icon_is_named_and_the_tracks_are_offered(installation, add):
    id = await add("R&D/GARDEN.EXE")
    choices = (await propose_for(installation, id)).environments
    warned = {each.id: "audio tracks, so" in " ".join(each.reasons) for each in choices}
    assert (warned["windows-98"], warned["wine"]) == (True, False)
    async with site_in_process(installation) as site:
        for page in ("play", "embed", "kiosk"):
            text = (await site.call("GET", f"/{page}/{id}")).text
            player = text.partition("</eaas-player>")[0]
            assert "CD “ART”, then “R&amp;D”, and double-click <b>GARDEN.EXE</b>" in player
            assert player.count("<audio") == text.count("<audio") == 1
        await change(installation, id, downloads=False)
        text = (await site.call("GET", f"/play/{id}")).text
        assert "may lack its music" in text
        assert "<audio" not in text
        await change(installation, id, environment="dos")
        text = (await site.call("GET", f"/play/{id}")).text
        assert "double-click" not in text
        assert "cannot play the CD" not in text


@pytest.mark.parametrize(("program", "icon"), [("GARDEN.EXE", Icon("ART")), ("SETUP.EXE", None)])
async def test_a_work_is_started_and_an_installer_is_not(installation, add, program, icon):
    id = await add(program)
    environment = (await get_environment(installation, "windows-98")).environment
    async with installation.database.read() as transaction:
        artifact = await transaction.get_one(Artifact, id)
        view_path = await view_path_of(transaction, installation.store, artifact, environment)
    assert (view_path.startup.path, view_path.startup.icon) == (program, icon)


async def test_the_icon_is_named_where_no_item_starts_the_work(eaas, installation, add, tmp_path):
    ntfs = disk_of(tmp_path / "ntfs.img", {0: bytes(450) + b"\7".ljust(60, b"\0") + b"\x55\xaa"})
    eaas.json("environments", "supply", "windows-xp", "--disk", ntfs)
    id = await add("GARDEN.EXE")
    async with site_in_process(installation) as site:
        for program, advice in (
            ("GARDEN.EXE", "the CD “ART”, and double-click <b>GARDEN.EXE</b>"),
            ("C:/My Art/Go.exe", "the hard disk, then “My Art”, and double-click <b>Go.exe</b>"),
        ):
            await change(installation, id, environment="windows-xp", program=program)
            assert advice in (await site.call("GET", f"/play/{id}")).text
