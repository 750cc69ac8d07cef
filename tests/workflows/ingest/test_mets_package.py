import hashlib
import zlib

import pytest
from sqlalchemy import update

from eaas.base.errors import BadInput
from eaas.base.settings import Settings
from eaas.catalog.tables.evaluations import Reference
from eaas.workflows.app.installation import open_installation
from eaas.workflows.archive.export import export_artifact
from eaas.workflows.archive.export.formats import bag_files, package
from eaas.workflows.archive.export.output import save_bag
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.grouping import divide
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.ingest.survey import survey
from tests.guests import probe_disc
from tests.support.exports import rich_artifact
from tests.support.mets import mets

MODS = """<m:mods><m:titleInfo><m:title>Maze</m:title></m:titleInfo><m:name><m:namePart>Bo
</m:namePart></m:name><m:accessCondition>CC0</m:accessCondition></m:mods><dc:date>1997</dc:date>"""


@pytest.mark.parametrize("kind", ["MD5", "SHA-1", "SHA-512", "CRC32"])
async def test_a_package_is_checked_and_taken_over(installation, tmp_path, kind):
    (folder := tmp_path / "package").mkdir()
    data = (disc := probe_disc(folder / "work.iso")).read_bytes()
    name = kind.replace("-", "").lower()
    digest = f"{zlib.crc32(data):X}" if kind == "CRC32" else hashlib.new(name, data).hexdigest()
    text = mets(attributes=f'CHECKSUMTYPE="{kind}" CHECKSUM="{digest}"', description=MODS)
    (file := folder / "mets.xml").write_text(text)
    for path in (folder, file):
        made = (await ingest(installation, [path], Description(), agent="Anna")).artifact
    assert (made.title, made.artist, made.year) == ("Maze", "Bo", 1997)
    assert (made.rights, made.archival_id, made.attachments[0].name) == ("CC0", "A-7", "mets.xml")
    events = (await export_artifact(installation, made.id)).events
    earlier = [(e.detail["type"], e.at.year) for e in events if e.type == "provenance"]
    assert earlier == [("imaging", 2009)]
    assert [part.paths for part in divide([file, disc], "auto").parts] == [[file]]
    assert [part.paths for part in divide([folder], "auto").parts] == [[folder]]
    disc.write_bytes(data + b"!")
    with pytest.raises(BadInput, match=f"work.iso: its {kind} is"):
        await ingest(installation, [folder], Description(), agent="Anna")
    disc.unlink()
    with pytest.raises(BadInput, match=r"work\.iso: missing"):
        await ingest(installation, [file], Description(), agent="Anna")


async def test_loose_files_are_mastered(installation, tmp_path):
    (folder := tmp_path / "package").mkdir()
    (folder / "poem.txt").write_text("Roses")
    (folder / "mets.xml").write_text(mets(href="poem.txt"))
    made = (await ingest(installation, [folder], Description(), agent="Anna")).artifact
    assert made.media[0].filesystems[0].file_count == 1


async def test_our_export_answers_and_comes_back(installation, tmp_path):
    id = await rich_artifact(installation, tmp_path)
    features = {"loop": True, "resolution": "640x480", "network": "none"}
    async with installation.database.write() as transaction:
        await transaction.execute(update(Reference).values(features=features, essential=["sound"]))
    export = await export_artifact(installation, id)
    save_bag(bag_files(installation, package(export)), bag := tmp_path / "bag", lambda _: None)
    with survey(bag) as tally:
        assert tally.missing == ["R12", "R21"]
    async with open_installation(tmp_path / "elsewhere", Settings()) as elsewhere:
        made = (await ingest(elsewhere, [bag], Description(), agent="Bo")).artifact
        again = await export_artifact(elsewhere, made.id)
    same = {"title", "artist", "year", "description", "rights", "archival_id", "access"}
    assert made.model_dump(include=same) == export.artifact.model_dump(include=same)
    assert again.contents.fingerprint == export.contents.fingerprint
    assert sum(event.type == "provenance" for event in again.events) == len(export.events)
