"""A museum's logo, colours, footer and pages, and the language of each answer."""

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import html
from PIL import Image

from eaas.base.colours import BLACK, WHITE, Colour
from eaas.base.errors import BadInput
from eaas.base.settings import Settings, load_settings
from eaas.workflows.appearance.palette import palette
from eaas.workflows.appearance.site_folder import load_appearance
from eaas.workflows.operations.doctor import diagnose
from tests.support.accounts import cookie_of, submit, with_password
from tests.support.appearance import FILES, LOGO, add_own_pages
from tests.support.site import Command, site_in_process

GERMAN = {"Accept-Language": "de-DE,de;q=0.9,en;q=0.5"}
COLOURS = st.builds(Colour, *[st.integers(0, 255)] * 3)


def png(size):
    Image.new("1", size).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


async def page_at(site, path, headers=None):
    return html.fromstring((await site.call("GET", path, headers=headers)).text)


def test_contrast_is_that_of_wcag():
    assert BLACK.contrast(WHITE) == pytest.approx(21)
    assert Colour.parse("#767676").contrast(WHITE) == pytest.approx(4.54, abs=0.005)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(COLOURS, COLOURS)
def test_text_is_readable_whatever_is_chosen(paper, accent):
    colours = palette(paper, accent)
    assert colours["paper"] == paper
    for ground in paper, colours["card"]:
        assert min(colours[n].contrast(ground) for n in ("ink", "quiet", "accent", "good")) >= 4.5
        assert colours["edge"].contrast(ground) >= 3


@pytest.mark.parametrize(
    "spelled", ["#000080", '"#000080"', "#000080 # ours", "000080", "Navy", "rgb(0, 0, 128)"]
)
def test_a_colour_is_read_as_people_write_it(tmp_path, spelled):
    (tmp_path / "settings.yaml").write_text(f"accent_colour: {spelled}\n")
    assert load_settings(tmp_path).accent_colour == "#000080"


@pytest.mark.parametrize("spelled", ["#00008", "#00008080", "red; x", "rgb(300, 0, 0)"])
def test_what_is_no_colour_is_refused(tmp_path, spelled):
    (tmp_path / "settings.yaml").write_text(f"background_colour: {spelled}\n")
    with pytest.raises(
        BadInput, match=r"settings.yaml, line 1: background_colour: .* not an opaque"
    ):
        load_settings(tmp_path)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"logo.svg": "<svg"}, "logo.svg: not a well-formed SVG"),
        ({"logo.svg": "<html/>"}, "logo.svg: should begin <svg"),
        ({"logo.png": LOGO}, "logo.png: damaged, or not a PNG"),
        ({"icon.png": png((5001, 1))}, "icon.png: more than 5,000 pixels"),
        ({"logo.png": png((2, 2)), "logo.svg": LOGO}, "logo.svg: logo.png is there for the same"),
        ({"impressum.md": "Text"}, "impressum.md: this folder takes only"),
        ({"imprint.german.md": "Text"}, "“german” is not a language's code"),
        ({"privacy.md": " \n"}, "privacy.md: empty"),
        ({"privacy.md": "Grüße".encode("cp1252")}, "privacy.md, line 1: .* save it as UTF-8"),
        ({"footer.md": "x" * 200_001}, "footer.md: larger than the limit of 200 kB"),
    ],
)
def test_a_faulty_file_is_named_with_its_cause(tmp_path, files, cause):
    add_own_pages(tmp_path, files)
    with pytest.raises(BadInput, match=cause):
        load_appearance(tmp_path, Settings())


def test_a_logo_with_the_entities_that_illustrator_writes_is_taken(tmp_path):
    svg = '<!DOCTYPE svg [<!ENTITY ns "http://www.w3.org/2000/svg">]><svg xmlns="&ns;"/>'
    add_own_pages(tmp_path, {"Logo.SVG": svg})
    assert load_appearance(tmp_path, Settings()).assets["icon"].media_type == "image/svg+xml"


def test_the_doctor_and_the_server_name_a_faulty_file(eaas, installation):
    add_own_pages(installation.folder, {"logo.svg": "<svg"})
    (check,) = (check for check in diagnose(installation.folder).checks if check.name == "Settings")
    assert not check.ok
    assert "logo.svg: not a well-formed" in check.detail
    assert "logo.svg: not a well-formed" in eaas.fails("serve", "--port", "0")


