"""Dividing a drop into artifacts, and the work list."""

import pytest
from sqlalchemy import select

from eaas.base.dates import now
from eaas.base.errors import BadInput
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.environments import Revision
from eaas.catalog.tables.evaluations import Evaluation
from eaas.workflows.artifacts.records import sort_key
from eaas.workflows.ingest.grouping import divide
from eaas.workflows.review.work_list import Filter, WorkListQuery, count_work, list_work
from tests.support.desk import small_disc
from tests.support.discs import dos_program, write_folder


def divided(tmp_path, names, grouping):
    disc = small_disc(tmp_path, "any")
    files = {name: disc if name.endswith(".iso") else dos_program() for name in names.split()}
    root = write_folder(tmp_path / "drop", files)
    parts = divide(sorted(root.iterdir()), grouping).parts
    return ["+".join(str(p.relative_to(root)) for p in part.paths + part.papers) for part in parts]


@pytest.mark.parametrize(
    ("names", "grouping", "expected"),
    [
        ("a.iso b.iso b.jpg", "auto", ["a.iso", "b.iso+b.jpg"]),
        ("a.iso b.iso", "one", ["a.iso+b.iso"]),
        ("x-cd1.iso x-cd2.iso cover.jpg", "auto", ["x-cd1.iso+x-cd2.iso+cover.jpg"]),
        ("w/CD1/a.iso w/CD2/b.iso w/cover.jpg", "auto", ["w"]),
        ("w/GO.EXE w/extras/a.iso w/extras/b.iso", "auto", ["w"]),
        ("w/1.jpg w/2.jpg", "auto", ["w"]),
        ("c/a/a.iso c/b/b.iso c/loose/GO.EXE c/scans/1.jpg", "auto", ["c/a", "c/b", "c/loose"]),
        ("c/a/GO.EXE c/b/GO.EXE", "auto", ["c"]),
        ("c/a/GO.EXE c/b/GO.EXE", "collection", ["c/a", "c/b"]),
    ],
)
def test_a_drop_is_divided_as_a_curator_would(tmp_path, names, grouping, expected):
    assert divided(tmp_path, names, grouping) == expected


def test_loose_files_alone_are_refused_with_advice(tmp_path):
    with pytest.raises(BadInput, match="send the folder"):
        divided(tmp_path, "GO.EXE README.TXT", "auto")


@pytest.mark.both_engines
async def test_the_work_list_has_statuses_filters_and_pages(installation):
    works = {
        "Écho 100%": {"environment": "pc-boot", "artist": "Über", "platforms": ["mac", "dos"]},
        "Bare": {"archival_id": "TM-7", "kind": "software"},
        "Unready": {"environment": "windows-95", "platforms": ["windows"]},
        "Judged": {"environment": "pc-boot", "id": "judged"},
        "Open": {"environment": "pc-boot", "published_at": now(), "access": "signed-in"},
    }
    async with installation.database.write() as transaction:
        for title, fields in works.items():
            known = {"fingerprint": title, "source": "", "reading": {}}
            transaction.add(Artifact(title=title, sort_title=sort_key(title), **known, **fields))
        await transaction.flush()
        revision = await transaction.scalar(select(Revision.id))
        run = {"agent": "ada", "failures": [], "notes": "", "conditions": {}}
        transaction.add(Evaluation(artifact_id="judged", revision_id=revision, **run))

    async def titles(**wanted):
        entries, _ = await list_work(installation, WorkListQuery(**wanted), "ada")
        return [entry.title for entry in entries]

    counts = {"new": 1, "needs-environment": 2, "evaluated": 1, "published": 1}
    assert (await count_work(installation, Filter(status="new"))).statuses == counts
    assert await titles(status="needs-environment") == ["Bare", "Unready"]
    assert await titles(status="needs-environment", after="judged") == ["Unready"]
    for wanted in ({"q": "echo über"}, {"q": "%"}, {"platform": "mac"}, {"status": "new"}):
        assert await titles(**wanted) == ["Écho 100%"]
    assert await titles(q="tm-7") == await titles(kind="software") == ["Bare"]
    assert await titles(access="signed-in", environment="pc-boot") == ["Open"]
    _, after = await list_work(installation, WorkListQuery(limit=3), "ada")
    assert await titles(after=after) == ["Open", "Unready"]
