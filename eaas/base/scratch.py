"""Temporary folders that do not pile up when their process is killed."""

import contextlib
import fcntl
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def locked(path: Path, *, wait: bool = True, shared: bool = False) -> Iterator[None]:
    """Hold a lock on an existing file or folder. Raises BlockingIOError rather than wait."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        mode = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
        fcntl.flock(descriptor, mode | (0 if wait else fcntl.LOCK_NB))
        yield
    finally:
        os.close(descriptor)


@contextlib.contextmanager
def scratch_folder(root: Path) -> Iterator[Path]:
    """A new folder under `root`, locked while in use. Unlocked neighbours are leftovers."""
    root.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        with locked(root):
            _sweep(root)
            folder = Path(tempfile.mkdtemp(prefix="", dir=root))
            stack.enter_context(locked(folder))
        stack.callback(remove_tree, folder)
        yield folder


def _sweep(root: Path) -> None:
    for folder in root.iterdir():
        with contextlib.suppress(BlockingIOError, FileNotFoundError), locked(folder, wait=False):
            remove_tree(folder)


def remove_tree(folder: Path) -> None:
    """As much as can go, folders included that a guest or an overlay has closed to us."""
    with contextlib.suppress(RecursionError):
        shutil.rmtree(folder, ignore_errors=True)
    if folder.is_dir() and not folder.is_symlink():
        # These two follow no link, and take any depth.
        for command in (["chmod", "-R", "u+rwX"], ["rm", "-rf"]):
            subprocess.run([*command, "--", folder], stderr=subprocess.DEVNULL)
