import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from eaas.workflows.environments.revisions import supply
from eaas.workflows.review.system_check import examination, screens
from eaas.workflows.review.system_check.run import check_alone
from tests import guests
from tests.support import until
from tests.support.dos import assemble
from tests.support.site import site_in_process

ROUTE = "environments/windows-3.11/check"


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(examination, "STILL", 1)
    monkeypatch.setattr(examination, "ANSWER", 0.5)
    monkeypatch.setattr(examination, "LOADING", 0)


def system_disk(folder, *options):
    disk = folder / "system.img"
    sector = assemble(Path(guests.__file__).with_name("desktop.asm"), disk, *options)
    disk.write_bytes(sector.ljust(1 << 20, b"\0"))
    return disk


def answers(findings):
    return {finding["question"]: finding["answer"] for finding in findings}


async def test_a_sound_system_passes_with_pictures(installation, curator, tmp_path):
    async with site_in_process(installation) as site:
        refused = await site.call("POST", ROUTE, curator)
        assert refused.status == 409 and "needs a system disk" in refused.text
        await supply(installation, "windows-3.11", "test", disk=system_disk(tmp_path))
        assert (await site.call("GET", f"{ROUTE}/boots", curator)).status == 404
        assert (await site.call("POST", ROUTE)).status == 401
        assert (await site.call("POST", ROUTE, curator)).status == 202

        async def finished():
            state = (await site.call("GET", ROUTE, curator)).json
            return state["job"]["finished_at"] and state

        state = await until(finished, 200)
        assert state["job"]["problem"] is None
        found = answers(state["report"]["findings"])
        assert found == dict.fromkeys(["boots", "sounds", "pointer", "cd"], "yes")
        picture = await site.call("GET", f"{ROUTE}/cd", curator)
        assert Image.open(io.BytesIO(picture.body)).size == (640, 480)
        assert (await site.call("GET", f"{ROUTE}/cd")).status == 401


async def test_a_system_that_hangs_at_its_picture_is_not_seen_to_boot(installation, tmp_path):
    await supply(installation, "windows-3.11", "test", disk=system_disk(tmp_path, "-DHUNG"))
    kept = await check_alone(installation, "windows-3.11", 3, "test")
    assert {finding.answer for finding in kept.report.findings} == {"not seen"}
    assert "boots" in kept.pictures


async def test_a_disk_without_a_system_does_not_boot(installation, tmp_path):
    (disk := tmp_path / "blank.img").write_bytes(bytes(1 << 20))
    await supply(installation, "windows-3.11", "test", disk=disk)
    boots, *rest = (await check_alone(installation, "windows-3.11", 120, "test")).report.findings
    assert boots.answer == "no" and "bootable" in boots.remark
    assert {finding.answer for finding in rest} == {"not seen"}


@pytest.mark.parametrize(
    ("argument", "cause"),
    [("dos", "boots no system"), ("nothing", "no environment"), ("absent.yaml", "absent.yaml")],
)
def test_the_command_names_what_it_cannot_check(eaas, argument, cause):
    assert cause in eaas.fails("environments", "check", argument)


def desktop(*squares):
    pixels = np.full((480, 640), 0x008080, np.uint32)
    for x, y in squares:
        pixels[y : y + 12, x : x + 8] = 0xFFFFFF
    return pixels


@pytest.mark.parametrize(
    ("places", "reaction"),
    [
        ([(50, 50), (130, 50), (130, 130)], "follows"),
        ([(50, 50), (250, 52), (250, 300)], "follows"),
        ([(130, 130), (50, 130), (50, 50)], "changes"),
        ([(50, 50), (130, 50), (210, 50)], "changes"),
        ([(50, 50), (130, 50), (130, 50)], "none"),
        ([(50, 50)] * 3, "none"),
    ],
)
def test_a_pointer_must_go_the_way_of_the_mouse(places, reaction):
    assert screens.reaction([[desktop(place)] * 2 for place in places]) == reaction
    blinking = [[desktop(place), desktop(place, (400, 400))] for place in places]
    assert screens.reaction(blinking) == ("follows" if reaction == "follows" else "none")


@pytest.mark.parametrize(
    ("text", "is_answer"),
    [
        ("MS-DOS Version 6.22", True),
        ("Windows 98 [Version 4.10.2222]", True),
        ("FreeCom version 0.82 pl 3 XMS_Swap [Dec 10 2003 06:49:21]", True),
        ("Starting Windows 98...", False),
        ("MS-DOS XMS Driver, Version 3.10 " + "and so on " * 6, False),
    ],
)
def test_only_an_answer_to_ver_shows_a_prompt(text, is_answer):
    assert screens.says_dos_version(text) == is_answer


def test_a_macintosh_that_asks_for_a_disk_is_no_desktop():
    pixels = (np.indices((480, 640)).sum(axis=0) % 2 * 0xFFFFFF).astype(np.uint32)
    pixels[224:256, 304:336] = 0xFFFFFF
    assert screens.is_bare(pixels)
    pixels[:20] = 0xFFFFFF
    assert not screens.is_bare(pixels)
