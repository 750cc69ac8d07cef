"""The peer of `web`: WebKitGTK in a window, with nothing around it. For the system's Python."""

import sys

import gi

gi.require_versions({"Gtk": "3.0", "WebKit2": "4.1"})

from gi.repository import Gtk, WebKit2  # noqa: E402

view = WebKit2.WebView()
view.load_uri(sys.argv[1])
window = Gtk.Window(default_width=1024, default_height=768, child=view)
window.show_all()
Gtk.main()
