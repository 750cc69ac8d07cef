"""An environment as QEMU's command line."""

import functools
import json
import logging
import math
import re
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from eaas.base.errors import Unavailable
from eaas.emulation.emulator import SYSTEM_DISK, EmulatorFailed, ViewPath, blank_disk, medium_disk
from eaas.emulation.environment import DriveKind, Environment
from eaas.emulation.images import Node
from eaas.emulation.qemu.floppies import DriveType

log = logging.getLogger(__name__)

TRANSLATION_CACHE_MB = 64
NETWORK_HUB = 0

# The uplink joins the hub through the monitor: libvirt passes no socket on a command line.
_NETWORKS = {"isolated": "user,restrict=on", "internet": f"hubport,hubid={NETWORK_HUB}"}
_NETWORK_CARDS = {"i386": "pcnet", "ppc": "sungem"}
_VIDEO = {"vga": "VGA", "cirrus": "cirrus-vga"}
# QEMU keeps 1,024 samples mixed ahead, which at twice the rate are half the wait.
_AUDIO = "none,id=sound,timer-period=5000,out.frequency=88200"
_SOUND = {"sb16": "sb16", "adlib": "adlib", "ac97": "AC97", "es1370": "ES1370"}
_BOOT_LETTERS = {"floppy": "a", "disk": "c", "cdrom": "d"}
# Old CD drivers look at the secondary master first, and systems boot from the primary one.
_IDE_PLACES = {
    "disk": ((0, 0), (0, 1), (1, 1), (1, 0)),
    "cdrom": ((1, 0), (1, 1), (0, 1), (0, 0)),
}


def drive_id(place: int) -> str:
    return f"drive{place}"


@functools.cache
def available_machine_type(program: Path, wanted: str) -> str:
    """`wanted`, or the nearest version of the same machine where this QEMU lacks it."""
    listing = subprocess.run([program, "-machine", "help"], capture_output=True, text=True).stdout
    family, _, version = wanted.rpartition("-")
    versions = re.findall(rf"(?m)^{re.escape(family)}-(\d+\.\d+)\s", listing)
    if version in versions or not versions or not re.fullmatch(r"\d+\.\d+", version):
        return wanted

    def rank(text: str) -> int:
        major, minor = text.split(".")
        return int(major) * 100 + int(minor)

    nearest = f"{family}-{min(versions, key=lambda other: abs(rank(other) - rank(version)))}"
    log.warning("%s has no machine type %s; using %s", program, wanted, nearest)
    return nearest


def check_drives(view_path: ViewPath, inserted: Mapping[int, int | None]) -> None:
    """That each removable drive of a frozen state is empty, or holds a medium of its own kind."""
    drives = {n: d.kind for n, d in enumerate(view_path.environment.drives) if d.kind != "disk"}
    media = {n: medium.kind for n, medium in enumerate(view_path.media)}
    if inserted.keys() != drives.keys() or any(
        medium is not None and media.get(medium) != drives[n] for n, medium in inserted.items()
    ):
        raise EmulatorFailed("Its drives are not those of this machine.", str(inserted))


def speed_limit(view_path: ViewPath) -> int | None:
    """Millions of instructions a second."""
    if view_path.frozen:
        return view_path.frozen.moment.speed_limit
    limit = (view_path.environment.options or {}).get("speed_limit", "none")
    return None if limit == "none" else int(limit)


def uses_kvm(view_path: ViewPath) -> bool:
    """KVM cannot count instructions, so a speed limit turns it off."""
    return view_path.environment.machine.kvm and not speed_limit(view_path)


def speed_arguments(limit: int | None) -> list[str]:
    """An instruction takes 2^shift nanoseconds of the guest's time, which waits for the host's."""
    return ["-icount", f"shift={round(math.log2(1000 / limit))},align=on"] if limit else []


def boot_letters(order: Sequence[DriveKind]) -> str:
    return "".join(_BOOT_LETTERS[kind] for kind in order)


def monitor_arguments(address: str) -> list[str]:
    return ["-chardev", f"socket,id=eaas,{address}", "-mon", "chardev=eaas,mode=control"]


