"""The shipped nginx configuration, in front of a server that is not root."""

import contextlib
import os
import pwd
import re
import shutil
import socket
import ssl
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import aiohttp
import pytest
from playwright.async_api import async_playwright

from eaas.base.settings import Settings
from eaas.client import Client, Picture
from eaas.workflows.accounts import issue
from eaas.workflows.app.installation import open_installation
from tests.support import ROOT, processes_in, until
from tests.support.browser import in_state, launch_chromium, shows
from tests.support.gallery import publish_probe
from tests.support.site import Caller

USER = pwd.getpwuid(os.getuid()) if os.getuid() else pwd.getpwnam("nobody")
VISITOR = "127.0.0.9"


def unprivileged_python():
    """With as little as the systemd unit and the container leave it."""
    if os.getuid():
        return ["setpriv", "--no-new-privs", sys.executable]
    drop = ["setpriv", f"--reuid={USER.pw_uid}", f"--regid={USER.pw_gid}", "--clear-groups"]
    drop += ["--no-new-privs", "--bounding-set=-all", "--inh-caps=-all", "env"]
    # Root's own Python may lie in root's home.
    for python in (sys.executable, f"/usr/bin/python{sysconfig.get_python_version()}"):
        trial = [*drop, python, "-c", f"open({__file__!r}); open({pytest.__file__!r})"]
        if subprocess.run(trial, capture_output=True).returncode == 0:
            return [*drop, python]
    pytest.skip("no other user can read this checkout and run its Python")


@contextlib.contextmanager
def running(command, log, **options):
    with log.open("wb") as file:
        process = subprocess.Popen(command, stdout=file, stderr=file, **options)
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


@contextlib.contextmanager
def spare_port():
    """Kept from other tests, while nginx may still listen on it."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def nginx(folder, plain, secure, upstream):
    """Only addresses and file names differ from what is shipped."""
    make_certificate = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    make_certificate += " -subj /CN=eaas -addext subjectAltName=IP:127.0.0.1"
    make_certificate += " -keyout privkey.pem -out fullchain.pem"
    subprocess.run(make_certificate.split(), cwd=folder, check=True, capture_output=True)
    site = re.sub(r".*listen \[::\].*", "", (ROOT / "deploy/nginx.conf").read_text())
    for shipped, ours in {
        "listen 80": f"listen 127.0.0.1:{plain}",
        "listen 443": f"listen 127.0.0.1:{secure}",
        "server 127.0.0.1:8080": f"server {upstream}",
        "/etc/letsencrypt/live/museum.example": str(folder),
        "/var/log/nginx": str(folder),
    }.items():
        assert shipped in site
        site = site.replace(shipped, ours)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    main = "daemon off; master_process off; pid nginx.pid; events {}"
    (folder / "nginx.conf").write_text(f"{main} http {{ access_log off; {scratch}\n{site} }}")
    program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    command = [program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
    return running(command, folder / "nginx.log")


@pytest.fixture
async def site(tmp_path, probe):
    python, site = unprivileged_python(), Caller()
    with contextlib.ExitStack() as stack:
        site.data = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        async with open_installation(site.data, Settings()) as installation:
            site.work = await publish_probe(installation, probe)
            site.token = await issue(installation, "root", "administrator", "token")
        for path in (site.data, *site.data.rglob("*")):
            os.chown(path, USER.pw_uid, USER.pw_gid)
        plain, secure = stack.enter_context(spare_port()), stack.enter_context(spare_port())
        site.plain = f"http://127.0.0.1:{plain}"
        site.url = f"https://127.0.0.1:{secure}/art"
        variables = {
            "PATH": os.environ["PATH"],
            "PYTHONPATH": f"{ROOT}:{sysconfig.get_path('purelib')}",
            "EAAS_DATA": str(site.data),
            "EAAS_PUBLIC_URL": site.url,
            "EAAS_TRUSTED_PROXIES": "127.0.0.1",
            "EAAS_METRICS_TOKEN": site.token,
        }
        log, command = tmp_path / "server.log", [*python, "-m", "eaas", "serve", "--port", "0"]
        server = stack.enter_context(running(command, log, env=variables, cwd="/"))
        await until(lambda: "Ctrl+C" in log.read_text() or server.poll() is not None)
        assert server.poll() is None, log.read_text()
        site.direct = re.search(r"Listening at: +http://(\S+)", log.read_text())[1]
        stack.enter_context(nginx(tmp_path, plain, secure, site.direct))
        await until(lambda: (tmp_path / "nginx.pid").exists())
        yield site
    assert server.returncode == 0 and "Traceback" not in log.read_text(), log.read_text()


async def test_a_visit_through_nginx_to_a_server_that_is_not_root(site, tmp_path):
    trust = ssl.create_default_context(cafile=tmp_path / "fullchain.pem")

    async def call(method, path, token=None, body=None, **more):
        async with aiohttp.TCPConnector(ssl=trust, local_addr=(VISITOR, 0)) as connector:
            return await site.call(method, path, token, body, connector=connector, **more)

    async with async_playwright() as playwright:
        browser = await launch_chromium(playwright)
        page, asked = await browser.new_page(ignore_https_errors=True), []
        page.on("response", lambda answer: asked.append((answer.url, answer.status)))
        await page.goto(site.url)
        await page.get_by_role("link", name="Probe").click()
        await in_state(page, "running")
        before = await shows(page)
        await page.keyboard.press("Space")
        await shows(page, presses=before.presses + 1)
        await browser.close()
    assert [(url, code) for url, code in asked if code >= 400 or site.url not in url] == []

    sessions = processes_in(site.data / "sessions")
    assert {"bwrap", "qemu-system-i386"} <= {process.name() for process in sessions}
    assert {process.uids().effective for process in sessions} == {USER.pw_uid}

    claimed = {"X-Forwarded-For": "192.0.2.1"}
    started = (await call("POST", "sessions", None, {"artifact": site.work}, headers=claimed)).json
    listed = (await call("GET", "sessions", site.token)).json["items"]
    assert {session["id"]: session["address"] for session in listed}[started["id"]] == VISITOR

    async with Client(f"http://{site.direct}/art") as client:
        session = await client.start(site.work)
        async with session.watch() as events:
            while not isinstance(await anext(events), Picture):
                pass

    # More than nginx takes by default.
    padded = b" " * 2_000_000 + b'{"keys": ["Space"]}'
    keys = f"sessions/{started['id']}/keys"
    assert (await call("POST", keys, started["token"], data=padded)).status == 204
    assert (await call("GET", "/metrics", site.token)).status == 404
    async with aiohttp.request("GET", f"{site.plain}/art/", allow_redirects=False) as answer:
        assert answer.headers["Location"] == "https://museum.example/art/"

    await call("GET", "/?q=secret")
    await call("GET", "/sign-in/secret", headers={"Referer": f"{site.url}/sign-in/secret"})
    log = tmp_path / "eaas.log"
    await until(lambda: "/art/sign-in/..." in log.read_text())
    assert "secret" not in log.read_text()
