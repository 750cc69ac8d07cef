import json
import subprocess
import zipfile

import pytest

from eaas.base.errors import BadInput, Conflict, Forbidden
from eaas.base.progress import unwatched
from eaas.catalog.tables.evaluations import Rating
from eaas.metadata.export import json_document
from eaas.sessions.controller import Controller
from eaas.workflows.accounts.access import PUBLIC, STAFF
from eaas.workflows.archive.export import export_artifact
from eaas.workflows.archive.export.formats import bag_files, package
from eaas.workflows.archive.export.output import save_bag
from eaas.workflows.archive.importing import Incomplete, import_artifact
from eaas.workflows.artifacts.records import list_artifacts
from eaas.workflows.environments import revisions
from eaas.workflows.environments.readiness import get_environment
from eaas.workflows.playback import play
from eaas.workflows.playback.frozen_states import freeze
from tests.support.exports import TITLE
from tests.support.sessions import shows
from tests.support.site import EAAS


async def pack(installation, id, target, **wanted):
    packed = package(await export_artifact(installation, id), **wanted)
    save_bag(bag_files(installation, packed), target, unwatched())
    return target


async def take(installation, path, administrator=True, **more):
    return await import_artifact(
        installation, path, agent="Bo", administrator=administrator, **more
    )


async def give_a_disk(installation, folder, fill):
    (folder / "disk.img").write_bytes(bytes([fill]) * (1 << 20))
    document = (await get_environment(installation, "pc-boot")).environment.document()
    document |= {"system_disk": {"file": "disk.img"}, "boot": ["cdrom"]}
    (folder / "own.yaml").write_text(json.dumps(document))
    return await revisions.add_from_file(installation, folder / "own.yaml", "Anna")


def controller_of(installation):
    root = installation.folder / "sessions"
    return Controller.open(installation.settings, installation.sandbox, root)


async def assert_untouched(installation):
    assert await list_artifacts(installation, STAFF, after=None, limit=1) == ([], None)
    assert not [path for path in (installation.folder / "store").rglob("*") if path.is_file()]
    assert (await get_environment(installation, "pc-boot")).revision == 1


async def test_a_bag_gives_the_same_artifact_which_resumes(installation, work, elsewhere, tmp_path):
    await give_a_disk(installation, tmp_path, 1)
    async with controller_of(installation) as controller:
        session = await play.start_session(installation, controller, work, None, "here", PUBLIC)
        await shows(session, presses=0)
        await session.press([["Space"]])
        await shows(session, presses=1)
        await freeze(installation, session, "Anna")
    bag = await pack(installation, work, tmp_path / "bag.zip", environment=True, frozen=True)

    imported = await take(elsewhere, bag)
    assert (imported.id, imported.needs, imported.missing) == (work, [], [])
    before, after = [
        (await export_artifact(i, work)).model_dump() for i in (installation, elsewhere)
    ]
    assert after["events"].pop()["type"] == "import"
    # Access copies and stand-ins have round trips of their own.
    assert all(value for key, value in before.items() if "copies" not in key and key != "stand_in")
    assert after == before
    async with controller_of(elsewhere) as controller:
        session = await play.start_session(elsewhere, controller, work, None, "here", PUBLIC)
        await shows(session, presses=1)
    with pytest.raises(Conflict, match="here already"):
        await take(elsewhere, bag)


async def test_another_environment_of_that_id_is_left_alone(
    installation, work, elsewhere, tmp_path
):
    await give_a_disk(installation, tmp_path, 1)
    own = await give_a_disk(elsewhere, tmp_path, 2)
    imported = await take(elsewhere, await pack(installation, work, tmp_path / "bag"))
    assert await get_environment(elsewhere, "pc-boot") == own
    assert imported.environment.startswith("pc-boot-")
    assert imported.environment in imported.notes[0]
    assert [file.role for file in imported.missing] == ["environment"]
    assert "a system disk" in imported.needs[0]


async def test_json_alone_lists_what_is_missing_or_rebuilds(
    installation, work, elsewhere, tmp_path
):
    before = await export_artifact(installation, work)
    (path := tmp_path / "work.json").write_text(json_document(before).decode(), "utf-16")
    with pytest.raises(Incomplete) as refusal:
        await take(elsewhere, path)
    medium = before.artifact.media[0]
    wanted = [medium.sha256, medium.tracks[1].audio.sha256]
    assert [file.sha256 for file in refusal.value.missing] == wanted
    await assert_untouched(elsewhere)

    # The folder has only the originals, from which the FLAC file is made again.
    (tmp_path / "work/tone.bin").rename(tmp_path / "work/renamed")
    imported = await take(elsewhere, path, files=tmp_path / "work")
    assert {file.role for file in imported.missing} == {"capture"}
    after = await export_artifact(elsewhere, work)
    assert (after.view_path, after.artifact.media) == (before.view_path, before.artifact.media)
    assert (after.captures, after.first_looks[0].contact_sheet) == ([], None)
    async with elsewhere.database.read() as transaction:
        assert await transaction.get(Rating, work)


