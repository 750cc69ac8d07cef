"""The browser around a disc's pages. Each page tells its state by its colour."""

import socket
from pathlib import Path

import pytest
import pytest_asyncio

from eaas.base.sandbox import Sandbox
from eaas.sessions.controller import Controller
from tests.support import processes_in, until
from tests.support.browser_engine import flash_movie, web_view_path
from tests.support.sessions import Ear, purpose
from tests.support.wine import sharing_settings

pytestmark = pytest.mark.asyncio(loop_scope="module")

RED, GREEN, BLUE, YELLOW, DIALOG = 0xFF0000, 0x00FF00, 0x0000FF, 0xFFFF00, 0xFAF8F3
BACK, HOME, MIDDLE, CORNER = (45, 750), (120, 750), (512, 366), (900, 650)
FIRST_PAGE = """<body bgcolor="#ff0000" style="margin:0">
<input type=file style="position:absolute;left:0;top:0;width:200px;height:40px">
<select style="position:absolute;left:300px;top:200px;width:200px;height:30px"
  onchange="paint(this.value)"><option>red<option value=lime>green</select>
<script>
var paint = (colour) => { document.body.style.background = colour };
const reached = (address) => fetch(address, {mode: "no-cors"})
  .then((answer) => answer.text()).then((text) => /root:|ELF/.test(text), () => false);
const actions = {
  n: () => { location = "blue.htm" },
  f: () => { location = "frames.htm" },
  p: () => open("popup.htm", "small", "width=300,height=200"),
  w: () => { for (let n = 0; n < 12; n++) open("", "", "width=200,height=200"); paint("lime") },
  a: () => { alert("<b>One</b>"); paint(confirm("Two") ? "blue" : prompt("Three", "lime")) },
  l: () => { paint("blue"); setTimeout(() => { for (;;); }, 300) },
  s: () => { location = "movie.swf" },
  o: () => { location = "https://outside.invalid/" },
  h: async () => {
    print();
    const places = ["file:///etc/passwd", "file:///usr/bin/env", "/%2e%2e/%2e%2e/usr/bin/env",
      "http://127.0.0.1:PORT/"];
    paint((await Promise.all(places.map(reached))).includes(true) ? "blue" : "lime");
  },
  z: () => paint(screen.width === 1024 && screen.height === 768 ? "yellow" : "blue"),
  m: () => { for (const kept = []; kept.length < 40; ) kept.push(new Uint8Array(5e7).fill(1)) },
};
onkeydown = (event) => { actions[event.key]?.() };
</script>"""
PAGES = {
    "blue.htm": '<body bgcolor="#0000ff">',
    "frames.htm": '<frameset cols="50%,50%"><frame src="link.htm"><frame src="blue.htm" name="b">',
    "link.htm": '<a href=green.htm target=b style="display:block;height:90vh;background:#ff0">',
    "green.htm": '<body bgcolor="#00ff00">',
    "popup.htm": """<body bgcolor="#0000ff" onkeydown="opener.paint('lime'); window.close()">""",
    "movie.swf": flash_movie(GREEN, 440),
}


@pytest.fixture(scope="module")
def host_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield server


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def session(tmp_path_factory, host_port):
    folder = tmp_path_factory.mktemp("web")
    first = FIRST_PAGE.replace("PORT", str(host_port.getsockname()[1]))
    view_path = web_view_path(folder, {"index.htm": first, **PAGES})
    async with Controller.open(sharing_settings(), Sandbox(True), folder / "sessions") as opened:
        yield await opened.start(view_path, purpose())


class Visitor:
    def __init__(self, session):
        self.session, self.display = session, session.emulator.display

    def colour(self, place):
        return int(self.display.pixels[place[1], place[0]]) & 0xFFFFFF

    async def sees(self, colour, place=CORNER):
        await until(lambda: self.colour(place) == colour)

    def sees_dialog(self):
        return ((self.display.pixels[340:400, 300:700] & 0xFFFFFF) == DIALOG).any()

    async def press(self, *chords):
        await self.session.press([chord.split("+") for chord in chords])

    def click(self, place, mask=1):
        self.display.point(*place)
        self.display.buttons(mask)
        self.display.buttons(0)


@pytest_asyncio.fixture(loop_scope="module")
async def visitor(session):
    """On the first page, to which Home must lead from wherever a test ends."""
    made = Visitor(session)
    await made.sees(RED)
    yield made
    if session.state != "ended":
        assert made.colour(CORNER) != RED
        made.click(HOME)
        await made.sees(RED)