@pytest.mark.parametrize(
    ("names", "accepted", "shown"),
    [
        (["imprint.md", "Imprint_DE.md.txt"], "de-AT", "de"),
        (["imprint.md", "imprint.de.md"], "en,de;q=0.5", ""),
        (["imprint.md", "imprint.fr.md"], "fr,en;q=0.5", "fr"),
        (["imprint.en.md", "imprint.de.md", ".DS_Store"], "ja", "en"),
        (["imprint.de.md"], "en", "de"),
    ],
)
def test_a_page_is_in_the_best_language_that_there_is(tmp_path, names, accepted, shown):
    add_own_pages(tmp_path, dict.fromkeys(names, "Text"))
    assert load_appearance(tmp_path, Settings()).text("imprint", accepted).language == shown


async def test_the_face_under_a_prefix(installation):
    add_own_pages(installation.folder, FILES | {"ICON.PNG": png((32, 32))})
    chosen = {"public_url": "https://museum.test/art", "accent_colour": "#0b5c6b"}
    async with site_in_process(installation, **chosen) as site:
        page = await page_at(site, "/art/imprint", GERMAN)
        assert page.xpath("//h1/text()") == ["Impressum"]
        assert page.xpath("//main//a/@href") == ["mailto:post@museum.test", "/art/privacy"]
        assert page.xpath("//footer//a/@href")[1:] == [
            "/art/statistics",
            "/art/imprint",
            "/art/privacy",
        ]
        assert "Sprachmodell" in page.xpath("string(//footer)")
        links = page.xpath("//link[contains(@href, '/site/')]/@href | //img[@class='logo']/@src")
        icon, colours, logo = [await site.call("GET", link) for link in links]
        assert icon.headers["Content-Type"] == "image/png"
        assert "--accent: #0b5c6b" in colours.text
        assert logo.text == LOGO
        english = await page_at(site, "/art/privacy")
        assert english.xpath("/html/@lang | //main//@lang") == ["en", "de"]
        assert "language model" not in english.xpath("string(//footer)")


async def test_own_texts_and_translations_stay_text(installation):
    markup = "<b onclick=x>bold</b> </script>"
    po = f'msgid "Catalogue"\nmsgstr "{markup}"\nmsgid "Play"\nmsgstr "{markup}"\n'
    po += 'msgid "Our name"\nmsgstr "Notre nom"\n'
    text = f"{markup} [a](javascript:alert(1)) ![b](https://other.test/b.png)"
    add_own_pages(installation.folder, {"fr.po": po, "imprint.md": text, "footer.md": text})
    async with site_in_process(installation, site_name="Our name") as site:
        page = await page_at(site, "/imprint", {"Accept-Language": "fr"})
    assert page.xpath("//b | //main//img | //a[starts-with(@href, 'javascript')]") == []
    for part in "header", "main", "footer":
        assert markup in page.xpath(f"string(//{part})")
    assert page.xpath("string(//title)") == "Imprint · Notre nom"


async def test_each_answer_says_its_language(installation):
    await with_password(installation)
    correction = 'msgid "There is no artifact “{id}”."\nmsgstr "No such work: {id}."'
    add_own_pages(installation.folder, {"en.po": correction})
    async with site_in_process(installation) as site:
        curator = cookie_of(await submit(site)) | GERMAN
        for path, headers, tag, words in [
            ("/", GERMAN, "de", "Die Werke"),
            ("/", {}, "en", "The works"),
            ("/imprint", GERMAN, "de", "Unter dieser Adresse gibt es nichts."),
            ("/desk", curator, "en", "Sign out anna"),
            ("artifacts/x", GERMAN, "de", "Es gibt kein Werk „x“."),
            ("artifacts/x", {"Accept-Language": "en"}, "en", "No such work: x."),
            ("artifacts/x", {}, "en", "There is no artifact “x”."),
        ]:
            answer = await site.call("GET", path, headers=headers)
            assert words in answer.text
            assert answer.headers["Content-Language"] == tag
            assert answer.headers["Vary"] == "Accept-Language"
            assert not path.startswith("/") or f'<html lang="{tag}">' in answer.text
        technical = await page_at(site, "/?year=soon", GERMAN)
        assert technical.xpath("//main//p/@lang") == ["en"]


def test_a_backup_holds_the_face(eaas, installation, tmp_path):
    add_own_pages(installation.folder)
    eaas.json("backup", tmp_path / "backup")
    Command(tmp_path / "new", forked=True).json("restore", tmp_path / "backup")
    assert {path.name: path.read_text() for path in (tmp_path / "new/site").iterdir()} == FILES
