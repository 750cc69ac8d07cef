import re

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
LINK = re.compile(r"\]\((?!https?:|/)([^)#]*)(?:#([^)]*))?\)")


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    found = LINK.findall(page.read_text())
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def test_every_link_leads_somewhere():
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_contents_list_every_page_and_every_picture_is_shown():
    contents = ROOT / "docs/README.md"
    assert set(PAGES[1:]) - {target for target, _ in links(contents)} == {contents}
    shown = {target for page in PAGES for target, _ in links(page)}
    assert set((ROOT / "docs").rglob("*.png")) <= shown


def test_code_names_only_pages_that_exist():
    folders = ("eaas", "deploy", "frontend", "emulators", "environments")
    files = (path for folder in folders for path in (ROOT / folder).rglob("*") if path.is_file())
    named = {
        name.decode()
        for path in files
        if path.suffix != ".pyc"
        for name in re.findall(rb"docs/[\w/-]+\.md", path.read_bytes())
    }
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []
