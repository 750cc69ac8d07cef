"""The browser that a visitor sees. It runs in the sandbox, on the distribution's Python (3.10+)."""

import gi

gi.require_versions({"Gdk": "3.0", "Gtk": "3.0", "Pango": "1.0", "WebKit2": "4.1"})
