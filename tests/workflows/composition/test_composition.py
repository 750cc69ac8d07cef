import gzip
import hashlib
import json

import pytest
from sqlalchemy import select

from eaas.base.errors import BadInput, Conflict, NotFound
from eaas.catalog.file_references import holdings
from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.copies import AccessCopy
from eaas.catalog.tables.environments import Draft
from eaas.metadata.export import json_document
from eaas.workflows.accounts import issue
from eaas.workflows.accounts.access import PUBLIC, STAFF
from eaas.workflows.app.freeing import free_released
from eaas.workflows.app.installation import open_installation
from eaas.workflows.archive.export import export_artifact
from eaas.workflows.archive.importing import import_artifact
from eaas.workflows.artifacts.disclosure import no_longer_public
from eaas.workflows.artifacts.files import all_files
from eaas.workflows.artifacts.records import Description, describe, get_artifact, list_artifacts
from eaas.workflows.composition.editing import add_media, remove_medium, reorder_media
from eaas.workflows.composition.merging import merge, split
from eaas.workflows.operations.fixity import verify
from tests.guests import data_disc
from tests.support import until
from tests.support.composition import discs, labels_of, merge_two, replace_first, take, work_of
from tests.support.crashing import killed_at_each_step
from tests.support.desk import send
from tests.support.discs import dos_program, floppy, with_audio, write_folder
from tests.support.exports import rich_artifact
from tests.support.site import site_in_process


def is_stored(installation, path):
    return installation.store.path(hashlib.sha256(path.read_bytes()).hexdigest()).exists()


async def assert_store_is_exact(installation):
    async with installation.database.read() as transaction:
        named = {holding.sha256 for holding in await holdings(transaction)}
    assert {path.name for path in installation.store.paths()} == named


@pytest.mark.both_engines
async def test_all_else_stays_while_the_media_change(installation, tmp_path):
    id = await rich_artifact(installation, tmp_path)
    before = await export_artifact(installation, id)
    a, b, c = discs(tmp_path, "ABC")
    await add_media(installation, id, [a, b], "ben")
    await reorder_media(installation, id, [2, 0, 1], "ben")
    assert (await export_artifact(installation, id)).contents.reading.boots == "pc"
    await add_media(installation, id, [c], "ben", replaces=0)
    await remove_medium(installation, id, 1, "ben")

    after = await export_artifact(installation, id)
    assert await labels_of(installation, id) == "CA"
    assert after.contents.reading.boots is None
    files = await all_files(installation, id)
    assert [(file.medium, file.path) for file in files] == [(0, "C.TXT"), (1, "A.TXT")]
    changing = {"media", "updated_at"}
    assert after.artifact.model_dump(exclude=changing) == before.artifact.model_dump(
        exclude=changing
    )
    assert (after.evaluations, after.captures) == (before.evaluations, before.captures)
    assert after.events[:-4] == before.events
    actions = [event.detail["media"]["action"] for event in after.events[-4:]]
    assert actions == ["added", "reordered", "replaced", "removed"]
    assert not is_stored(installation, b)
    await assert_store_is_exact(installation)


async def test_a_changed_work_is_the_one_that_its_media_would_have_made(installation, tmp_path):
    folder = write_folder(tmp_path / "Été", {"GO.EXE": dos_program(), "sub/é.txt": b"e"})
    sheet = with_audio(discs(tmp_path, "A")[0], seconds=1)
    id = await work_of(installation, folder, sheet)
    first = (await export_artifact(installation, id)).contents
    await reorder_media(installation, id, [1, 0], "ada")
    (program,) = (await export_artifact(installation, id)).contents.reading.programs
    assert (program.medium, program.path) == (1, "GO.EXE")
    await reorder_media(installation, id, [1, 0], "ada")
    again = (await export_artifact(installation, id)).contents
    assert (again.fingerprint, again.reading) == (first.fingerprint, first.reading)
    assert await work_of(installation, folder) == await work_of(installation, sheet) == id


async def test_a_replaced_rip_is_known_again_and_a_removed_disc_is_not(installation, tmp_path):
    a, b, c, d = discs(tmp_path, "ABCD")
    id, sharing = await work_of(installation, a, b), await work_of(installation, b, d)
    await add_media(installation, id, [c], "ada", replaces=0)
    again = await take(installation, a, b)
    assert again.artifact.id == id
    assert "a.iso is a rip that was replaced" in again.warnings[0]
    assert not is_stored(installation, a)
    await remove_medium(installation, id, 1, "ada")
    assert is_stored(installation, b)
    assert await work_of(installation, b) not in (id, sharing)
    kept = await add_media(installation, id, [a], "ada", replaces=0, keep_old=True)
    assert [file.name for file in kept.artifact.attachments] == ["replaced/c.iso"]
    assert is_stored(installation, c)


