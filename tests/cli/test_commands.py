import hashlib
import os
import pty
import shutil
import subprocess

import pytest

from tests.guests import data_disc


def test_a_disc_is_stored_by_checksum_and_recognised_under_another_name(eaas, probe, tmp_path):
    (first,) = eaas.json("ingest", probe)
    assert (first["title"], first["environment"]) == ("probe", "pc-boot")
    sha256 = hashlib.sha256(probe.read_bytes()).hexdigest()
    assert (eaas.data / "store" / sha256[:2] / sha256).read_bytes() == probe.read_bytes()
    (again,) = eaas.json("ingest", shutil.copy(probe, tmp_path / "copy.iso"), "--publish")
    assert again == first | {"already_held": True, "published": True}


def test_ingest_shows_progress_on_a_terminal(eaas, probe):
    ours, theirs = pty.openpty()
    variables = eaas.environment({"TERM": "xterm"})
    subprocess.run([eaas.program, "ingest", probe], stderr=theirs, env=variables, check=True)
    assert "━" in os.read(ours, 65536).decode(errors="replace")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"Dear Sir\n" * 9000, "not a disc image"), (None, "such file")],
    ids=["empty", "text", "absent"],
)
def test_a_bad_file_gives_one_message_and_spoils_no_other(eaas, probe, tmp_path, content, cause):
    if content is not None:
        (tmp_path / "bad.iso").write_bytes(content)
    (message,) = eaas.fails("ingest", "bad.iso", probe).splitlines()
    assert "bad.iso: " in message
    assert cause in message
    assert [artifact["title"] for artifact in eaas.json("list")] == ["probe"]


def test_wrong_calls_and_wrong_names(eaas, probe):
    assert eaas("ingest").returncode == eaas("export", "x", "--format", "doc").returncode == 2
    assert "no artifact “x”" in eaas.fails("export", "x")
    assert "no environment “amiga”" in eaas.fails("ingest", probe, "--environment", "amiga")
    assert "cannot be the data folder" in eaas.fails("list", "--data", probe)
    assert eaas.json("list") == []


def test_the_data_option_stands_before_or_after_the_command(eaas, tmp_path):
    eaas.json("--data", "other", "ingest", data_disc(tmp_path / "a.iso", "A"))
    assert len(eaas.json("list", "--data", "other")) == 1
    assert not eaas.data.exists()


def test_describing_keeps_the_old_value(eaas, published):
    assert eaas.json("describe", published, "title=New", "year=1997")["year"] == 1997
    assert "year: should be" in eaas.fails("describe", published, "year=97")
    eaas("export", published, "-o", "out.json")
    assert '"from": "Probe"' in (eaas.data.parent / "out.json").read_text()


async def test_a_missing_qemu_gives_one_message_everywhere(eaas, serve, published, tmp_path):
    (tmp_path / "bin").mkdir()
    for name in ("bwrap", "qemu-img"):
        (tmp_path / "bin" / name).symlink_to(shutil.which(name))
    path = str(tmp_path / "bin")
    assert eaas.json("doctor")["ok"]
    doctor = eaas("doctor", PATH=path)
    assert doctor.returncode == 1
    (demo,) = eaas.fails("demo", PATH=path).splitlines()
    site, wanted = serve(PATH=path), {"artifact": published}
    visitors = await site.call("POST", "sessions", body=wanted)
    assert visitors.status == 503 and "apt" not in visitors.text
    token = eaas.json("tokens", "create", "ada", "--role", "curator")["token"]
    answer = await site.call("POST", "sessions", token, wanted)
    assert answer.status == 503
    for message in (doctor.stdout, demo, answer.json["detail"]):
        assert "apt install qemu-system-x86" in message


def test_help_has_every_command_in_a_section(eaas):
    shown = eaas("--help").stdout
    assert shown.index("demo") < shown.index("Taking discs in") < shown.index("ingest")
    assert "Commands" not in shown


def test_a_port_in_use(eaas, serve):
    port = serve().url.rpartition(":")[2]
    assert f"Cannot listen on 127.0.0.1:{port}" in eaas.fails("serve", "--port", port)


def test_no_sandbox_is_refused_where_others_can_reach_the_site(eaas, tmp_path):
    message = eaas.fails("serve", PATH=str(tmp_path), EAAS_PUBLIC_URL="https://museum.example")
    assert "bubblewrap is not installed" in message


def test_the_demo_respects_what_a_curator_did(eaas, serve):
    serve("demo").close()
    works = eaas.json("list")
    assert all(work["published"] and work["thumbnail_sha256"] for work in works)
    eaas.json("withdraw", works[0]["id"])
    eaas.json("accounts", "disable", "curator")
    serve("demo")
    assert [w["published"] for w in eaas.json("list")] == [False] + [True] * (len(works) - 1)


def test_an_image_that_names_another_file_is_refused(eaas, probe, tmp_path):
    create = ["qemu-img", "create", "-q", "-f", "qcow2", "-F", "raw", "-b", probe, "disk.qcow2"]
    subprocess.run(create, cwd=tmp_path, check=True)
    (tmp_path / "e.yaml").write_text(
        "{id: e, name: E, emulator: qemu, system_disk: {file: disk.qcow2}}"
    )
    assert "disk.qcow2: depends on another file" in eaas.fails("environments", "add", "e.yaml")
