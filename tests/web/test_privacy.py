"""A marker in everything private, sought in all that any route gives a visitor or a harvester.

The routes are the server's own, so a new one is asked too. Plant a new private field in `plant`.
"""

import io
import itertools
import re

import bagit
import pytest
from PIL import Image
from sqlalchemy import update

from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.captures import Capture, FirstLook
from eaas.catalog.tables.copies import AccessCopy, CopyFailure
from eaas.catalog.tables.desk import DescriptionDraft
from eaas.catalog.tables.evaluations import Evaluation, Reference, Report
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.holdings import Deletion
from eaas.catalog.tables.jobs import Job
from eaas.catalog.tables.media import Medium
from eaas.catalog.tables.scans import ScanFolder
from eaas.metadata.oai import FORMATS
from eaas.web.server import create_app
from eaas.workflows.accounts.credentials import issue
from eaas.workflows.artifacts.records import Description, set_published
from eaas.workflows.ingest.intake import ingest
from tests.guests import data_disc, probe_disc
from tests.support import site as sites
from tests.support.discs import with_audio, write_folder
from tests.support.mets import mets

MARKER = "zqxsecret"
AGENT = f"{MARKER}-curator"
RIGHTS = f"""<p:rightsStatement><p:rightsBasis>Donor</p:rightsBasis><p:otherRightsInformation>
<p:otherRightsDocumentationIdentifier><p:otherRightsDocumentationIdentifierValue>{MARKER} deed
</p:otherRightsDocumentationIdentifierValue></p:otherRightsDocumentationIdentifier>
<p:otherRightsNote>{MARKER} donor</p:otherRightsNote></p:otherRightsInformation><p:rightsGranted>
<p:act>Disseminate</p:act><p:restriction>Allow</p:restriction>
<p:rightsGrantedNote>{MARKER} telephone</p:rightsGrantedNote></p:rightsGranted>
</p:rightsStatement>"""


def picture():
    Image.new("RGB", (8, 8), "red").save(file := io.BytesIO(), "PNG")
    return file.getvalue()


async def take(installation, path, *, publish=True, **described):
    made = await ingest(
        installation, [path], Description(**described), agent=AGENT, publish=publish
    )
    return made.artifact


async def plant(installation, root):
    """The ids of the works on show, and of the others."""
    secret = MARKER.encode()
    papers = {
        "notes.txt": secret,
        "README.md": secret,
        f"{MARKER} deed of gift.pdf": secret,
        f"{MARKER} cover letter.png": picture(),
        f"{MARKER}/description of the donor.txt": secret,
    }
    folder = write_folder(root / f"{MARKER} estate", papers)
    with_audio(probe_disc(folder / "probe.iso"), seconds=1)
    work = await take(installation, folder, title="Lanterns")
    assert work.thumbnail_sha256 is None

    package = write_folder(root / f"{MARKER} package", {f"{MARKER} letter.txt": secret})
    data_disc(package / "work.iso", "PACKAGED")
    (package / "mets.xml").write_text(mets(description=f"<dc:title>Maze</dc:title>{RIGHTS}"))
    packaged = await take(installation, package)
    # A further copy, with another text and a cover.
    again = write_folder(root / "again", {"cover.png": picture(), "description.txt": secret})
    (again / f"{MARKER}.iso").write_bytes((package / "work.iso").read_bytes())
    (again / "mets.xml").write_text(
        mets(href=f"{MARKER}.iso", description=f"<dc:description>{MARKER}</dc:description>")
    )
    again = await take(installation, again, publish=False)
    assert (again.id, again.thumbnail_sha256) == (packaged.id, None)

    bag = write_folder(root / f"{MARKER} bag", {"info.txt": secret})
    data_disc(bag / "bagged.iso", "BAGGED")
    bagit.make_bag(str(bag), {"Contact-Name": MARKER, "External-Description": MARKER})
    bagged = await take(installation, bag, title="Bagged")

    hidden = []
    said = dict.fromkeys(("title", "artist", "description", "instructions", "rights"), MARKER)
    for state in ("unpublished", "withdrawn", "signed-in", "reading-room", "closed"):
        disc = data_disc(root / f"{MARKER}-{state}.iso", MARKER.upper(), {"A.TXT": state.encode()})
        access = "public" if state in ("unpublished", "withdrawn") else state
        described = said | {"access": access, "archival_id": MARKER + state, "environment": "dos"}
        made = await take(installation, disc, publish=state != "unpublished", **described)
        hidden.append(made.id)
    await set_published(installation, hidden[1], False, AGENT)

    blob = installation.store.add(secret)
    stored = {"sha256": blob.sha256, "size": blob.size, "mime": "image/png"}
    shown = installation.store.add(picture())
    async with installation.database.write() as transaction:
        revision = await current_revision(transaction, work.environment)
        of_work = {"artifact_id": work.id}
        made_in = of_work | {"revision_id": revision.id}
        conditions = {"emulator_version": MARKER, "host_load": 0.5, "browser": MARKER}
        run = made_in | {"failures": [{"aspect": "sound"}], "conditions": conditions}
        signed = {"agent": AGENT, "notes": MARKER}
        expected = {"vocabulary": "v", "basis": "documentation", "features": {"loop": True}}
        seen = {"draws": True, "moves": False, "sounds": True, "emulator_version": MARKER}
        source = of_work | {"source_sha256": blob.sha256, "format": "png"}
        copied = {"source_path": MARKER, "name": MARKER, "format_name": "PNG", "agent": AGENT}
        capture = made_in | {"kind": "screenshot", "agent": AGENT}
        gone = dict.fromkeys(("title", "archival_id", "reason", "agent"), MARKER)
        transaction.add_all(
            [
                Evaluation(**run, **signed),
                Reference(version=1, **of_work, **expected, **signed),
                Report(vocabulary="v", wording={}, notes=MARKER, suggestion=MARKER, **run),
                Capture(id="private", automatic=True, caption=MARKER, **capture, **stored),
                Capture(id="shown", **capture, **stored | {"sha256": shown.sha256}),
                FirstLook(problem=MARKER, details={"seen": MARKER}, **seen, **made_in),
                AccessCopy(
                    id="private", losses=[], converters=[], report={}, **source, **copied, **stored
                ),
                CopyFailure(cause=MARKER, **source),
                DescriptionDraft(agent=AGENT, changes={"title": MARKER}, based_on={}, **of_work),
                Event(type="provenance", agent=AGENT, detail={"note": MARKER}, **of_work),
                Job(
                    id="private", kind="scan", subject="s", title=MARKER, agent=AGENT, state="done"
                ),
                ScanFolder(id="private", path=f"/{MARKER}"),
                Deletion(id="deleted", was_public=True, files=[], **gone),
            ]
        )
        await transaction.execute(update(Medium).values(warnings=[MARKER]))
        settings = update(Artifact).filter_by(id=packaged.id)
        await transaction.execute(settings.values(settings={"arguments": MARKER}))
    return [work.id, packaged.id, bagged.id], [*hidden, "deleted"]


