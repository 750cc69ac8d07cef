from tests.screenshots import Camera, administrators_tutorial, curators_tutorial
from tests.support import ROOT


async def test_the_tutorials_can_be_followed_and_give_the_manuals_pictures(
    eaas, serve, page, tmp_path
):
    camera = Camera(page, tmp_path)
    bag = await curators_tutorial(page, serve(), tmp_path, camera)
    eaas.json("import", bag, "--data", tmp_path / "second")
    (work,) = eaas.json("list", "--data", tmp_path / "second")
    assert (work["title"], work["artist"], work["published"]) == (
        "Rain Garden",
        "The eaas project",
        True,
    )
    await page.context.clear_cookies()
    await administrators_tutorial(page, tmp_path, camera)
    taken = {picture.name for picture in tmp_path.glob("*.png")}
    assert taken | {"catalogue.png"} == {
        picture.name for picture in (ROOT / "docs/pictures").iterdir()
    }
