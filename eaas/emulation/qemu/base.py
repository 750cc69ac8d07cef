"""All that is done to QEMU through its monitor, whoever launched it."""

import asyncio
import contextlib
import dataclasses
import errno
import logging
import socket
import tempfile
from abc import abstractmethod
from collections.abc import AsyncIterator
from pathlib import Path

from qemu.qmp import Message, QMPClient, QMPError

from eaas.base.errors import Conflict, Unavailable, describe_os_error
from eaas.base.messages import translatable
from eaas.base.tasks import first_of
from eaas.emulation.boot_order import boot_order
from eaas.emulation.disk_quota import DISK_FULL
from eaas.emulation.emulator import (
    Emulator,
    EmulatorFailed,
    Exit,
    MountedMedium,
    RunContext,
    ViewPath,
    medium_disk,
)
from eaas.emulation.environment import DriveKind
from eaas.emulation.frozen import Frozen, Moment
from eaas.emulation.images import ImageError
from eaas.emulation.network import uplink
from eaas.emulation.qemu.display import QemuDisplay
from eaas.emulation.qemu.machine import (
    NETWORK_HUB,
    available_machine_type,
    boot_letters,
    check_drives,
    drive_id,
    machine_arguments,
    speed_arguments,
    speed_limit,
)
from eaas.emulation.qemu.migration import hand_over, load_memory, save_memory, wake_speaker
from eaas.emulation.qemu.printer import printer
from eaas.emulation.qemu.storage import Storage
from eaas.emulation.rfb import RfbError

_START_SECONDS = 60
_RESTORE_SECONDS = 15
_SLOWEST_RESTORE = 10 << 20
"""Bytes of memory a second, for which a restore gets more time."""
_ANSWER_SECONDS = 20
_FLUSH_SECONDS = 5
_FULL_DISK_SECONDS = 60
_DISK_LOST = translatable("The connection to the server that holds the system disk was lost.")
_FRAME_BYTES = 4 * 800 * 600
_SHORTAGES = (errno.ENOSPC, errno.EDQUOT, errno.ENOMEM, errno.EMFILE, errno.ENFILE, errno.EAGAIN)

# The library logs every closed connection as an error; we report ends ourselves.
logging.getLogger("qemu.qmp").setLevel(logging.CRITICAL)


