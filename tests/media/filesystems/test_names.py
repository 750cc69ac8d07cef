import os
import random

import pytest

from eaas.base.errors import BadInput
from eaas.media.extraction import Extraction
from eaas.media.filesystems import open_image
from eaas.media.filesystems.naming import choose_encodings
from eaas.media.name_encodings import TITLES, decode, detect, encode, encoding_named
from tests.media.filesystems.images import Hfs, fat, listed, master, patch, record_of


def iso_named(directory, raw):
    plain = b"X" * len(raw.partition(b".")[0]) + b"." + raw.partition(b".")[2]
    image = master(directory, "-iso-level", "2", files={plain.decode(): b"text"})
    patch(image, record_of(image, plain + b";1") + 33, raw)
    return image


def fat_named(directory, raw):
    image = fat(directory, files={"XXXXXXXX.TXT": b"text"})
    patch(image, image.read_bytes().index(b"XXXXXXXXTXT"), raw.partition(b".")[0].ljust(8))
    return image


def hfs_named(directory, raw):
    disk = Hfs(directory)
    disk.run("hformat", "-l", "Work", disk.image)
    disk.put(b":" + raw, b"text", "-r")
    return disk.image


def names_on(image, given=None):
    encodings, warnings = choose_encodings(listed(image), given)
    with open_image(image, (), encodings) as contents:
        return [entry.path for side in contents.filesystems for entry in side.files], warnings


@pytest.mark.parametrize(
    ("make", "name", "encoding"),
    [
        (iso_named, "日本語.TXT", "cp932"),
        (iso_named, "ПРИВЕТ.TXT", "cp1251"),
        (iso_named, "表示ソフト.TXT", "cp932"),
        (fat_named, "ПРИВЕТ.TXT", "cp866"),
        (fat_named, "ゲーム.TXT", "cp932"),
        (fat_named, "MÜNCHEN.TXT", "cp437"),
        (hfs_named, "日本語", "mac-japanese"),
        (hfs_named, "Прочти меня", "mac-cyrillic"),
    ],
)
def test_clear_evidence_gives_the_right_letters(tmp_path, make, name, encoding):
    assert names_on(make(tmp_path, encode(name, encoding))) == ([name], [])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("mac-roman", "Préférences|Café ƒ|Read Me™|À propos|Voyage à Paris|• Start •|Größe|Œuvre"),
        ("mac-roman", "Mañana|Director® 5|Système|Übersicht|Lisez-moi d’abord|été|© 1997|Så här"),
        ("cp437", "CAFÉ.EXE|ÄÄNI.WAV|PÄÄ.TXT|SEÑOR.BAT|GRÖßE.DAT|ÅR.TXT|ÉTÉ.BMP"),
        ("cp1252", "été.html|Straße|São Paulo|smörgås|ação"),
    ],
)
def test_western_names_are_never_taken_for_others(encoding, names):
    for name in names.split("|"):
        raw = name.encode(encoding)
        assert decode(raw, detect([raw], encoding).encoding) == name
    assert detect(names.encode(encoding).split(b"|"), encoding).doubt is None


@pytest.mark.parametrize(("name", "encoding"), [("МЕНЮ.TXT", "cp866"), ("ŁÓDŹ.TXT", "cp852")])
def test_doubt_gives_a_warning_and_a_choice_ends_it(tmp_path, name, encoding):
    image = fat_named(tmp_path, name.encode(encoding))
    (warning,) = names_on(image)[1]
    assert "not certain" in warning
    assert names_on(image, encoding) == ([name], [])


def test_each_side_of_a_hybrid_gets_its_own_encoding_of_the_script(tmp_path):
    hybrid = listed(master(tmp_path, "-hfs", files={"A.TXT": b"a"}))
    assert choose_encodings(hybrid, "cp1251") == (["cp1251", "mac-cyrillic"], [])
    assert choose_encodings(hybrid, "mac-japanese") == (["cp932", "mac-japanese"], [])


def test_dos_gets_the_bytes_that_the_disc_has(tmp_path):
    raw = "ПРИВЕТ.TXT".encode("cp866")
    Extraction([(iso_named(tmp_path, raw), [])], {0: ["cp866"]}).for_dos(0, tmp_path / "c")
    assert [os.fsencode(path.name) for path in (tmp_path / "c").iterdir()] == [raw]


def test_names_of_encodings():
    spellings = ("Shift-JIS", "x-mac-japanese", "MacJapanese", "Windows-1251", "MacRoman")
    assert list(map(encoding_named, spellings)) == [
        *("shift_jis", "mac-japanese", "mac-japanese", "cp1251", "mac-roman")
    ]
    assert list(map(encoding_named, TITLES)) == list(TITLES)
    assert decode(b"\x83\x80\xfe\xff", "mac-japanese") == "ム™…"
    for wrong in ("klingon", "utf-16", "rot13", "hex", "idna", "unicode_escape", "a\0"):
        with pytest.raises(BadInput, match="not an encoding of file names"):
            encoding_named(wrong)


def test_any_bytes_get_an_encoding_that_is_offered():
    chance = random.Random(16)
    for _ in range(200):
        names = [chance.randbytes(chance.randrange(12)) + b"\xe9" for _ in range(3)]
        assert detect(names, chance.choice(["cp437", "cp1252", "mac-roman"])).encoding in TITLES
