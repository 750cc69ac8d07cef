"""Arguments: the width, the height, the first page's path in hexadecimal, and the discs."""

import sys
from pathlib import Path

from gi.repository import Gtk
from pages.server import start

from .desktop import Desktop
from .engine import Engine

width, height, first_page, *discs = sys.argv[1:]
home = start(
    [Path(disc).resolve() for disc in discs],
    Path("ruffle").resolve(),
    sorted(Path("archives").absolute().glob("*")),
    bytes.fromhex(first_page).decode(),
)
size = int(width), int(height)
desktop = Desktop(Engine(home, size), size, on_shown=Path("home/ready").touch)
Gtk.main()
sys.exit(desktop.failure)
