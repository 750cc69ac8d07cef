"""`nativeConfig`: raw options, which are parsed into checked fields and never passed on."""

import re

from eaas.emulation.bwfla.document import Element
from eaas.emulation.bwfla.draft import NOT_PASSED_ON, Draft, option, quoted
from eaas.emulation.bwfla.storage import Bindings, need

_PROCESSORS = {
    "i386": (
        *("486", "pentium", "pentium2", "pentium3", "athlon", "coreduo", "core2duo", "n270"),
        *("qemu32", "kvm32"),
    ),
    "ppc": ("g3", "g4", "750", "7400"),
}
_VIDEO = {"std": "vga", "vga": "vga", "cirrus": "cirrus", "cirrus-vga": "cirrus"}
_SOUND = {"pcspk": "pc-speaker", **{card: card for card in ("sb16", "adlib", "ac97", "es1370")}}
_NETWORK_CARDS = ("pcnet", "rtl8139", "e1000", "ne2k_pci", "ne2k_isa", "sungem", "virtio-net-pci")
_BOARDS = {"i386": r"pc(-i440fx-[\d.]+)?", "ppc": "mac99"}
_BOOT = {"a": "floppy", "c": "disk", "d": "cdrom"}
_MEGABYTES = {"k": 1 / 1024, "": 1, "m": 1, "g": 1024}
_ALREADY_SO = ("usb", "smp 1", "net none", "nic none", "rtc base=utc", "usbdevice mouse")


def carry_qemu_option(draft: Draft, text: str) -> None:
    subject, plain = option(text), text.lower().lstrip("-")
    name, _, value = plain.partition(" ")
    first, *settings = value.split(",")
    if not text.startswith("-"):
        draft.leave(subject, NOT_PASSED_ON)
    elif plain in _ALREADY_SO:
        return
    elif name in ("machine", "m") and (name == "machine" or text.lstrip("-")[0] == "M"):
        _carry_board(draft, subject, [first, *settings])
    elif name == "soundhw":
        for card in (first, *settings):
            _carry_sound(draft, f"The sound card {quoted(card)}", card)
    elif name in ("net", "nic", "netdev") or (name == "device" and first in _NETWORK_CARDS):
        draft.connect(subject)
        if value not in ("nic", "nic,model=pcnet", "pcnet"):
            draft.leave(subject, "eaas chooses the network card and what lies behind it")
    elif name == "device" and first in _SOUND:
        _carry_sound(draft, subject, first)
        _leave_settings(draft, text, settings)
    elif name == "cpu" and first not in _PROCESSORS[draft.environment.machine.architecture]:
        draft.leave(subject, "it is not among the processors that an import accepts")
    elif fields := _fields(name, first):
        for field, meaning in fields.items():
            draft.carry(subject, field, meaning)
        _leave_settings(draft, text, settings)
    else:
        draft.leave(subject, NOT_PASSED_ON)


def _fields(name: str, value: str) -> dict[str, object]:
    match name, value:
        case "m", _ if size := re.fullmatch(r"(?:size=)?(\d{1,9}(?:\.\d+)?)([kmg]?)b?", value):
            return {"machine.memory_mb": round(float(size[1]) * _MEGABYTES[size[2]])}
        case "cpu", _:
            return {"machine.cpu": value}
        case "vga" | "device", _ if value in _VIDEO:
            return {"machine.video": _VIDEO[value]}
        case ("usbdevice", "tablet") | ("device", "usb-tablet"):
            return {"machine.pointer": "tablet"}
        case ("enable-kvm", "") | ("accel", "kvm"):
            return {"machine.kvm": True}
        case ("no-kvm", "") | ("accel", "tcg"):
            return {"machine.kvm": False}
        case "no-acpi", "":
            return {"machine.acpi": False}
        case "rtc", _ if day := re.fullmatch(r"base=(\d{4}-\d\d?-\d\d?)(t[\d:]+)?", value):
            return {"guest_date": day[1]}
        case "boot", _ if order := re.fullmatch(r"(?:order=)?([acd]{1,3})", value):
            return {"boot": [_BOOT[letter] for letter in order[1]]}
        case "g", _ if size := re.fullmatch(r"(\d+)x(\d+)(?:x(\d+))?", value):
            screen = zip(("width", "height", "colour_depth"), size.groups(), strict=True)
            return {"display": {field: number for field, number in screen if number}}
    return {}


def _carry_sound(draft: Draft, subject: str, card: str) -> None:
    if card in _SOUND:
        cards = dict.fromkeys([*(draft.given("machine.sound") or ()), _SOUND[card]])
        draft.carry(subject, "machine.sound", list(cards))
    else:
        draft.leave(subject, f"the cards are {', '.join(_SOUND)}")


