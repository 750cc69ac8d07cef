"""One running emulator, its owner, and the clocks that end it."""

import asyncio
import contextlib
import functools
import secrets
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from eaas.base.dates import now
from eaas.base.errors import BadInput, Conflict, Unavailable
from eaas.base.messages import translatable
from eaas.base.settings import Settings
from eaas.emulation.emulator import Emulator, MountedMedium
from eaas.emulation.environment import DriveKind
from eaas.emulation.layouts import Stroke
from eaas.emulation.registry import Capability
from eaas.streaming.endpoint import LocalEndpoint, StreamEndpoint
from eaas.streaming.protocol import Figures

State = Literal["starting", "running", "paused", "ended"]
Reason = Literal[
    "stopped", "dismissed", "idle", "abandoned", "expired", "switched-off", "crashed", "shutdown"
]

END_MESSAGES: dict[Reason, str] = {
    "stopped": translatable("The session was stopped."),
    "dismissed": translatable("An administrator ended the session."),
    "idle": translatable("The session ended because nobody had used it for a while."),
    "abandoned": translatable("The session ended while its player was away."),
    "expired": translatable("The session reached its time limit."),
    "switched-off": translatable("The work has ended."),
    "crashed": translatable("The emulator stopped unexpectedly. The cause is in the server's log."),
    "shutdown": translatable("The server is shutting down."),
}
_NOT_KEPT = translatable("Its latest changes could not be kept.")
# Long enough for a guest that looks at the keyboard once a frame.
_KEY_SECONDS = 0.04


class ShuttingDown(Unavailable):
    """This server starts no more sessions."""


@dataclass(frozen=True)
class Licence:
    """At most `seats` sessions with one of this name run at once."""

    name: str
    seats: int


def same_licence(one: Licence | None, other: Licence | None) -> bool:
    """By name, since the number of seats may have changed between the two."""
    return (one and one.name) == (other and other.name)


@dataclass(frozen=True)
class Purpose:
    """For whom a session runs, and what it shows."""

    address: str
    account: str | None
    artifact: str | None
    revision: int
    """The database's id for the environment's revision."""
    draft: str | None = None
    """The environment that it prepares, in place of an artifact."""
    licence: Licence | None = None
    unattended: bool = False
    """The site started it for itself, so it is nobody's usage."""
    in_reading_room: bool = False


Keeper = Callable[[Emulator], Awaitable[None]]
"""Saves what the guest has changed."""
LibraryReport = Callable[[Sequence[str]], Awaitable[None]]
"""Is told the libraries that the guest has asked for in vain."""


