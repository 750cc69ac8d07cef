"""A real Ray cluster, for a process that was started under ISOLATED."""

import contextlib
import json
import os
import secrets
import shlex
import socket
import subprocess
import time

import psutil

from eaas.cluster.resources import EMULATOR, PLENTY, WORK
from tests.support.kubernetes import IMAGE_VARIABLES, NODES, ray_pod
from tests.support.site import EAAS

# Ray probes a public address to learn its own. With its own process ids, nothing outlives the run.
ISOLATED = ["unshare", "-rnmpf", "--mount-proc", "--kill-child"]
ADDRESS = "127.0.0.1:6379"
_HIDING = 'mount -t tmpfs none "$0" && exec "$@"'


class LocalCluster:
    """Its nodes cannot see the folder `site`."""

    def __init__(self, folder, site):
        assert [name for _, name in socket.if_nameindex()] == ["lo"], "run this under ISOLATED"
        subprocess.run(["/sbin/ip", "link", "set", "lo", "up"], check=True)
        # For Ray's sockets, whose paths must be short.
        subprocess.run(["mount", "-t", "tmpfs", "none", "/mnt"], check=True)
        os.environ.update(RAY_USAGE_STATS_ENABLED="0", RAY_TMPDIR="/mnt")
        os.environ["RAY_AUTH_TOKEN"] = secrets.token_hex()
        self.folder, self._site, self._machines = folder, site, {}
        self.start("head", "--no-work", ray=["--num-cpus=0"])

    def start(self, name, *options, ray=("--num-cpus=1",)):
        joining = ["--join", ADDRESS] if self._machines else []
        command = [
            *(EAAS, "cluster", "start", "--name", name, "--data", self.folder / name),
            *(*joining, *options, "--", *ray),
            *(f"--{option}={value}" for option, value in self._placing().items()),
        ]
        self._run(name, command, {})

    def start_as_kuberay_does(self, name, emulator, **variables):
        offered = json.dumps({WORK: PLENTY, EMULATOR + emulator: PLENTY})
        parameters = {"address": ADDRESS, "num-cpus": 1, "resources": shlex.quote(offered)}
        token = os.environ["RAY_AUTH_TOKEN"]
        command, given = ray_pod(NODES, name, token, parameters | self._placing())
        image = IMAGE_VARIABLES | {
            "PATH": f"{EAAS.parent}:{os.environ['PATH']}",
            "EAAS_DATA": str(self.folder / name),
        }
        self._run(name, command, image | given | variables)

    def _placing(self):
        address = f"127.0.0.{len(self._machines) + 1}"
        return {"node-ip-address": address, "object-store-memory": 80_000_000}

    def _run(self, name, command, variables):
        command = ["unshare", "-m", "sh", "-c", _HIDING, self._site, *command]
        with self._log(name).open("wb") as log:
            process = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | variables)
        self._machines[name] = process
        # One at a time: two that start together on one machine take the same socket.
        while "Ray runtime started" not in (said := self._log(name).read_text()):
            assert process.poll() is None, said
            time.sleep(0.1)

    def kill(self, name):
        """Ray's own processes. Actors and emulators must then go by themselves."""
        machine = psutil.Process(self._machines.pop(name).pid)
        for process in [machine, *machine.children()]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()

    def _log(self, name):
        return self.folder / f"{name}.log"