def _carry_board(draft: Draft, subject: str, settings: list[str]) -> None:
    machine = draft.environment.machine
    for setting in settings:
        if setting in ("acpi=on", "acpi=off"):
            draft.carry(subject, "machine.acpi", setting == "acpi=on")
        elif setting in ("accel=kvm", "accel=kvm:tcg", "accel=tcg"):
            draft.carry(subject, "machine.kvm", "kvm" in setting)
        elif not re.fullmatch(f"(type=)?{_BOARDS[machine.architecture]}|via=pmu", setting):
            draft.leave(f"The machine setting {quoted(setting)}", f"the machine is {machine.type}")


def _leave_settings(draft: Draft, text: str, settings: list[str]) -> None:
    if settings:
        draft.leave(f"The part {quoted(','.join(settings))} of {quoted(text)}", NOT_PASSED_ON)


MAX_OPTIONS = 500

_DOSBOX = {
    "options.cycles": r"-c (?:config -set )?(?:cpu )?cycles[ =]+(?:fixed )?(\S+)",
    "options.keyboard": r"-c keyb (\S+)",
    "options.sound_blaster": r"-c (?:config -set )?(?:sblaster )?sbtype[ =]+(\S+)",
    "options.video": r"-machine (\S+)",
}
_MAC_OPTIONS: dict[str, tuple[str, dict[str, str]]] = {
    "modelid": ("model", {"5": "iici", "14": "quadra-900"}),
    "cpu": ("cpu", {"2": "68020", "3": "68030", "4": "68040"}),
    "fpu": ("fpu", {}),
    "jit": ("jit", {}),
    "ignoresegv": ("ignore_bad_memory", {}),
}
_MAC_ALREADY_SO = (
    *("nogui true", "nosound false", "nocdrom false", "bootdrive 0", "bootdriver 0"),
    *("idlewait true", "keycodes false", "frameskip 1", "extfs /dev/null"),
)
_MAC_HOST_DEVICES = ("extfs", "seriala", "serialb", "dsp", "mixer", "disk", "floppy", "cdrom")
_MAC_BOOTS_FROM_CD = "bootdriver -62"


def carry_native_config(draft: Draft, document: Element, bean: str, bindings: Bindings) -> None:
    options: list[str] = []
    for config in document.all("nativeConfig"):
        config.is_read = True
        text = config.text.replace(config.attributes.get("linebreak") or "\n", "\n")
        options += _split(text, bean)
    for text in options[:MAX_OPTIONS]:
        if bean == "qemu":
            carry_qemu_option(draft, text)
        elif bean == "dosbox":
            _carry_dosbox_option(draft, text)
        elif bean == "virtualbox":
            draft.leave(option(text), "it is for VirtualBox")
        else:
            _carry_mac_preference(draft, text, bindings)
    if len(options) > MAX_OPTIONS:
        draft.leave(f"Everything after option {MAX_OPTIONS}", "no more than that are read")


def _split(text: str, bean: str) -> list[str]:
    # bwFLA knows no quoting. DOSBox's words stand between commas and semicolons.
    if bean == "dosbox":
        text = re.sub('[,;"]', " ", text)
    if bean in ("qemu", "dosbox"):
        text = " ".join(text.split()).replace(" -", "\n-").replace("config\n-", "config -")
    return [" ".join(line.split()) for line in text.split("\n") if line.strip()]


def _carry_dosbox_option(draft: Draft, text: str) -> None:
    for field, pattern in _DOSBOX.items():
        if found := re.fullmatch(pattern, text.lower()):
            draft.carry(option(text), field, found[1])
            return
    draft.leave(option(text), NOT_PASSED_ON)


def _carry_mac_preference(draft: Draft, text: str, bindings: Bindings) -> None:
    subject = option(text)
    key, _, value = text.partition(" ")
    key = key.lower()
    if text.lower() in _MAC_ALREADY_SO or text.startswith(("#", ";")):
        return
    if key == "rom":
        need(draft, "rom", f"The ROM {bindings.locate(value)}")
    elif key == "ramsize" and re.fullmatch("[0-9]{1,12}", value):
        # Both emulators take a small number for megabytes.
        size = int(value)
        draft.carry(subject, "machine.memory_mb", size if size <= 1000 else size // 2**20)
    elif key == "screen" and (screen := re.fullmatch(r"\w+/(\d+)/(\d+)", value)):
        size_fields = {"width": screen[1], "height": screen[2]}
        draft.carry(subject, "display", draft.environment.display.model_dump() | size_fields)
    elif key == "displaycolordepth":
        draft.carry(subject, "display.colour_depth", value)
    elif text.lower() == _MAC_BOOTS_FROM_CD:
        draft.carry(subject, "boot", ["cdrom", "disk"])
    elif key == "ether":
        draft.carry(subject, "network", "isolated")
    elif key in _MAC_HOST_DEVICES:
        draft.leave(subject, "a guest reaches no file or device of the host")
    elif key in _MAC_OPTIONS:
        name, meanings = _MAC_OPTIONS[key]
        draft.carry(subject, f"options.{name}", meanings.get(value, value))
    else:
        draft.leave(subject, NOT_PASSED_ON)
