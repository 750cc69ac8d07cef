"""A page's messages and drop-down lists, drawn inside the one window that eaas shows."""

from collections.abc import Callable

from gi.repository import Gdk, Gtk, WebKit2

from .widgets import button, paragraph, scrolling

_Kind = WebKit2.ScriptDialogType


class Message(Gtk.EventBox):  # type: ignore[misc]
    """`alert`, `confirm` or `prompt`. It covers the pages until it is answered."""

    def __init__(self, dialog: WebKit2.ScriptDialog, on_closed: Callable[[], None]) -> None:
        super().__init__(visible_window=False)
        self._dialog, self._on_closed = dialog, on_closed
        self._kind = dialog.get_dialog_type()
        box = Gtk.Box(name="message", orientation=Gtk.Orientation.VERTICAL, spacing=14)
        box.props.halign = box.props.valign = Gtk.Align.CENTER
        text = paragraph(dialog.get_message())
        text.props.width_chars = text.props.max_width_chars = 48
        box.add(scrolling(text, 300))
        self._entry = Gtk.Entry()
        if self._kind == _Kind.PROMPT:
            self._entry.set_text(dialog.prompt_get_default_text())
            self._entry.connect("activate", lambda _: self.answer(True))
            box.add(self._entry)
        buttons = Gtk.Box(spacing=8, halign=Gtk.Align.END)
        if self._kind != _Kind.ALERT:
            buttons.add(button("Cancel", lambda: self.answer(False), takes_focus=True))
        buttons.add(accept := button("OK", lambda: self.answer(True), takes_focus=True))
        box.add(buttons)
        self.add(box)
        self.first = self._entry if self._kind == _Kind.PROMPT else accept

    def answer(self, accepted: bool) -> None:
        if self._kind == _Kind.CONFIRM:
            self._dialog.confirm_set_confirmed(accepted)
        elif self._kind == _Kind.PROMPT and accepted:
            self._dialog.prompt_set_text(self._entry.get_text())
        self._dialog.close()
        self.destroy()
        self._on_closed()


def show_options(
    view: WebKit2.WebView, menu: WebKit2.OptionMenu, _: Gdk.Event, place: Gdk.Rectangle
) -> bool:
    """The list of a `select`, in place of WebKit's own."""
    rows = Gtk.ListBox()
    chosen = None
    for number in range(menu.get_n_items()):
        item = menu.get_item(number)
        row = Gtk.ListBoxRow(sensitive=item.is_enabled() and not item.is_group_label())
        row.add(Gtk.Label(label=item.get_label()[:100], xalign=0))
        rows.add(row)
        chosen = row if item.is_selected() else chosen
    popover = Gtk.Popover(relative_to=view, pointing_to=place, position=Gtk.PositionType.BOTTOM)
    popover.add(scrolling(rows, view.get_toplevel().get_allocated_height() // 2 - 40))

    def choose(_: Gtk.ListBox, row: Gtk.ListBoxRow) -> None:
        menu.activate_item(row.get_index())
        popover.hide()

    def closed(_: Gtk.Popover) -> None:
        menu.disconnect(withdrawn)
        menu.close()
        popover.destroy()
        view.grab_focus()

    withdrawn = menu.connect("close", lambda _: popover.hide())
    rows.connect("row-activated", choose)
    popover.connect("closed", closed)
    popover.show_all()
    if chosen:
        rows.select_row(chosen)
        chosen.grab_focus()
    return True
