"""Trees of files as Windows sees them, whatever their letter case. All of it blocks."""

import contextlib
import os
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO


def locate(root: Path, path: str) -> Path:
    """Each step is spelt as it is on disk, as far as it exists."""
    for part in PurePosixPath(path.lstrip("/")).parts:
        part = "_" if part == ".." else part
        if not os.path.lexists(root / part) and root.is_dir():
            alike = (name for name in sorted(os.listdir(root)) if name.lower() == part.lower())  # noqa: PTH208
            part = next(alike, part)
        root /= part
    return root


def link_tree(source: Path, target: Path) -> None:
    """Add to `target` what it lacks of `source`. Files are shared, so neither may be written."""
    target.mkdir(parents=True, exist_ok=True)
    present = {entry.name.lower(): entry for entry in target.iterdir()}
    for entry in os.scandir(source):
        place = present.get(entry.name.lower(), target / entry.name)
        if entry.is_dir(follow_symlinks=False):
            if not place.is_file():
                link_tree(Path(entry), place)
        elif entry.name.lower() not in present:
            link_file(Path(entry), place)


def link_file(source: Path, target: Path) -> None:
    try:
        os.link(source, target, follow_symlinks=False)
    except OSError:
        shutil.copy2(source, target, follow_symlinks=False)


def walk(root: Path) -> Iterator[tuple[PurePosixPath, os.stat_result]]:
    """Parents come first. No link is followed, even if a guest plants one meanwhile."""
    for parent, folders, files, descriptor in os.fwalk(root):
        above = PurePosixPath(parent).relative_to(root)
        for name in (*folders, *files):
            with contextlib.suppress(FileNotFoundError):
                yield above / name, os.stat(name, dir_fd=descriptor, follow_symlinks=False)


def open_inside(root: Path, path: PurePosixPath) -> IO[bytes]:
    """A plain file that is reached without following a link, or OSError."""
    descriptor = os.open(root, os.O_RDONLY | os.O_DIRECTORY)
    for part in path.parts:
        try:
            inner = os.open(part, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK, dir_fd=descriptor)
        finally:
            os.close(descriptor)
        descriptor = inner
    if not stat.S_ISREG(os.fstat(descriptor).st_mode):
        os.close(descriptor)
        raise OSError(f"{path} is not a plain file")
    return os.fdopen(descriptor, "rb")
