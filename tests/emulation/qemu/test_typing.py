from eaas.emulation.emulator import Image, ViewPath
from eaas.streaming.input import PlayerInput
from tests.emulation.x11.support import shipped
from tests.support import until
from tests.support.typist import has_typed, strike, typist


async def test_keycaps_reach_the_bios_and_a_full_queue_keeps_releases(launch, tmp_path):
    disk = Image(typist(tmp_path / "disk", "-DBOOT"))
    environment = shipped("pc-boot", system_disk={}, boot="disk")
    emulator = await launch(ViewPath(environment, system_disk=[disk]))
    display, printer = emulator.display, {"name": emulator.printer_file.name}
    await has_typed(tmp_path, "", **printer)
    keyboard = PlayerInput(display, environment.layout)
    await strike(keyboard, "KeyY:z", "AltRight:AltGraph KeyQ:@", "ShiftLeft:Shift Digit1:1")
    await has_typed(tmp_path, "z@1", **printer)

    display.key("ShiftLeft", True)
    for _ in range(5000):
        display.key("ControlLeft", True)
    for code in "ControlLeft", "ShiftLeft":
        display.key(code, False)
    await until(display._keys.empty)
    await strike(keyboard, "KeyA")
    await has_typed(tmp_path, "z@1a", **printer)
