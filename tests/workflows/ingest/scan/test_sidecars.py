import json
import shutil

from eaas.workflows.ingest.scan.folders import forget_folder


def notes_in(path):
    return [note["text"] for note in json.loads(path.read_text())["file"]["notes"]]


async def test_sidecars_follow_their_records_and_are_not_scanned(collection):
    collection.write({"a.txt": "one", "b.txt": "two"})
    await collection.scan(sidecars=True)
    document = json.loads((collection / "a.txt.eaas.json").read_text())
    assert (document["format"], document["version"]) == ("eaas-sidecar", 1)
    assert document["file"]["sha256"] == (await collection.record("a.txt")).sha256
    await collection.note("a.txt", "Gift")
    assert notes_in(collection / "a.txt.eaas.json") == ["Gift"]
    collection.move("a.txt", "d/z.txt")
    report = await collection.scan()
    assert (report.added, report.unchanged, report.warnings) == ([], 1, [])
    await collection.confirm("a.txt")
    assert notes_in(collection / "d/z.txt.eaas.json") == ["Gift"]
    assert sorted(path.name for path in collection.root.iterdir()) == [
        "b.txt",
        "b.txt.eaas.json",
        "d",
    ]


async def test_a_sidecar_overwrites_nothing_that_a_person_made(collection):
    collection.write({"a": "one", "a.eaas.json": "mine", "b": "two", "c": "three"})
    assert "a.eaas.json" in (await collection.scan(sidecars=True)).added
    await collection.note("c", "Only here, once the folder is forgotten")
    edited = (collection / "b.eaas.json").read_text().replace("present", "on loan")
    collection.write({"b.eaas.json": edited})
    await forget_folder(collection.installation, await collection.id(), discard_notes=True)
    report = await collection.scan(sidecars=True)
    assert [warning.path for warning in report.warnings] == ["a", "b", "c"]
    assert (collection / "a.eaas.json").read_text() == "mine"
    assert (collection / "b.eaas.json").read_text() == edited
    assert len(notes_in(collection / "c.eaas.json")) == 1


async def test_sidecars_in_another_folder(collection, tmp_path):
    collection.write({"d/a.txt": "one"})
    await collection.scan(sidecars=tmp_path / "records")
    assert notes_in(tmp_path / "records/d/a.txt.eaas.json") == []
    assert not list(collection.root.rglob("*.json"))
    shutil.rmtree(tmp_path / "records")
    await collection.note("d/a.txt", "Gift")
    assert "missing" in (await collection.scan()).warnings[0].cause
    (tmp_path / "records").mkdir()
    await collection.scan()
    assert notes_in(tmp_path / "records/d/a.txt.eaas.json") == ["Gift"]
