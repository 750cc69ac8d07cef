"""An emulator beside its own X server and sound server, each in a sandbox of its own."""

import asyncio
import contextlib
import signal
import time
from collections.abc import AsyncIterator, Callable, Coroutine
from pathlib import Path
from typing import Any, Literal

from eaas.base.errors import Conflict
from eaas.base.messages import translatable
from eaas.base.tasks import first_of
from eaas.emulation.boot_order import boot_order
from eaas.emulation.confinement import Confinement
from eaas.emulation.emulator import (
    SYSTEM_DISK,
    Emulator,
    EmulatorFailed,
    EndedUnseen,
    Exit,
    RunContext,
    ViewPath,
)
from eaas.emulation.images import ImageError
from eaas.emulation.priority import giving_way
from eaas.emulation.process import Child
from eaas.emulation.recipe import Failure
from eaas.emulation.screen_text import read_screen
from eaas.emulation.x11.agent import Agent, Area
from eaas.emulation.x11.disks import Disks
from eaas.emulation.x11.display import WindowDisplay
from eaas.emulation.x11.helpers import wait_for
from eaas.emulation.x11.layout import Layout
from eaas.emulation.x11.midi import Synthesiser
from eaas.emulation.x11.screen import X_SOCKETS, start_x_server
from eaas.emulation.x11.sound import SoundServer
from eaas.emulation.x11.windows import Window, Windows

_START_SECONDS = 60
# A window that is still black after this long is taken to show a black picture.
_BLANK_SECONDS = 3
_HIGHEST_DIALOG = 300
_DIALOG_READINGS = 4
_COULD_NOT_START = translatable("The emulator could not start.")
# Never SDL_VIDEO_WINDOW_POS: with it, SDL 1.2 discards waiting input at each change of video mode.
_VARIABLES = {
    "SDL_VIDEODRIVER": "x11",
    "SDL_FRAMEBUFFER_ACCELERATION": "0",
    "SDL_RENDER_DRIVER": "software",
    "PULSE_SERVER": "unix:/proc/self/cwd/sound",
}


