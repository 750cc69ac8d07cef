"""The few kinds of control that the browser is made of. style.css says how they look."""

from collections.abc import Callable
from pathlib import Path

from gi.repository import Gdk, Gtk, Pango

_LONGEST_TEXT = 4000


def load_style() -> None:
    style = Gtk.CssProvider()
    style.load_from_data(Path(__file__).with_name("style.css").read_bytes())
    Gtk.StyleContext.add_provider_for_screen(
        Gdk.Screen.get_default(), style, Gtk.STYLE_PROVIDER_PRIORITY_APPLICATION
    )
    Gtk.Settings.get_default().props.gtk_enable_animations = False


def button(text: str, action: Callable[[], object], *, takes_focus: bool = False) -> Gtk.Button:
    made = Gtk.Button(label=text, can_focus=takes_focus)
    made.connect("clicked", lambda _: action())
    return made


def one_line(text: str = "") -> Gtk.Label:
    """It never widens what holds it."""
    return Gtk.Label(
        label=text[:_LONGEST_TEXT],
        xalign=0,
        single_line_mode=True,
        max_width_chars=1,
        ellipsize=Pango.EllipsizeMode.END,
    )


def paragraph(text: str) -> Gtk.Label:
    return Gtk.Label(
        label=text[:_LONGEST_TEXT], xalign=0, wrap=True, wrap_mode=Pango.WrapMode.WORD_CHAR
    )


def scrolling(child: Gtk.Widget, tallest: int) -> Gtk.ScrolledWindow:
    made = Gtk.ScrolledWindow(
        hscrollbar_policy=Gtk.PolicyType.NEVER,
        propagate_natural_height=True,
        max_content_height=tallest,
    )
    made.add(child)
    return made
