"""FAT disk images: a blank one, and files in and out through mtools. All of it blocks.

A name in a folder is the bytes that DOS has for it, in capitals.
"""

import os
import shutil
import struct
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from eaas.base.errors import Unavailable
from eaas.base.programs import debian_program
from eaas.base.sandbox import Sandbox, clean_environment
from eaas.emulation.folder_trees import open_inside, walk

MTOOLS = debian_program("mtools", "mtools")

_SECTOR, _TRACK, _HEADS = 512, 63, 16
_ROOT_ENTRIES = 512
_MOST_CLUSTERS = 65_500
# Anything smaller would have so few clusters that it is taken for FAT12.
_LEAST_CYLINDERS = 8
_SIGNATURE = b"\x55\xaa"
_LARGEST_FLOPPY = 2880 << 10
# That of mtools. It has a letter for every byte, so a name in any other comes through unchanged.
_CODE_PAGE = "cp850"
_VARIABLES = {"LC_ALL": "C.UTF-8", "MTOOLS_SKIP_CHECK": "1"}
_MOST_SECONDS, _MOST_FILES = 300, 200_000
_NAMES_AT_ONCE = 500


def write_fat16_disk(path: Path, size: int) -> None:
    """A sparse file of about `size` bytes, in whole cylinders."""
    cylinders = max(size // (_SECTOR * _TRACK * _HEADS), _LEAST_CYLINDERS)
    sectors = cylinders * _HEADS * _TRACK - _TRACK
    cluster = 1 << (sectors // _MOST_CLUSTERS).bit_length()
    table = (sectors // cluster + 2) * 2 // _SECTOR + 1
    last = min(cylinders, 1024) - 1
    end = (_HEADS - 1, _TRACK | last >> 8 << 6, last & 0xFF)
    partition = struct.pack("<8BII", 0x80, 1, 1, 0, 0x06, *end, _TRACK, sectors)
    boot = b"\xeb\x3c\x90MSDOS5.0" + struct.pack(
        "<HBHBHHBHHHIIBxBI11s8s",
        *(_SECTOR, cluster, 1, 2, _ROOT_ENTRIES, 0, 0xF8, table, _TRACK, _HEADS, _TRACK, sectors),
        *(0x80, 0x29, 1, b"NO NAME    ", b"FAT16   "),
    )
    with path.open("wb") as file:
        file.truncate((_TRACK + sectors) * _SECTOR)
        for sector, content in (
            (0, (bytes(446) + partition).ljust(510, b"\0") + _SIGNATURE),
            (_TRACK, boot.ljust(510, b"\0") + _SIGNATURE),
            (_TRACK + 1, b"\xf8\xff\xff\xff"),
            (_TRACK + 1 + table, b"\xf8\xff\xff\xff"),
        ):
            file.seek(sector * _SECTOR)
            file.write(content)


def copy_out(sandbox: Sandbox, image: Path, folder: Path) -> None:
    """As much as can be read, since a work may well run without a file that is damaged."""
    command = _command("mcopy", image, "-s", "-m", "-D", "s", "::*", folder.name)
    with _start(sandbox, command, image, folder, writable=folder) as process:
        for _ in range(_MOST_SECONDS):
            try:
                process.wait(1)
                break
            except subprocess.TimeoutExpired:
                sizes = [status.st_size for _, status in walk(folder)]
                # Folders that contain each other would be copied without end.
                if sum(sizes) > 2 * image.stat().st_size or len(sizes) > _MOST_FILES:
                    break
        if process.poll() is None:
            process.kill()
            raise Unavailable("A disk of this work is too badly damaged for its files to be read.")
    for path, _ in reversed(list(walk(folder))):
        name = os.fsencode(path.name).decode(errors="replace").encode(_CODE_PAGE, "replace")
        place = folder / path
        place.chmod(0o700)
        if not (target := place.with_name(os.fsdecode(name.upper()))).exists():
            place.rename(target)


def copy_in(sandbox: Sandbox, image: Path, folder: Path, paths: Sequence[PurePosixPath]) -> bool:
    """False if they do not fit. Folders must come before what is in them."""
    if sum((folder / path).lstat().st_size for path in paths) > image.stat().st_size:
        return False
    with tempfile.TemporaryDirectory(dir=image.parent) as temporary:
        staging = Path(temporary)
        for path in paths:
            target = staging / _for_mtools(path)
            target.parent.mkdir(parents=True, exist_ok=True)
            if (folder / path).is_dir():
                target.mkdir(exist_ok=True)
                continue
            with open_inside(folder, path) as source, target.open("wb") as copy:
                shutil.copyfileobj(source, copy)
                modified = os.fstat(source.fileno()).st_mtime
            os.utime(target, (modified, modified))
        names = [f"{staging.name}/{entry.name}" for entry in staging.iterdir()]
        for start in range(0, len(names), _NAMES_AT_ONCE):
            some = names[start : start + _NAMES_AT_ONCE]
            command = _command("mcopy", image, "-s", "-m", "-Q", "-D", "o", *some, "::/")
            if not _run(sandbox, command, image, staging):
                return False
    return True


def holds(sandbox: Sandbox, image: Path, path: str) -> bool:
    return _run(sandbox, _command("mattrib", image, f"::/{path}"), image, image)


def read_file(sandbox: Sandbox, image: Path, path: str) -> bytes | None:
    """For a small file. None where there is none."""
    with tempfile.TemporaryDirectory(dir=image.parent) as temporary:
        folder = Path(temporary)
        command = _command("mcopy", image, f"::/{path}", f"{folder.name}/file")
        if not _run(sandbox, command, folder, image) or not (folder / "file").is_file():
            return None
        return (folder / "file").read_bytes()


def delete(sandbox: Sandbox, image: Path, paths: Sequence[PurePosixPath]) -> None:
    """Files, and folders with what is in them. Those that are not there are passed over."""
    for start in range(0, len(paths), _NAMES_AT_ONCE):
        names = [f"::/{_for_mtools(path)}" for path in paths[start : start + _NAMES_AT_ONCE]]
        _run(sandbox, _command("mattrib", image, "-r", "-s", *names), image, image)
        _run(sandbox, _command("mdeltree", image, *names), image, image)


def _for_mtools(path: PurePosixPath) -> str:
    return os.fsdecode(os.fsencode(path).decode(_CODE_PAGE).encode())


def _command(tool: str, image: Path, *arguments: str) -> list[str]:
    """For the image's own folder, because mtools hands an unusual path to the shell."""
    return [
        str(MTOOLS.require()),
        "-c",
        tool,
        "-i",
        f"{image.name}@@{_start_of(image)}",
        *arguments,
    ]


def _start_of(image: Path) -> int:
    """Where its first partition begins."""
    if image.stat().st_size <= _LARGEST_FLOPPY + 2 * _SECTOR:
        return 0
    with image.open("rb") as file:
        table = file.read(_SECTOR)[446:510]
    starts = (start for start, sectors in struct.iter_unpack("<8xII", table) if sectors)
    return int(next(starts, 0)) * _SECTOR


def _start(
    sandbox: Sandbox, command: list[str], *readable: Path, writable: Path
) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        sandbox.wrap(command, readable=set(readable) - {writable}, writable=[writable]),
        cwd=writable.parent,
        env=clean_environment(Path("/"), _VARIABLES),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        # With a terminal, it would ask its questions there.
        start_new_session=True,
    )


def _run(sandbox: Sandbox, command: list[str], image: Path, source: Path) -> bool:
    with _start(sandbox, command, source, writable=image) as process:
        try:
            return process.wait(_MOST_SECONDS) == 0
        except subprocess.TimeoutExpired:
            process.kill()
            return False
