"""Schemathesis against a real site. test_isolated.py runs this where there is only loopback."""

import asyncio
import contextlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from eaas.base.settings import Settings
from eaas.workflows.accounts import issue
from eaas.workflows.app.installation import open_installation
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from tests.guests import probe_disc
from tests.support import ROOT, processes_in, until
from tests.support.desk import send, small_disc
from tests.support.site import site_in_process

# Such as FUZZ="--phases coverage,fuzzing -n 30", for a long run in each role.
THOROUGH = os.environ.get("FUZZ", "").split()
DATABASE = os.environ.get("FUZZ_DATABASE_URL")
ROLES = ["visitor", "curator", "administrator"] if THOROUGH else ["administrator"]
SHORT = ["--phases", "fuzzing", "-n", "2", "--seed", "1"]
CONFIGURATION = """
[checks]
enabled = false
[checks.not_a_server_error]
enabled = true
expected-statuses = ["1xx", "2xx", "3xx", "4xx", "503"]
"""
SOFTWARE = (ROOT, sys.prefix, sys.base_prefix, "/usr", "/proc", "/dev", "/etc/mime.types")


@contextlib.contextmanager
def strays(folder):
    """The hosts that this process turns to, and the files that it opens elsewhere."""
    seen, own = set(), tuple(map(str, (folder, *SOFTWARE)))

    def audit(event, arguments):
        if seen is None:
            return
        if event in ("open", "os.scandir", "os.listdir") and isinstance(arguments[0], str | Path):
            if not os.path.abspath(arguments[0]).startswith(own):  # noqa: PTH100
                seen.add(str(arguments[0]))
        elif event == "socket.getaddrinfo":
            seen.add(arguments[0])
        elif event == "socket.connect" and isinstance(arguments[1], tuple):
            seen.add(arguments[1][0])

    sys.addaudithook(audit)
    yield seen
    seen = None


async def furnish(installation, site, folder, token):
    """Real things by the name that the API has for them; the last of each may be destroyed."""
    staff = await issue(installation, "staff", "administrator", "token")
    maker = token or staff

    async def made(path, body, method="POST"):
        answer = await site.call(method, path, maker, body)
        assert answer.status < 300, answer.text
        return answer.json

    works = []
    for label in ("AA", "BB"):
        disc = probe_disc(folder / f"{label}.iso", label)
        ingested = await ingest(installation, [disc], Description(), agent="staff", publish=True)
        works.append(ingested.artifact.id)
    sessions = [await site.play(works[0], token) for _ in range(2 if token else 1)]
    real = {"artifacts": works, "sessions": [session.id for session in sessions]}
    if not token:
        real["sessions"].append("none")
    plan = {"environment": "pc-boot", "id": "own", "blank_disk_mb": 1, "artifacts": works}
    files = (await made(f"artifacts/{works[0]}/files", None, "GET"))["items"]
    modules = [{"id": name, "type": "software", "name": name} for name in "abc"]
    spare = {"name": "spare", "role": "curator"}
    real |= {
        "environments": ["pc-boot", "dos", "windows-98", "mac-os-7", "director"],
        "drafts": [(await made("drafts", plan))["id"] for _ in range(2)],
        "modules": [(await made("graph/modules", module))["id"] for module in modules],
        "uploads": [await send(site, maker, {f"{n}.iso": small_disc(folder, n)}) for n in "abcd"],
        "accounts": [(await site.call("POST", "accounts", staff, spare)).json["id"]],
        "file": [0, *(file["id"] for file in files), 0],
        **{name: [0, 1, 0] for name in ("medium", "place", "track")},
    }
    real["ingests"] = [(await made("ingests", {"upload": real["uploads"][0]}))["items"][0]["id"]]
    real["jobs"] = [*real["ingests"], "none"]
    real["module"] = real["needs"] = real["modules"]
    real["profiles"] = [(await made("graph/profiles", {"id": "p", "name": "P"}))["id"], "none"]
    real["folders"] = [(await made("folders", None, "GET"))["items"][0]["id"]]
    await site.call("POST", f"folders/{real['folders'][0]}/scan", maker, {})

    async def scanned():
        return (await made(f"folders/{real['folders'][0]}/files", None, "GET"))["items"]

    real["scanned-files"] = [file["id"] for file in await until(scanned)]
    real["accounts"].append("none")
    real["tokens"] = ["none", "0", str(10**30)]
    real["keys"] = ["KeyB"]
    real["query"] = ["SELECT * WHERE { ?s ?p ?o }"]
    real["yaml"] = [(ROOT / "environments/pc-boot.yaml").read_text()]
    if token:
        real["capture"] = [(await made(f"sessions/{sessions[0].id}/captures", {}))["id"], "none"]
    (folder / "real.json").write_text(json.dumps(real))
    return sessions[0]


@pytest.mark.timeout(3600 if THOROUGH else 170)
@pytest.mark.parametrize("role", ROLES)
async def test_no_request_is_a_server_error(role, tmp_path, caplog, monkeypatch):
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "schemathesis.toml").write_text(CONFIGURATION)
    (shelf := tmp_path / "shelf").mkdir()
    (shelf / "notes.txt").write_text("About the discs")
    async with (
        open_installation(tmp_path / "data", Settings(database_url=DATABASE)) as installation,
        site_in_process(installation, capacity=4, scan_folders=[shelf]) as site,
    ):
        token = None if role == "visitor" else await issue(installation, role, role, "token")
        session = await furnish(installation, site, tmp_path, token)
        token = token or session.token
        with strays(tmp_path) as seen:
            fuzzer = await asyncio.create_subprocess_exec(
                *(Path(sys.executable).with_name("schemathesis"), "run", *(THOROUGH or SHORT)),
                *(f"{site.url}/api/v1/openapi.json", "-H", f"Authorization: Bearer {token}"),
                *("--no-shrink", "--max-redirects", "0", "--request-timeout", "90"),
                *("--suppress-health-check", "all", "--warnings", "off", "--continue-on-failure"),
                env={
                    "PYTHONPATH": str(ROOT),
                    "SCHEMATHESIS_HOOKS": "tests.faults.api_hooks",
                    "FUZZ_FOLDER": str(tmp_path),
                },
            )
            status = await fuzzer.wait()
        # Else most of its requests were turned away at the door.
        assert (await site.call("GET", f"sessions/{session.id}/screenshot", token)).status == 200
    answers = [json.loads(line) for line in (tmp_path / "answers").read_text().splitlines()]
    assert not [answer for answer in answers if answer[1] >= 500 and answer[1] != 503]
    assert not [r.getMessage() for r in caplog.records if r.exc_info and r.name.startswith("eaas")]
    assert not seen
    assert status == 0
    succeeded = {operation for operation, code, _ in answers if code < 300}
    assert len(succeeded) > (15 if role == "visitor" else 60)
    await until(lambda: not processes_in(installation.folder))
