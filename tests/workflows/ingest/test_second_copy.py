import shutil

import pytest

from eaas.base.errors import Conflict
from eaas.metadata.dublin_core import statements
from eaas.workflows.artifacts.records import Description, describe, set_other_archival_ids
from eaas.workflows.review.work_list import WorkListQuery, list_work
from tests.support.composition import discs, take, work_of
from tests.support.discs import write_folder


@pytest.mark.both_engines
async def test_both_identifiers_are_kept_and_the_title_stays_unless_asked(installation, tmp_path):
    a, b = discs(tmp_path, "AB")
    id = await work_of(installation, a, title="a", archival_id="1997.1")
    second = await take(installation, a, title="Copy", archival_id="2004.7")
    work = second.artifact
    assert (work.title, work.archival_id, work.other_archival_ids) == ("a", "1997.1", ["2004.7"])
    assert "keeps its title, “a”. This copy's is “Copy”" in second.warnings[0]
    assert "“1997.1”, and also “2004.7”" in second.warnings[1]
    assert ("identifier", "2004.7") in statements(work, None)
    (found,), _ = await list_work(installation, WorkListQuery(q="2004.7"), "ada")
    assert found.id == id
    with pytest.raises(Conflict, match=f"2004.7.*{id}"):
        await take(installation, b, archival_id="2004.7")

    third = await take(installation, a, title="Copy", archival_id="X", overwrite=True)
    work = third.artifact
    assert (work.title, work.archival_id) == ("Copy", "X")
    assert work.other_archival_ids == ["1997.1", "2004.7"]
    assert "title was “a”, and is now “Copy”" in third.warnings[0]

    work = await describe(installation, id, Description(archival_id="1997.1"), "ada")
    assert work.other_archival_ids == ["2004.7", "X"]
    assert (await set_other_archival_ids(installation, id, [""], "ada")).other_archival_ids == []


async def test_what_no_person_gave_is_filled_in_with_a_message(installation, tmp_path):
    (a,) = discs(tmp_path, "A")
    await work_of(installation, a)
    second = await take(installation, a, title="Named", archival_id="7", environment="dos")
    work = second.artifact
    assert (work.title, work.archival_id, work.environment) == ("Named", "7", "dos")
    assert len(second.warnings) == 3
    moved = await take(installation, a, environment="wine")
    assert moved.artifact.environment == "wine"
    assert "environment was “dos”, and is now “wine”" in moved.warnings[0]
    assert (await take(installation, a, title="Named", archival_id="7")).warnings == []


async def test_a_description_beside_a_second_copy_counts_alike(installation, tmp_path):
    (a,) = discs(tmp_path, "A")
    await work_of(installation, a, title="First", archival_id="A-1")
    folder = write_folder(tmp_path / "gift", {"description.yaml": b"title: Two\narchival_id: A-2"})
    shutil.copy(a, folder)
    work = (await take(installation, folder)).artifact
    assert (work.title, work.archival_id, work.other_archival_ids) == ("First", "A-1", ["A-2"])
    assert (await take(installation, folder, overwrite=True)).artifact.title == "Two"
