"""Floppies of several sizes in one drive, read and written through the BIOS."""

import struct
from dataclasses import replace

import pytest

from eaas.base.errors import Conflict
from eaas.emulation.emulator import MountedMedium
from tests.emulation.qemu.guests import boot_disk, press, word_at
from tests.support import until
from tests.support.sessions import view_path

ROUNDS, FOUND = 0x500, 0x502
# At each key: take the geometry from the boot sector as DOS does, and add one to the last sector.
GUEST = f"""
again:
    inc word [{ROUNDS}]
    xor ah, ah
    int 0x16
    mov bx, 0x9000
    mov cx, 1
    xor dx, dx
    mov si, 0x0201
    call disk
    mov ch, [bx + 28]
    mov cl, [bx + 24]
    mov dh, [bx + 26]
    dec ch
    dec dh
    call disk
    mov ax, [bx]
    mov [{FOUND}], ax
    inc word [bx]
    mov si, 0x0301
    call disk
    jmp again
disk:
    mov di, 3
.try:
    mov ax, si
    int 0x13
    jnc .done
    xor ah, ah
    int 0x13
    dec di
    jnz .try
.done:
    ret
"""
KB_160, KB_360, KB_1200 = (40, 1, 8), (40, 2, 9), (80, 2, 15)
KB_640, KB_720, KB_1440, KB_1680, ONE_SIDE = (
    (80, 2, 8),
    (80, 2, 9),
    (80, 2, 18),
    (80, 2, 21),
    (80, 1, 9),
)


def last_sector(geometry):
    cylinders, heads, sectors = geometry
    return cylinders * heads * sectors - 1


def floppy(path, geometry):
    """Each sector begins with its number."""
    numbers = range(last_sector(geometry) + 1)
    content = bytearray(b"".join(n.to_bytes(512, "little") for n in numbers))
    struct.pack_into("<3H", content, 24, *reversed(geometry))
    path.write_bytes(content)
    return path


def machine(tmp_path, *geometries):
    media = [floppy(tmp_path / f"{n}.img", each) for n, each in enumerate(geometries)]
    disk = boot_disk(tmp_path / "disk", GUEST)
    return view_path(*media, system_disk=[disk], boot=["disk"], drives=[{"kind": "floppy"}])


async def reads(emulator):
    rounds = await until(lambda: word_at(emulator, ROUNDS))
    press(emulator, "Space")

    async def done():
        return await word_at(emulator, ROUNDS) > rounds

    await until(done)
    return await word_at(emulator, FOUND)


@pytest.mark.parametrize(
    "geometries",
    [
        (KB_720, KB_360, KB_1200, KB_160, KB_640, ONE_SIDE, KB_1440),
        (KB_360, KB_1440, KB_1680, KB_1200),
        (KB_1200, KB_360),
    ],
    ids=["3.5-inch first", "5.25-inch first", "5.25-inch only"],
)
async def test_each_is_read_in_its_own_geometry(launch, tmp_path, geometries):
    emulator = await launch(machine(tmp_path, *geometries))
    for number, geometry in enumerate(geometries):
        await emulator.change_medium(0, number)
        assert await reads(emulator) == last_sector(geometry), geometry


async def test_what_is_written_is_kept_frozen_and_taken_out_in_its_own_layout(launch, tmp_path):
    path, last = machine(tmp_path, KB_1200, KB_1440), last_sector(KB_1200)
    for name in "kept", "state", "copies":
        (tmp_path / name).mkdir()
    first = await launch(path)
    assert await reads(first) == last
    second = await launch(replace(path, changes=await first.save_changes(tmp_path / "kept")))
    assert await reads(second) == last + 1
    third = await launch(replace(path, frozen=await second.freeze(tmp_path / "state")))
    assert third.restored
    assert await reads(third) == last + 2
    before, after = (await third.copy_disks(tmp_path / "copies"))["medium0"]
    original = path.media[0].path.read_bytes()
    assert before.read_bytes() == original
    assert after.read_bytes() == original[:-512] + (last + 3).to_bytes(512, "little")


async def test_a_five_inch_drive_refuses_a_larger_disk(launch, tmp_path):
    emulator = await launch(machine(tmp_path, KB_360))
    added = MountedMedium("floppy", "More", floppy(emulator.context.folder / "more", KB_1440))
    with pytest.raises(Conflict, match=r"5\.25-inch"):
        await emulator.add_medium(added)
