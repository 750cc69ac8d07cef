"""A curator installs Windows works, and what they need, from the desk."""

import re

import av
import pytest
from playwright.async_api import expect

from tests.guests import data_disc
from tests.support.browser import in_state, sees, sign_in, unfold
from tests.support.installed import linked_piece, piece, setup_disc, signs


@pytest.fixture
def site(serve, unpacked_folder):
    return serve(EAAS_UNPACKED_FOLDER=str(unpacked_folder))


async def test_a_work_is_installed_then_set_up_and_its_crash_is_told_plainly(
    eaas, site, page, new_page, tmp_path
):
    disc = setup_disc(tmp_path / "piece.iso")
    (work,) = eaas.json("ingest", disc, "--environment", "wine", "--publish")
    await sign_in(page, site)
    await page.goto(f"{site.url}/desk/{work['id']}")
    await page.get_by_role("button", name="Install this work").click()
    await page.wait_for_url("**/drafts/*")
    await in_state(page, "running")
    await page.locator("canvas#screen").press("Enter")
    await expect(page.get_by_text("The installer has ended.")).to_be_visible()
    await page.get_by_role("button", name="Save the environment").click()
    await page.wait_for_url("**/desk/*")
    await sees(page, lambda pixels: signs(pixels) == {"installed"})
    await expect(page.get_by_label("Program to start")).to_have_value("C:/PIECE/PIECE.EXE")
    await expect(page.get_by_role("button", name="Start C:/PIECE/UNINST.EXE")).to_be_visible()

    await page.get_by_role("button", name="Start film").click()
    await expect(page.get_by_text(re.compile("Filming 0:0[1-9]"))).to_be_visible()
    await page.get_by_role("button", name="Stop film").click()
    await expect(page.locator("#capturing video")).to_have_count(1)

    await unfold(page, "Environment and settings")
    await page.get_by_label("Windows version").select_option("winxp")
    await page.get_by_label("Arguments").fill("/red")
    await page.get_by_label("Screen width").fill("640")
    await page.get_by_label("Screen height").fill("400")
    await page.get_by_role("button", name="Save and restart").click()
    await expect(page.get_by_text("Settings saved.")).to_be_visible()
    await expect(page.get_by_label("Windows version")).to_have_value("winxp")

    visitor = await new_page()
    await visitor.goto(f"{site.url}/play/{work['id']}?autoplay=1")
    shown = await sees(visitor, lambda pixels: signs(pixels) == {"installed", "argument", "xp"})
    assert shown.shape[:2] == (400, 640)
    await expect(visitor.get_by_role("button", name="Add files")).to_have_count(0)
    await visitor.locator("canvas#screen").press("c")
    await expect(visitor.get_by_text("The work has crashed.")).to_be_visible()


async def test_a_missing_library_and_quicktime_come_from_other_discs(eaas, site, page, tmp_path):
    program, library = linked_piece(tmp_path)
    with av.open(movie := tmp_path / "a.mov", "w") as container:
        stream = container.add_stream("svq1", rate=10, width=32, height=32, pix_fmt="yuv410p")
        container.mux([*stream.encode(av.VideoFrame(32, 32, "yuv410p")), *stream.encode()])
    files = {"PIECE.EXE": program, "A.MOV": movie.read_bytes()}
    disc = data_disc(tmp_path / "piece.iso", "PIECE", files)
    (work,) = eaas.json("ingest", disc, "--environment", "wine")
    await sign_in(page, site)
    await page.goto(f"{site.url}/desk/{work['id']}?autoplay=1")
    await expect(page.get_by_text("This work needs PART.DLL")).to_be_visible()
    await expect(page.get_by_text("No disc here holds it.")).to_be_visible()
    await expect(page.get_by_role("button", name="Install QuickTime")).to_have_count(0)

    old = {"QTW/QT32.EXE": piece(), "SYSTEM/PART.DLL": library}
    eaas.json("ingest", data_disc(tmp_path / "old.iso", "OLD", old))
    eaas.json("ingest", setup_disc(tmp_path / "new.iso", "QT", "QT4/SETUP.EXE", "-DSILENT"))
    await page.goto(f"{site.url}/desk/{work['id']}")
    await page.get_by_role("button", name="Add PART.DLL").click()
    await in_state(page, "running")
    await expect(page.get_by_text("needs PART.DLL")).to_have_count(0)

    await expect(page.get_by_text("holds QT4/SETUP.EXE")).to_be_visible()
    await page.get_by_role("button", name="Install QuickTime").click()
    await expect(page.get_by_text("The installer has ended.")).to_be_visible()
    await page.get_by_role("button", name="Save the environment").click()
    await page.wait_for_url("**/desk/*")
    await sees(page, lambda pixels: signs(pixels) == {"installed"})
    await expect(
        page.locator("#installations, #needs").get_by_text("needs QuickTime")
    ).to_have_count(0)
    await expect(page.get_by_label("Program to start")).to_have_value("")
