"""Hard-disk images, through qemu-img. It parses what strangers made, so it is sandboxed too."""

import asyncio
import contextlib
import fcntl
import json
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from eaas.base.errors import BadInput, describe_os_error
from eaas.base.processes import kill_group, start_group
from eaas.base.programs import debian_program
from eaas.base.sandbox import Sandbox, clean_environment
from eaas.emulation.emulator import Image
from eaas.emulation.image_headers import SECTOR, DiskFormat, disk_format

QEMU_IMG = debian_program("qemu-img", "qemu-utils")
LARGEST_DISK = 128 << 30
_HAS_DATA_FILE = 4
_FICLONE = 0x40049409

Node = dict[str, Any]
"""QEMU's description of a disk, which leaves no format or file to be guessed."""


class ImageError(BadInput):
    """qemu-img refused, in its own words."""


def block_node(
    layers: Sequence[Image], *, writable: bool = False, below: Node | None = None
) -> Node:
    """A chain of images, over `below` if that is given."""
    if below and not layers:
        return below
    *lower, top = layers
    node: Node = {"driver": top.format, "read-only": not writable, "file": _file(top.path)}
    if top.format == "qcow2":
        node["backing"] = block_node(lower, below=below) if lower else below
    return node


async def create_overlay(sandbox: Sandbox, path: Path, layers: Sequence[Image], size: int) -> Image:
    """A writable image over `layers`, or a blank one of `size` bytes where there are none."""
    if layers:
        size = await asyncio.to_thread(_virtual_size, layers[-1])
    await _qemu_img(sandbox, ["create", "-q", "-f", "qcow2", path, str(size)], [], [path.parent])
    return Image(path, "qcow2")


def refuse_data_files(layers: Sequence[Image]) -> None:
    """Blocks. An import may name a layer that reaches the store only later, and unchecked."""
    for layer in layers:
        with layer.path.open("rb") as file:
            header = file.read(80).ljust(80, b"\0")
        if layer.format == "qcow2" and header[7] >= 3 and header[79] & _HAS_DATA_FILE:
            raise ImageError(f"{layer.path} keeps its data in another file")


def _virtual_size(image: Image) -> int:
    if image.format == "raw":
        return image.path.stat().st_size
    with image.path.open("rb") as file:
        return int.from_bytes(file.read(32)[24:])


async def measure(
    sandbox: Sandbox, node: Node, readable: Sequence[Path], writable: Sequence[Path] = ()
) -> int:
    """Open a disk, and tell its size."""
    info = await _qemu_img(sandbox, ["info", "--output=json", _named(node)], readable, writable)
    return int(json.loads(info)["virtual-size"])


async def flatten(
    sandbox: Sandbox, layers: Sequence[Image], target: Path, *, below: Node | None = None
) -> None:
    """Write the disk that the layers make as one sparse raw file."""
    lone_raw = [layer.format for layer in layers] == ["raw"]
    if not (lone_raw and await asyncio.to_thread(_reflink, layers[0].path, target)):
        paths = [layer.path for layer in layers]
        await _convert(sandbox, block_node(layers, below=below), paths, Image(target))


async def read_part(sandbox: Sandbox, layers: Sequence[Image], offset: int, size: int) -> bytes:
    """Whole sectors of a disk, whose top layer a halted emulator may have open."""
    disk = block_node(layers)
    disk["file"]["locking"] = "off"
    part: Node = {"driver": "raw", "offset": offset, "size": size, "file": disk}
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "part")
        await _convert(sandbox, part, [layer.path for layer in layers], Image(target))
        return await asyncio.to_thread(target.read_bytes)


