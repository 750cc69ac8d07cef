"""Sessions in the test's own process."""

import re
import subprocess
import time

import numpy as np

from eaas.base import resources
from eaas.base.yaml_file import read_yaml
from eaas.emulation.display import BYTES_PER_SECOND, to_image
from eaas.emulation.emulator import MountedMedium, ViewPath
from eaas.emulation.environment import Environment
from eaas.emulation.qemu.sockets import short_name
from eaas.sessions.session import Purpose
from tests.guests import read_probe
from tests.support import pitch, until


def view_path(*media, system_disk=(), **fields):
    fields = {"id": "test", "name": "Test", "emulator": "qemu", "boot": ["cdrom"]} | fields
    if system_disk:
        fields["system_disk"] = {}
    return ViewPath(Environment.model_validate(fields), _mounted(media), system_disk)


def shipped_view_path(id, *media, startup=None):
    environment = read_yaml(resources.ENVIRONMENTS / f"{id}.yaml").validate(Environment)
    return ViewPath(environment, _mounted(media), startup=startup)


def _mounted(media):
    return [
        MountedMedium("floppy" if path.suffix == ".img" else "cdrom", path.name, path)
        for path in media
    ]


def purpose(address="127.0.0.1"):
    return Purpose(address, None, None, 1)


def probe_of(session):
    return read_probe(to_image(session.emulator.display.pixels))


async def shows(session, **expected):
    def matches():
        assert session.state != "ended", session.end_message
        probe = probe_of(session)
        return probe and expected.items() <= vars(probe).items() and probe

    return await until(matches)


def sound_waiting(emulator):
    """The milliseconds in each stream of its PulseAudio."""
    with short_name(emulator.context.folder / "sound") as folder:
        command = ["pactl", f"--server=unix:{folder}/socket", "list", "sink-inputs"]
        said = subprocess.check_output(command, text=True, env={"HOME": str(folder)})
    return [int(usec) / 1000 for usec in re.findall(r"Buffer Latency: (\d+)", said)]


class Ear:
    def __init__(self, session):
        self.pcm = b""
        self.loudest = 0.0
        self._sounded_at = time.monotonic()
        session.emulator.display.listeners.add(self)

    def sound_played(self, pcm):
        self.pcm = (self.pcm + pcm)[-BYTES_PER_SECOND // 2 :]
        left = np.frombuffer(pcm, "<i2")[::2]
        loudness = float(left.std()) if len(left) else 0.0
        self.loudest = max(self.loudest, loudness)
        if loudness > 300:
            self._sounded_at = time.monotonic()

    def picture_changed(self):
        pass

    pointer_mode_changed = picture_changed

    async def hears(self, frequency):
        def heard():
            left = np.frombuffer(self.pcm, "<i2")[::2]
            return len(left) > 20_000 and left.std() > 300 and abs(pitch(left) - frequency) < 8

        await until(heard)

    async def hears_nothing(self):
        """An emulator may send silence, or nothing at all."""
        await until(lambda: time.monotonic() - self._sounded_at > 0.4)
        self.pcm = b""