class Session:
    def __init__(self, id: str, purpose: Purpose, emulator: Emulator, settings: Settings) -> None:
        self.id = id
        self.purpose = purpose
        self.emulator = emulator
        self.token = f"{id}.{secrets.token_urlsafe(32)}"
        """It names the session, so that any gateway can pass a request on."""
        self.watch_token = secrets.token_urlsafe(24)
        """Opens its picture and sound, and no control."""
        self.started_at = now()
        self.state: State = "starting"
        self.end_reason: Reason | None = None
        self.left_at: float | None = None
        """When its player went away, if it has had one and has none now."""
        self.keeper: Keeper | None = None
        """Called at the end, however that comes."""
        self.library_report: LibraryReport | None = None
        self._reported_libraries = 0
        self.figures: Figures | None = None
        """What its player last reported."""
        self.transfers: set[str] = set()
        """The directions in which files are on their way."""
        self._settings = settings
        self._started = self._used = time.monotonic()
        self._watchers: list[Callable[[], None]] = []
        self._end_message = ""
        self._shutdown_at: float | None = None
        self._players = 0
        self._controls = asyncio.Lock()
        self._clock_changed = asyncio.Event()
        self.ended = asyncio.Event()
        self.on_change: Callable[[], None] = lambda: None
        """For the controller: the state has changed, or a player has come or gone."""

    @property
    def end_message(self) -> str:
        return (self._end_message or END_MESSAGES[self.end_reason]) if self.end_reason else ""

    @property
    def shutdown_in(self) -> float | None:
        """The seconds that are left, once its server has been told to stop."""
        if self._shutdown_at is None:
            return None
        return max(round(self._shutdown_at - time.monotonic(), 1), 0)

    def warn_of_shutdown(self, seconds: float) -> None:
        self._shutdown_at = time.monotonic() + seconds
        for watcher in self._watchers:
            watcher()

    def touch(self) -> None:
        self._used = time.monotonic()

    @property
    def players(self) -> int:
        return self._players

    @functools.cached_property
    def endpoint(self) -> StreamEndpoint:
        emulator = self.emulator
        if isinstance(emulator, StreamEndpoint):
            return emulator
        return LocalEndpoint(emulator.display, emulator.view_path.environment.layout)

    @property
    def spectators(self) -> int:
        return len(self._watchers) - self._players

    @contextlib.contextmanager
    def watcher(self, on_change: Callable[[], None]) -> Iterator[None]:
        """Call `on_change` whenever the state or the media change."""
        self._watchers.append(on_change)
        try:
            yield
        finally:
            self._watchers.remove(on_change)

    @contextlib.contextmanager
    def player(self, on_change: Callable[[], None]) -> Iterator[None]:
        """A watcher whose presence keeps the session alive."""
        self._players += 1
        self.left_at = None
        self.on_change()
        try:
            with self.watcher(on_change):
                yield
        finally:
            self._players -= 1
            if not self._players:
                self.left_at = time.monotonic()
                self._clock_changed.set()
                self.on_change()

    def end(self, reason: Reason, message: str = "") -> None:
        """Ask for the end. The first reason stands."""
        if self.end_reason is None:
            self.end_reason, self._end_message = reason, message
            self._clock_changed.set()
            self.set_state("ended")
            self.ended.set()

    def set_state(self, state: State) -> None:
        if self.state == "starting":
            # A slow start uses up none of the visitor's time.
            self._started = self._used = time.monotonic()
            self._clock_changed.set()
        if self.state != "ended":
            self.state = state
            self.on_change()
            for watcher in self._watchers:
                watcher()

    async def run_out(self) -> None:
        """Return when `end` has been called, by someone else or because time is up."""
        while self.end_reason is None:
            if self.state == "starting":
                await self._clock_changed.wait()
                self._clock_changed.clear()
                continue
            deadline, reason = self._deadline()
            if deadline <= time.monotonic():
                self.end(reason)
                return
            self._clock_changed.clear()
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._clock_changed.wait(), deadline - time.monotonic())

    def _deadline(self) -> tuple[float, Reason]:
        deadlines: list[tuple[float, Reason]] = [
            (self._started + self._settings.longest_session, "expired")
        ]
        if self.purpose.draft:  # an installation needs neither input nor a player
            return deadlines[0]
        deadlines.append((self._used + self._settings.idle_timeout, "idle"))
        if self.left_at is not None:
            since = max(self.left_at, self._used)
            deadlines.append((since + self._settings.reconnect_timeout, "abandoned"))
        return min(deadlines)

    @contextlib.asynccontextmanager
    async def using(self, capability: Capability | None = None) -> AsyncIterator[Emulator]:
        """One control at a time. The session's folder stays until the block ends."""
        async with self._controls:
            self.require(capability)
            yield self.emulator

    async def wind_up(self, *, ran: bool) -> None:
        """Stop the emulator of a session that has ended, and keep its changes if it was asked."""
        gone = self.end_reason in ("switched-off", "crashed")
        try:
            if gone or not self.keeper:
                await self.emulator.stop()
            async with self._controls:
                if self.keeper and ran:
                    await self._keep(self.keeper)
        finally:
            await self.emulator.stop()
            await self.emulator.release()
            await self.report_libraries()

    async def report_libraries(self) -> None:
        """If there are new ones. The session goes on even where they cannot be recorded."""
        missing = list(self.emulator.missing_libraries)
        if self.library_report and len(missing) > self._reported_libraries:
            with contextlib.suppress(Unavailable):
                await self.library_report(missing)
                self._reported_libraries = len(missing)

    async def _keep(self, keeper: Keeper) -> None:
        try:
            try:
                await keeper(self.emulator)
            except Unavailable:
                # The disks of a stopped emulator may be saved without room for a copy.
                await self.emulator.stop()
                await keeper(self.emulator)
        except Exception:
            self._end_message = f"{self.end_message} {_NOT_KEPT}"
            raise

    async def change_speed(self, *, faster: bool) -> None:
        async with self.using("speed") as emulator:
            await emulator.change_speed(faster=faster)

    async def add_medium(self, medium: MountedMedium) -> None:
        """Add a medium that lies in the session's folder, and insert it."""
        async with self.using("add-medium") as emulator:
            await emulator.add_medium(medium)
            number = len(emulator.view_path.media) - 1
        await self.insert(number, None)

    async def set_paused(self, paused: bool) -> None:
        async with self.using("pause"):
            await self.emulator.set_paused(paused)
            self.set_state("paused" if paused else "running")

    async def reset(self) -> None:
        async with self.using("reset"):
            await self.emulator.reset()

    async def choose_start(self, kind: DriveKind | None) -> None:
        async with self.using("reset") as emulator:
            await emulator.choose_start(kind)

    async def insert(self, medium: int, drive: int | None) -> None:
        """Put a medium into `drive`, or into the first drive of its kind."""
        async with self.using("change-medium"):
            view_path, inserted = self.emulator.view_path, self.emulator.inserted
            if not 0 <= medium < len(view_path.media):
                raise BadInput(f"medium: this session has no medium {medium}")
            kind = view_path.media[medium].kind
            fitting = [n for n in inserted if view_path.environment.drives[n].kind == kind]
            if not fitting or drive not in (None, *fitting):
                raise BadInput(f"drive: that medium needs a {kind} drive")
            for other in fitting:
                if inserted[other] == medium:
                    await self.emulator.change_medium(other, None)
            await self.emulator.change_medium(fitting[0] if drive is None else drive, medium)
            self.set_state(self.state)

    async def eject(self, drive: int | None) -> None:
        """Empty `drive`, or the first one that holds a medium."""
        async with self.using("change-medium"):
            inserted = self.emulator.inserted
            if drive is None:
                drive = next((n for n, medium in inserted.items() if medium is not None), None)
            elif drive not in inserted:
                raise BadInput(f"drive: this machine has no removable drive {drive}")
            if drive is not None:
                await self.emulator.change_medium(drive, None)
                self.set_state(self.state)

    async def press(self, strokes: list[list[str]]) -> None:
        """For each stroke, press its keys in order and release them in reverse."""
        await self._strike([Stroke(tuple(keys[:-1]), tuple(keys[-1:])) for keys in strokes])

    async def type_text(self, text: str, *, check_only: bool = False) -> None:
        """All of it, or nothing if the guest's layout lacks one of its characters."""
        self.require()
        strokes = await asyncio.to_thread(self.emulator.view_path.environment.layout.spell, text)
        if not check_only:
            await self._strike(strokes)

    async def _strike(self, strokes: list[Stroke]) -> None:
        async with self._controls:
            for modifiers, keys in strokes:
                self.require()
                if self.state == "paused":
                    raise Conflict(translatable("The session is paused."))
                with self._holding(modifiers):
                    for key in keys:
                        with self._holding([key]):
                            await asyncio.sleep(_KEY_SECONDS)
                await asyncio.sleep(_KEY_SECONDS / 2)

    @contextlib.contextmanager
    def _holding(self, keys: Sequence[str]) -> Iterator[None]:
        try:
            for key in keys:
                self.emulator.display.key(key, True)
            yield
        finally:
            for key in reversed(keys):
                self.emulator.display.key(key, False)

    def require(self, capability: Capability | None = None) -> None:
        """Check that the session is alive and can do this, and count it as used."""
        if self.end_reason:
            raise Conflict(self.end_message)
        description = self.emulator.description
        if capability and capability not in self.emulator.capabilities:
            raise Conflict(f"{description.name} does not offer “{capability}”.")
        self.touch()