async def difference(sandbox: Sandbox, base: Sequence[Image], changed: Image, target: Path) -> None:
    """Write the layer that turns `base` into `changed`, as a qcow2 that names no file."""
    if not base:
        await _convert(sandbox, block_node([changed]), [changed.path], Image(target, "qcow2"))
        return
    with _beside(target) as folder:
        # The base's name passes through a header, which has no room for a chain of them.
        whole = Image(folder / "base", base[0].format if len(base) == 1 else "raw")
        if len(base) == 1:
            whole.path.symlink_to(base[0].path.absolute())
        else:
            await flatten(sandbox, base, whole.path)
        layer = folder / "layer"
        await create_overlay(sandbox, layer, [changed], 0)
        # An empty layer over `changed` that is moved onto the base takes in all that differs.
        over = block_node([changed, Image(layer, "qcow2")], writable=True)
        del over["read-only"]
        over["detect-zeroes"] = "on"
        move = ["rebase", "-q", "-F", whole.format, "-b", str(whole.path), _named(over)]
        await _qemu_img(sandbox, move, [changed.path, base[0].path], [folder])
        detach = ["rebase", "-q", "-u", "-f", "qcow2", "-b", "", str(layer)]
        await _qemu_img(sandbox, detach, [], [folder])
        layer.replace(target)


async def import_image(sandbox: Sandbox, path: Path, workspace: Path, name: str) -> Image:
    """A whole disk as raw or qcow2: the file itself, or a conversion in `workspace`."""
    path = path.absolute()  # noqa: ASYNC240
    try:
        kind = await asyncio.to_thread(disk_format, path)
    except BadInput as error:
        raise BadInput(f"{name}: {error}") from error
    except OSError as error:
        raise BadInput(f"{name}: {error.strerror or describe_os_error(error)}") from error
    try:
        node = await asyncio.to_thread(_foreign_node, path, kind)
        if await measure(sandbox, node, [path]) > LARGEST_DISK:
            raise BadInput(f"{name}: the disk is larger than the limit of {LARGEST_DISK >> 30} GiB")
        if kind == "raw" or kind == "qcow2":
            return Image(path, kind)
        converted = Image(Path(tempfile.mkdtemp(dir=workspace), "disk.qcow2"), "qcow2")
        await _convert(sandbox, node, [path], converted)
    except ImageError as error:
        cause = str(error).rpartition("}': ")[2].replace(str(path), name)
        hint = " (one that has a parent disk must be merged first)" if kind == "vhdx" else ""
        raise BadInput(f"{name}: not a usable {kind.upper()} image: {cause}{hint}") from error
    return converted


def _foreign_node(path: Path, kind: DiskFormat) -> Node:
    node: Node = {"driver": "vpc" if kind == "vhd" else kind, "file": _file(path)}
    if kind == "fixed vhd":
        # All but the footer. QEMU's own driver would round it down to whole cylinders.
        node |= {"driver": "raw", "size": (path.stat().st_size // SECTOR - 1) * SECTOR}
    if kind in ("qcow2", "vmdk"):
        node["backing"] = None
    return node


def _file(path: Path) -> Node:
    return {"driver": "file", "filename": str(path)}


def _named(node: Node) -> str:
    return f"json:{json.dumps(node)}"


def _reflink(source: Path, target: Path) -> bool:
    with source.open("rb") as original, target.open("wb") as copy:
        try:
            fcntl.ioctl(copy, _FICLONE, original.fileno())
        except OSError:
            return False
    return True


@contextlib.contextmanager
def _beside(target: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        yield Path(folder)


async def _convert(sandbox: Sandbox, node: Node, readable: Sequence[Path], target: Image) -> None:
    arguments = ["convert", "-q", "-O", target.format, _named(node), str(target.path)]
    await _qemu_img(sandbox, arguments, readable, [target.path.parent])


async def _qemu_img(
    sandbox: Sandbox,
    arguments: Sequence[str | Path],
    readable: Iterable[Path],
    writable: Sequence[Path],
) -> bytes:
    """It runs in the first writable folder, where a remote disk has its socket."""
    process = await start_group(
        sandbox.wrap([QEMU_IMG.require(), *arguments], readable=readable, writable=writable),
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.PIPE,
        cwd=writable[0] if writable else None,
        env=clean_environment(Path("/")),
    )
    try:
        output, errors = await process.communicate()
    finally:
        await kill_group(process)
    if process.returncode:
        raise ImageError(errors.decode(errors="replace").strip().removeprefix("qemu-img: "))
    return output
