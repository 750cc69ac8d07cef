import pytest

from eaas.base.errors import Conflict
from eaas.workflows.ingest.scan.moves import confirm_clear_moves, reject_move


@pytest.mark.both_engines
async def test_a_move_waits_for_the_curator(collection):
    collection.write({"a.txt": "one", "b.txt": "two"})
    await collection.scan()
    await collection.note("a.txt", "before")
    collection.move("a.txt", "d/z.txt")
    report = await collection.scan()
    assert [(move.source, move.to) for move in report.moved] == [("a.txt", "d/z.txt")]
    assert (report.added, report.removed, report.unchanged) == ([], [], 1)
    report = await collection.scan()
    assert (report.moved, report.pending_moves, await collection.notes("d/z.txt")) == ([], 1, [])
    await collection.note("d/z.txt", "after")
    record = await collection.confirm("a.txt")
    assert [note.text for note in record.notes] == ["before", "after"]
    assert (record.earlier_paths, await collection.moves()) == (["a.txt"], [])
    collection.write({"a.txt": "another"})
    assert (await collection.scan()).added == ["a.txt"]
    assert await collection.notes("a.txt") == []


async def test_identical_files_are_never_guessed(collection):
    collection.write({"d/a": "same", "d/b": "same", "d/c": "other", "kept": "same"})
    await collection.scan()
    await collection.note("d/a", "mine")
    collection.move("d", "e")
    await collection.scan()
    confirmed = await confirm_clear_moves(collection.installation, await collection.id())
    assert [move.to for move in confirmed] == ["e/c"]
    assert await collection.moves() == [(old, None, ["e/a", "e/b"]) for old in ("d/a", "d/b")]
    with pytest.raises(Conflict, match="e/a, e/b"):
        await collection.confirm("d/a")
    await collection.confirm("d/a", "e/b")
    assert await collection.notes("e/b") == ["mine"]
    assert await collection.moves() == [("d/b", "e/a", ["e/a"])]


async def test_a_rejected_file_keeps_its_notes_and_can_still_turn_up(collection):
    collection.write({"a": "one", "twin": "one", "empty": ""})
    await collection.scan()
    await collection.note("a", "mine")
    (collection / "a").unlink()
    collection.move("empty", "void")
    report = await collection.scan()
    assert (report.removed, report.moved) == (["a", "empty"], [])
    collection.write({"b": "one"})
    assert [move.to for move in (await collection.scan()).moved] == ["b"]
    await reject_move(collection.installation, (await collection.record("a")).id)
    assert (await collection.scan()).pending_moves == 0
    collection.write({"c": "one", "edited": "one more"})
    assert [move.to for move in (await collection.scan()).moved] == ["c"]
    assert [note.text for note in (await collection.confirm("a", "edited")).notes] == ["mine"]
