"""The screen through QEMU's monitor, which gives it at once when asked."""

import os
from typing import cast

import numpy as np
from PIL import Image
from qemu.qmp import QMPClient

from eaas.emulation.display import Pixels


class ScreenDump:
    """A file in memory, so that QEMU needs no folder to write to."""

    def __init__(self, monitor: QMPClient) -> None:
        self._monitor = monitor
        self._name = ""
        self._reading = os.memfd_create("screen")
        # QEMU insists on a descriptor that can only write.
        self._writing = os.open(f"/proc/self/fd/{self._reading}", os.O_WRONLY)

    async def hand_over(self) -> None:
        self._monitor.send_fd_scm(self._writing)
        added = cast("dict[str, int]", await self._monitor.execute("add-fd"))
        self._name = f"/dev/fdset/{added['fdset-id']}"

    def close(self) -> None:
        os.close(self._reading)
        os.close(self._writing)

    async def take(self, shape: tuple[int, ...]) -> Pixels | None:
        """None if the screen has another size."""
        height, width = shape
        os.lseek(self._writing, 0, os.SEEK_SET)
        await self._monitor.execute("screendump", {"filename": self._name})
        header, length = f"P6\n{width} {height}\n255\n".encode(), 3 * width * height
        fits = os.pread(self._reading, len(header), 0) == header
        data = os.pread(self._reading, length, len(header)) if fits else b""
        os.ftruncate(self._writing, 0)
        if len(data) != length:
            return None
        packed = Image.frombytes("RGB", (width, height), data).tobytes("raw", "BGRX")
        return np.frombuffer(packed, np.uint32).reshape(height, width)
