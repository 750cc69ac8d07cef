import base64
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from eaas.base.errors import BadInput
from eaas.metadata.survey.parsing import parse
from eaas.metadata.survey.summary import summary_json
from eaas.workflows.ingest.survey import survey
from tests.support import shared
from tests.support.mets import mets, premis, wrap

SAMPLES = {
    "archivematica-all-rights.xml": {"R9": "JPEG 1.02", "R20": "CC-BY-SA", "R21": "BC, Canada"},
    "archivematica-demo-transfer.xml": {"R9": "fmt/353", "R11": "UUID", "R18": "validation"},
    "archivematica-pointer.xml": {"R8": "7-Zip 9.20", "R13": "sha256", "R18": "compression"},
    "czech-ndk-amd-mix.xml": {"R8": "BATCHPROCESSOR 1.0.0.0", "R14": "2505", "R22": "deleted"},
    "dspace-item-premis1.xml": {"R9": "application/pdf", "R10": "URL", "R20": "LICENSED"},
    "eark-csip/METS.xml": {"R1": "Hard disk", "R3": "x86", "R4": "64 MB", "R16": "hyperlinks"},
    "finland-image-mix.xml": {"R9": "image/png 1.2", "R14": "width: 10", "R19": "success"},
    "hathitrust-google.xml": {"R10": "HathiTrust", "R14": "file count 36", "R19": "umich"},
    "loc-ndnp-issue-premis1-mix.xml#masterFile1": {"R9": "tiff", "R13": "SHA-1", "R14": "6022"},
    "mets2-borndigital-premis3.xml#file-001": {"R9": "fmt/412", "R13": "MD5", "R18": "creation"},
    "rosetta-dnx.xml#fid1-1": {"R9": "application/pdf", "R13": "MD5"},
}


def surveyed(folder, **options):
    with survey(folder, **options) as tally:
        return json.loads("".join(summary_json(tally)))


def values(report, id):
    return {found["value"]: found["objects"] for found in report["requirements"][id]}


def test_the_samples():
    report = surveyed(shared("samples/mets"))
    assert (report["documents"], report["errors"]) == (12, [])
    assert report["missing"] == ["R2", "R5", "R6", "R7", "R12", "R15", "R17", "R23", "R24"]
    for name, expected in SAMPLES.items():
        for id, text in expected.items():
            holders = [o for v, objects in values(report, id).items() if text in v for o in objects]
            assert any(holder.startswith(name) for holder in holders), (name, id)
    assert sum(w["file"] == "metsboard-complex-mdref.xml" for w in report["warnings"]) == 17


def test_each_file_of_the_samples_has_the_values_that_xpath_finds():
    sources = {
        "R1": ["storageMedium"],
        "R10": ["objectIdentifierType"],
        "R13": ["messageDigestAlgorithm", "CHECKSUMTYPE"],
        "R18": ["eventType"],
        "R22": ["preservationLevelValue"],
    }
    report, compared = surveyed(folder := shared("samples/mets")), 0
    # Rosetta's has no PREMIS, and E-ARK's has it in other files.
    for path in set(folder.glob("*.xml")) - {folder / "rosetta-dnx.xml"}:
        tree = etree.parse(path)
        for file in tree.xpath("//*[local-name()='fileGrp']/*[local-name()='file']"):
            links = " ".join(["", *file.xpath("ancestor-or-self::*/@ADMID | @MDID"), ""])
            linked = tree.xpath("//*[@ID][contains($to, concat(' ', @ID, ' '))]", to=links)
            for id, names in sources.items():
                texts = {e.text for s in linked for e in s.iter([f"{{*}}{n}" for n in names])}
                expected = {text.strip() for text in texts | set(map(file.get, names)) if text}
                holder = f"{path.name}#{file.get('ID')}"
                assert {v for v, on in values(report, id).items() if holder in on} == expected
                compared += len(expected)
    assert compared > 150


def test_references_stay_in_the_package_and_broken_files_are_reported(tmp_path):
    (home := tmp_path / "p").mkdir()
    (tmp_path / "out.xml").write_text(premis("Outside"))
    (home / "in side.xml").write_text(premis("Inside"))
    (home / "link").symlink_to("../out.xml")
    for n, href in enumerate(["in%20side.xml", "../out.xml", "link", tmp_path / "out.xml"]):
        (home / f"{n}.xml").write_text(mets(f'<mdRef x:href="{href}"/>'))
    encoded = base64.b64encode(premis("Encoded").encode()).decode()
    (home / "bin.xml").write_text(mets(f"<mdWrap><binData>{encoded}</binData></mdWrap>"))
    (home / "cut.xml").write_text(mets()[:400])
    entity = f'<!DOCTYPE mets [<!ENTITY e SYSTEM "{tmp_path}/out.xml">]>'
    (home / "entity.xml").write_text(entity + mets(wrap("&e;")))
    report = surveyed(tmp_path)
    assert values(report, "R9") == {"Encoded": ["p/bin.xml#f"], "Inside": ["p/0.xml#f"]}
    assert [error["file"] for error in report["errors"]] == ["p/cut.xml", "p/entity.xml"]
    assert ["outside" in warning["message"] for warning in report["warnings"]] == [True] * 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252", "mac_roman"])
def test_any_encoding(tmp_path, encoding):
    declaration = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>'
    (tmp_path / "M.XML").write_text(declaration + mets(wrap(premis("é"))), encoding)
    assert values(surveyed(tmp_path), "R9") == {"é": ["M.XML#f"]}


@given(st.integers(0, 900), st.binary(min_size=1, max_size=8))
def test_damage_is_read_or_refused(place, noise):
    whole = mets().encode()
    try:
        assert parse(whole[:place] + noise + whole[place:]).tag.endswith("mets")
    except BadInput as error:
        assert "XML" in str(error)


def test_rules_add_replace_and_are_checked(tmp_path):
    (tmp_path / "m.xml").write_text(mets(wrap('<drive xmlns="urn:x" bus="SCSI"/>')))
    (rules := tmp_path / "rules.yaml").write_text(
        "schemas:\n- id: premis\n  namespaces: urn:x\n  rules:\n"
        "  - {requirement: R2, element: drive, value: '@bus'}"
    )
    report = surveyed(tmp_path, rules=[rules])
    assert values(report, "R2") == {"SCSI": ["m.xml#f"]} and "R18" in report["missing"]
    rules.write_text(rules.read_text().replace("R2", "R25"))
    with pytest.raises(BadInput, match=r"line 5.*R1 to R24"):
        surveyed(tmp_path, rules=[rules])


def test_the_command_writes_records_with_workers(eaas, tmp_path):
    (folder := tmp_path / "in").mkdir()
    for n in range(60):
        (folder / f"{n:02}.xml").write_text(mets(wrap(premis("&lt;script>"))))
    report = eaas.json("survey", folder, "-o", out := tmp_path / "out")
    assert values(report, "R9") == {"<script>": [f"{n:02}.xml#f" for n in range(60)]}
    assert json.loads((out / "summary.json").read_text()) == report
    record = etree.parse(out / "summary.xml").find(".//object").get("record")
    assert etree.parse(out / record).findtext("requirement[@id='R9']/value") == "<script>"
    assert "&lt;script" in (out / "index.html").read_text()
