"""From generated files, through the parsers, to the order of what can be started."""

import contextlib
import struct
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eaas.media.characterise.formats import examine, flash, pc_programs, references
from eaas.media.characterise.formats.subject import Malformed, Source, Subject
from eaas.media.characterise.job import Job, telling_name
from eaas.media.findings import FoundFile, FoundVolume, Survey
from eaas.media.summary import read_media
from tests.media.characterise import specimens as s

DOS, WINDOWS = s.mz(), s.pe()
FLASH = b"FWS\6" + bytes(30)


def page(*links, body=""):
    return f"<html><body>{''.join(f'<a href={link}>a</a>' for link in links)}{body}".encode()


def movie(*strings):
    """Of Director 4, with one script."""
    script = b"".join(struct.pack(">I", len(text) + 1) + text.encode() + b"\0" for text in strings)
    chunks = [(b"DRCF", s.settings(0x45B)), (b"Lscr", script)]
    head = struct.pack(
        ">4s4x4s4s8xI16x4s4xHH4xI12x", b"RIFX", b"MV93", b"imap", 44, b"mmap", 24, 20, 2
    )
    body = b""
    for tag, content in chunks:
        head += struct.pack(">4sII8x", tag, len(content), 116 + len(body))
        body += struct.pack(">4sI", tag, len(content)) + content
    return head + body


def autorun(command):
    return {"AUTORUN.INF": f"[autorun]\r\nopen={command}\r\n".encode()}


@pytest.fixture
def read(tmp_path):
    def reading(files, label="DISC", year=None):
        found = []
        for path, content in files.items():
            copy = tmp_path / telling_name(path.rpartition("/")[2], None)
            copy.write_bytes(content)
            facts = examine(Job(str(copy)))
            assert "problem" not in facts
            modified = year and datetime(year, 6, 1)
            found.append(FoundFile(path=path, size=len(content), modified=modified, **facts))
        volume = FoundVolume(kind="iso9660", label=label, files=found)
        return read_media([Survey(filesystems=[volume])])

    return reading


DECOYS = {"A.EXE": WINDOWS, "index.htm": page(), "web/Tür.htm": page(), "bin/x.exe": WINDOWS}
PIF = bytes(0x24) + b"C:\\MINE\\b.exe".ljust(333, b"\0") + b"MICROSOFT PIFEX\0"
DISCS = {
    "autorun, batch file, page": (
        DECOYS | autorun("d:\\go.bat") | {"GO.BAT": "@start d:\\WEB\\tür.htm".encode("cp850")},
        "web/Tür.htm",
    ),
    "autorun, two batch files, program": (
        DECOYS | autorun("1") | {"1.BAT": b"call 2\r\n", "2.BAT": b"cd bin\r\nif exist x X\r\n"},
        "bin/x.exe",
    ),
    "a launcher's argument": (DECOYS | autorun('A.EXE /max "web\\Tür.htm"'), "web/Tür.htm"),
    "a launcher that is not on the disc": (DECOYS | autorun("mshta web\\Tür.htm"), "web/Tür.htm"),
    "a launcher's settings": (
        DECOYS | autorun("auto.exe") | {"auto.exe": WINDOWS, "AUTO.INI": b"[a]\nrun=bin\\x.exe\n"},
        "bin/x.exe",
    ),
    "a launcher's own strings": (
        DECOYS | autorun("launch.exe") | {"launch.exe": WINDOWS + b"\0bin\\X.EXE\0"},
        "bin/x.exe",
    ),
    "a projector is no launcher": (
        autorun("S.EXE m.dir") | {"S.EXE": s.PROJECTOR_3, "m.dir": movie()},
        "S.EXE",
    ),
    "batch files in a ring": (autorun("a.bat") | {"a.bat": b"b", "b.bat": b"a"}, "b.bat"),
    "a batch file that calls the programs": (
        {"INTRO.EXE": DOS, "L1.EXE": DOS, "L2.EXE": DOS, "X.BAT": b"intro\rl1\rl2\rrem z\r"}
        | {"PLAY.BAT": b"@ECHO OFF\r\n:a\r\nintro\r\nLH l1 /x\r\nL2.EXE >nul\r\ngoto a\r\n\x1a"},
        "PLAY.BAT",
    ),
    "a batch file that calls nothing": ({"GO.BAT": b"edit a.txt", "B.EXE": DOS}, "B.EXE"),
    "an editor": ({"EDITOR.EXE": DOS * 2, "SRC/GO.EXE": DOS, "TK.EXE": DOS}, "TK.EXE"),
    "a shortcut": ({"A.EXE": DOS * 2, "B.EXE": DOS, "X.PIF": PIF}, "B.EXE"),
    "a runtime": ({"MTB30NET.EXE": s.ne() * 2, "TBLOAD.EXE": s.ne(), "P.EXE": s.ne()}, "P.EXE"),
    "an unpacker": ({"A.EXE": DOS + b"PKSFX", "ART/B.EXE": DOS}, "ART/B.EXE"),
    "an installer of packed files": (
        {"SETUP.EXE": WINDOWS, "ART.EX_": b"SZDD", "other/b.exe": WINDOWS},
        "SETUP.EXE",
    ),
    "an installer beside the program": (
        {"SETUP.EXE": WINDOWS, "ART.EX_": b"SZDD", "b.exe": WINDOWS},
        "b.exe",
    ),
    "the page that nothing links to": (
        {"a.htm": page("menu.htm"), "menu.htm": page("a.htm#top", "b%20c.htm"), "b c.htm": page()}
        | {"zine.htm": page(body="<iframe src=MENU.HTM></iframe>"), "z.htm": page()},
        "zine.htm",
    ),
    "the page around a movie": (
        {"a.swf": FLASH, "b.swf": FLASH, "long.html": page(body="<embed src=b.swf>")},
        "long.html",
    ),
    "the movie that leads to the others": (
        {"AA.DXR": movie("Hub"), "B.DXR": movie(), "HUB.DXR": movie("aa", "HD:Art:b.dir")},
        "HUB.DXR",
    ),
    "the movie named like the disc": ({"A.DXR": movie(), "MILK.DXR": movie()}, "MILK.DXR"),
}  # fmt: skip


