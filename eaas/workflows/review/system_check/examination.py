"""One session of a system: waiting for it, and trying its pointer, its CD drive and its sound."""

import asyncio
import contextlib
import string
from dataclasses import dataclass

from eaas.base.errors import Conflict
from eaas.base.progress import Progress
from eaas.base.sandbox import Sandbox
from eaas.emulation.display import Pixels
from eaas.emulation.screen_text import TESSERACT, read_screen
from eaas.sessions.session import Session
from eaas.workflows.review.first_look import analysis
from eaas.workflows.review.first_look.look import early_end
from eaas.workflows.review.first_look.observation import Watch
from eaas.workflows.review.system_check import screens
from eaas.workflows.review.system_check.media import TEXT_FILE, TONE_FILE, WORD
from eaas.workflows.review.system_check.report import QUESTIONS, Answer, Question
from eaas.workflows.review.trials.screen_text import is_error, quoted

# In seconds.
STILL = 5.0
"""A screen that has not changed for this long may be waiting for input."""
LOADING = 25.0
"""A pointer moves before its desktop is ready."""
ANSWER = 3.0
_MOUNTING = 25.0
_LONGEST_RESTLESS = 20.0
_INTERVAL = 0.25

_PICTURES_AT_A_STOP = 4
_STEP, _STEPS = 8, 10


@dataclass(frozen=True)
class Seen:
    answer: Answer
    remark: str
    picture: Pixels | None = None


def unasked(boots: Seen) -> dict[Question, Seen]:
    rest = Seen("not seen", "The system was not seen to start.")
    return dict.fromkeys(QUESTIONS, rest) | {"boots": boots}


class _Ended(Exception):
    pass