class X11Emulator(Emulator):
    display: WindowDisplay

    def __init__(self, view_path: ViewPath, context: RunContext) -> None:
        super().__init__(view_path, context)
        self._recipe = self.description.x11
        self._program = self.description.program(view_path.environment.machine.architecture)
        self._starts_early = self._recipe.native and self._recipe.starts_early
        self._disks = Disks(view_path, context, self._recipe)
        self._layout = Layout(view_path, self.description, self._disks, context)
        self._sound = SoundServer(context)
        framing = self._recipe.midi
        self._midi = Synthesiser(context, framing, self._sound.socket) if framing else None
        self._cleanup = contextlib.AsyncExitStack()
        self._running: Child | None = None
        """The emulator's process, from its first picture until it is reset."""
        self._exits: asyncio.Queue[Exit] = asyncio.Queue()
        self._lock = asyncio.Lock()
        self._confinement: Confinement | None = None
        self._reading_dialog: asyncio.Task[object] | None = None
        self._dialog_text = ""
        self._latest: Child
        self._agent = self._new_agent()
        self._insert_the_startup_medium()

    def _new_agent(self) -> Agent:
        folder, missing = self._layout.folder, self.missing_libraries
        return Agent(self._recipe, folder, missing, self._window_changed)

    def _insert_the_startup_medium(self) -> None:
        view_path = self.view_path
        medium = view_path.startup.medium if view_path.startup else None
        if medium is not None and medium not in self.inserted.values():
            for drive in self.inserted:
                if view_path.environment.drives[drive].kind == view_path.media[medium].kind:
                    self.inserted[drive] = medium
                    return

    async def start(self) -> None:
        await self._quota.require()
        if self._recipe.native:
            memory_mb = self.view_path.environment.machine.memory_mb
            self._confinement = Confinement(
                self.context.sandbox, memory_mb, self._recipe.reserved_mb
            )
        try:
            self.version = await asyncio.to_thread(self._program.version)
            # A thread cannot be cancelled, so `stop` waits for it before the folder is deleted.
            creating = asyncio.create_task(asyncio.to_thread(self._layout.create))
            self._cleanup.push_async_callback(asyncio.wait, [creating])
            if self._starts_early:
                await self._launch_early(creating)
            else:
                await self._start_servers()
                await self._prepare(creating)
                (self._layout.folder / "sound").symlink_to(self._sound.socket)
                await self._launch()
        except (ImageError, EOFError, OSError) as error:
            raise EmulatorFailed(_COULD_NOT_START, repr(error)) from error

    async def _prepare(self, creating: asyncio.Task[None]) -> None:
        await asyncio.shield(creating)
        await self._disks.create()
        await self._in_thread(self._layout.create_dos_drives)
        if self._midi:
            self._midi.open(self._layout.folder / "midi", self._cleanup)

    async def _launch_early(self, creating: asyncio.Task[None]) -> None:
        servers = asyncio.create_task(self._start_servers())
        try:
            await self._prepare(creating)
            child = await self._spawn()
            await servers
        finally:
            servers.cancel()
            await asyncio.gather(servers, return_exceptions=True)
        # Hard links, since a sandbox that is running takes no more mounts.
        folder = self._layout.folder
        (folder / "sound").hardlink_to(self._sound.socket)
        (folder / "authority").hardlink_to(self._x.authority)
        (folder / "display").hardlink_to(self._x.socket)
        await self._attend(child)

    async def _in_thread(self, work: Callable[[], None]) -> None:
        """It cannot be cancelled, so it is waited for before the folder is deleted."""
        task = asyncio.create_task(asyncio.to_thread(work))
        try:
            await asyncio.shield(task)
        finally:
            await asyncio.wait([task])

    async def _start_servers(self) -> None:
        async with asyncio.timeout(_START_SECONDS):
            await self._connect_servers()

    async def _connect_servers(self) -> None:
        environment = self.view_path.environment
        await self._sound.start(self._cleanup)
        recipe = self._recipe
        self._x = await start_x_server(self.context, environment.display, recipe, self._cleanup)
        relative = (
            environment.machine.pointer == "mouse" and "grab_pointer" in self._recipe.controls
        )
        self.display = WindowDisplay(
            self._x.capture, self._x.connection, self._recipe, absolute=not relative
        )
        self._cleanup.callback(self.display.close)
        if recipe.command_key_mark:
            swaps = await asyncio.to_thread(self._layout.swaps_command_key)
            self.display.keyboard.swaps_alt_and_meta = swaps
        self._windows = Windows(self._x.connection)
        self._rely_on("Its cursor", self.display.x_cursor.follow())
        self._rely_on("Its X server", self._windows.follow(self._window_changed))
        self._rely_on("Its sound server", self._sound.child.wait())
        await self._sound.listen(self.display.publish_sound, self._cleanup)

    def _rely_on(self, name: str, work: Coroutine[Any, Any, object]) -> None:
        def ended(task: asyncio.Task[object]) -> None:
            if not task.cancelled():
                outputs = (str(task.exception() or ""), self._x.child.output)
                self._fail("\n".join((f"{name} ended.", *outputs, self._sound.child.output)))

        self._in_background(work).add_done_callback(ended)

    def _in_background(self, work: Coroutine[Any, Any, object]) -> asyncio.Task[object]:
        task = asyncio.create_task(work)
        self._cleanup.callback(task.cancel)
        return task

    def _fail(self, output: str, message: str = "") -> None:
        self._exits.put_nowait(Exit(orderly=False, output=output.strip(), message=message))

    async def _launch(self) -> None:
        await self._attend(await self._spawn())

    async def _spawn(self) -> Child:
        self._agent = self._new_agent()
        child = await self._start_program()
        child.on_output = self._agent.read
        self._latest = child
        self._cleanup.push_async_callback(child.kill)
        return child

    async def _attend(self, child: Child) -> None:
        if self._confinement:
            self._in_background(self._hold_to_limits(self._confinement, child))
        await self._await_picture(child)
        # Not before, since a visitor is waiting.
        await self._cleanup.enter_async_context(giving_way(child.pid))
        self._running = child
        self._in_background(self._report_exit(child))
        if not self.display.absolute_pointer:
            self.display.keyboard.control("grab_pointer")

    async def _start_program(self) -> Child:
        layout, janitor = self._layout, self.context.janitor
        boot = await boot_order(self.context.sandbox, self.view_path, self._disks.system_disk)
        arguments = await asyncio.to_thread(layout.configure, self.inserted, boot)
        script = ["/bin/sh", self._recipe.script] if self._recipe.script else []
        command = [*script, str(self._program.require()), *arguments]
        mounts: dict[str, Any] = {
            "readable": list(layout.readable),
            "writable": layout.writable,
            "overlays": layout.system.overlays if layout.system else (),
        }
        variables = {**_VARIABLES, "HOME": str(layout.home)}
        if not self._starts_early:
            mounts["readable"] += [self._x.authority, self._sound.socket]
            mounts["relocated"] = {f"{X_SOCKETS}/{self._x.socket.name}": self._x.socket}
            variables |= {"DISPLAY": f":{self._x.number}", "XAUTHORITY": str(self._x.authority)}
        variables |= dict(variable.split("=", 1) for variable in self._recipe.variables)
        if self._confinement:
            confinement = self._confinement
            return await confinement.start(
                command, layout.folder, janitor, variables=variables, **mounts
            )
        wrapped = self.context.sandbox.wrap(command, **mounts)
        return await Child.start(wrapped, layout.folder, janitor, variables=variables)

    async def _hold_to_limits(self, confinement: Confinement, child: Child) -> None:
        exceeding = confinement.exceeded(child, self._x.child, self._sound.child)
        if isinstance(message := await first_of(exceeding, child.wait()), str):
            self._fail(message, message)

    async def _await_picture(self, child: Child) -> None:
        try:
            async with asyncio.timeout(_START_SECONDS):
                await wait_for(self._is_ready, child)
                late = time.monotonic() + _BLANK_SECONDS
                await wait_for(lambda: self._has_drawn() or time.monotonic() > late, child)
            if self._reading_dialog:
                await child.wait()
                raise EmulatorFailed("It showed an error dialog.", child.output)
            if self._agent.failure and not self._recipe.agent:
                raise EmulatorFailed("Its first picture is an error dialog.", child.output)
        except (EmulatorFailed, TimeoutError) as error:
            await child.kill()
            message = await self._why_not_started(child)
            kind = EndedUnseen if (await self._exit_of(child)).orderly else EmulatorFailed
            raise kind(message, self._output(child) or "It opened no window.") from error

    async def _why_not_started(self, child: Child) -> str:
        if self.missing_libraries:
            return translatable(
                "The work needs {names}, which is missing.",
                names=" and ".join(self.missing_libraries),
            )
        ended = await self._exit_of(child)
        if ended.orderly:
            return translatable("The work ended before it showed a picture.")
        failure = self._failure(child)
        if ended.message or not (failure and failure.advice):
            return ended.message or _COULD_NOT_START
        return translatable("The emulator could not start. {advice}", advice=failure.advice)

    def _failure(self, child: Child) -> Failure | None:
        return self._agent.failure or self._recipe.failure_in(self._output(child))

    def _output(self, child: Child) -> str:
        return f"{child.output}\n{self._dialog_text}".strip()

    async def _end_on_dialog(self, dialog: Window) -> None:
        """The emulator prints nothing then, and would wait for a click for ever."""
        text, area = "", (0, 0, dialog.width, dialog.height)
        # It is drawn a moment after it appears, so it is read until it stays the same.
        for _ in range(_DIALOG_READINGS):
            await asyncio.sleep(_BLANK_SECONDS / 10)
            pixels = await self._x.capture.read(area)
            text = await asyncio.to_thread(read_screen, self.context.sandbox, pixels)
            if text and (pixels == await self._x.capture.read(area)).all():
                break
        self._dialog_text = f"ERROR: {text or 'It showed a dialog, which could not be read.'}"
        self._latest.send_signal(signal.SIGKILL)

    def _has_drawn(self) -> bool:
        pixels = self._x.capture.pixels
        return pixels is not None and bool(pixels.any())

    def _is_ready(self) -> bool:
        ready_file = self._recipe.ready_file
        signalled = ready_file is None or (self._layout.home / ready_file).exists()
        return signalled and self._area() is not None

    def _area(self) -> Area | None:
        """The part of the screen that shows the work."""
        window = self._windows.guest
        if window is None or self._shows_its_menu():
            return None
        return self._agent.area if self._recipe.agent else (0, 0, window.width, window.height)

    def _shows_its_menu(self) -> bool:
        window, title = self._windows.guest, self._recipe.menu_title
        return bool(window and title and title.search(window.title))

    def _window_changed(self) -> None:
        self.display.show(self._area())
        if self._recipe.error_dialogs and not self._reading_dialog:
            height = min(self.view_path.environment.display.height, _HIGHEST_DIALOG)
            if dialog := self._windows.lower_than(height):
                self._reading_dialog = self._in_background(self._end_on_dialog(dialog))
        if self._running is None:
            return
        if self._shows_its_menu():
            self._fail(f"It left the work for its own menu.\n{self._running.output}")
            self._running.send_signal(signal.SIGKILL)
        elif self._recipe.agent and self._agent.failure and not self._agent.area:
            # What is left of a work that has crashed shows nothing, and may never end.
            self._running.send_signal(signal.SIGKILL)

    async def _report_exit(self, child: Child) -> None:
        ended = await self._exit_of(child)
        if child is self._running:
            self._exits.put_nowait(ended)

    async def _exit_of(self, child: Child) -> Exit:
        status = await child.wait()
        output = f"{self._output(child)}\n(exit status {status})".strip()
        if failure := self._failure(child):
            return Exit(False, f"{failure.advice}\n{output}", failure.message)
        return Exit(orderly=status == 0, output=output)

    async def wait(self) -> Exit:
        layout = self._layout
        written = {*layout.writable, *([layout.system.written] if layout.system else [])}
        return await first_of(self._exits.get(), self._exceeds_quota(*written))

    async def stop(self) -> None:
        self._running = None
        async with self._lock:
            await self._cleanup.aclose()

    async def release(self) -> None:
        self._layout.release()

    async def set_paused(self, paused: bool) -> None:
        async with self._lock:
            self.display.paused = paused
            self._freeze(paused)
            if self._midi:
                self._midi.set_paused(paused)

    def _freeze(self, frozen: bool) -> None:
        if self._running:
            self._running.send_signal(signal.SIGSTOP if frozen else signal.SIGCONT)

    async def reset(self) -> None:
        """Start the program again, with the disks and the media as they are."""
        async with self._lock:
            await self._ask_agent("flush")
            child, self._running = self._running, None
            if child is None:
                raise Conflict("The emulator is not running.")
            await child.kill()
            if self._midi:
                await self._midi.reset()
            try:
                await wait_for(lambda: self._windows.guest is None, self._x.child)
                await self._launch()
            except EmulatorFailed as error:
                self._fail(error.output)
                raise
            self._freeze(self.display.paused)

    async def change_medium(self, drive: int, medium: int | None) -> None:
        is_floppy = self.view_path.environment.drives[drive].kind == "floppy"
        if self._recipe.media == "drives" or (is_floppy and self._layout.dos):
            async with self._lock:
                await self._in_thread(lambda: self._layout.insert(drive, medium))
                self.inserted[drive] = medium
                await self._ask_agent("media")
            return
        if is_floppy:
            raise Conflict(f"{self.description.name} changes CDs, but not floppies.")
        async with self._lock:
            order = [disc.medium for disc in self._layout.discs]
            for _ in range((order.index(medium) - order.index(self.inserted[drive])) % len(order)):
                self.display.keyboard.control("next_disc")
            self.inserted[drive] = medium

    async def change_speed(self, *, faster: bool) -> None:
        self.display.keyboard.control("faster" if faster else "slower")

    async def save_changes(self, folder: Path) -> dict[str, Path]:
        async with self._holding_still():
            saved = await self._disks.save_changes(folder)
            if self._layout.system:
                saved[SYSTEM_DISK] = folder / f"{SYSTEM_DISK}.tar"
                await asyncio.to_thread(self._layout.system.save, saved[SYSTEM_DISK])
            return saved

    async def copy_disks(self, folder: Path) -> dict[str, tuple[Path | None, Path]]:
        async with self._holding_still():
            return await self._disks.copy(folder)

    async def _ask_agent(self, request: Literal["media", "flush"]) -> None:
        if self._recipe.agent and self._running and not self._running.has_ended:
            self._freeze(False)
            try:
                await self._agent.ask(request)
            finally:
                self._freeze(self.display.paused)

    @contextlib.asynccontextmanager
    async def _holding_still(self) -> AsyncIterator[None]:
        async with self._lock:
            await self._ask_agent("flush")
            self._freeze(True)
            try:
                if self._layout.dos:
                    await self._in_thread(self._layout.dos.write_back)
                yield
            finally:
                self._freeze(self.display.paused)