def requests(routes, ids, session):
    """Each route with every value that might open something."""
    for method, template in routes:
        own = [session] if "/sessions/" in template else ids
        names = re.findall(r"{(\w+)}", template)
        choices = [
            [*own, "private"] if name == "id" else ["0", "2", "private", "shown"] for name in names
        ]
        if method != "GET":
            choices = [values[:1] for values in choices]
        for values in itertools.product(*choices):
            yield method, template.format(**dict(zip(names, values, strict=True)))
    for id in ids:
        yield from (("GET", f"{path}?after={id}") for path in ("/", "/api/v1/artifacts"))
    # Half of it, since a search repeats its words.
    yield from (("GET", f"{path}?q={MARKER[:5]}") for path in ("/", "/kiosk", "/api/v1/catalogue"))
    for prefix in FORMATS:
        oai = f"/oai?metadataPrefix={prefix}&verb="
        yield from (("GET", oai + verb) for verb in ("ListRecords", "ListIdentifiers"))
        yield from (("GET", f"{oai}GetRecord&identifier=oai:eaas:{id}") for id in ids)
    yield "GET", "/oai?verb=Identify"


def has_marker(answer):
    return MARKER.encode() in (answer.body + str(answer.headers).encode()).lower()


@pytest.fixture
def routes(monkeypatch):
    """Filled when the server is made."""
    found = []

    def create(*arguments):
        app = create_app(*arguments)
        served = {(route.method, route.resource.canonical) for route in app.router.routes()}
        # What ends the session comes last.
        found.extend(sorted(served, key=lambda route: (route[0] == "DELETE", route)))
        found[:] = [route for route in found if route[0] != "HEAD"]
        return app

    monkeypatch.setattr(sites, "create_app", create)
    return found


async def test_nothing_private_reaches_a_visitor_or_a_harvester(installation, tmp_path, routes):
    shown, hidden = await plant(installation, tmp_path)
    curator = await issue(installation, AGENT, "curator", "token", label=MARKER)
    async with sites.site_in_process(installation, reading_room=["192.0.2.0/24"]) as site:
        playing = await site.play(shown[0])
        answers = {}
        for method, path in requests(routes, shown + hidden, playing.id):
            token = playing.token if playing.id in path else None
            answers[method, path] = await site.call(method, path, token)
        for id in hidden:
            answers["start", id] = await site.call("POST", "sessions", body={"artifact": id})
        assert MARKER not in str(playing.started)
        assert [request for request, answer in answers.items() if has_marker(answer)] == []
        assert [request for request, answer in answers.items() if answer.status == 500] == []

        # The search reached the public pages, and would have found the marker.
        harvest = "/oai?metadataPrefix=mets&verb=ListRecords"
        for path in ("/", f"/play/{shown[0]}", "/api/v1/artifacts", harvest):
            assert "Lanterns" in answers["GET", path].text
        assert answers["GET", f"/api/v1/sessions/{playing.id}"].status == 200
        for route in ("", "/attachments/0", "/captures", "/copies/private", "/reference"):
            assert has_marker(await site.call("GET", f"artifacts/{shown[0]}{route}", curator))
