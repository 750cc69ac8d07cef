"""The item as a layer over QEMU's system disk."""

import asyncio
import logging
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from eaas.base.errors import EaasError
from eaas.base.sandbox import Sandbox
from eaas.emulation import images
from eaas.emulation.boot_order import mac_volumes
from eaas.emulation.emulator import SYSTEM_DISK, Image, RunContext, ViewPath
from eaas.emulation.folder_cache import digest, identity
from eaas.emulation.image_headers import SECTOR
from eaas.emulation.start_items import mac, pc, work_to_start

log = logging.getLogger(__name__)

_FAT_PARTITIONS = (0x01, 0x04, 0x06, 0x0B, 0x0C, 0x0E)
_APPLE_MAP_BYTES = 64 * SECTOR


async def changes_with_item(view_path: ViewPath, context: RunContext) -> Mapping[str, Path]:
    """The view path's `changes`, or new ones that hold the item. They are made once."""
    startup, layers = work_to_start(view_path), view_path.system_disk
    runs, disk = view_path.environment.suits.runs, view_path.environment.system_disk
    if not startup or startup.medium is None or (disk and disk.nbd) or not runs:
        return view_path.changes
    is_mac = runs[0] in ("mac68k", "macppc")
    if not (mac.HFSUTILS.find() if is_mac else runs[0] in ("dos", "win16", "win32")):
        return view_path.changes
    medium = view_path.media[startup.medium]
    drives = "A" if medium.kind == "floppy" else "DEFGH"
    sources = [*(identity(layer.path) for layer in layers), identity(medium.path)]
    name = digest(runs[0], drives, startup.path, startup.short_path or "", *sources)
    sandbox, target = context.sandbox, context.folder / "start-item.qcow2"

    def add_item(raw: Path) -> bool:
        if is_mac and startup.icon:
            return mac.add_alias(sandbox, raw, startup.icon, startup.path)
        return pc.add_item(sandbox, raw, startup, runs[0], drives)

    async def make(folder: Path) -> None:
        # A large disk of another kind is not copied in vain.
        if await (_is_hfs if is_mac else _is_fat)(sandbox, layers):
            await images.flatten(sandbox, layers, raw := folder / "disk.img")
            if await asyncio.to_thread(add_item, raw):
                await images.difference(sandbox, layers, Image(raw), folder / target.name)
            raw.unlink()

    def fetch() -> bool:
        made = context.cache.folder(f"start-{name}", lambda new: asyncio.run(make(new)), sources)
        with made as folder:
            if found := (folder / target.name).exists():
                shutil.copyfile(folder / target.name, target)
            return found

    try:
        return {SYSTEM_DISK: target} if await asyncio.to_thread(fetch) else {}
    except (EaasError, OSError) as error:
        log.warning("The work will not start by itself: %s", error)
        return {}


async def _is_fat(sandbox: Sandbox, layers: Sequence[Image]) -> bool:
    """By its first partition."""
    kinds = (await images.read_part(sandbox, layers, 0, SECTOR))[450:510:16]
    return next(filter(None, kinds), 0) in _FAT_PARTITIONS


async def _is_hfs(sandbox: Sandbox, layers: Sequence[Image]) -> bool:
    """By its first volume, which must not be the wrapper around an HFS Plus one."""
    volume = mac_volumes(await images.read_part(sandbox, layers, 0, _APPLE_MAP_BYTES))[0]
    header = await images.read_part(sandbox, layers, (volume + 2) * SECTOR, SECTOR)
    return header[:2] == b"BD" and header[124:126] != b"H+"
