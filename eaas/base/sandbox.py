"""Running a program under bubblewrap, where it sees the system's software and its own files."""

import functools
import os
import subprocess
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from eaas.base.errors import Unavailable
from eaas.base.programs import debian_program
from eaas.base.settings import Settings

BWRAP = debian_program("bwrap", "bubblewrap")

_SYSTEM = ("/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64")
_SYSTEM_CONFIGURATION = (
    "/etc/ld.so.cache",
    "/etc/alternatives",
    "/etc/fonts",
    "/var/cache/fontconfig",
)
_BASE_ENVIRONMENT = {"PATH": "/usr/local/bin:/usr/bin:/bin", "LANG": "C.UTF-8"}


@dataclass(frozen=True)
class Overlay:
    """`lower` appears at `target`, and what the program changes there goes into `upper`.

    `work` is an empty folder on the file system of `upper`. The kernel leaves a folder without
    permissions in it.
    """

    lower: Path
    upper: Path
    work: Path
    target: Path


@dataclass(frozen=True)
class Hardening:
    """For untrusted code: a filter, and nowhere to write but its folders, /tmp and /dev/shm."""

    seccomp_descriptor: int
    temporary_bytes: int


@dataclass(frozen=True)
class Sandbox:
    enabled: bool
    extra_paths: tuple[Path, ...] = ()
    _overlays: dict[int, bool] = field(default_factory=dict, repr=False, compare=False)
    """Whether a file system can hold an overlay's changes, by its device."""

    @classmethod
    def from_settings(cls, settings: Settings) -> "Sandbox":
        if settings.sandbox == "off":
            return cls(enabled=False)
        problem = sandbox_problem()
        if problem and settings.sandbox == "required":
            raise Unavailable(f"The settings require the sandbox, but {problem}")
        return cls(enabled=problem is None, extra_paths=settings.sandbox_paths)

    def wrap(
        self,
        command: Sequence[str | Path],
        *,
        readable: Iterable[Path] = (),
        writable: Iterable[Path] = (),
        devices: Iterable[Path] = (),
        relocated: Mapping[str, Path] | None = None,
        overlays: Iterable[Overlay] = (),
        hardening: Hardening | None = None,
    ) -> list[str]:
        """The command line that runs `command`, whose first word is an absolute path.

        `relocated` gives writable folders that the program expects at some other path.
        """
        words = [str(word) for word in command]
        if not self.enabled:
            if overlays or hardening:
                raise Unavailable(f"{words[0]} cannot run without the sandbox.")
            return words
        wrapped = [str(BWRAP.require()), *_isolation()]
        wrapped += _hardened(hardening) if hardening else ["--tmpfs", "/tmp"]
        for inside, path in (relocated or {}).items():
            wrapped += ["--bind", str(path), inside]
        wrapped += _in_place("--bind", writable)
        for overlay in overlays:
            wrapped += ["--overlay-src", str(overlay.lower), "--overlay"]
            wrapped += map(str, (overlay.upper, overlay.work, overlay.target))
        # Read-only files come last, so that one inside a writable folder stays read-only.
        wrapped += _in_place(
            "--ro-bind", [*self.unseen(Path(words[0])), *self.extra_paths, *readable]
        )
        wrapped += _in_place("--dev-bind", devices)
        if hardening:
            wrapped += ["--remount-ro", "/proc", "--remount-ro", "/dev", "--remount-ro", "/"]
        return [*wrapped, "--", *words]

    @staticmethod
    def unseen(program: Path) -> list[Path]:
        """The program, unless it is among the system's software, which every sandbox sees."""
        return [] if str(program).startswith(_SYSTEM) else [program]

    def can_overlay(self, folder: Path) -> bool:
        """Blocks. Whether an overlay can keep its changes on the file system of `folder`."""
        if not self.enabled or _bwrap_version() < (0, 11):
            return False
        device = folder.stat().st_dev
        if device not in self._overlays:
            self._overlays[device] = self._try_overlay(folder)
        return self._overlays[device]

    def _try_overlay(self, folder: Path) -> bool:
        with tempfile.TemporaryDirectory(prefix="overlay-", dir=folder) as name:
            overlay = Overlay(*(Path(name, part) for part in ("lower", "upper", "work", "target")))
            for made in (overlay.lower / "old" / "inner", overlay.upper, overlay.work):
                made.mkdir(parents=True)
            # Replacing a folder takes whiteouts and extended attributes, which not all have.
            script = 'cd "$0" && rm -r old && mkdir old && test ! -e old/inner'
            command = self.wrap(["/bin/sh", "-c", script, overlay.target], overlays=[overlay])
            return _run(command).returncode == 0


def clean_environment(home: Path, more: Mapping[str, str] | None = None) -> dict[str, str]:
    """Variables for a child, which must not see the server's secrets."""
    return {**_BASE_ENVIRONMENT, "HOME": str(home), **(more or {})}


def _isolation() -> list[str]:
    options = ["--unshare-all", "--die-with-parent", "--cap-drop", "ALL"]
    for name in (*_SYSTEM, *_SYSTEM_CONFIGURATION):
        path = Path(name)
        if name in _SYSTEM and path.is_symlink():
            options += ["--symlink", str(path.readlink()), name]
        else:
            options += ["--ro-bind-try", name, name]
    return [*options, "--proc", "/proc", "--dev", "/dev"]


def _in_place(option: str, paths: Iterable[Path]) -> list[str]:
    return [word for path in paths for word in (option, str(path), str(path))]


def _hardened(hardening: Hardening) -> list[str]:
    options = ["--unshare-user", "--seccomp", str(hardening.seccomp_descriptor)]
    size = []
    # With an older one, the filter alone refuses namespaces and the watchdog alone limits size.
    if _bwrap_version() >= (0, 8):
        size = ["--size", str(hardening.temporary_bytes)]
        # It writes there, which containers such as LXC's and systemd-nspawn's do not allow.
        if not os.statvfs("/proc/sys/user").f_flag & os.ST_RDONLY:
            options.append("--disable-userns")
    # WebKit buffers recordings in /var/tmp, and has no setting for that.
    options += ["--symlink", "../tmp", "/var/tmp"]
    return [*options, *size, "--tmpfs", "/tmp", *size, "--tmpfs", "/dev/shm"]


def _bwrap_version() -> tuple[int, ...]:
    return tuple(int(part) for part in BWRAP.version().split(".")[:2] if part)


def _run(command: Sequence[str | Path]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        env=clean_environment(Path(os.sep)),
    )


def sandbox_problem() -> str | None:
    """Why bubblewrap cannot run here and what to do, or None where it can."""
    bwrap = BWRAP.find()
    return _try(bwrap) if bwrap else f"bubblewrap is not installed: {BWRAP.advice}"


@functools.cache
def _try(bwrap: Path) -> str | None:
    trial = _run([bwrap, *_isolation(), "--tmpfs", "/tmp", "true"])
    if trial.returncode == 0:
        return None
    return (
        f"bubblewrap cannot make a sandbox ({trial.stderr.strip()}): allow it user namespaces; "
        "Ubuntu 24.04 and later need an AppArmor profile for that "
        "(see docs/administrators/security.md)"
    )
