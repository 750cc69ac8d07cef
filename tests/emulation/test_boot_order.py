"""Whether a disk can boot, at each stage of an installation."""

import random
import struct

import pytest

from eaas.base.sandbox import Sandbox
from eaas.emulation.boot_order import can_boot
from eaas.emulation.emulator import Image
from tests.support.system_disks import disk_of, hfs, mac_disk

CODE = b"\xeb\xfe".ljust(510, b"\0") + b"\x55\xaa"


def table(flag=0x80, first=63, code=CODE):
    entry = struct.pack("<B3xB3xII", flag, 6, first, 100)
    return code[:446].ljust(446, b"\0") + entry.ljust(64, b"\0") + b"\x55\xaa"


def hfs_plus(blessed):
    return b"H+".ljust(80, b"\0") + blessed.to_bytes(4)


def wrapped(blessed):
    wrapper = bytearray(hfs(2).ljust(128, b"\0"))
    struct.pack_into(">I4xH", wrapper, 20, 4096, 24)
    wrapper[124:128] = b"H+\0\5"
    return mac_disk(bytes(wrapper)) | {64 + 24 + 5 * 8 + 2: hfs_plus(blessed)}


STAGES = {
    "blank": ({}, False),
    "partitioned": ({0: table()}, False),
    "no active partition": ({0: table(flag=0), 63: CODE}, False),
    "no boot code": ({0: table(code=b""), 63: CODE}, False),
    "partition past the end": ({0: table(first=1 << 31)}, False),
    "installed": ({0: table(), 63: CODE}, True),
    "boot sector alone": ({0: CODE}, True),
    "HFS, empty": (mac_disk(hfs(0)), False),
    "HFS, blessed": (mac_disk(hfs(17)), True),
    "HFS without a map": ({0: b"LK", 2: hfs(17)}, True),
    "HFS Plus, blessed": (mac_disk(hfs_plus(17)), True),
    "wrapped, empty": (wrapped(0), False),
    "wrapped, blessed": (wrapped(17), True),
}


@pytest.mark.parametrize(("sectors", "boots"), STAGES.values(), ids=STAGES)
async def test_a_disk_boots_only_once_it_has_a_system(tmp_path, sectors, boots):
    assert await can_boot(Sandbox(True), [Image(disk_of(tmp_path / "disk", sectors))]) is boots


async def test_tables_of_noise_lead_to_no_system(tmp_path):
    noise = random.Random(18).randbytes
    for _ in range(4):
        wrapper = b"BD" + noise(122) + b"H+" + noise(2)
        entry = b"PM" + noise(46) + b"Apple_HFS"
        for sectors in ({2: wrapper}, {1: entry}, {0: table(first=int.from_bytes(noise(4)))}):
            assert not await can_boot(Sandbox(True), [Image(disk_of(tmp_path / "disk", sectors))])