async def test_the_curator_is_told_when_another_program_would_start(installation, tmp_path):
    deep = data_disc(tmp_path / "deep.iso", "DEEP", {"BIN/ART.EXE": dos_program()})
    extras = data_disc(tmp_path / "extras.iso", "EXTRAS", {"START.EXE": dos_program()})
    id = await work_of(installation, deep, *discs(tmp_path, "A"))
    (note,) = (await add_media(installation, id, [extras], "ada")).notes
    assert "now starts START.EXE. If BIN/ART.EXE was right" in note
    assert (await split(installation, id, [0, 2], "ada")).notes == [
        "dos finds nothing to start on these media."
    ]


async def test_what_cannot_be_done_changes_nothing(installation, tmp_path):
    a, b, c = discs(tmp_path, "ABC")
    id, single = await work_of(installation, a, b), await work_of(installation, a)
    (junk := tmp_path / "junk.iso").write_bytes(b"junk" * 9000)
    before = await export_artifact(installation, id)
    for refused, cause in [
        (add_media(installation, id, [junk], "ada", replaces=0), "junk.iso"),
        (add_media(installation, id, [b], "ada", replaces=0), "has this medium already"),
        (add_media(installation, id, [b, c], "ada", replaces=0), "only one can replace a.iso"),
        (add_media(installation, id, [c], "ada", replaces=2), "none in that place"),
        (add_media(installation, single, [b], "ada"), f"{id}.*Merge the works"),
        (reorder_media(installation, id, [0, 0], "ada"), "each of the work's media once"),
        (remove_medium(installation, id, 1, "ada"), f"{single}.*Merge the works"),
        (remove_medium(installation, id, 0, "ada", based_on="other"), "meanwhile"),
        (remove_medium(installation, single, 0, "ada"), "at least one medium"),
        (split(installation, id, [0, 1], "ada"), "at least one medium"),
        (merge(installation, id, id.upper(), "ada"), "with itself"),
    ]:
        with pytest.raises((BadInput, Conflict), match=cause):
            await refused
    assert await export_artifact(installation, id) == before
    await assert_store_is_exact(installation)


@pytest.mark.both_engines
async def test_a_merge_keeps_the_identifiers_and_records_of_both(installation, tmp_path):
    other = await rich_artifact(installation, tmp_path)
    theirs = await export_artifact(installation, other)
    await describe(installation, other, Description(access="signed-in", downloads=False), "ada")
    (a,) = discs(tmp_path, "A")
    id = await work_of(installation, a, title="Set", artist="Cy", archival_id="B-2")
    merged = await merge(installation, id, other, "ben")

    work = merged.artifact
    assert (work.title, work.artist, work.rights) == ("Set", "Cy", "© the artist")
    assert (work.archival_id, work.other_archival_ids, work.former_ids) == ("B-2", ["A-1"], [other])
    assert (work.access, work.downloads, work.published) == ("signed-in", False, False)
    assert "was published, and the merged work is not" in merged.notes[0]
    assert (work.media[1:], work.attachments) == (
        theirs.artifact.media,
        theirs.artifact.attachments,
    )
    export = await export_artifact(installation, id)
    for name in ("evaluations", "captures", "first_looks", "reference"):
        assert getattr(export, name) == getattr(theirs, name)
    assert {(e.at, e.agent) for e in theirs.events} <= {(e.at, e.agent) for e in export.events}
    assert "Ada; Bo" in json.dumps([event.detail for event in export.events])
    async with installation.database.read() as transaction:
        assert await no_longer_public(transaction, Artifact.id == id) == set()
    with pytest.raises(NotFound, match=f"merged into “Set” .{id}"):
        await get_artifact(installation, other, STAFF)
    with pytest.raises(NotFound, match="There is no artifact"):
        await get_artifact(installation, other, PUBLIC)
    await assert_store_is_exact(installation)

    (document := tmp_path / "set.json").write_bytes(json_document(export))
    async with open_installation(tmp_path / "elsewhere") as elsewhere:
        store = installation.folder / "store"
        await import_artifact(elsewhere, document, agent="cy", administrator=True, files=store)
        arrived = await get_artifact(elsewhere, id, STAFF)
        assert (arrived.other_archival_ids, arrived.former_ids) == (["A-1"], [other])
        assert await work_of(elsewhere, a) == id


