import itertools
import typing
from pathlib import Path

import pytest
from lxml import etree
from PIL import Image

from eaas.base.settings import Settings
from eaas.catalog.tables.artifacts import Access, Artifact
from eaas.media.arrangement import Arrangement, arrange
from eaas.workflows.accounts.access import Audience, strictest
from eaas.workflows.app.installation import open_installation
from eaas.workflows.archive.export import export_artifact
from eaas.workflows.archive.export.formats import bag_files, package
from eaas.workflows.archive.export.output import save_bag
from eaas.workflows.archive.importing import import_artifact
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.ingest.papers import read_description, read_thumbnail
from eaas.workflows.ingest.rights import limits_in
from tests.guests import data_disc
from tests.support.discs import dos_program, write_folder
from tests.support.mets import mets

CLOSED = {"access": "closed"}
ACCESS_RIGHTS = '<accessRights xmlns="http://purl.org/dc/terms/">{}</accessRights>'


def granted(restriction, act="Disseminate", more=""):
    return (
        f"<p:rightsStatement><p:rightsGranted><p:act>{act}</p:act><p:restriction>{restriction}"
        f"</p:restriction>{more}</p:rightsGranted></p:rightsStatement>"
    )


def term(kind, start, end):
    dates = f"<p:startDate>{start}</p:startDate><p:endDate>{end}</p:endDate>"
    return granted("Allow", more=f"<p:termOf{kind}>{dates}</p:termOf{kind}>")


@pytest.mark.parametrize(
    ("said", "limits"),
    [
        (granted("Allow"), {}),
        (granted("Disallow", "Delete"), {}),
        (granted("Not published"), {}),
        (granted("DISALLOW", "publish"), CLOSED),
        (granted("Conditional"), CLOSED),
        (granted("Disallow", "Veröffentlichen"), CLOSED),
        (granted("Nur mit Erlaubnis", "use"), CLOSED),
        (granted("Allow") + granted("Disallow", "Display"), CLOSED),
        (granted("Only in the reading room"), {"access": "reading-room"}),
        (granted("Conditional", "Replicate"), {"downloads": False}),
        (term("Grant", "1999", "OPEN"), {}),
        (term("Grant", "2999-01-01", "OPEN"), CLOSED),
        (term("Grant", "1999", "2001-05-01T00:00:00Z"), CLOSED),
        (term("Restriction", "1999", "20010501"), {}),
        (term("Restriction", "1999", "OPEN"), CLOSED),
        ('<m:accessCondition type="restriction on access">Staff only</m:accessCondition>', CLOSED),
        ('<m:accessCondition type="restrictionOnAccess">No restrictions.</m:accessCondition>', {}),
        ('<m:accessCondition type="use and reproduction">CC0</m:accessCondition>', {}),
        (ACCESS_RIGHTS.format("info:eu-repo/semantics/embargoedAccess"), CLOSED),
        (ACCESS_RIGHTS.format("Open Access"), {}),
        ('<Context CONTEXTCLASS="GENERAL PUBLIC"><Permissions DISPLAY="false"/></Context>', CLOSED),
    ],
)
def test_what_rights_leave_open(said, limits):
    warnings = []
    assert limits_in([etree.fromstring(mets(description=said))], warnings) == limits
    assert any("“closed”" in warning for warning in warnings) == (limits == CLOSED)


def test_the_strictest_level_admits_just_those_whom_both_do_or_nobody():
    def admitted(level):
        work = Artifact(access=level, published_at=1)
        people = (Audience(False, *pair) for pair in itertools.product((False, True), repeat=2))
        return {audience for audience in people if audience.may_see(work)}

    for one, other in itertools.product(typing.get_args(Access), repeat=2):
        both = admitted(one) & admitted(other)
        apart = {one, other} == {"signed-in", "reading-room"}
        assert admitted(strictest(one, other)) == (set() if apart else both)


@pytest.mark.parametrize(
    ("held", "name", "text", "now"),
    [
        ({}, "mets.xml", mets(description=granted("Disallow")), ("closed", True)),
        ({}, "description.yaml", "access: signed-in\ndownloads: no", ("signed-in", False)),
        (
            {"access": "closed", "downloads": False},
            "description.yaml",
            "access: public\ndownloads: yes",
            ("closed", False),
        ),
    ],
    ids=["package", "narrower", "wider"],
)
async def test_a_further_copy_only_narrows(installation, tmp_path, held, name, text, now):
    (folder := tmp_path / "work").mkdir()
    disc = data_disc(folder / "work.iso", "A")
    await ingest(installation, [disc], Description(**held), agent="Anna", publish=True)
    (folder / name).write_text(text)
    again = await ingest(installation, [folder], Description(), agent="Anna", overwrite=True)
    assert (again.artifact.access, again.artifact.downloads) == now
    assert any(w.startswith("Its access") and now[0] in w for w in again.warnings)


async def test_limits_survive_an_export(installation, tmp_path):
    limits = Description(access="reading-room", downloads=False)
    made = await ingest(installation, [data_disc(tmp_path / "a.iso", "A")], limits, agent="Anna")
    export = await export_artifact(installation, made.artifact.id)
    save_bag(bag_files(installation, package(export)), bag := tmp_path / "bag", lambda _: None)
    async with open_installation(tmp_path / "imported", Settings()) as there:
        id = (await import_artifact(there, bag, agent="Bo", administrator=False)).id
        imported = (await export_artifact(there, id)).artifact
    async with open_installation(tmp_path / "ingested", Settings()) as there:
        ingested = (await ingest(there, [bag], Description(), agent="Bo")).artifact
    assert {(work.access, work.downloads) for work in (imported, ingested)} == {
        ("reading-room", False)
    }


@pytest.mark.parametrize(
    ("name", "is_used"),
    [
        *((name, True) for name in ("Description.TXT", "about.md", "Night Train - about.txt")),
        *((name, True) for name in ("scans/front.png", "Screenshot_02.PNG", "train.png")),
        *((name, False) for name in ("notes.txt", "README.md", "bag-info.txt", "train.txt")),
        *((name, False) for name in ("about the donor.txt", "private/description.txt")),
        *((name, False) for name in ("deed.png", "cover letter.png", "deed/front.png")),
    ],
)
def test_only_papers_named_for_it_become_public(tmp_path, name, is_used):
    path = tmp_path / Path(name).name
    if is_picture := path.suffix.lower() == ".png":
        Image.new("RGB", (2, 2)).save(path)
    else:
        path.write_text("Words")
    arrangement, warnings = Arrangement("Night Train", "", [Path("train.iso")], {name: path}), []
    text, picture = read_description(arrangement, warnings), read_thumbnail(arrangement, warnings)
    assert bool(text.description or picture) == is_used
    told = [] if is_used and is_picture else [name]
    assert [warning.partition(":")[0] for warning in warnings] == told


def test_papers_that_go_onto_a_disc_with_an_image_are_announced(tmp_path):
    write_folder(tmp_path, {"notes.txt": b"Donor", "PATCH.EXE": dos_program()})
    data_disc(tmp_path / "work.iso", "A")
    (warning,) = arrange([tmp_path]).warnings
    assert "where visitors can open them" in warning
