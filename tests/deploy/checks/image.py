"""The image that bare-root.sh has built, in a network namespace that has only loopback."""

import contextlib
import json
import secrets
import socket
import subprocess
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from tests.guests import (
    data_disc,
    director,
    dos_probe_disc,
    movies,
    probe_disc,
    read_probe,
    windows,
)
from tests.support import ROOT, kubernetes, pitch, until
from tests.support.postgresql import running_server
from tests.support.site import Caller
from tests.support.stream import open_stream

pytestmark = pytest.mark.timeout(900)


def buildah(*arguments):
    return subprocess.check_output(["buildah", *arguments], text=True).strip()


class Container:
    """Like Compose's: the image's user and variables, no capabilities, and an unmasked /proc."""

    def __init__(self, folder, image):
        self.folder, (self._root, self._config) = folder, image
        self.variables, self.mounts = {}, {}
        for name in "data", "backups":
            # As Docker fills a new volume.
            subprocess.run(["cp", "-a", f"{self._root}/{name}", folder], check=True)
            self.mounts[f"/{name}"] = folder / name

    def _command(self, command, variables):
        user, group = self._config["User"].split(":")
        given = [f"{name}={value}" for name, value in (self.variables | variables).items()]
        return [
            *("bwrap", "--bind", self._root, "/", "--bind", "/proc", "/proc", "--dev", "/dev"),
            *("--ro-bind", "/sys", "/sys", "--ro-bind", "/etc/hosts", "/etc/hosts"),
            *("--perms", "1777", "--tmpfs", "/dev/shm", "--chdir", "/"),
            *(word for to, path in self.mounts.items() for word in ("--bind", path, to)),
            *("--cap-add", "ALL", "setpriv", f"--reuid={user}", f"--regid={group}"),
            *("--clear-groups", "--no-new-privs", "--bounding-set=-all", "--inh-caps=-all"),
            *("env", "-i", "HOME=/home/eaas", "TINI_SUBREAPER=1", *self._config["Env"], *given),
            *command,
        ]

    def run(self, *command, **variables):
        done = subprocess.run(self._command(command, variables), capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def eaas(self, *arguments, **variables):
        return json.loads(self.run(*self._config["Entrypoint"], *arguments, "--json", **variables))

    @contextlib.contextmanager
    def running(self, command, ready, **variables):
        log = self.folder / f"{time.monotonic_ns()}.log"
        with log.open("w") as output:
            started = subprocess.Popen(
                self._command(command, variables), stdout=output, stderr=output
            )
        try:
            while ready not in log.read_text():
                assert started.poll() is None, log.read_text()
                time.sleep(0.2)
            yield
        finally:
            # bubblewrap passes no signal on.
            with contextlib.suppress(psutil.NoSuchProcess):
                for process in psutil.Process(started.pid).children():
                    process.terminate()
            started.wait()
            print(log.read_text())

    def serving(self, verb):
        return self.running([*self._config["Entrypoint"], verb], "Ctrl+C")

    def is_healthy(self):
        return self.run(*self._config["Healthcheck"]["Test"][1:])

    def ingest(self, disc, *options):
        (work,) = self.eaas("ingest", f"/data/{disc.name}", "--publish", *options)
        return work["id"]


@pytest.fixture(scope="module")
def image():
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "run `make check-image`"
    subprocess.run(["/sbin/ip", "link", "set", "lo", "up"], check=True)
    config = json.loads(buildah("inspect", "--type=image", "eaas"))["Docker"]["config"]
    return buildah("mount", buildah("from", "--pull-never", "eaas")), config


@pytest.fixture
def container(image, tmp_path):
    return Container(tmp_path, image)


@pytest.fixture
def site():
    caller = Caller()
    caller.url = "http://127.0.0.1:8080"
    return caller


@pytest.fixture(scope="module")
def demo(image, tmp_path_factory):
    return Container(tmp_path_factory.mktemp("demo"), image)


def test_the_doctor_misses_only_what_the_image_leaves_out(container):
    checks = container.eaas("doctor")["checks"]
    assert [check["name"] for check in checks if not check["ok"]] == ["SheepShaver"]


def test_nodes_offer_what_the_manifest_says(container):
    written = json.loads(kubernetes.NODES["rayStartParams"]["resources"].strip("'"))
    assert json.loads(container.run("eaas", "cluster", "offer")) == json.loads(written)


def _disc_of(files):
    return lambda path: data_disc(path, "AA", files())


DISCS = {
    "pc-boot": probe_disc,
    "dos": dos_probe_disc,
    "wine": _disc_of(lambda: {"PROBE.EXE": windows.compiled("probe.c")}),
    "web": _disc_of(lambda: {"INDEX.HTM": (ROOT / "tests/guests/probe.html").read_bytes()}),
    "director": _disc_of(director.movie_files),
    "movie": _disc_of(lambda: {"FILM.AVI": movies.film(["red"] * 60, "avi", "mpeg4", hertz=440)}),
}


async def sounds_its_tone(session):
    """The film has it, and the other guests start it at T once they have drawn."""

    async def draws():
        picture = await session.screenshot()
        return read_probe(picture) or director.read_stage(picture) or is_red(picture)

    def is_red(picture):
        red, green, blue = picture.getpixel((picture.width // 2, picture.height // 2))
        return red > 200 > 50 > green + blue

    async with open_stream(session) as stream:
        await until(draws, 120)
        await session.press("KeyT")

        def hears():
            left = np.frombuffer(b"".join(pcm for _, pcm in stream.sounds[-40:]), "<i2")[::2]
            return len(left) > 8000 and abs(pitch(left) - 440) < 10

        await stream.until(hears)


class TestDemo:
    @pytest.fixture(scope="class", autouse=True)
    @classmethod
    def served(cls, demo):
        with demo.serving("demo"):
            yield

    async def test_the_demo_works_play(self, demo, site):
        assert demo.is_healthy()
        works = (await site.call("GET", "artifacts")).json["items"]
        assert len(works) == 5
        for work in works:
            session = await site.play(work["id"])

            async def draws(session=session):
                return len((await session.screenshot()).getcolors(1 << 24)) > 8

            await until(draws, 120)
            await session.call("DELETE")

    @pytest.mark.parametrize("environment", ["pc-boot", "dos", "wine", "web", "director", "movie"])
    async def test_each_runtime_draws_and_sounds(self, demo, site, environment):
        disc = DISCS[environment](demo.mounts["/data"] / f"{environment}.iso")
        session = await site.play(demo.ingest(disc, "--environment", environment))
        await sounds_its_tone(session)
        await session.call("DELETE")


@pytest.fixture
def database(container):
    with running_server() as server:

        @contextlib.contextmanager
        def new():
            with server.database() as url:
                folder = url.partition("host=")[2]
                Path(folder).chmod(0o755)
                container.mounts["/postgresql"] = folder
                container.variables["EAAS_DATABASE_URL"] = url.replace(folder, "/postgresql")
                yield url

        yield new


def test_a_backup_in_its_volume_restores_into_new_volumes(container, database):
    with database():
        work = container.ingest(probe_disc(container.mounts["/data"] / "probe.iso"))
        container.eaas("backup", "/backups", "--keep", "30")
    container.run("find", "/data", "-mindepth", "1", "-delete")
    with database():
        container.eaas("restore", "/backups")
        assert [each["id"] for each in container.eaas("list")] == [work]


@pytest.mark.parametrize("engine", ["sqlite", "postgresql"])
def test_an_older_catalogue_gets_a_safety_copy_in_the_volume(container, database, engine):
    first_schema = (
        "from pathlib import Path; from eaas.base.settings import load_settings;"
        "from eaas.catalog import engine_selection, schema; data = Path('/data')\n"
        "with engine_selection.locate(data, load_settings(data)).alone() as connection:"
        " schema.migrate(connection, '0001')"
    )
    with database() if engine == "postgresql" else contextlib.nullcontext():
        container.run("python", "-c", first_schema)
        container.eaas("list")
    assert len(list(container.mounts["/data"].glob("*.before-upgrade.0001.*"))) == 1


async def test_kuberays_head_and_node_and_a_gateway_play_a_work(image, tmp_path, site):
    token, address = secrets.token_hex(), "127.0.0.1:6379"
    pods = {}
    for name in "head", "node", "gateway":
        (tmp_path / name / "tmp").mkdir(parents=True)
        (tmp_path / name / "tmp").chmod(0o1777)
        pods[name] = Container(tmp_path / name, image)
        pods[name].mounts["/tmp"] = tmp_path / name / "tmp"

    def ray_pod(group, name, **parameters):
        command, variables = kubernetes.ray_pod(group, name, token, parameters)
        return pods[name].running(command, "Ray runtime started", **variables)

    gateway = pods["gateway"]
    work = gateway.ingest(probe_disc(gateway.mounts["/data"] / "probe.iso"))
    gateway.variables = kubernetes.SETTINGS | {"EAAS_RAY_ADDRESS": address, "EAAS_PUBLIC_URL": ""}
    gateway.variables |= kubernetes.variables_of(kubernetes.GATEWAY, "gateway", token)
    # Pods have an address each, which these three lack.
    head = {"object-store-memory": 80_000_000, "node-ip-address": "127.0.0.2"}
    node = {
        "address": address,
        "node-ip-address": "127.0.0.3",
        "dashboard-agent-listen-port": 52366,
    }
    with (
        ray_pod(kubernetes.HEAD, "head", **head),
        ray_pod(kubernetes.NODES, "node", **node),
        gateway.running(kubernetes.GATEWAY["command"], "Ctrl+C"),
    ):
        # KubeRay's init container and its probe, which has no token.
        pods["node"].run("ray", "health-check", "--address", address, RAY_AUTH_TOKEN=token)
        assert pods["node"].run("wget", "-qO-", "http://127.0.0.3:52366/api/healthz")
        session = await site.play(work)
        await sounds_its_tone(session)
        (listed,) = gateway.eaas("cluster", "nodes")
        assert (listed["name"], listed["sessions"]) == ("node", 1)
        await session.call("DELETE")
