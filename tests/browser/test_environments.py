"""A curator prepares environments, and shows discs in those that need no preparation."""

import shutil

import numpy as np
from playwright.async_api import expect

from tests.guests import data_disc
from tests.support import shared, until
from tests.support.browser import in_state, sees, sign_in
from tests.support.installer import installations, installer_disc


async def test_an_installer_is_booted_onto_a_blank_disk_and_saved(
    eaas, serve, page, curator, tmp_path
):
    site = serve()
    before = (await site.call("GET", "environments/windows-98", curator)).json
    assert "eaas environments supply windows-98 --disk" in before["needs"][0]
    await sign_in(page, site)
    await page.get_by_role("link", name="Environments").click()
    await page.get_by_role("link", name="Windows 98").click()
    await page.get_by_label("Installer discs").set_input_files(installer_disc(tmp_path / "s.iso"))
    await page.get_by_role("button", name="Start the computer").click()
    await in_state(page, "ended")
    await page.get_by_label("What was installed").fill("Blue")
    await page.get_by_role("button", name="Save the environment").click()
    await expect(page.get_by_text("Revision 2: Installed Blue")).to_be_visible()

    disc = data_disc(tmp_path / "work.iso", "WORK")
    (work,) = eaas.json("ingest", disc, "--environment", "windows-98")
    await page.goto(f"{site.url}/play/{work['id']}?autoplay=1")
    await sees(page, lambda pixels: installations(pixels) == 1)
    history = (await site.call("GET", "environments/windows-98/revisions", curator)).json["items"]
    assert (history[0]["needs"], history[1]) == ([], before)


async def test_a_curator_returns_to_a_running_draft_and_chooses_what_it_starts_from(
    eaas, serve, page, tmp_path
):
    disc = installer_disc(tmp_path / "setup.iso", "staged_installer")
    draft = eaas.json("drafts", "begin", "windows-98", disc, "--blank-disk", 50)
    site = serve()
    await sign_in(page, site)
    await page.goto(f"{site.url}/drafts/{draft['id']}?autoplay=1")
    await sees(page, lambda pixels: installations(pixels) == 1)
    session = "document.querySelector('eaas-player').ticket.id"
    first = await page.evaluate(session)
    await page.get_by_label("Start from").select_option("The CD")
    await expect(page.get_by_text("This holds from the next restart.")).to_be_visible()

    await page.evaluate("sessionStorage.clear()")  # as in a new tab
    await page.reload()
    await in_state(page, "running")
    assert await page.evaluate(session) == first
    await expect(page.get_by_label("Start from")).to_have_value("cdrom")
    await page.evaluate("document.querySelector('eaas-player').control('reset')")
    await sees(page, lambda pixels: installations(pixels) == 2)
    await page.evaluate("document.querySelector('eaas-player').start()")
    await in_state(page, "running")
    await sees(page, lambda pixels: installations(pixels) == 2)


async def test_a_folder_with_a_director_movie_plays_straight_after_ingest(
    eaas, serve, page, tmp_path
):
    (folder := tmp_path / "Ink").mkdir()
    shutil.copy(shared("samples/director/INK8B-1.DIR"), folder)
    (work,) = eaas.json("ingest", folder, "--publish")
    assert work["environment"] == "director"
    await page.goto(f"{serve().url}/play/{work['id']}?autoplay=1")

    def faces_on_red(pixels):
        red = (pixels[..., 0] > 120) & (pixels[..., 1:] < 60).all(axis=2)
        return 0.2 < red.mean() < 0.99 and len(np.unique(pixels.sum(axis=2))) > 3

    await sees(page, faces_on_red)


async def test_an_upload_goes_on_after_its_connection_drops(eaas, serve, page, tmp_path):
    disk = tmp_path / "system.img"
    disk.write_bytes(content := np.random.default_rng(1).bytes(20 << 20))
    site, offsets = serve(), []

    async def drop_the_second_piece(route):
        offsets.append(int(route.request.url.rpartition("=")[2]) >> 20)
        await (route.abort() if len(offsets) == 2 else route.continue_())

    await sign_in(page, site)
    await page.route("**/uploads/*/0?*", drop_the_second_piece)
    await page.goto(f"{site.url}/environments/windows-95")
    await page.get_by_label("A raw, qcow2").set_input_files(disk)
    await page.get_by_role("button", name="Upload the disk").click()
    await expect(page.get_by_text("Supplied system.img")).to_be_visible()
    assert offsets == [0, 8, 8, 16]
    assert [path.read_bytes() for path in (eaas.data / "store").glob("??/*")] == [content]
    await until(lambda: not list((eaas.data / "uploads").glob("*/*")))
