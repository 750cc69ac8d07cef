from eaas.emulation.qemu.display import QemuDisplay
from tests.emulation.qemu.guests import press, shows
from tests.support import until
from tests.support.sessions import view_path


class Watcher:
    def picture_changed(self):
        pass

    pointer_mode_changed = picture_changed

    def sound_played(self, pcm):
        pass


async def test_a_keys_answer_needs_no_update_from_the_vnc_server(
    launch, launcher, first_probe, monkeypatch
):
    emulator = await launch(view_path(first_probe), launcher)
    display = emulator.display
    await shows(emulator, presses=0)

    async def agrees():
        dumped = await display._dump.take(display.pixels.shape)
        return dumped is not None and (dumped == display.pixels).all()

    await until(agrees)
    assert await display._dump.take((10, 10)) is None
    display.listeners.add(Watcher())
    monkeypatch.setattr(QemuDisplay, "_request_update", lambda *_, **__: None)
    seen = set()

    def goes_on_answering():
        press(emulator, "KeyB")
        seen.add(display.changed_at)
        return len(seen) > 5

    await until(goes_on_answering)
