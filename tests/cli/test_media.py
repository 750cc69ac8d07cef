import hashlib
import json

import pytest

from eaas.base.errors import BadInput
from eaas.base.progress import unwatched
from eaas.workflows.ingest.inspection import inspect
from tests.guests import data_disc
from tests.support import shared
from tests.support.discs import with_audio


def test_inspect_stores_nothing(eaas, tmp_path):
    sheet = with_audio(data_disc(tmp_path / "work.iso", "WORK", {"DOC/A.TXT": b"text"}))
    found = eaas.json("inspect", sheet)
    assert [track["kind"] for track in found["tracks"]] == ["data", "audio"]
    (volume,) = found["filesystems"]
    assert (volume["kind"], volume["label"], found["warnings"]) == ("iso9660", "WORK", [])
    assert [(file["path"], file["size"], file["sha256"]) for file in volume["files"]] == [
        ("DOC/A.TXT", 4, hashlib.sha256(b"text").hexdigest())
    ]
    assert "DOC/A.TXT" in eaas("inspect", sheet).stdout
    assert not eaas.data.exists()


def test_a_shells_star_gives_one_artifact_for_a_sheet_and_its_tracks(eaas, tmp_path):
    with_audio(data_disc(tmp_path / "work.iso", "WORK", {"A.TXT": b"a"}))
    (artifact,) = eaas.json("ingest", *sorted(tmp_path.glob("*.*")))
    assert "A.TXT" in eaas("files", artifact["id"]).stdout
    assert "movie, starting Track01.cda" in eaas("propose", artifact["id"]).stdout


def test_verify_finds_damage_and_another_ingest_mends_it(eaas, probe, published):
    (stored,) = (eaas.data / "store").glob("??/*")
    stored.chmod(0o644)
    stored.write_bytes(stored.read_bytes()[:-1] + b"x")
    result = eaas("verify", "--json")
    problems = json.loads(result.stdout)["problems"]
    assert {(p["problem"], p["artifact"]) for p in problems} == {("changed", published)}
    assert (result.returncode, "probe.iso" in result.stderr) == (1, True)
    eaas.json("ingest", probe)
    assert eaas.json("verify")["ok"]
    checks = [e for e in eaas.json("export", published)["events"] if e["type"] == "fixity check"]
    assert [check["detail"]["outcome"] for check in checks] == ["failure", "success"]


async def test_audio_tracks_and_files_are_served_to_those_who_may_have_them(
    eaas, serve, curator, tmp_path
):
    sheet = with_audio(data_disc(tmp_path / "work.iso", "WORK", {"A.HTM": b"<script>"}))
    work = "artifacts/" + eaas.json("ingest", sheet)[0]["id"]
    site = serve()
    assert (await site.call("GET", f"{work}/media/0/tracks/2")).status == 404
    await site.call("POST", f"{work}/publish", curator)
    assert (await site.call("GET", f"{work}/media/0/tracks/2")).body.startswith(b"fLaC")
    assert (await site.call("GET", f"{work}/files")).status == 401
    (file,) = (await site.call("GET", f"{work}/files?q=a.h", curator)).json["items"]
    answer = await site.call("GET", f"{work}/files/{file['id']}", curator)
    assert (answer.body, answer.headers["Content-Type"]) == (
        b"<script>",
        "application/octet-stream",
    )


@pytest.mark.parametrize(
    ("sample", "filesystems"),
    [
        ("isolyzer/iso9660_hfs_part.iso", ["iso9660", "hfs"]),
        ("libcdio/isofs-m1.cue", ["iso9660"]),
        ("libcdio/videocd.nrg", ["iso9660"]),
        ("libcdio/p1.cue", []),
        ("mac/hfsplus_zlib.dmg", ["hfsplus"]),
        ("mac/manyExtents.img.gz", ["hfs"]),
        ("chd/test-game-iso.chd", ["iso9660"]),
    ],
)
async def test_containers_that_others_made_lead_to_their_file_systems(eaas, sample, filesystems):
    found = await inspect(eaas.data, shared(f"samples/discs/{sample}"), unwatched)
    assert [volume.kind for volume in found.filesystems] == filesystems
    assert all(
        file.sha256 or file.problem or file.link for v in found.filesystems for file in v.files
    )


async def test_an_image_cut_off_in_its_header_is_refused(eaas):
    with pytest.raises(BadInput, match=r"iso9660_nopvd\.iso: "):
        await inspect(eaas.data, shared("samples/discs/isolyzer/iso9660_nopvd.iso"), unwatched)