class Examination:
    """It never clicks, and types only at a text screen."""

    def __init__(self, session: Session, sandbox: Sandbox) -> None:
        self._session, self._sandbox = session, sandbox
        self._emulator, self._display = session.emulator, session.emulator.display
        self._environment = session.emulator.view_path.environment
        self._watch = Watch()
        self._found: dict[Question, Seen] = {}
        self._at_prompt = False
        self._failure: Seen | None = None
        """The error on the screen when it was last read."""

    async def carry_out(self, seconds: float, progress: Progress) -> dict[Question, Seen]:
        """`seconds` is how long the system may take to start."""
        self._display.listeners.add(self._watch)
        try:
            async with self._display.watched():
                await self._examine(seconds, progress)
        except (_Ended, Conflict):
            if not (cause := early_end(self._session)):
                raise
            self._note_end(cause)
        finally:
            self._display.listeners.discard(self._watch)
        if analysis.sounds(self._watch, 0):
            heard = f"Sound was heard {self._watch.heard[0][0]:.0f} seconds after switching on."
            self._found.setdefault("sounds", Seen("yes", heard))
        return unasked(self._found["boots"]) | self._found

    async def _examine(self, seconds: float, progress: Progress) -> None:
        progress("Waiting for the system to start", None)
        if self._can_change_media:
            # Windows opens only a CD that is inserted while it runs.
            for drive in list(self._emulator.inserted):
                await self._session.eject(drive)
        self._found["boots"] = await self._boot(seconds)
        if self._found["boots"].answer == "yes":
            progress("Trying a CD", None)
            self._found["cd"] = await self._try_cd()
            progress("Listening", None)
            if not analysis.sounds(self._watch, 0):
                self._found["sounds"] = await self._try_sound()

    def _note_end(self, cause: str) -> None:
        if self._session.end_reason == "switched-off":
            cause = "The machine switched itself off."
        if "boots" in self._found:
            for question in QUESTIONS:
                self._found.setdefault(question, Seen("not seen", cause))
        else:
            answer: Answer = (
                "no" if self._session.end_reason in ("switched-off", "crashed") else "not seen"
            )
            self._found["boots"] = self._failure or Seen(answer, cause, self._display.with_cursor())

    async def _boot(self, seconds: float) -> Seen:
        """A picture alone proves nothing, since a system may hang at its logo."""
        while True:
            is_still = await self._settle()
            picture, text = self._display.with_cursor(), await self._read()
            failed_before, self._failure = self._failure, None
            no_system = screens.says_no_system(text)
            if is_still and (no_system or is_error(text)):
                self._failure = Seen("no", f"It stops at an error.{quoted(text)}", picture)
            if started := await self._answers(is_still):
                return started
            is_late = self._watch.elapsed >= seconds
            # ScanDisk speaks of errors too, and then goes on.
            if self._failure and (is_late or (no_system and failed_before)):
                return self._failure
            if is_late:
                remark = f"Nothing like a desktop or a DOS prompt answered in {seconds:g} seconds."
                if screens.is_console(picture) and not TESSERACT.find():
                    remark += " Its text cannot be read without Tesseract."
                return Seen("not seen", remark + quoted(text), picture)

    async def _answers(self, is_still: bool) -> Seen | None:
        picture, after = self._display.with_cursor(), f"after {self._watch.elapsed:.0f} seconds"
        if screens.is_console(picture):
            await self._command("cls\nver")
            now = self._display.with_cursor()
            has_changed = await asyncio.to_thread(screens.differ, picture, now)
            self._at_prompt = has_changed and screens.says_dos_version(await self._read())
            if not self._at_prompt:
                return None
            await self._try_pointer()
            return Seen("yes", f"A DOS prompt answered {after}.", picture)
        if await asyncio.to_thread(screens.is_bare, picture):
            return None
        reaction = await self._try_pointer()
        if reaction == "none" or (reaction == "changes" and not is_still):
            return None
        if self._failure:
            return Seen("not seen", self._failure.remark, picture)
        return Seen("yes", f"It showed a picture and answered the mouse {after}.", picture)

    async def _try_pointer(self) -> screens.Reaction:
        # First away from the edges, where it may have been left.
        await self._move(-1, -1, 3 * _STEPS)
        stops = []
        for across, down in ((1, 1), (1, 0), (0, 1)):
            await self._move(across, down, _STEPS)
            await self._pause(2 * _INTERVAL)
            stop = []
            for _ in range(_PICTURES_AT_A_STOP):
                # Without a cursor that the emulator adds, which moves even if the guest has hung.
                stop.append(self._display.pixels.copy())
                await self._pause(_INTERVAL)
            stops.append(stop)
        reaction = await asyncio.to_thread(screens.reaction, stops)
        remark = {
            "follows": "A pointer went right and then down with the mouse.",
            "changes": "The picture changed with the mouse, but no pointer was made out.",
            "none": "No pointer moved with the mouse.",
        }[reaction]
        if reaction == "none" and self._at_prompt:
            remark += " DOS shows none at its prompt."
        answer: Answer = "yes" if reaction == "follows" else "not seen"
        self._found["pointer"] = Seen(answer, remark, self._display.with_cursor())
        return reaction

    async def _move(self, across: int, down: int, steps: int) -> None:
        """In small steps, so that the guest does not accelerate it."""
        for _ in range(steps):
            self._display.move(across * _STEP, down * _STEP)
            await self._pause(0.02)

    async def _try_cd(self) -> Seen:
        if all(drive.kind != "cdrom" for drive in self._environment.drives):
            return Seen("no", "This machine has no CD drive.")
        if not self._at_prompt:
            await self._pause(LOADING)
        await self._insert("cdrom")
        if self._at_prompt:
            # Or the tries at later drives would push the answer off the screen.
            await self._command("echo off\ncls")
            letters = " ".join(string.ascii_lowercase[3:])
            path = f"%d:{TEXT_FILE}"
            await self._command(f"for %d in ({letters}) do if exist {path} type {path}")
        until = self._watch.elapsed + (ANSWER if self._at_prompt else _MOUNTING)
        while WORD not in (await self._read()).upper():
            if self._watch.elapsed >= until:
                return Seen("not seen", self._why_no_cd(), self._display.with_cursor())
            await self._pause(ANSWER)
        return Seen("yes", f"It showed “{WORD}”, which is on the CD.", self._display.with_cursor())

    def _why_no_cd(self) -> str:
        if not TESSERACT.find():
            return f"The screen cannot be read without Tesseract. Look for “{WORD}” in the picture."
        if self._at_prompt:
            return "No drive from D: to Z: showed the CD's file. DOS needs a CD driver and MSCDEX."
        return f"The CD's name, “{WORD}”, was not read on the screen. Look for it in the picture."

    async def _try_sound(self) -> Seen:
        machine = self._environment.machine
        if self._emulator.description.driver != "x11" and not machine.sound:
            return Seen("no", "This machine has no sound card.")
        if not (self._at_prompt and "adlib" in machine.sound and await self._insert("floppy")):
            return Seen("not seen", "Nothing was heard. Its start-up sound may be switched off.")
        await self._command(f"a:{TONE_FILE}")
        if analysis.sounds(self._watch, 0):
            return Seen("yes", "A DOS program of the check's own sounded the FM synthesiser.")
        return Seen("not seen", "A test tone was not heard.", self._display.with_cursor())

    @property
    def _can_change_media(self) -> bool:
        return "change-medium" in self._emulator.capabilities

    async def _insert(self, kind: str) -> bool:
        for number, medium in enumerate(self._emulator.view_path.media):
            if medium.kind == kind:
                if self._can_change_media:
                    await self._session.insert(number, None)
                return True
        return False

    async def _command(self, line: str) -> None:
        await self._session.type_text(f"{line}\n")
        await self._pause(ANSWER)

    async def _read(self) -> str:
        return await asyncio.to_thread(read_screen, self._sandbox, self._display.pixels.copy())

    async def _settle(self) -> bool:
        """False if the screen goes on changing."""
        began = since = self._watch.elapsed
        first = self._display.pixels.copy()
        while (at := self._watch.elapsed) < began + _LONGEST_RESTLESS:
            now = self._display.pixels.copy()
            if await asyncio.to_thread(screens.differ, first, now):
                first, since = now, at
            if at - since >= STILL:
                return True
            await self._pause(_INTERVAL)
        return False

    async def _pause(self, seconds: float) -> None:
        self._session.touch()
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._session.ended.wait(), seconds)
        if self._session.state == "ended":
            raise _Ended