class Qemu(Emulator):
    display: QemuDisplay

    def __init__(self, view_path: ViewPath, context: RunContext) -> None:
        super().__init__(view_path, context)
        self._monitor = QMPClient()
        self._machine_type = ""
        self._storage = Storage(context)
        self._cleanup = contextlib.AsyncExitStack()
        self._run_state = asyncio.Lock()
        self._uplink: socket.socket | None = None
        self._running = False
        self._switched_off = False
        self._stopped = False
        self._found_no_room = asyncio.Event()
        self._restarted = asyncio.Event()
        self._boot = view_path.environment.boot

    def _socket_folder(self) -> Path:
        """The context's folder by a name that QEMU can use in a socket's short address."""
        return Path()

    @abstractmethod
    async def _launch(self, program: Path, machine_type: str, machine: list[str]) -> socket.socket:
        """Start QEMU paused, put its end on `_cleanup`, and return its monitor's socket."""

    @abstractmethod
    async def _reap(self) -> str:
        """Give an ending QEMU a moment, see that it is gone, and return its last words."""

    async def start(self) -> None:
        await self._quota.require()
        failure = None
        if frozen := self.view_path.frozen:
            inserted = self.inserted
            try:
                await self._restore(frozen)
            except EmulatorFailed as error:
                failure = error
            else:
                return
            await self._cleanup.aclose()
            await asyncio.to_thread(self._storage.clear)
            self.inserted = inserted
            self.view_path = dataclasses.replace(self.view_path, frozen=None)
        await self._start(_START_SECONDS)
        # Only now is it known that the fault lay in the state, and not in the host.
        if failure and getattr(failure.__cause__, "errno", None) not in _SHORTAGES:
            self.restore_failure = failure

    async def _restore(self, frozen: Frozen) -> None:
        check_drives(self.view_path, frozen.moment.drives)
        self.inserted = dict(sorted(frozen.moment.drives.items()))
        memory = self.view_path.environment.machine.memory_mb << 20
        await self._start(_RESTORE_SECONDS + memory / _SLOWEST_RESTORE)
        self.restored = True

    async def _start(self, seconds: float) -> None:
        restoring = self.view_path.frozen is not None
        message = "QEMU could not load it." if restoring else "The emulator could not start."
        self._monitor = QMPClient()
        self._monitor.events.event_filter = self._notice
        try:
            monitor = await self._launch(*await self._prepare())
        except (ImageError, OSError) as error:
            raise EmulatorFailed(message, str(error)) from error
        try:
            async with asyncio.timeout(seconds):
                await self._connect(monitor)
        except (QMPError, RfbError, EOFError, OSError) as error:
            raise EmulatorFailed(message, f"{await self._reap()}\n{error!r}") from error

    async def _prepare(self) -> tuple[Path, str, list[str]]:
        environment, frozen = self.view_path.environment, self.view_path.frozen
        program = self.description.program(environment.machine.architecture).require()
        self._machine_type = board = (
            frozen.moment.machine_type
            if frozen
            else await asyncio.to_thread(available_machine_type, program, environment.machine.type)
        )
        await self._storage.prepare(self.view_path)
        if remote := self._storage.remote:
            await self._cleanup.enter_async_context(remote.offered_in(self.context.folder))
        if environment.network == "internet":
            self._uplink = await self._cleanup.enter_async_context(uplink(self.context))
        port = None
        if "print" in self.capabilities:
            port = await self._cleanup.enter_async_context(printer(self.printer_file))
        socket_folder = self._socket_folder()
        nodes = [disk.node(socket_folder) for disk in self._storage.disks]
        self._cleanup.push_async_callback(self._disconnect)
        self._boot = await self._boot_order()
        arguments = machine_arguments(
            environment, board, nodes, self.inserted, port, self._boot, self._storage.floppy_drive
        )
        arguments += speed_arguments(speed_limit(self.view_path))
        return program, board, [*arguments, *(("-incoming", "defer") if frozen else ())]

    async def _connect(self, monitor: socket.socket) -> None:
        await self._monitor.connect(monitor)
        if greeting := self._monitor.greeting:
            self.version = "{major}.{minor}.{micro}".format(**greeting.QMP.version["qemu"])  # type: ignore[arg-type]
        if self._uplink:
            await self._connect_uplink(self._uplink)
        if frozen := self.view_path.frozen:
            await load_memory(self._monitor, frozen.memory)
        ours, theirs = socket.socketpair()
        self._cleanup.callback(ours.close)
        with theirs:
            # With room for a whole frame, neither side has to wake for each part of it.
            theirs.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _FRAME_BYTES)
            await hand_over(self._monitor, "display", theirs)
        await self._monitor.execute("add_client", {"protocol": "vnc", "fdname": "display"})
        if not frozen:
            await self._monitor.execute("cont")
        self.display = await QemuDisplay.connect(ours)
        self._cleanup.callback(self.display.close)
        await self.display.type_through(self._monitor)
        if frozen:
            await self._thaw(frozen.moment)
        self._running = True

    async def _thaw(self, moment: Moment) -> None:
        """After the first picture, so that it is the frozen one."""
        await self._monitor.execute("cont")
        if events := self.display.let_go(moment.held):
            await self._monitor.execute("input-send-event", {"events": events})
        if "pc-speaker" in self.view_path.environment.machine.sound:
            await wake_speaker(self._monitor)

    async def _connect_uplink(self, connection: socket.socket) -> None:
        with connection:
            await hand_over(self._monitor, "uplink", connection)
        await self._monitor.execute(
            "netdev_add", {"type": "socket", "id": "uplink", "fd": "uplink"}
        )
        await self._monitor.execute(
            "netdev_add", {"type": "hubport", "id": "out", "hubid": NETWORK_HUB, "netdev": "uplink"}
        )

    def _notice(self, event: Message) -> bool:
        """Keeps none: the library would queue them without bound, and a guest can cause many."""
        # QEMU also shuts down when something on the host tells it to end.
        if event["event"] == "SHUTDOWN" and event["data"]["guest"]:  # type: ignore[index]
            self._switched_off = True
        elif event["event"] == "BLOCK_IO_ERROR" and event["data"]["action"] == "stop":  # type: ignore[index]
            self._found_no_room.set()
        elif event["event"] == "RESET" and self.view_path.prefers_disk:
            self._restarted.set()
        return False

    async def wait(self) -> Exit:
        outgrows = self._exceeds_quota(self.context.folder)
        return await first_of(
            self._ends(), outgrows, self._finds_no_room(), self._follow_restarts()
        )

    async def _follow_restarts(self) -> Exit:
        """An installer restarts the machine, and expects its disk to boot. Never returns."""
        while True:
            await self._restarted.wait()
            self._restarted.clear()
            with contextlib.suppress(Conflict):  # it has ended meanwhile
                async with self._halted():
                    # The firmware may have read the old order already.
                    if await self._renew_boot_order():
                        await self._execute("system_reset")

    @contextlib.asynccontextmanager
    async def _halted(self) -> AsyncIterator[None]:
        async with self._run_state:
            await self._execute("stop")
            try:
                yield
            finally:
                if self._running:
                    await self._execute("cont")

    async def _boot_order(self) -> tuple[DriveKind, ...]:
        return await boot_order(self.context.sandbox, self.view_path, self._storage.system_disk)

    async def _renew_boot_order(self) -> bool:
        """Of a halted machine. True if it has changed."""
        order = await self._boot_order()
        if order == self._boot:
            return False
        command = f"boot_set {boot_letters(order)}"
        answer = await self._execute("human-monitor-command", {"command-line": command})
        if "now set" not in str(answer):
            raise Conflict(f"The emulator could not do that: {answer}")
        self._boot = order
        return True

    async def _finds_no_room(self) -> Exit:
        """On a full disk QEMU pauses, and repeats the write when it goes on."""
        while True:
            await self._found_no_room.wait()
            self._found_no_room.clear()
            if not await self._quota.comes_free(_FULL_DISK_SECONDS):
                return Exit(orderly=False, output=DISK_FULL, message=DISK_FULL)
            async with self._run_state:
                if self._running:
                    with contextlib.suppress(Conflict):
                        await self._execute("cont")

    async def _ends(self) -> Exit:
        remote = self._storage.remote
        shown = asyncio.create_task(self.display.run())
        ends = [shown, *([asyncio.create_task(remote.failed.wait())] if remote else [])]
        try:
            await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for end in ends:
                end.cancel()
        if remote and remote.problem:
            return Exit(orderly=False, output=f"{remote.problem}.", message=_DISK_LOST)
        try:
            shown.result()
        except RfbError as error:
            return Exit(orderly=False, output=f"Its display sent {error}.")
        output = await self._reap()
        return Exit(self._switched_off, output)

    async def stop(self) -> None:
        async with self._run_state:
            await self._halt(_FLUSH_SECONDS)
            self._running = False
            await self._cleanup.aclose()
            self._stopped = True

    async def _halt(self, seconds: float) -> bool:
        """Pause, which makes QEMU write out its disks. False if it is there but does not answer."""
        try:
            async with asyncio.timeout(seconds):
                await self._monitor.execute("stop")
        except QMPError:
            return True
        except TimeoutError:
            return False
        return True

    async def _disconnect(self) -> None:
        # Disconnecting repeats whichever error closed the connection.
        with contextlib.suppress(QMPError, EOFError, OSError):
            await self._monitor.disconnect()

    async def set_paused(self, paused: bool) -> None:
        async with self._run_state:
            await self._execute("stop" if paused else "cont")
            self._running, self.display.paused = not paused, paused

    async def reset(self) -> None:
        await self._execute("system_reset")

    async def choose_start(self, kind: DriveKind | None) -> None:
        async with self._halted():
            await super().choose_start(kind)
            await self._renew_boot_order()

    async def change_medium(self, drive: int, medium: int | None) -> None:
        device = {"id": drive_id(drive)}
        await self._execute("eject", {**device, "force": True})
        self.inserted[drive] = None
        if medium is not None:
            await self._execute(
                "blockdev-insert-medium", {**device, "node-name": medium_disk(medium)}
            )
        await self._execute("blockdev-close-tray", {**device})
        self.inserted[drive] = medium

    async def add_medium(self, medium: MountedMedium) -> None:
        async with self._run_state:
            media = self.view_path.media
            disk = await self._storage.medium(len(media), medium)
            await self._execute("blockdev-add", disk.node())
            self._storage.disks.append(disk)
            self.view_path = dataclasses.replace(self.view_path, media=[*media, medium])

    async def save_changes(self, folder: Path) -> dict[str, Path]:
        async with self._run_state:
            try:
                if not await self._halt(_ANSWER_SECONDS):
                    raise Conflict("The emulator does not answer, so its disks cannot be saved.")
                return await self._storage.copy_overlays(folder, final=self._stopped)
            except OSError as error:
                cause = describe_os_error(error)
                raise Unavailable(f"The disks could not be saved: {cause}") from error
            finally:
                if self._running:
                    with contextlib.suppress(Conflict):  # it may have ended by itself
                        await self._execute("cont")

    async def freeze(self, folder: Path) -> Frozen:
        async with self._run_state:
            memory = folder / "memory"
            try:
                await self._execute("stop")
                held, self.display.paused = self.display.held, True
                disks = await self._storage.copy_overlays(folder)
                await save_memory(self._monitor, memory)
            except (QMPError, TimeoutError) as error:
                cause = str(error) or "no answer"
                raise Conflict(f"The emulator could not save its state: {cause}") from error
            finally:
                self.display.paused = not self._running
                # Even for a paused guest: only this gives QEMU its disks back after a migration.
                with contextlib.suppress(Conflict):
                    await self._execute("cont")
                    if not self._running:
                        await self._execute("stop")
            moment = Moment(
                format=1,
                machine_type=self._machine_type,
                drives=self.inserted,
                held=held,
                speed_limit=speed_limit(self.view_path),
            )
        return Frozen(moment, memory, disks)

    async def copy_disks(self, folder: Path) -> dict[str, tuple[Path | None, Path]]:
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            return {
                name: await self._storage.before_and_after(name, changes, folder)
                for name, changes in (await self.save_changes(Path(scratch))).items()
            }

    async def _execute(self, command: str, arguments: dict[str, object] | None = None) -> object:
        try:
            async with asyncio.timeout(_ANSWER_SECONDS):
                return await self._monitor.execute(command, arguments)
        except (QMPError, TimeoutError) as error:
            cause = str(error) or "no answer"
            raise Conflict(f"The emulator could not do that: {cause}") from error
