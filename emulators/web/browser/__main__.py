"""Arguments: the width, the height, the first page's path in hexadecimal, and the discs."""

import ctypes
import importlib
import os
import signal
import sys
import time
from pathlib import Path
from typing import TextIO


def serve(first_page: str, discs: list[str]) -> TextIO:
    """In a process of its own, which starts while WebKit loads. It answers with its address."""
    reading, writing = os.pipe()
    if os.fork():
        os.close(writing)
        return os.fdopen(reading)
    from pages.server import start

    home = start(
        [Path(disc).resolve() for disc in discs],
        Path("ruffle").resolve(),
        sorted(Path("archives").absolute().glob("*")),
        first_page,
    )
    os.write(writing, f"{home}\n".encode())
    # The sandbox ends it with the browser.
    while True:
        signal.pause()


def await_display() -> None:
    """GTK connects as it is imported. What needs no X server is loaded while that starts."""
    ctypes.CDLL("libwebkit2gtk-4.1.so.0")
    importlib.import_module("gi.repository.Pango")
    while not Path("display").exists():
        time.sleep(0.002)


def show(server: TextIO, size: tuple[int, int]) -> str | None:
    """Until the work ends. Gives what has gone wrong, if anything has."""
    await_display()
    from gi.repository import Gtk

    from .desktop import Desktop
    from .engine import Engine
    from .widgets import load_style

    load_style()
    if not (home := server.readline().strip()):
        return "The disc's server did not start."
    desktop = Desktop(Engine(home, size), size, on_shown=Path("home/ready").touch)
    Gtk.main()
    return desktop.failure


width, height, first_page, *discs = sys.argv[1:]
sys.exit(show(serve(bytes.fromhex(first_page).decode(), discs), (int(width), int(height))))