async def test_back_retraces_pages_and_frames(visitor):
    await visitor.press("KeyN")
    await visitor.sees(BLUE)
    visitor.click(BACK)
    await visitor.sees(RED)
    await visitor.press("KeyF")
    await visitor.sees(BLUE)
    await visitor.sees(YELLOW, (100, 100))
    visitor.click((100, 100))
    await visitor.sees(GREEN)
    await visitor.press("AltLeft+ArrowLeft")
    await visitor.sees(BLUE)


async def test_a_popup_has_its_size_and_reaches_its_opener(visitor):
    await visitor.press("KeyP")
    await visitor.sees(BLUE, MIDDLE)
    blue = (visitor.display.pixels & 0xFFFFFF) == BLUE
    assert (blue.any(axis=0).sum(), blue.any(axis=1).sum()) == (300, 200)
    visitor.click(BACK)
    await visitor.sees(RED, MIDDLE)
    await visitor.press("KeyP")
    await visitor.sees(BLUE, MIDDLE)
    await visitor.press("KeyX")
    await visitor.sees(GREEN, MIDDLE)


async def test_a_flood_of_popups_leaves_seven(visitor):
    await visitor.press("KeyW")
    await visitor.sees(GREEN)
    assert visitor.colour(MIDDLE) != GREEN
    for _ in range(7):
        visitor.click(BACK)
    await visitor.sees(GREEN, MIDDLE)
    await visitor.press("KeyZ")
    await visitor.sees(YELLOW)


async def test_messages_wait_for_their_answers(visitor):
    await visitor.press("KeyA")
    for answer in "Enter", "Escape", "Enter":
        await until(visitor.sees_dialog)
        assert visitor.colour(CORNER) == RED
        shown = visitor.display.pixels[300:360, 300:500].copy()
        await visitor.press(answer)
        await until(lambda s=shown: (visitor.display.pixels[300:360, 300:500] != s).any())
    await visitor.sees(GREEN)


async def test_a_list_drops_down_at_its_place(visitor):
    visitor.click((400, 215))
    await until(lambda: visitor.colour((400, 280)) != RED)
    visitor.click((400, 280))
    await visitor.sees(GREEN)


async def test_home_leads_out_of_a_script_that_never_ends(visitor):
    await visitor.press("KeyL")
    await visitor.sees(BLUE)
    (page,) = (p for p in _processes(visitor.session) if p.name() == "WebKitWebProcess")
    before = page.cpu_times().user
    await until(lambda: page.cpu_times().user > before + 0.2)


async def test_a_secure_outside_link_gets_the_notice(visitor):
    await visitor.press("KeyO")
    await visitor.sees(0xF6F3EC)


async def test_flash_shows_and_sounds(visitor):
    ear = Ear(visitor.session)
    await visitor.press("KeyS")
    await visitor.sees(GREEN, MIDDLE)
    await ear.hears(440)


def _processes(session):
    found = processes_in(session.emulator.context.folder)
    return {*found, *(child for parent in found for child in parent.children(recursive=True))}


async def test_no_tool_dialog_or_host_file_is_within_reach(visitor, host_port):
    before = visitor.display.pixels[50:700].copy()
    visitor.click((40, 20))
    visitor.click(MIDDLE, mask=4)
    visitor.display.point(*HOME)
    control = "ControlLeft+"
    await visitor.press("F12", "ContextMenu", f"{control}ShiftLeft+KeyI", f"{control}KeyU", "KeyH")
    await visitor.sees(GREEN)
    # Nothing lies over the page, whose colour alone has changed.
    plain = (before & 0xFFFFFF) == RED
    await until(
        lambda: ((visitor.display.pixels[50:700] & 0xFFFFFF)[plain] == GREEN).mean() > 0.999
    )
    assert sum(window.mapped for window in visitor.session.emulator._windows._all.values()) == 1
    with pytest.raises(BlockingIOError):
        host_port.accept()
    engine = [p for p in _processes(visitor.session) if p.name().startswith("WebKit")]
    assert engine and all(
        "Seccomp:\t2" in Path(f"/proc/{p.pid}/status").read_text() for p in engine
    )


async def test_a_page_that_takes_too_much_memory_is_stopped(visitor):
    await visitor.press("KeyM")
    await until(lambda: visitor.session.state == "ended", 60)
    assert "more memory than a session may have" in visitor.session.end_message


async def test_closing_the_last_window_ends_the_work(tmp_path):
    view_path = web_view_path(tmp_path, {"index.htm": '<body onkeydown="window.close()">'})
    async with Controller.open(sharing_settings(), Sandbox(True), tmp_path / "sessions") as opened:
        session = await opened.start(view_path, purpose())
        await session.press([["KeyQ"]])
        await until(lambda: session.end_reason)
        assert session.end_reason != "crashed"
