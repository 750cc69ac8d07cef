"""Layers of a system disk that is a folder, as Wine's is: each a tar file of what changed.

`files/` holds what is new or changed on the drive. As in a container image, an empty `.wh.NAME`
says that NAME was deleted. `registry/` holds the changed values of each registry file.
"""

import tarfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path, PurePosixPath

from eaas.base.errors import BadInput

FILES, REGISTRY = "files", "registry"
WHITEOUT = ".wh."
_MOST_MEMBERS = 500_000


def members(layer: tarfile.TarFile) -> Iterator[tuple[PurePosixPath, tarfile.TarInfo]]:
    """A layer may come from another archive's bag, so only plain files and folders pass."""
    for count, member in enumerate(layer):
        path = PurePosixPath(member.name)
        if count == _MOST_MEMBERS:
            raise tarfile.TarError(f"it has more than {_MOST_MEMBERS:,} files")
        if path.parts[:1] not in ((FILES,), (REGISTRY,)) or ".." in path.parts:
            raise tarfile.TarError(f"{member.name[:200]!r} is outside the drive")
        if not (member.isdir() or (member.isfile() and not member.issparse())):
            raise tarfile.TarError(f"{member.name[:200]!r} is neither a file nor a folder")
        yield path, member


def check_layer(path: Path, name: str) -> None:
    """Blocks."""
    try:
        with tarfile.open(path, "r:") as layer:
            for _ in members(layer):
                pass
    except tarfile.TarError as error:
        raise BadInput(f"{name}: not a layer of files: {error}") from error


def list_files(layers: Iterable[Path]) -> list[str]:
    """Blocks. The files that these layers put on the drive, as paths with `/`."""
    found: dict[PurePosixPath, None] = {}
    for path in layers:
        with tarfile.open(path, "r:") as layer:
            for name, member in members(layer):
                if name.parts[0] != FILES or not member.isfile():
                    continue
                if name.name.startswith(WHITEOUT):
                    gone = name.with_name(name.name.removeprefix(WHITEOUT))
                    found = {kept: None for kept in found if not kept.is_relative_to(gone)}
                else:
                    found[name] = None
    return [str(name.relative_to(FILES)) for name in found]


def write_layer(target: Path, files: Mapping[str, Path]) -> None:
    """Blocks. `files` gives the content for each path on the drive."""
    with tarfile.open(target, "w:") as layer:
        for name, source in files.items():
            add_file(layer, f"{FILES}/{name}", source)


def add_file(layer: tarfile.TarFile, name: str, source: Path) -> None:
    status, member = source.stat(), tarfile.TarInfo(name)
    member.size, member.mtime = status.st_size, int(status.st_mtime)
    with source.open("rb") as file:
        layer.addfile(member, file)
