"""The one X window: the pages, stacked as they were opened, above a bar with Back and Home."""

from collections import deque
from collections.abc import Callable

from gi.repository import Gdk, GLib, Gtk, WebKit2

from .dialogs import Message, show_options
from .engine import Engine
from .popup import Popup
from .widgets import button, one_line

_BAR_HEIGHT = 36
_MOST_WINDOWS = 8
# A page that is still loading after this long is shown as far as it has come.
_LOADING_MILLISECONDS = 1500


class Desktop:
    def __init__(self, engine: Engine, size: tuple[int, int], on_shown: Callable[[], None]) -> None:
        self.failure: str | None = None
        self._engine, self._on_shown = engine, on_shown
        self._room = size[0], size[1] - _BAR_HEIGHT
        self._windows: dict[WebKit2.WebView, Gtk.Widget] = {}
        """Each page with what holds it, the foremost last."""
        self._message: Message | None = None
        self._keys: deque[tuple[tuple[int, int], Gtk.Widget]] = deque(maxlen=32)
        """The last presses, each with the widget that had the focus."""
        self._stack = Gtk.Overlay()
        self._stack.add(Gtk.Box())
        self._back = button("← Back", self._go_back)
        self._title = one_line()
        bar = Gtk.Box(name="bar", spacing=6, height_request=_BAR_HEIGHT)
        bar.add(self._back)
        bar.add(button("Home", self._go_home))
        bar.pack_start(self._title, True, True, 8)
        column = Gtk.Box(orientation=Gtk.Orientation.VERTICAL)
        column.pack_start(self._stack, True, True, 0)
        column.add(bar)
        window = Gtk.Window(decorated=False, default_width=size[0], default_height=size[1])
        window.add(column)
        window.connect("key-press-event", self._key_pressed)
        window.connect("enable-debugging", lambda *_: True)
        self._open_first()
        window.show_all()

    @property
    def _front(self) -> WebKit2.WebView:
        return next(reversed(self._windows))

    def _open_first(self) -> None:
        view = self._new_view()
        view.connect("load-changed", self._first_loading)
        view.load_uri(self._engine.home)
        self._show(view, view)

    def _first_loading(self, _: WebKit2.WebView, event: int) -> None:
        if event == WebKit2.LoadEvent.COMMITTED:
            GLib.timeout_add(_LOADING_MILLISECONDS, self._on_shown)
        elif event == WebKit2.LoadEvent.FINISHED:
            self._on_shown()

    def _new_view(self, opener: WebKit2.WebView | None = None) -> WebKit2.WebView:
        view = self._engine.new_view(opener)
        view.connect("create", self._open_popup)
        view.connect("close", self._close)
        view.connect("script-dialog", self._ask)
        view.connect("show-option-menu", show_options)
        view.connect("web-process-terminated", self._terminated)
        view.connect("notify::title", lambda *_: self._update_bar())
        view.get_back_forward_list().connect("changed", lambda *_: self._update_bar())
        return view

    def _open_popup(self, opener: WebKit2.WebView, _: object) -> WebKit2.WebView:
        # The oldest gives way, since visitors leave windows open behind new ones.
        older = [view for view in list(self._windows)[1:] if view is not opener]
        if len(self._windows) >= _MOST_WINDOWS:
            self._close(older[0])
        view = self._new_view(opener)
        view.connect("ready-to-show", self._show_popup)
        return view

    def _show_popup(self, view: WebKit2.WebView) -> None:
        self._show(view, Popup(view, self._room, lambda: self._close(view)))

    def _show(self, view: WebKit2.WebView, holder: Gtk.Widget) -> None:
        self._windows[view] = holder
        self._stack.add_overlay(holder)
        holder.show_all()
        self._turn_to_front()

    def _close(self, view: WebKit2.WebView) -> None:
        """The work has ended once it has closed its last window."""
        if holder := self._windows.pop(view, None):
            holder.destroy()
            if self._windows:
                self._turn_to_front()
            else:
                Gtk.main_quit()

    def _turn_to_front(self) -> None:
        if self._message:
            self._stack.reorder_overlay(self._message, -1)
        (self._message.first if self._message else self._front).grab_focus()
        self._update_bar()

    def _update_bar(self) -> None:
        if self._windows:
            self._back.set_sensitive(len(self._windows) > 1 or self._front.can_go_back())
            self._title.set_text(next(iter(self._windows)).get_title() or "")

    def _ask(self, _: WebKit2.WebView, dialog: WebKit2.ScriptDialog) -> bool:
        if dialog.get_dialog_type() == WebKit2.ScriptDialogType.BEFORE_UNLOAD_CONFIRM:
            dialog.confirm_set_confirmed(True)
        elif self._message is None:
            self._message = Message(dialog, self._answered)
            self._stack.add_overlay(self._message)
            self._message.show_all()
            self._turn_to_front()
            self._on_shown()
        return True

    def _answered(self) -> None:
        self._message = None
        self._turn_to_front()

    def _go_back(self) -> None:
        if self._message:
            self._message.answer(False)
        if self._front.can_go_back():
            self._front.go_back()
        elif len(self._windows) > 1:
            self._close(self._front)

    def _go_home(self) -> None:
        """With a new process, so that it also leads out of a script that never ends."""
        if self._message:
            self._message.answer(False)
        earlier = list(self._windows)
        for view in earlier:
            view.terminate_web_process()
        self._open_first()
        for view in earlier:
            self._close(view)

    def _terminated(self, _: WebKit2.WebView, reason: int) -> None:
        if reason != WebKit2.WebProcessTerminationReason.TERMINATED_BY_API:
            self.failure = "eaas: the page has crashed"
            Gtk.main_quit()

    def _key_pressed(self, window: Gtk.Window, event: Gdk.EventKey) -> bool:
        alt = event.state & Gdk.ModifierType.MOD1_MASK
        if alt and event.keyval == Gdk.KEY_Left:
            self._go_back()
        elif alt and event.keyval == Gdk.KEY_Home:
            self._go_home()
        elif self._message and event.keyval == Gdk.KEY_Escape:
            self._message.answer(False)
        else:
            return self._return_to_its_page(event, window.get_focus())
        return True

    def _return_to_its_page(self, event: Gdk.EventKey, focus: Gtk.Widget) -> bool:
        """WebKit sends a key round again after the page has had it, and drops the next one that
        it gets. If the key has opened a window, that would be the visitor's next key."""
        press = event.time, event.hardware_keycode
        first = next((widget for earlier, widget in self._keys if earlier == press), None)
        if first is None:
            self._keys.append((press, focus))
        elif first is not focus and first in self._windows:
            first.event(Gtk.get_current_event())
            return True
        return False
