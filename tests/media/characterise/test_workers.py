import dataclasses
import hashlib
import itertools
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

from eaas.base.errors import BadInput, Unavailable
from eaas.base.progress import unwatched
from eaas.media.characterise import characterise_files, disc, loose, survey_image, worker
from eaas.media.filesystems.tree import Contents, Entry, FileSystem, Fork
from tests.media.characterise import specimens as s

FAULTY = "tests.media.characterise.faulty_worker"


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def write(folder, files):
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return [folder / name for name in files]


def by_name(paths, root, sandbox):
    return {path.name: found for path, found in characterise_files(paths, root, sandbox)}


def workers():
    return psutil.Process().children(recursive=True)


def wait_until(condition):
    while not condition():
        time.sleep(0.01)


def fork(content, place=None):
    return Fork(len(content), lambda: iter([content]), place)


def survey(tmp_path, sandbox, *sides, progress=unwatched):
    contents = Contents([FileSystem("hfs", "Side", list(side)) for side in sides], None, [])
    found = disc.survey_contents(contents, tmp_path, sandbox, progress)
    return [volume.files for volume in found.filesystems]


@pytest.fixture
def faulty(monkeypatch, sandbox):
    monkeypatch.setattr(worker, "MODULE", FAULTY)
    return dataclasses.replace(sandbox, extra_paths=(Path(__file__).parent,))


def test_loose_files_with_every_library(tmp_path, sandbox):
    files = {
        os.fsdecode(b"caf\xe9\n.gif"): s.picture("GIF"),
        "a.wav": s.wav(),
        "a.pdf": s.PDF,
        "a.htm": b"<html><title>A</title></html>",
        "a.bin": s.mac_binary(b"A", b"PICT", s.PICT),
    }
    paths = write(tmp_path / "real", files)
    (root := tmp_path / "link").symlink_to("real")
    found = by_name([root / path.name for path in paths], root, sandbox)
    assert [found[name].sha256 for name in files] == [sha256(data) for data in files.values()]
    assert [found[name].problem for name in files] == [None] * 5
    assert [found[name].puid for name in files] == [
        "fmt/3",
        "fmt/141",
        "fmt/16",
        "fmt/96",
        "fmt/341",
    ]


def test_what_cannot_be_read_has_no_checksum(tmp_path, sandbox):
    (root := tmp_path / "root").mkdir()
    os.mkfifo(root / "pipe")
    (root / "out").symlink_to(write(tmp_path, {"private": b"x"})[0])
    found = by_name([root / name for name in ("pipe", "out", "gone")], root, sandbox)
    assert {name: (facts.sha256, facts.problem) for name, facts in found.items()} == {
        "pipe": (None, "It is not an ordinary file."),
        "out": (None, "It leads outside the folder."),
        "gone": (None, "It cannot be read: No such file or directory."),
    }


def test_a_folder_that_has_vanished(tmp_path, sandbox):
    found = by_name([tmp_path / "gone/a"], tmp_path / "gone", sandbox)
    assert "No such file" in found["a"].problem


def test_a_bad_file_spoils_only_its_own_record(tmp_path, faulty, monkeypatch):
    monkeypatch.setattr(worker, "SECONDS_PER_FILE", 4)
    names = ["before", "crash", "chatter", "hang", "greed", "after"]
    found = by_name(write(tmp_path, {name: name.encode() for name in names}), tmp_path, faulty)
    assert [found[name].sha256 for name in names] == [sha256(name.encode()) for name in names]
    assert {name: facts.problem for name, facts in found.items() if facts.problem} == {
        "crash": "Its reader crashed or ran out of memory.",
        "hang": "Reading it took more than 4 seconds.",
        "greed": "Reading it needs too much memory.",
    }
    assert found["after"].puid == "x-fmt/111"


def test_a_worker_sees_only_its_folder(tmp_path, faulty):
    if not faulty.enabled:
        pytest.skip("bubblewrap cannot run here")
    (private,) = write(tmp_path, {"private": b"x"})
    paths = write(tmp_path / "root", {"a": f"look {private}".encode()})
    assert by_name(paths, tmp_path / "root", faulty)["a"].metadata["visible"] is False


def test_a_worker_that_cannot_start_is_not_blamed_on_a_file(tmp_path, sandbox, monkeypatch):
    monkeypatch.setattr(worker, "MODULE", "eaas.absent")
    with pytest.raises(Unavailable, match=r"could not start.*No module named"):
        by_name(write(tmp_path, {"a": b"a"}), tmp_path, sandbox)


