"""Pages as discs have them, in the real browser. A key opens each, and its colour is its result."""

import os
from dataclasses import replace

import pytest
import pytest_asyncio

from eaas.base.sandbox import Sandbox
from eaas.sessions.controller import Controller
from tests.support import until
from tests.support.browser_engine import flash_movie, web_view_path
from tests.support.sessions import Ear, purpose, sound_waiting
from tests.support.web_archives import packed, record
from tests.support.web_pages import film, midi_note
from tests.support.wine import sharing_settings

pytestmark = pytest.mark.asyncio(loop_scope="module")

RED, GREEN, NOTICE = (255, 0, 0), (0, 255, 0), (0xF6, 0xF3, 0xEC)
HOME = (120, 750)
CHECK = "<script>onload = () => setTimeout(() => { if (%s) document.bgColor = 'lime' })</script>"
FLASH = 'classid="clsid:D27CDB6E-AE6D-11cf-96B8-444553540000" width=400 height=300'
SCRIPTS = {
    "explorer": r"""<body><div id=box style="position:absolute;left:5px"><p>表示</div>
        <script>var ie = document.all ? 1 : 0; document.all("box").style.pixelLeft += 10</script>"""
    + CHECK
    % r"""ie && box.offsetLeft == 15 && box.all.tags("p")[0].innerText == "\u8868\u793a" &&
        navigator.plugins["Shockwave Flash"] && navigator.mimeTypes["video/quicktime"].enabledPlugin
        /* ようこそ */""",
    "netscape": """<body><layer name=sun left=20 top=30 visibility=hide>sun</layer><script>
        if (document.layers) { document.sun.moveBy(5, 0); document.layers.sun.visibility = "show" }
        </script>"""
    + CHECK
    % "document.querySelector('layer').offsetLeft == 25 && document.sun.visibility == 'show'",
    "drive": r'<meta http-equiv=refresh content="0; url=file:///D|/SUB\GREEN.HTML">',
    "secure": '<a href="https://www.art.example/">on</a><script>document.links[0].click()</script>',
    "fscommand": f"""<body><object {FLASH} id=film><param name=movie value=command.swf></object>
        <script>function film_DoFSCommand(name, colour) {{
          if (name == "paint" && document.film.PercentLoaded) document.bgColor = colour;
          film.style.display = "none";
        }}</script>""",
    "seeking": """<body><embed src=long.mov name=film width=64 height=48><script>
        setInterval(() => {
          if (!film.controls || film.paused || Math.round(film.duration) != 90) return;
          if (film.currentTime < 80) film.currentTime = 80;
          else if (!film.seeking) document.bgColor = "lime";
        }, 100)</script>""",
    "geturl": '<embed src="link.swf">',
}
PLAYERS = {
    "flash": (
        f"""<body><script>document.write('<object {FLASH}>');
        document.write('<param name=movie value="sub\\\\\\\\Tone.swf">');
        document.write('<embed src="sub/tone.swf" width=400 height=300></object>')</script>""",
        500,
    ),
    "loadmovie": ('<body bgcolor=lime><embed src="load.swf" width=20 height=20>', 550),
    "quicktime": ('<embed src="A.MOV" width=400 height=300 loop=true controller=false>', 600),
    "avi": ('<img dynsrc="a.avi" width=400 height=300 loop=infinite>', 700),
    "bgsound": ('<body bgcolor=lime><bgsound src="a.mid" loop=-1>', 440),
    "midi": ('<body bgcolor=lime><embed src="b.mid" hidden=true loop=true>', 880),
}
NOTICES = {
    "java": "<applet code=Wave.class width=400 height=300><param name=a value=b></applet>",
    "shockwave": '<embed src="game.dcr" width=400 height=300>',
    "absent": '<embed src="none.mov" width=400 height=300>',
    "outside": '<script>location = "http://other.example/"</script>',
}
WEB_AUDIO = """<body bgcolor=lime><script>const wave = new OscillatorNode(new AudioContext())
    wave.connect(wave.context.destination); wave.start()</script>"""