@pytest.mark.parametrize(("files", "first"), DISCS.values(), ids=DISCS)
def test_the_work_comes_first(read, files, first):
    assert read(files, "1995 Milk CD").programs[0].path == first


def test_the_reason_names_the_way_from_autorun(read):
    first, *others = read(DISCS["autorun, batch file, page"][0]).programs
    assert first.reason == "web/Tür.htm is an HTML page, and AUTORUN.INF opens it through GO.BAT"
    assert "GO.BAT" not in [each.path for each in others if each.is_interactive_work]


def test_a_tool_on_a_disc_of_pages_gives_it_no_platform(read):
    assert read({"index.htm": page(), "soft/a/b.exe": DOS}).platforms == []


@pytest.mark.parametrize("order", "<>")
def test_a_flash_projector(read, order):
    projector = WINDOWS + FLASH + struct.pack(f"{order}II", 0xFA123456, len(FLASH))
    first = read({"A.EXE": WINDOWS, "x/P.EXE": projector}).programs[0]
    assert first.reason == "x/P.EXE is a Flash 6 projector for 32-bit Windows"


@pytest.mark.parametrize(
    ("files", "dated", "year", "earliest"),
    [
        ({"a.swf": FLASH}, None, None, 2002),
        ({"a.swf": FLASH}, 1990, 2002, 2002),
        ({"a.dir": s.movie(0x582)}, 2003, 2003, 2000),
        ({"a.exe": s.pe(linked=10**9)}, None, None, 2001),
        ({"a.exe": s.pe(linked=10**9)}, 1996, 1996, 1995),
        ({"a.exe": s.ne(), "extras/b.exe": s.pe(linked=10**9)}, None, None, None),
    ],
    ids=["flash", "wrong clock", "director", "built", "false build date", "later addition"],
)
def test_the_earliest_year(read, files, dated, year, earliest):
    found = read(files, year=dated)
    assert (found.year, found.earliest_year) == (year, earliest)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.sampled_from(
        [("bat", b"cd "), ("ini", b"a="), ("exe", s.ne()[:192]), ("exe", WINDOWS[:222])]
    ),
    st.binary(max_size=300) | st.text('ab.\\/:" \r\nexe', max_size=60).map(str.encode),
)
def test_the_parsers_take_any_bytes(tmp_path_factory, kind, tail):
    path = tmp_path_factory.getbasetemp() / f"any.{kind[0]}"
    path.write_bytes(kind[1] + tail)
    with path.open("rb") as file:
        subject = Subject(str(path), Source(file))
        with contextlib.suppress(Malformed):
            pc_programs.read(subject)
        flash.read_projector(subject)
        references.read(subject)
    assert all(0 < len(name) <= 500 for name in subject.metadata.get("opens", ()))