async def test_a_merge_folds_shared_discs_and_publishes_no_text(installation, tmp_path):
    a, b = discs(tmp_path, "AB")
    (packed := tmp_path / "a.gz").write_bytes(gzip.compress(a.read_bytes()))
    id = await work_of(installation, a, publish=True)
    other = await work_of(installation, packed, b, description="Not for visitors")
    work = (await merge(installation, id, other, "ada")).artifact
    assert [[o.name for o in m.originals] for m in work.media] == [["a.iso", "a.gz"], ["b.iso"]]
    assert work.description == ""
    await assert_store_is_exact(installation)


@pytest.mark.both_engines
async def test_a_split_gives_an_unpublished_work_with_its_access_copies(installation, tmp_path):
    (a,) = discs(tmp_path, "A")
    game = data_disc(tmp_path / "game.iso", "G", {"GO.EXE": dos_program()})
    id = await work_of(installation, a, game, publish=True, access="signed-in", program="GO.EXE")
    blob = installation.store.add(b"copy")
    texts = dict.fromkeys(("source_path", "format", "format_name", "mime", "name", "agent"), "x")
    made = {"sha256": blob.sha256, "size": 4, "losses": [], "converters": [], "report": {}}
    source = hashlib.sha256(dos_program()).hexdigest()
    async with installation.database.write() as transaction:
        transaction.add(AccessCopy(artifact_id=id, source_sha256=source, **texts, **made))

    done = await split(installation, id, [1], "ada", title="Game")
    new = done.new
    assert [await labels_of(installation, each) for each in (id, new.id)] == ["A", "G"]
    assert (new.title, new.access, new.published) == ("Game", "signed-in", False)
    assert (new.environment, done.artifact.published) == ("dos", True)
    assert "GO.EXE, is not on these media" in done.notes[-1]
    assert [await work_of(installation, disc) for disc in (a, game)] == [id, new.id]
    async with installation.database.read() as transaction:
        assert list(await transaction.scalars(select(AccessCopy.artifact_id))) == [new.id]
    await assert_store_is_exact(installation)


async def test_states_are_set_aside_until_they_fit_again(installation, probe, tmp_path):
    id = await work_of(installation, probe, floppy(tmp_path / "f.img"), publish=True)
    token = await issue(installation, "ada", "curator", "token")
    async with site_in_process(installation) as site:

        async def call(method, route, body=None):
            return (await site.call(method, f"artifacts/{id}/{route}", token, body)).json

        session = await site.play(id, token)
        await session.shows()
        assert (await site.call("POST", f"sessions/{session.id}/freeze", token, {})).status == 200
        assert (await site.call("POST", f"sessions/{session.id}/keep", token)).status == 204
        frozen, kept = (await call("POST", "media/order", {"order": [1, 0]}))["notes"]
        assert "frozen state no longer fits" in frozen
        assert "one person has kept no longer fit" in kept
        # It keeps its changes once more as it ends, still with the old media.
        await session.call("DELETE")
        assert "media have changed" in (await call("GET", "frozen-state"))["outdated"]
        assert "set aside" in (await call("GET", "changes"))["outdated"]
        resumed = await site.call("POST", "sessions", token, {"artifact": id, "changes": True})
        assert (resumed.status, "set aside" in resumed.text) == (409, True)

        assert (await call("POST", "media/order", {"order": [1, 0]}))["notes"] == []
        assert (await call("GET", "frozen-state"))["available"]
        other = await work_of(installation, *discs(tmp_path, "A"), publish=True)
        await call("POST", "merge", {"artifact": other})
        assert (await call("GET", "changes"))["outdated"] is None
        assert not (await site.play(other)).started["restored"]

        whole = await work_of(installation, *discs(tmp_path, "B"))
        notes = (await merge(installation, whole, id, "ada")).notes
        assert [note.endswith("set aside.") for note in notes[-2:]] == [True, True]
        assert (await verify(installation, "ada")).ok


