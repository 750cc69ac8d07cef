import shutil

import pytest

from eaas.base.errors import BadInput
from eaas.base.sandbox import Sandbox
from eaas.media.containers import unpack
from tests.guests import data_disc
from tests.support.discs import with_audio


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "rip").mkdir()
    return with_audio(data_disc(tmp_path / "rip/work.iso", "WORK"), seconds=1)


def media(path):
    return unpack(path, path.parent.parent / "workspace", Sandbox(enabled=False))


def zipped(sheet):
    return type(sheet)(shutil.make_archive(sheet.parent, "zip", sheet.parent))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("layout", ["{sheet}{remarks}", "{remarks}{sheet}"])
def test_a_sheet_past_the_limit_is_said_to_be(sheet, layout, encoding):
    sheet.write_text(
        layout.format(sheet=sheet.read_text(), remarks="\nREM x\n" * 150_000), encoding
    )
    for path in (sheet, sheet.with_suffix(".iso"), zipped(sheet)):
        with pytest.raises(BadInput, match=r"work\.cue: larger than the limit of 1 MB"):
            media(path)


def test_a_sheet_within_the_limit_is_read_however_late_its_tracks_come(sheet):
    sheet.write_text("REM a long log\n" * 5000 + sheet.read_text())
    assert len(media(sheet)[0].tracks) == 2


def test_other_tables_of_tracks_past_the_limit(sheet):
    sheet.unlink()
    (ccd := sheet.with_suffix(".ccd")).write_text("[CloneCD]\n" + "Version=3\n" * 100_001)
    table = b"CDTX" + (2_000_000).to_bytes(4) + bytes(2_000_000) + b"END!" + bytes(4)
    (nero := sheet.with_name("b.nrg")).write_bytes(table + b"NER5" + bytes(8))
    for path in (ccd, nero):
        with pytest.raises(BadInput, match=rf"{path.name}: .*the limit of 1 MB"):
            media(path)
