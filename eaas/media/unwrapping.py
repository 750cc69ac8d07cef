"""The media in an archive, and the disc that is made for a program or a movie by itself."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.progress import Progress
from eaas.base.sandbox import Sandbox
from eaas.base.text import file_name
from eaas.media.arrangement import (
    MOST_MEDIA,
    archives_among,
    holds_images,
    numbered_folders,
    title_of,
)
from eaas.media.containers import unar
from eaas.media.containers.medium import Unpacked
from eaas.media.containers.unpacking import unpack_members, unpacking
from eaas.media.containers.workspace import Workspace
from eaas.media.mastering import loose_files, master
from eaas.media.mastering.contents import is_sidecar
from eaas.media.wrappers import archive_kind, is_program_or_movie

MOST_LAYERS = 8
"""A `.tar.gz` or a `.sit.hqx` is two."""
_STREAMS = ("gzip", "xz", "bzip2")


def unwrap(
    path: Path, folder: Path, sandbox: Sandbox, progress: Progress, names: str | None = None
) -> list[Unpacked]:
    """The images in an archive, or else a disc of its files. The archive is their original."""
    with unpacking(path, folder, sandbox, progress) as (workspace, media):
        root = Path(tempfile.mkdtemp(dir=workspace.folder.resolve()))
        workspace.names = names
        layers = [archive_kind(path) or "archive"]
        warnings = unar.extract(path, root, workspace)
        with _naming(path, root):
            files = _open_nested(root, layers, warnings, workspace)
            found = _media_in(path, root, files, layers[-1], workspace)
        found[0].warnings[:0] = warnings
        media += [
            replace(medium, container="+".join([*layers, medium.container]), originals=[path])
            for medium in found
        ]
    return media


def master_file(path: Path, folder: Path, sandbox: Sandbox, progress: Progress) -> list[Unpacked]:
    """A disc with this one file, and with its Mac half if that lies beside it."""
    halves = (path.with_name(name) for name in (f"._{path.name}", f"{path.name}.rsrc"))
    originals = [path, *filter(os.path.isfile, halves)]
    with unpacking(path, folder, sandbox, progress) as (workspace, media):
        root = Path(tempfile.mkdtemp(dir=workspace.folder.resolve()))
        for original in originals:
            shutil.copy2(original, root)
        with _naming(path, root):
            disc = master(root, workspace.folder, sandbox, progress, label=title_of(path))
        media.append(replace(disc, name=file_name(path), container="file", originals=originals))
    return media


@contextlib.contextmanager
def _naming(path: Path, root: Path) -> Iterator[None]:
    """A fault is told of the file that the curator knows, and by the names within it."""
    try:
        yield
    except BadInput as error:
        cause = str(error).removeprefix(f"{root}: ").removeprefix(f"{path}: ")
        raise BadInput(f"{path}: {cause.replace(f'{root}{os.sep}', '')}") from error


def _open_nested(
    root: Path, layers: list[str], warnings: list[str], workspace: Workspace
) -> list[Path]:
    """Replaces inner archives by their files, unless they are part of a work. Returns all files."""
    while inner := archives_among(files := _files(root), beside_images=True):
        if len(layers) >= MOST_LAYERS:
            raise BadInput(f"archives are nested deeper than the limit of {MOST_LAYERS}")
        layers.append(archive_kind(inner[0]) or "archive")
        for archive in inner:
            opened = Path(tempfile.mkdtemp(dir=workspace.folder))
            warnings += unar.extract(archive, opened, workspace)
            archive.unlink()
            archive.with_name(f"._{archive.name}"[:255]).unlink(missing_ok=True)
            _put_in_place(opened, archive)
    return files


def _files(root: Path) -> list[Path]:
    return [file for file in loose_files(root)[0] if not is_sidecar(file.relative_to(root))]


def _put_in_place(opened: Path, archive: Path) -> None:
    """Beside the archive, as a person would, so that a sheet finds its image; apart on a clash."""
    entries = list(opened.iterdir())
    if any((archive.parent / entry.name).exists() for entry in entries):
        opened.rename(archive)
    else:
        for entry in entries:
            entry.rename(archive.parent / entry.name)


def _media_in(
    path: Path, root: Path, files: list[Path], layer: str, workspace: Workspace
) -> list[Unpacked]:
    if any(file.name == "bagit.txt" for file in files):
        # Its tags may name a donor, and must not become files on a disc.
        raise BadInput("it holds a bag, which is read only from a folder, a ZIP or a tar file")
    if holds_images(files):
        names = [str(file.relative_to(root)) for file in files]
        return _limited(unpack_members(path, root, files, names, "archive", workspace))
    if layer in _STREAMS and not any(map(is_program_or_movie, files)):
        raise BadInput(f"not a disc image: the {layer} file holds no disc, program or movie")
    top = _top(root)
    options = (workspace.folder, workspace.sandbox, workspace.progress)
    if 1 < len(discs := numbered_folders(top)) <= MOST_MEDIA:
        return [master(disc, *options) for disc in discs]
    label = title_of(path if top == root else top)
    return [replace(master(top, *options, label=label), name=file_name(path))]


def _limited(media: list[Unpacked]) -> list[Unpacked]:
    if len(media) > MOST_MEDIA:
        raise BadInput(f"more than {MOST_MEDIA} discs for one artifact; unpack it, and scan that")
    return media


def _top(folder: Path) -> Path:
    """The one folder that an archive keeps everything in is the disc's root."""
    shown = [path for path in folder.iterdir() if not is_sidecar(Path(path.name))]
    if len(shown) != 1 or not shown[0].is_dir() or shown[0].suffix.lower() == ".app":
        return folder
    (only,) = shown
    if (halves := folder / "__MACOSX" / only.name).is_dir():
        if (only / "__MACOSX").exists():
            return folder
        halves.rename(only / "__MACOSX")
    # A Mac file whose data fork was lost is still a file.
    others = [path for path in folder.rglob("._*") if not path.is_relative_to(only)]
    return folder if any(path.name != f"._{only.name}" for path in others) else _top(only)