def machine_arguments(
    environment: Environment,
    machine_type: str,
    nodes: Sequence[Node],
    inserted: Mapping[int, int | None],
    printer: Path | None,
    boot: Sequence[DriveKind],
    floppy_drive: DriveType,
) -> list[str]:
    """All that the guest can see, which is the same under every launcher."""
    machine = environment.machine
    base = f"{environment.guest_date}T12:00:00" if environment.guest_date else "utc"
    order = boot_letters(boot)
    arguments = [
        *(_mac if machine.architecture == "ppc" else _pc)(environment, machine_type),
        *("-cpu", machine.cpu, "-m", str(machine.memory_mb)),
        *("-rtc", f"base={base},clock=vm", "-boot", f"order={order},menu=off,strict=off"),
        *("-audiodev", _AUDIO, "-vnc", "none,audiodev=sound,lock-key-sync=off"),
    ]
    for node in nodes:
        arguments += ["-blockdev", json.dumps(node)]
    devices = [_VIDEO[machine.video], *_drive_devices(environment, inserted, floppy_drive)]
    devices += [f"{_SOUND[card]},audiodev=sound" for card in machine.sound if card in _SOUND]
    if machine.pointer == "tablet":
        devices += ["piix3-usb-uhci", "usb-tablet"]
    if printer:
        arguments += ["-chardev", f"file,id=printer,path={str(printer).replace(',', ',,')}"]
        devices.append("isa-parallel,chardev=printer")
    if environment.network != "none":
        arguments += ["-netdev", f"{_NETWORKS[environment.network]},id=network"]
        devices.append(f"{_NETWORK_CARDS[machine.architecture]},netdev=network,romfile=")
    for device in devices:
        arguments += ["-device", device]
    return arguments


def _pc(environment: Environment, machine_type: str) -> list[str]:
    machine = environment.machine
    board = f"{machine_type},acpi={'on' if machine.acpi else 'off'},vmport=on"
    if "pc-speaker" in machine.sound:
        board += ",pcspk-audiodev=sound"
    return ["-machine", board]


def _mac(environment: Environment, machine_type: str) -> list[str]:
    if "floppy" in (*environment.boot, *(drive.kind for drive in environment.drives)):
        raise Unavailable(f"{environment.name}: QEMU's Macintosh has no floppy drive")
    screen = environment.display
    # The firmware sets up 8, 15 or 32 bits.
    depth = 8 if screen.colour_depth <= 8 else 15 if screen.colour_depth <= 16 else 32
    return [
        *("-machine", f"{machine_type},via=pmu,usb=on"),
        *("-g", f"{screen.width}x{screen.height}x{depth}"),
        *("-prom-env", f"boot-command={_mac_boot_command(environment)}"),
    ]


def _mac_boot_command(environment: Environment) -> str:
    """Forth that restarts the machine until the firmware has found its drives.

    QEMU resets an IDE bus in another thread. OpenBIOS does not wait for that where the bus has
    no second drive, and so on a busy host it misses the first.
    """
    aliases = ["hd"] if environment.system_disk else []
    aliases += ["cd"] if any(drive.kind == "cdrom" for drive in environment.drives) else []
    checks = (f'" {alias}" find-dev if drop else reset-all then' for alias in aliases)
    return " ".join([*checks, "boot"])


def _drive_devices(
    environment: Environment, inserted: Mapping[int, int | None], floppy_drive: DriveType
) -> list[str]:
    taken: set[tuple[int, int]] = set()

    def ide(kind: str) -> str:
        bus, unit = next(place for place in _IDE_PLACES[kind] if place not in taken)
        taken.add((bus, unit))
        return f"bus=ide.{bus},unit={unit}"

    devices = [f"ide-hd,{ide('disk')},drive={SYSTEM_DISK}"] if environment.system_disk else []
    for place, drive in enumerate(environment.drives):
        medium = inserted.get(place)
        content = "" if medium is None else f",drive={medium_disk(medium)}"
        if drive.kind == "disk":
            devices.append(f"ide-hd,{ide('disk')},drive={blank_disk(place)}")
        elif drive.kind == "cdrom":
            devices.append(f"ide-cd,id={drive_id(place)},{ide('cdrom')}{content}")
        else:
            devices.append(f"floppy,id={drive_id(place)},drive-type={floppy_drive}{content}")
    return devices
