from tests.guests import data_disc

SHEET = 'FILE "{}" BINARY\n  TRACK 01 MODE1/2048\n    INDEX 01 00:00:00\n'


async def test_each_disc_is_ingested_once_and_one_failure_stops_no_other(collection):
    collection.write(
        {"bad.cue": SHEET.format("lost.bin"), "rip/w.cue": SHEET.format("w.bin"), "read.txt": "hi"}
    )
    data_disc(collection / "rip/w.bin", "W")
    for number in (1, 2):
        data_disc(collection / f"set disc {number}.iso", f"SET{number}")
    assert (await collection.scan()).ingested == []
    report = await collection.scan(ingest=True)
    sets = {tuple(disc.paths): disc.id for disc in report.ingested}
    assert sets.keys() == {("rip/w.cue",), ("set disc 1.iso", "set disc 2.iso")}
    assert [(t.path, "lost.bin" in t.cause) for t in report.not_ingested] == [("bad.cue", True)]
    assert (await collection.record("rip/w.bin")).artifact == sets[("rip/w.cue",)]
    assert (await collection.record("read.txt")).artifact is None

    report = await collection.scan(ingest=True)
    assert (report.read, report.ingested, len(report.not_ingested)) == (0, [], 1)
    data_disc(collection / "rip/w.bin", "OTHER")
    (again,) = (await collection.scan(ingest=True)).ingested
    assert (again.paths, again.already_held) == (["rip/w.cue"], False)
