import io
import tarfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from eaas.base.errors import BadInput
from eaas.emulation.file_layers import check_layer, list_files


def layer(path, *names, type=tarfile.REGTYPE):
    with tarfile.open(path, "w") as archive:
        for name in names:
            member = tarfile.TarInfo(name)
            member.type = type
            archive.addfile(member, io.BytesIO())
    return path


def test_a_later_layer_deletes_files_and_folders(tmp_path):
    first = layer(tmp_path / "1", "files/a/x.exe", "files/ab.exe", "files/c", "registry/user.reg")
    second = layer(tmp_path / "2", "files/.wh.a", "files/.wh.c", "files/c")
    assert list_files([first, second]) == ["ab.exe", "c"]


@pytest.mark.parametrize(
    ("name", "type"),
    [
        ("/etc/x", tarfile.REGTYPE),
        ("files/../x", tarfile.REGTYPE),
        ("system.reg", tarfile.REGTYPE),
        ("files/x", tarfile.SYMTYPE),
        ("files/x", tarfile.LNKTYPE),
        ("files/x", tarfile.CHRTYPE),
    ],
)
def test_only_plain_files_inside_the_drive_pass(tmp_path, name, type):
    with pytest.raises(BadInput, match=r"^theirs\.tar: not a layer"):
        check_layer(layer(tmp_path / "x", name, type=type), "theirs.tar")


@given(place=st.integers(0, 1500), noise=st.binary(min_size=1, max_size=20))
def test_damage_is_refused_or_stays_inside(tmp_path, place, noise):
    path = layer(tmp_path / "x", "files/a", "files/" + "b" * 120)
    whole = path.read_bytes()
    path.write_bytes(whole[:place] + noise + whole[place + len(noise) :])
    try:
        check_layer(path, "x")
    except BadInput:
        return
    assert not any(name.startswith(("/", "../")) for name in list_files([path]))
