"""Finding the programs that eaas runs."""

import functools
import platform
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from eaas.base.downloads import Download
from eaas.base.errors import Unavailable

# Debian keeps some emulators in /usr/games, which a service's PATH lacks. deploy/apt.sh unpacks
# into the other folder what it cannot install without removing something.
_BEYOND_PATH = "/usr/games:/usr/local/lib/eaas/bin"


@dataclass(frozen=True)
class Program:
    name: str
    advice: str
    """How to get it."""
    version_argument: str = "--version"
    processors: tuple[str, ...] = ()
    """Those that it runs on, as `uname -m` names them, if not all."""
    libraries: tuple[str, ...] = ()
    """Where systems keep a part that is packaged separately, from the folder above `bin`."""
    downloads: tuple[Download, ...] = ()
    command: str = ""
    """What is run, where that is an interpreter and `name` is the library that it drives."""

    def find(self) -> Path | None:
        """None also where it is there but cannot work."""
        path = self._locate()
        usable = path and self._suits_the_processor() and self._is_whole(path)
        return path if usable and all(each.find() for each in self.downloads) else None

    def require(self) -> Path:
        if path := self.find():
            return path
        raise Unavailable(f"{self.name} is {self.absence()}")

    def absence(self) -> str:
        """Why `find` gives nothing, and what to do."""
        if not self._suits_the_processor():
            return f"not available: {self.remedy()}"
        state = "installed only in part" if self._locate() else "not installed"
        return f"{state}: {self.remedy()}"

    def remedy(self) -> str:
        if self._suits_the_processor():
            lacking = [each.remedy for each in self.downloads if not each.find()]
            packaged = (path := self._locate()) and self._is_whole(path)
            return ", and ".join(lacking if packaged and lacking else [self.advice, *lacking])
        return (
            f"it runs works on the processor itself, which must be {' or '.join(self.processors)}, "
            f"and this machine's is {platform.machine()}"
        )

    def _locate(self) -> Path | None:
        command = self.command or self.name
        found = shutil.which(command) or shutil.which(command, path=_BEYOND_PATH)
        return Path(found).absolute() if found else None

    def _suits_the_processor(self) -> bool:
        return not self.processors or platform.machine() in self.processors

    def _is_whole(self, path: Path) -> bool:
        return not self.libraries or any(
            (path.resolve().parent.parent / name).exists() for name in self.libraries
        )

    def version(self) -> str:
        """Blocks. Empty where the program does not tell; Unavailable where it does not run."""
        path = self.require()
        try:
            return _version(path, path.stat().st_mtime_ns, self.version_argument)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise Unavailable(f"{path} does not run: {error}") from error


@functools.cache
def _version(path: Path, modified: int, argument: str) -> str:
    # Some emulators write their settings into the home folder whatever they are asked.
    with tempfile.TemporaryDirectory() as home:
        answer = subprocess.run(
            [path, argument],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            cwd=home,
            env={"HOME": home, "PATH": "/usr/local/bin:/usr/bin:/bin"},
            timeout=20,
        )
    found = re.search(rb"\d+(\.\d+)+(-\d+)?", answer.stdout + answer.stderr)
    return found[0].decode() if found else ""


def debian_program(name: str, package: str) -> Program:
    return Program(name, f"on Debian or Ubuntu, run `sudo apt install {package}`")
