import pytest

from tests.media.filesystems.images import listed, patch, run

PAINTS = bytes.fromhex("b81300cd106800a00731ffb900fab001f3aaebfe")
LOADS = b"\xb8\x01\x02\xcd\x13\xeb\xfe"
SAYS = b"\xb4\x0e\xcd\x10\xcd\x16\xcd\x19Dies ist keine Startdiskette"


@pytest.mark.parametrize(
    ("code", "name", "boots"),
    [
        (b"", "KERNEL.MNT", None),
        (PAINTS, "KERNEL.MNT", "pc"),
        (LOADS, "PIECE.DAT", "pc"),
        (LOADS + b"LOADER  EXE", "LOADER.EXE", "pc"),
        (LOADS, "GAME.EXE", None),
        (LOADS + b"IO      SYSMSDOS   SYS", "PIECE.DAT", None),
        (SAYS.ljust(64, b"\0"), "PIECE.DAT", None),
        (bytes(448), "PIECE.DAT", None),
    ],
    ids=["mtools", "paints", "loads", "names a file", "virus", "dos", "message", "blank"],
)
def test_a_floppy_boots_by_code_of_its_own(tmp_path, code, name, boots):
    image = tmp_path / "a.img"
    run("mformat", "-C", "-f", "1440", "-i", image, "::")
    run("mcopy", "-i", image, "-", f"::{name}", input=b"content")
    patch(image, 62, code)
    assert listed(image).boots == boots