async def test_a_document_that_cannot_be_trusted_changes_nothing(
    installation, work, elsewhere, tmp_path
):
    export = await export_artifact(installation, work)
    bag = await pack(installation, work, tmp_path / "bag")
    disc = export.artifact.media[0].sha256
    disk = ("view_path", "environment", "system_disk")
    for place, value, cause in [
        (("format_version",), 3, "made by a newer eaas"),
        (("format",), "other", "not an export of eaas"),
        (("artifact", "id"), "../x", "not an id"),
        (("artifact", "year"), 10**30, "year"),
        (("artifact", "media", 0, "sha256"), "../../catalog.sqlite", "not a SHA-256"),
        (("artifact", "media", 0, "size"), "large", r"media\[0\]\.size"),
        (("captures", 0, "mime"), "text/html", "not a picture"),
        (("captures", 0, "size"), 1, "size that is recorded"),
        (("evaluations", 0, "revision"), 9, "lacks revision 9"),
        (("evaluations",), [export.evaluations[0].model_dump(mode="json")] * 2, "do not fit"),
        (("reference", "version"), 10**30, "do not fit"),
        (("contents", "media"), [], "does not fit"),
        (disk, {"file": "disk.img"}, "names a file"),
        (disk, {"layers": [{"sha256": disc, "format": "qcow2"}]}, "not a qcow2 image"),
        (disk, {"nbd": "nbd://127.0.0.1/x"}, "only an administrator"),
    ]:
        part = document = export.model_dump(mode="json")
        for step in place[:-1]:
            part = part[step]
        part[place[-1]] = value
        (path := tmp_path / "work.json").write_text(json.dumps(document))
        with pytest.raises((BadInput, Forbidden), match=cause):
            await take(elsewhere, path, administrator=False, files=bag)
    for content in (b"", b"\xff\xd8", b"[" * 100_000):
        path.write_bytes(content)
        with pytest.raises(BadInput, match="neither a bag nor JSON"):
            await take(elsewhere, path)
    (bag / "data/thumbnail.png").write_bytes(b"changed")
    with pytest.raises(BadInput, match=r"thumbnail\.png does not match"):
        await take(elsewhere, bag)
    await assert_untouched(elsewhere)


async def test_the_commands(eaas, work, tmp_path):
    with (tmp_path / "bag.zip").open("wb") as output:
        command = [EAAS, "export", work, "--format", "bag"]
        subprocess.run(command, stdout=output, env=eaas.environment({}), check=True)
    zipfile.ZipFile(tmp_path / "bag.zip").extract(f"{work}/data/artifact.json", tmp_path)
    refused = eaas("import", f"{work}/data/artifact.json", "--data", "other", "--json")
    assert (refused.returncode, len(json.loads(refused.stdout)["missing"])) == (1, 2)
    assert "track 2 of" in refused.stderr
    assert eaas.json("import", "bag.zip", "--data", "other")["title"] == TITLE
    assert work in eaas("export", "--format", "csv", "--data", "other").stdout


async def test_the_routes(serve, elsewhere, work, tmp_path):
    site, route = serve(EAAS_DATA=str(elsewhere.folder)), f"artifacts/{work}/export"
    command = site.command
    command("export", work, "--format", "bag", "-o", "bag.zip")
    token = command.json("tokens", "create", "Bo", "--role", "curator", "--data", elsewhere.folder)[
        "token"
    ]
    bag = (tmp_path / "bag.zip").read_bytes()
    announced = {"files": [{"path": "bag.zip", "size": len(bag)}]}
    upload = (await site.call("POST", "uploads", token, announced)).json["id"]
    await site.call("PUT", f"uploads/{upload}/0", token, data=bag)
    answer = await site.call("POST", "imports", token, {"upload": upload})
    assert (answer.status, answer.json["id"]) == (201, work)

    for path in (route, f"{route}?format=bag", "collection.csv"):
        assert (await site.call("GET", path)).status == 401
    assert (await site.call("GET", route, token)).json["artifact"]["title"] == TITLE
    turtle = await site.call("GET", f"{route}?format=rdf", token)
    assert turtle.headers["Content-Type"] == "text/turtle"
    packed = await site.call("GET", f"{route}?format=bag&environment=true&frozen=true", token)
    (tmp_path / "again.zip").write_bytes(packed.body)
    assert zipfile.ZipFile(tmp_path / "again.zip").testzip() is None
    assert work in (await site.call("GET", "collection.csv", token)).text
    assert (await site.call("GET", "export.schema.json")).json["title"] == "Export"
