import hashlib

import metsrw
from lxml import etree
from sqlalchemy import select

from eaas.base.progress import unwatched
from eaas.catalog.tables.media import MediumFile
from eaas.workflows.archive.export import export_artifact
from eaas.workflows.archive.export.formats import bag_files, package, render
from eaas.workflows.archive.export.output import save_bag
from eaas.workflows.artifacts.records import Description, describe
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.ingest.survey import survey
from tests.guests import probe_disc
from tests.support.exports import TITLE, assert_valid, texts
from tests.support.mets import mets, wrap

PREMIS = 'xmlns="http://www.loc.gov/premis/v3"'
STATED = f"""<premis {PREMIS}><object><objectCharacteristics><inhibitors>
<inhibitorType>PGP</inhibitorType><inhibitorTarget>all content</inhibitorTarget>
<inhibitorKey>sesame</inhibitorKey></inhibitors></objectCharacteristics></object>
<rights><rightsStatement><rightsBasis>Statute</rightsBasis><statuteInformation>
<statuteJurisdiction>no</statuteJurisdiction><statuteCitation>Legal Deposit Act</statuteCitation>
</statuteInformation></rightsStatement></rights></premis>"""


async def test_archivematica_reads_every_file_with_its_premis(installation, work, tmp_path):
    packed = package(await export_artifact(installation, work))
    save_bag(bag_files(installation, packed), tmp_path / "bag", unwatched())
    document = metsrw.METSDocument.fromfile(str(tmp_path / "bag/data/mets.xml"))
    files = {file.path: file for file in document.all_files() if file.type == "Item"}
    assert {p: f.use for p, f in files.items()} == {part.path: part.role for part in packed.parts}
    for path, file in files.items():
        (described,) = file.get_premis_objects()
        actual = hashlib.sha256((tmp_path / "bag/data" / path).read_bytes()).hexdigest()
        assert file.checksum == described.message_digest == actual
    assert files["media/1/track-02.flac"].derived_from.use == "original"
    top = document.get_file(label=work)
    assert "ingestion" in [event.event_type for event in top.get_premis_events()]
    assert TITLE in [element.text for element in top.dmdsecs[0].contents.document]
    again = metsrw.METSDocument.fromstring(document.tostring())
    assert {file.path for file in again.all_files()} >= files.keys()


async def test_protected_files_and_cited_statutes_answer_a_survey(installation, work, tmp_path):
    rights = "© Ada\nStatute: Copyright Act (1968), s. 51A [au]\nlaw: § 60e UrhG"
    await describe(installation, work, Description(rights=rights), "Anna")
    async with installation.database.write() as transaction:
        file = await transaction.scalar(select(MediumFile).limit(1))
        file.record = file.record | {"metadata": {"encrypted": True}}
    written = render(await export_artifact(installation, work), "mets")
    document = etree.fromstring(written)
    assert texts(document, "inhibitorType") == ["password protection"]
    assert texts(document, "inhibitorTarget") == [file.path]
    assert texts(document, "statuteCitation") == ["Copyright Act (1968), s. 51A", "§ 60e UrhG"]
    assert texts(document, "statuteJurisdiction") == ["au", "unknown"]
    (folder := tmp_path / "out").mkdir()
    (folder / "mets.xml").write_bytes(written)
    with survey(folder) as tally:
        assert not {"R12", "R20", "R21"} & set(tally.missing)
    assert_valid(written)


async def test_what_a_package_stated_is_exported_again(installation, tmp_path):
    (folder := tmp_path / "package").mkdir()
    probe_disc(folder / "work.iso")
    (folder / "mets.xml").write_text(mets(technical=wrap(STATED)))
    made = (await ingest(installation, [folder], Description(), agent="Anna")).artifact
    written = render(await export_artifact(installation, made.id), "mets")
    names = ("inhibitorType", "inhibitorTarget", "statuteJurisdiction", "statuteCitation")
    found = [texts(etree.fromstring(written), name) for name in names]
    assert found == [["PGP"], ["all content"], ["no"], ["Legal Deposit Act"]]
    assert b"sesame" not in written
    assert_valid(written)