def test_a_long_job_is_lazy_outlives_threads_and_leaves_no_worker(tmp_path, sandbox, monkeypatch):
    monkeypatch.setattr(loose, "_BATCHES_BEFORE_SECOND_WORKER", 2)
    before = set(workers())
    results = characterise_files(itertools.cycle(write(tmp_path, {"a": b"a b"})), tmp_path, sandbox)
    thread = threading.Thread(target=next, args=[results])
    thread.start()
    thread.join()
    assert {facts.puid for _, facts in itertools.islice(results, 500)} == {"x-fmt/111"}
    assert len(set(psutil.Process().children()) - before) == 2
    results.close()
    assert set(workers()) <= before


def test_a_hung_worker_dies_with_its_parent_even_without_the_sandbox(tmp_path):
    told = tmp_path / "pid"
    write(tmp_path, {"a": f"hang {told}".encode(), "pid": b""})
    script = f"""
from pathlib import Path
from eaas.base.sandbox import Sandbox
from eaas.media.characterise import characterise_files, worker
worker.MODULE = {FAULTY!r}
list(characterise_files([Path("a")], Path(), Sandbox(enabled=False)))"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) as parent:
        wait_until(lambda: told.read_text() or parent.poll() is not None)
        worker = psutil.Process(int(told.read_text()))
        parent.kill()

    def ended():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(ended)
    assert parent.returncode < 0


def test_an_image(tmp_path, sandbox):
    write(tmp_path / "in", {"AUTORUN.INF": b"[autorun]\r\nopen=GO.EXE", "GO.EXE": s.pe(), "E": b""})
    image, workspace = tmp_path / "a.iso", tmp_path / "work"
    subprocess.run(["genisoimage", "-quiet", "-o", image, tmp_path / "in"], check=True)
    (volume,) = survey_image(image, [0], workspace, sandbox).filesystems
    found = {file.path: file for file in volume.files}
    assert (found["AUTORUN.INF"].autorun, found["GO.EXE"].runs_on) == ("GO.EXE", ["win32"])
    assert (found["E"].sha256, found["E"].problem) == (sha256(b""), None)
    assert not list(workspace.iterdir())


def test_a_hybrid_is_read_once_and_each_side_keeps_its_own_meaning(tmp_path, sandbox):
    content, reads, steps = s.picture("TGA"), [], []
    shared = Fork(len(content), lambda: reads.append(1) or iter([content]), ((2048, len(content)),))
    mac_side = [
        Entry(" Logo 1.0", dataclasses.replace(shared), mac_type="TPIC", mac_creator="Ab  "),
        Entry("Go", fork(b""), fork(s.resource_fork(s.CODE)), mac_type="APPL"),
        Entry("Alias", fork(b""), link="Go"),
    ]
    (pc,), (logo, program, link) = survey(
        tmp_path, sandbox, [Entry("LOGO.DAT", shared)], mac_side,
        progress=lambda step, total: steps.append(-total) or steps.append,
    )  # fmt: skip
    assert (reads, sum(steps)) == ([1], 0)
    assert pc.sha256 == logo.sha256 == sha256(content)
    assert (logo.path, logo.mac_creator, logo.metadata["width"]) == (" Logo 1.0", "Ab  ", 40)
    assert (program.runs_on, link.link, link.problem) == (["mac68k"], "Go", None)


def test_a_missing_fork_spoils_only_itself(tmp_path, sandbox):
    def missing():
        yield b"some"
        raise BadInput("the image ends before it")

    lost = Fork(9, missing)
    entries = [Entry("a", lost), Entry("b", fork(s.PICT), lost), Entry("c", fork(b"a b"))]
    ((a, b, c),) = survey(tmp_path, sandbox, entries)
    assert (a.sha256, a.problem) == (None, "the image ends before it")
    assert (b.puid, b.problem) == ("fmt/341", "Its resource fork: the image ends before it")
    assert c.problem is None


def test_temporary_space_is_bounded(tmp_path, sandbox, monkeypatch):
    monkeypatch.setattr(disc, "BATCH_BYTES", 2**16)
    monkeypatch.setattr(disc, "KEPT_AT_EACH_END", 2**16)
    chunk, used = b"a b\n" * 2**13, []
    entries = [Entry(str(n), fork(chunk)) for n in range(60)]
    entries.append(Entry("huge", Fork(100 * len(chunk), lambda: iter([chunk] * 100))))

    def measure(_):
        used.append(sum(path.stat().st_blocks * 512 for path in tmp_path.glob("*/*")))

    (files,) = survey(tmp_path, sandbox, entries, progress=lambda *_: measure)
    assert max(used) < 2**20
    assert files[-1].sha256 == sha256(chunk * 100)
