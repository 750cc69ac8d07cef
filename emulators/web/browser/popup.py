"""A window that a page has opened."""

from collections.abc import Callable

from gi.repository import Gdk, Gtk, WebKit2

from .widgets import button, one_line

_TITLE_HEIGHT = 28
_BORDER = 1
_SMALLEST = 100


class Popup(Gtk.EventBox):  # type: ignore[misc]
    """It has the size that the page asks for, as far as there is room, and can be dragged."""

    def __init__(
        self, view: WebKit2.WebView, room: tuple[int, int], close: Callable[[], None]
    ) -> None:
        super().__init__(name="popup", halign=Gtk.Align.START, valign=Gtk.Align.START)
        self._view, self._room = view, room
        self._size = room
        self._grip = (0.0, 0.0)
        title = one_line(view.get_title() or "")
        view.connect("notify::title", lambda *_: title.set_text(view.get_title() or ""))
        heading = Gtk.Box(name="heading", height_request=_TITLE_HEIGHT)
        heading.pack_start(title, True, True, 8)
        heading.add(button("Close", close))
        handle = Gtk.EventBox()
        handle.add(heading)
        handle.connect("button-press-event", self._take_hold)
        handle.connect("motion-notify-event", self._drag)
        box = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, margin=_BORDER)
        box.add(handle)
        # A view asks for the size of its page, which an overlay does not pass on.
        frame = Gtk.Overlay(child=Gtk.Box())
        frame.add_overlay(view)
        box.pack_start(frame, True, True, 0)
        self.add(box)
        self._fit()
        view.get_window_properties().connect("notify::geometry", lambda *_: self._fit())

    def _fit(self) -> None:
        asked = self._view.get_window_properties().get_geometry()
        room_width, room_height = self._room
        width = max(asked.width, _SMALLEST) + 2 * _BORDER if asked.width else room_width
        height = max(asked.height, _SMALLEST) + 2 * _BORDER if asked.height else room_height
        self._size = min(width, room_width), min(height + _TITLE_HEIGHT, room_height)
        self.set_size_request(*self._size)
        self._place((room_width - self._size[0]) / 2, (room_height - self._size[1]) / 2)

    def _place(self, left: float, top: float) -> None:
        self.set_margin_start(int(min(max(left, 0), self._room[0] - self._size[0])))
        self.set_margin_top(int(min(max(top, 0), self._room[1] - self._size[1])))

    def _take_hold(self, _: Gtk.Widget, event: Gdk.EventButton) -> None:
        self._grip = event.x_root - self.get_margin_start(), event.y_root - self.get_margin_top()

    def _drag(self, _: Gtk.Widget, event: Gdk.EventMotion) -> None:
        if event.state & Gdk.ModifierType.BUTTON1_MASK:
            self._place(event.x_root - self._grip[0], event.y_root - self._grip[1])