async def test_a_draft_keeps_the_floppies_that_it_has_written_to(installation, tmp_path):
    id = await work_of(installation, floppy(tmp_path / "f.img"), *discs(tmp_path, "A"))
    async with installation.database.write() as transaction:
        base = await current_revision(transaction, "dos")
        fields = {"description": base.description, "boots_medium": False, "agent": "ada"}
        transaction.add(Draft(id="setup", base_id=base.id, artifacts=[id], folder="ran", **fields))
    with pytest.raises(Conflict, match="draft setup uses its floppies"):
        await reorder_media(installation, id, [1, 0], "ada")


async def test_the_routes(installation, tmp_path):
    a, b, c = discs(tmp_path, "ABC")
    id, other = [await work_of(installation, disc, publish=True) for disc in (a, b)]
    token = await issue(installation, "ada", "curator", "token")
    async with site_in_process(installation) as site:

        async def call(method, route, body=None):
            return await site.call(method, f"artifacts/{id}/{route}", token, body)

        async def sent(files, **more):
            body = {"upload": await send(site, token, files), **more}
            assert (await call("POST", "media", body)).status == 202

            async def ended():
                return (job := (await call("GET", "media/job")).json)["finished_at"] and job

            return await until(ended)

        seen = (await call("GET", "media")).json["fingerprint"]
        assert (await site.call("POST", f"artifacts/{id}/merge", None, {})).status == 401
        assert (await call("POST", "merge", {"artifact": other, "based_on": seen})).status == 200
        moved = await site.call("GET", f"/play/{other}?autoplay=1")
        assert (moved.status, moved.headers["Location"]) == (302, f"/play/{id}?autoplay=1")
        assert (await site.call("POST", f"artifacts/{other}/withdraw", token)).status == 404
        assert (await call("DELETE", f"media/0?based_on={seen}")).status == 409
        assert (await call("DELETE", "media/-1")).status == 404
        assert (await sent({"junk.iso": b"junk" * 9000}))["problem"].startswith("junk.iso: ")
        assert (await sent({"c.iso": c.read_bytes()}, replaces=0))["state"] == "done"
        assert "already" in (await sent({"twin.iso": c.read_bytes()}))["notes"][0]
        assert await labels_of(installation, id) == "CB"
        assert (await call("POST", "split", {"media": [0]})).json["new"]["title"] == "a (c.iso)"


def test_the_commands(eaas, published, tmp_path):
    a, b = discs(tmp_path, "AB")

    def names(*arguments):
        return [medium["name"] for medium in eaas.json(*arguments)["artifact"]["media"]]

    assert names("media", "add", published, a) == ["probe.iso", "a.iso"]
    assert names("media", "reorder", published, "A.ISO") == ["a.iso", "probe.iso"]
    assert "--yes" in eaas.fails("media", "replace", published, 1, b)
    assert "It has 1 (a.iso), 2 (probe.iso)" in eaas.fails("media", "remove", published, 0)
    assert names("media", "replace", published, 1, b, "--yes") == ["b.iso", "probe.iso"]
    new = eaas.json("split", published, 1)["new"]["id"]
    assert names("merge", published, new, "--yes") == ["probe.iso", "b.iso"]
    known = eaas.json("identifiers", published, "--add", "X-1")
    assert (known["former_ids"], known["other_archival_ids"]) == ([new], ["X-1"])


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
@pytest.mark.parametrize("operation", [replace_first, merge_two])
async def test_a_kill_leaves_the_old_state_or_the_new(installation, tmp_path, operation):
    a, b, c = discs(tmp_path, "ABC")
    id = await work_of(installation, a, archival_id="1")
    other = await work_of(installation, b, archival_id="2")
    argument, new = {
        replace_first: (str(c), {id: ("C", []), other: ("B", [])}),
        merge_two: (other, {id: ("AB", ["2"])}),
    }[operation]
    await installation.database.close()
    states = []
    for folder in killed_at_each_step(installation.folder, tmp_path / "k", operation, id, argument):
        async with open_installation(folder) as survivor:
            works, _ = await list_artifacts(survivor, STAFF, after=None, limit=9)
            states.append(
                {w.id: (await labels_of(survivor, w.id), w.other_archival_ids) for w in works}
            )
            await free_released(survivor)
            assert (await verify(survivor, "ada")).ok
            if states[-1] == new:
                await assert_store_is_exact(survivor)
    old, turn = {id: ("A", []), other: ("B", [])}, states.index(new)
    assert turn > 0
    assert states == [old] * turn + [new] * (len(states) - turn)
