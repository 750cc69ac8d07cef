"""An artifact with something of everything, and the official schemas."""

import functools
import io
from pathlib import Path

from lxml import etree
from PIL import Image

from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.captures import Capture, FirstLook
from eaas.catalog.tables.evaluations import Evaluation, Reference
from eaas.catalog.tables.events import Event
from eaas.workflows.artifacts.pictures import set_thumbnail
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from tests.guests import probe_disc
from tests.support import shared
from tests.support.discs import with_audio

TITLE = '=Ünï <b>&"作品"</b> ]]> שלום 🎞'
NOTES = "Private: rang\x07 and\r\nwent \x1b[0m on"


async def rich_artifact(installation, folder):
    """A bootable bin/cue with an audio track and an attachment, evaluated and published."""
    (folder := folder / "work").mkdir()
    with_audio(probe_disc(folder / "probe.iso"), seconds=1)
    (folder / "100% read: me?.txt").write_text("Imaged twice.")
    description = Description(
        title=TITLE, artist="Ada; Bo", year=1997, rights="© the artist", archival_id="A-1"
    )
    made = await ingest(installation, [folder], description, agent="Anna", publish=True)
    id = made.artifact.id
    Image.new("RGB", (8, 8), "red").save(picture := io.BytesIO(), "PNG")
    await set_thumbnail(installation, id, picture.getvalue(), "Anna")
    blob = installation.store.add(picture.getvalue())
    async with installation.database.write() as transaction:
        revision = await current_revision(transaction, made.artifact.environment)
        made_in = {"artifact_id": id, "revision_id": revision.id}
        signed = {"agent": "Anna", "notes": NOTES}
        conditions = {"emulator_version": "QEMU 7", "host_load": 0.5, "browser": "Firefox"}
        failures = [{"aspect": "sound", "severity": "minor"}]
        seen = {"draws": True, "moves": False, "sounds": True, "emulator_version": "QEMU 7"}
        sheet = {
            "kind": "contact-sheet",
            "mime": "image/png",
            "sha256": blob.sha256,
            "size": blob.size,
        }
        expected = {"vocabulary": "v", "basis": "documentation", "features": {"loop": True}}
        transaction.add_all(
            [
                Evaluation(
                    id="run1", failures=failures, conditions=conditions, **signed, **made_in
                ),
                Event(
                    artifact_id=id, type="evaluation", agent="Anna", detail={"evaluation": "run1"}
                ),
                Reference(artifact_id=id, version=1, **expected, **signed),
                Capture(id="sheet1", agent="Anna", **sheet, **made_in),
                FirstLook(contact_sheet="sheet1", details={}, **seen, **made_in),
            ]
        )
    return id


class _Beside(etree.Resolver):
    def resolve(self, url, id, context):
        return self.resolve_filename(str(shared("schemas") / Path(url).name), context)


@functools.cache
def _schemas():
    files = {
        "http://www.loc.gov/METS/": "mets-1-12-1.xsd",
        "http://www.loc.gov/premis/v3": "premis-v3-0.xsd",
        "http://www.openarchives.org/OAI/2.0/": "OAI-PMH.xsd",
        "http://www.openarchives.org/OAI/2.0/oai_dc/": "oai_dc.xsd",
    }
    imports = "".join(f'<import namespace="{n}" schemaLocation="{f}"/>' for n, f in files.items())
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(_Beside())
    whole = f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>'
    return etree.XMLSchema(etree.fromstring(whole, parser))


def assert_valid(*documents):
    shared("schemas")
    for document in documents:
        _schemas().assertValid(etree.fromstring(document))


def texts(element, name):
    return [found.text for found in element.iter(f"{{*}}{name}")]
