import csv
import io
import json

import jsonschema
import pygfried
import pyoxigraph
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from eaas.base.spreadsheet.cells import text_cell
from eaas.catalog.tables.artifacts import Artifact
from eaas.metadata import markup, plain_xml, rdf
from eaas.metadata.export import json_schema
from eaas.metadata.inventory import inventory
from eaas.metadata.table import csv_document
from eaas.workflows.archive.export import export_artifact
from eaas.workflows.archive.export.collection import collection_csv
from eaas.workflows.archive.export.formats import DOCUMENTS, render
from eaas.workflows.artifacts.files import all_files
from eaas.workflows.artifacts.records import Description, describe
from eaas.workflows.artifacts.spreadsheet.importing import import_descriptions
from tests.support import ROOT
from tests.support.exports import NOTES, TITLE, assert_valid, texts


def value_of(element):
    """The plain XML, read as the manual says."""
    match element.get("type"):
        case "list":
            return [value_of(item) for item in element]
        case "null":
            return None
        case "number" | "boolean" | "json":
            return json.loads(element.text)
        case None if not len(element):
            return element.text or ""
    return {key_of(child): value_of(child) for child in element}


def key_of(element):
    return json.loads(element.get("key")) if element.get("key") else etree.QName(element).localname


def test_the_published_schema_is_current():
    kept = json.loads((ROOT / "docs/export.schema.json").read_text())
    assert kept == json_schema(), "see “Development” in docs/reference/architecture.md"


@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.text(),
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
        max_leaves=8,
    )
)
def test_plain_xml_holds_any_value(value):
    plain_xml.fill(element := markup.root(plain_xml.NAMESPACE, "export"), value)
    assert value_of(etree.fromstring(markup.document(element))) == value


async def test_every_format_holds_the_record_and_any_text(installation, work):
    odd = "bell\x07 <&> \r\n end"
    async with installation.database.write() as transaction:
        (await transaction.get(Artifact, work)).description = odd
    export = await export_artifact(installation, work)
    written = {format: render(export, format) for format in DOCUMENTS}

    document = json.loads(written["json"])
    jsonschema.validate(document, json_schema())
    assert document["reference"]["notes"] == document["evaluations"][0]["notes"] == NOTES
    assert value_of(etree.fromstring(written["xml"])) == document

    mets = etree.fromstring(written["mets"])
    assert texts(mets, "title") == [TITLE]
    assert texts(mets, "description") == [odd.replace("\x07", "␇")]
    ids = set(mets.xpath("//@ID[not(parent::*/parent::*[local-name() = 'amdSec'])]"))
    assert {id for ref in mets.xpath("//@ADMID|//@FILEID|//@DMDID") for id in ref.split()} == ids

    graph = pyoxigraph.Store()
    graph.load(written["rdf"], pyoxigraph.RdfFormat.TURTLE)
    query = """SELECT * { ?work dcterms:title ?title; dcterms:description ?text.
        ?copy relation:rep ?work; dcterms:requires/dcterms:requires ?part.
        ?part dcterms:type "emulator"; rdfs:label ?emulator }"""
    (found,) = graph.query(query, prefixes=rdf.PREFIXES)
    assert [found[name].value for name in ("title", "text", "emulator")] == [TITLE, odd, "qemu"]

    dfxml, files = etree.fromstring(written["dfxml"]), await all_files(installation, work)
    assert files
    assert texts(dfxml, "filename") == [file.path for file in files]
    assert texts(dfxml, "hashdigest") == [file.sha256 for file in files]
    assert_valid(written["premis"], written["mets"])


async def test_premis_links_files_environment_events_and_rights(installation, work):
    await describe(installation, work, Description(environment="mac-os-8", access="closed"), "Bo")
    export = await export_artifact(installation, work)
    premis = etree.fromstring(written := render(export, "premis"))
    objects = {texts(o, "objectIdentifierValue")[0]: o for o in premis.iter("{*}object")}
    for link in ("relatedObject", "linkingObject"):
        assert set(texts(premis, f"{link}IdentifierValue")) <= objects.keys()
    agents = set(texts(premis, "agentIdentifierValue"))
    assert set(texts(premis, "linkingAgentIdentifierValue")) <= agents
    track = objects[f"{work}/media/1/track-02.flac"]
    assert f"{work}/media/1/originals/tone.bin" in texts(track, "relatedObjectIdentifierValue")
    assert texts(track, "messageDigest") == [export.artifact.media[0].tracks[1].audio.sha256]
    assert "environment/mac-os-8@1" in texts(
        objects[f"{work}/representation"], "relatedObjectIdentifierValue"
    )
    functions = set(texts(premis, "environmentFunctionType"))
    assert {
        "emulator",
        "hardware architecture",
        "hardware peripheral",
        "operating system",
    } <= functions
    assert texts(objects["environment/pc-boot@1/emulator"], "environmentVersion") == ["QEMU 7"]
    assert texts(premis, "eventOutcome") == ["failure"]
    assert texts(premis, "restriction") == ["Closed"]
    for part in inventory(export):
        if part.role in ("audio", "capture") or part.name == "probe.iso":
            identified = pygfried.identify(str(installation.store.path(part.sha256)))
            assert identified in texts(objects[f"{work}/{part.path}"], "formatRegistryKey")
    assert_valid(written, render(export, "mets"))


@pytest.mark.parametrize("text", ["=1+1", "+1", "-x", "@a", "'=1", "''-", "'tis", 'a,"b";\nc'])
def test_a_cell_is_never_a_formula_and_comes_back(text):
    ((cell,),) = csv.reader(io.StringIO(csv_document([[text]]).decode("utf-8-sig")))
    assert cell[0] not in "=+-@"
    assert text_cell(cell) == text


async def test_the_collection_is_read_back_unchanged(installation, work, tmp_path):
    given = Description(description='-one,\n"two"', instructions="'+ zooms", platforms="mac, dos")
    await describe(installation, work, given, "Anna")
    (sheet := tmp_path / "all.csv").write_bytes(await collection_csv(installation))
    report = await import_descriptions(installation, sheet, agent="Anna")
    assert (report.errors, report.changes, report.unchanged) == ([], [], 1)
    await describe(installation, work, Description(title="Other"), "Anna")
    await import_descriptions(installation, sheet, agent="Anna")
    assert (await export_artifact(installation, work)).artifact.title == TITLE
