import subprocess

import pytest

from eaas.base.errors import BadInput, Conflict, Forbidden, NotFound
from eaas.emulation.display import to_image
from eaas.sessions.controller import Controller
from eaas.workflows.accounts import User
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.uploads import Manifest, Uploads
from eaas.workflows.archive.export import export_artifact
from eaas.workflows.artifacts.records import Description, describe
from eaas.workflows.environments import revisions
from eaas.workflows.environments.readiness import list_environments, list_revisions
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.playback import drafts, kept_changes, play
from eaas.workflows.review.evaluation import Findings, evaluate
from tests.guests import data_disc
from tests.support import until
from tests.support.installer import installations, installer_disc
from tests.support.sessions import shows

ANNA = User("anna", "curator")


@pytest.fixture
async def controller(installation):
    root = installation.folder / "sessions"
    async with Controller.open(installation.settings, installation.sandbox, root) as opened:
        yield opened


async def take(installation, path, **described):
    return (await ingest(installation, [path], Description(**described), agent="test")).artifact.id


async def test_every_environment_of_the_interface_ships(installation):
    found = {status.id: status.needs for status in await list_environments(installation)}
    ready = [id for id, needs in found.items() if not needs]
    assert ready == ["director", "dos", "movie", "pc-boot", "web", "wine"]
    systems = "windows-3.11 windows-95 windows-98 windows-xp mac-os-9-qemu mac-os-x"
    for id in systems.split():
        assert found[id] == [f"a system disk (run `eaas environments supply {id} --disk FILE`)"]
    for id in ("mac-os-7", "mac-os-8", "mac-os-9"):
        assert f"a ROM (run `eaas environments supply {id} --rom FILE`)" in found[id]


async def test_revisions_store_differences_and_can_be_forked_and_reverted(
    eaas, installation, controller, tmp_path
):
    installer = installer_disc(tmp_path / "setup.iso")
    draft = eaas.json("drafts", "begin", "pc-boot", installer, "--blank-disk", 500, "--as", "own")
    assert "Nothing has been installed" in eaas.fails("drafts", "save", draft["id"])
    assert eaas("drafts", "run", draft["id"]).returncode == 0
    first = eaas.json("drafts", "save", draft["id"], "--installed", "Blue OS 1.0")["environment"]
    assert first["software"][-1] == {"name": "Blue OS", "version": "1.0", "kind": "application"}
    work = await take(installation, data_disc(tmp_path / "work.iso", "W"), environment="own")

    async def boots_with(count):
        session = await play.start_session(installation, controller, work, ANNA, "here", STAFF)
        await until(lambda: installations(to_image(session.emulator.display.pixels)) == count)
        return session

    await evaluate(installation, work, await boots_with(1), Findings(), agent="anna", browser="")

    # Booting the CD first lets the same installer run again, on the disk that it made.
    text = eaas("environments", "show", "own").stdout.replace("- disk\n- cdrom", "- cdrom\n- disk")
    await revisions.add_from_text(installation, text, "", "anna", administrator=False)
    plan = drafts.Plan(environment="own", artifacts=draft["artifacts"])
    ours, rival = [await drafts.begin(installation, plan, "anna") for _ in range(2)]
    for begun in (ours, rival):
        await controller.wait(await drafts.start(installation, controller, begun.id, "a", "here"))
    second = await drafts.save(installation, ours.id, drafts.Outcome(), "anna")
    with pytest.raises(Conflict, match="Save it under a new id"):
        await drafts.save(installation, rival.id, drafts.Outcome(), "anna")
    *earlier, difference = second.environment.system_disk.layers
    assert [layer.model_dump() for layer in earlier] == first["system_disk"]["layers"]
    assert installation.store.path(difference.sha256).stat().st_size < 1 << 20
    await boots_with(2)

    await revisions.fork(installation, "own", None, {"id": "copy"}, "anna")
    await revisions.revert(installation, "own", 1, "anna")
    await boots_with(1)
    history = await list_revisions(installation, "own")
    assert [revision.parent for revision in history] == ["own@1", "own@2", "own@1", "pc-boot@1"]
    await describe(installation, work, Description(environment="copy"), "anna")
    await boots_with(2)
    (evaluated_in,) = (await export_artifact(installation, work)).other_view_paths
    assert (evaluated_in.environment.id, evaluated_in.revision) == ("own", 1)


async def test_a_user_returns_to_kept_changes_that_nobody_else_sees(
    installation, controller, probe, tmp_path
):
    subprocess.run(["qemu-img", "create", "-qf", "vmdk", tmp_path / "d.vmdk", "8M"], check=True)
    await revisions.supply(installation, "windows-98", "anna", disk=tmp_path / "d.vmdk")
    text = (await list_revisions(installation, "windows-98"))[0].environment.model_copy(
        update={"boot": ("cdrom",)}
    )
    await revisions.add_from_text(
        installation, text.model_dump_json(), "", "a", administrator=False
    )
    work = await take(installation, probe, environment="windows-98")

    async def write(session, expected):
        await shows(session)
        await session.press([["KeyW"]])
        await shows(session, disk=expected)
        return session

    session = await write(
        await play.start_session(installation, controller, work, ANNA, "a", STAFF), 1
    )
    await kept_changes.keep(installation, session, ANNA)
    await write(session, 2)
    await write(await kept_changes.resume(installation, controller, work, ANNA, "a", STAFF), 3)
    await write(await play.start_session(installation, controller, work, ANNA, "a", STAFF), 1)
    with pytest.raises(NotFound):
        await kept_changes.resume(
            installation, controller, work, User("ben", "curator"), "a", STAFF
        )
    await kept_changes.discard(installation, controller, work, ANNA)
    assert not list((installation.folder / "changes").rglob("*.qcow2"))


@pytest.mark.parametrize(
    ("disk", "refusal"),
    [
        ("{file: /etc/passwd}", BadInput),
        (f"{{layers: [{{sha256: {'a' * 64}, format: qcow2}}]}}", BadInput),
        ("{nbd: 'nbd://127.0.0.1:1/x'}", Forbidden),
    ],
)
async def test_a_description_from_the_browser_reaches_nothing_new(installation, disk, refusal):
    text = f"{{id: e, name: E, emulator: qemu, system_disk: {disk}}}"
    with pytest.raises(refusal):
        await revisions.add_from_text(installation, text, "", "anna", administrator=False)


@pytest.mark.parametrize("paths", [["../x"], ["/x"], ["a//b"], ["a", "a"], ["a", "a/b"]])
def test_an_upload_stays_in_its_folder(paths):
    with pytest.raises(ValueError, match="path"):
        Manifest(files=[{"path": path, "size": 1} for path in paths])


def test_an_upload_is_its_senders_and_is_used_only_when_whole(tmp_path):
    uploads, manifest = Uploads(tmp_path, "anna"), Manifest(files=[{"path": "d/a", "size": 4}])
    id = uploads.begin(manifest).id
    with uploads.appending(id, 0, 0) as (file, _):
        file.write(b"ab")
    assert uploads.begin(manifest).received == [2]
    with pytest.raises(Conflict, match="only 2 of its 4 bytes"):
        uploads.complete(id)
    with pytest.raises(Conflict, match="go on from there"), uploads.appending(id, 0, 0):
        pass
    with pytest.raises(NotFound):
        Uploads(tmp_path, "ben").status(id)