PAGES = SCRIPTS | {name: page for name, (page, _) in PLAYERS.items()} | NOTICES
PAGES["webaudio"] = WEB_AUDIO


def getting(address, target):
    """A blue Flash movie whose one action is getURL."""
    operands = f"{address}\0{target}\0".encode()
    action = b"\x83" + len(operands).to_bytes(2, "little") + operands + b"\0"
    body = bytes.fromhex("7800055f00000fa000 000c 0100 4302 0000ff 3f03")
    body += len(action).to_bytes(4, "little") + action + b"\x40\0\0\0"
    return b"FWS\x05" + (len(body) + 8).to_bytes(4, "little") + body


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def session(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    files = {
        "index.htm": f"""<body bgcolor=red
            onkeydown="location = {list(PAGES)}[event.keyCode - 65] + '.htm'">""",
        **{f"{name}.htm": page.encode("cp932") for name, page in PAGES.items()},
        "sub/green.htm": "<body bgcolor=lime>",
        "sub/tone.swf": flash_movie(0x00FF00, 500),
        "sub/other.swf": flash_movie(0, 550),
        "command.swf": getting("FSCommand:paint", "lime"),
        "link.swf": getting("file:///d:/sub/green.htm", "_self"),
        "load.swf": getting("SUB\\OTHER.SWF", "_level0"),
        "a.mov": film(folder / "a.mov", "rpza", "lime", 600),
        "long.mov": film(folder / "long.mov", "rpza", "blue", 300, seconds=90),
        "a.avi": film(folder / "a.avi", "msvideo1", "lime", 700),
        "a.mid": midi_note(69),
        "b.mid": midi_note(81),
    }
    crawl = folder / "crawl.wacz"
    crawl.write_bytes(packed([record("https://art.example/", b"<body bgcolor=lime>")], "wacz"))
    view_path = replace(web_view_path(folder, files), web_archives=[crawl])
    async with Controller.open(sharing_settings(), Sandbox(True), folder / "sessions") as opened:
        started = await opened.start(view_path, purpose())
        # Otherwise the first test would press Home, and its key could go to the page that leaves.
        await until(lambda: started.emulator.display.pixels[100, 100] & 0xFFFFFF == 0xFF0000, 30)
        yield started


async def opens(session, name, colour):
    display = session.emulator.display

    def shows(wanted):
        seen = int(display.pixels[100, 100]).to_bytes(4, "big")[1:]
        return all(
            abs(a - b) < (45 if wanted == GREEN else 3) for a, b in zip(seen, wanted, strict=True)
        )

    if not shows(RED):
        display.point(*HOME)
        display.buttons(1)
        display.buttons(0)
        await until(lambda: shows(RED), 30)
    await session.press([[f"Key{chr(65 + list(PAGES).index(name))}"]])
    await until(lambda: shows(colour), 60)


@pytest.mark.parametrize("name", SCRIPTS)
async def test_a_script_or_link_of_the_period_works(session, name):
    await opens(session, name, GREEN)


@pytest.mark.parametrize("name", PLAYERS)
async def test_what_is_embedded_is_seen_and_heard(session, name):
    await opens(session, name, GREEN)
    await Ear(session).hears(PLAYERS[name][1])


@pytest.mark.parametrize("name", NOTICES)
async def test_a_notice_stands_for_what_cannot_play(session, name):
    await opens(session, name, NOTICE)


@pytest.mark.skipif(os.uname().machine != "x86_64", reason="the library is built for x86-64")
async def test_web_audio_keeps_little_sound_waiting(session):
    await opens(session, "webaudio", GREEN)
    await Ear(session).hears(440)
    await until(lambda: any(0 < ms < 35 for ms in sound_waiting(session.emulator)))
