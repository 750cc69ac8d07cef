"""Taking media out of their containers, however those are nested."""

import contextlib
import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from eaas.base.errors import BadInput, Unavailable, describe_os_error
from eaas.base.progress import Progress, unwatched
from eaas.base.sandbox import Sandbox
from eaas.base.text import file_name
from eaas.media.containers import (
    archives,
    bare,
    chd,
    checksum_files,
    clonecd,
    cue,
    dmg,
    mds,
    nero,
    toc,
)
from eaas.media.containers.disc import assemble
from eaas.media.containers.layout import Layout
from eaas.media.containers.medium import Unpacked
from eaas.media.containers.recognition import (
    companions_of,
    group,
    outer_kind,
    sheet_for,
)
from eaas.media.containers.signatures import HEAD, SHEETS, image_kind
from eaas.media.containers.workspace import Workspace, read_at

_BARE = {
    "iso": bare.unpack_iso,
    "bin": bare.unpack_raw,
    "floppy": bare.unpack_floppy,
    "diskcopy": bare.unpack_disk_copy,
}
_WITH_TRACKS = {
    "bin/cue": cue.read,
    "bin/toc": toc.read,
    "ccd": clonecd.read,
    "mdf/mds": mds.read,
    "nrg": nero.read,
}
_COMPRESSED = {"chd": chd.expand, "dmg": dmg.expand}
_OTHER_FORMATS = {
    b"encrcdsa": "an encrypted DMG; decrypt it with `hdiutil convert`",
    b"ECM\0": "an ECM file; restore the BIN file first",
    b"PK\5\6": "an empty ZIP",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file itself",
}
_BY_SUFFIX = {
    ".bin": "it has no data sectors; if it is an audio CD, its cue sheet must be beside it",
    ".cue": "it has none of the FILE and TRACK lines of a cue sheet",
    ".toc": "it has none of the TRACK statements of a cdrdao table of contents",
    ".nrg": "the table that ends a Nero image is absent, so it may be cut short",
    ".dmg": "the trailer that ends a DMG is absent, so it may be cut short",
}


def unpack(
    path: Path, workspace: Path, sandbox: Sandbox, progress: Progress = unwatched
) -> list[Unpacked]:
    """The media in an image, or in a plain ZIP, gzip or xz file around images."""
    with _reading(path, workspace):
        if not path.exists():
            raise BadInput(f"{path}: no such file")
        if not path.is_file():
            raise BadInput(f"{path}: not a disc image: it is not a file")
        if not path.stat().st_size:
            raise BadInput(f"{path}: the file is empty")
        if outer_kind(path) in (None, "iso", "bin"):
            path = sheet_for(path) or path
    with unpacking(path, workspace, sandbox, progress) as (room, media):
        kind = outer_kind(path)
        media += _archive(path, kind, room) if kind in archives.ARCHIVES else [_medium(path, room)]
    return media


@contextlib.contextmanager
def _reading(path: Path, workspace: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise Unavailable(f"{path}: there is no room to unpack it in {workspace}") from error
        cause = error.strerror if error.filename == str(path) else describe_os_error(error)
        raise BadInput(f"{path}: {cause}") from error


@contextlib.contextmanager
def unpacking(
    path: Path, parent: Path, sandbox: Sandbox, progress: Progress
) -> Iterator[tuple[Workspace, list[Unpacked]]]:
    """A new folder below `parent`, in which only the files of the media put in the list remain."""
    with _reading(path, parent):
        parent.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix="medium-", dir=parent.resolve()))
    media: list[Unpacked] = []
    try:
        with _reading(path, parent):
            yield Workspace(folder, sandbox, progress, path.stat().st_size), media
    finally:
        results = {file for medium in media for file in (medium.image, *medium.audio.values())}
        if any(file and file.is_relative_to(folder) for file in results):
            for file in list(folder.rglob("*")):
                if file.is_file() and file not in results:
                    file.unlink()
        else:
            shutil.rmtree(folder, ignore_errors=True)


def _medium(path: Path, workspace: Workspace) -> Unpacked:
    kind = outer_kind(path)
    if kind in _BARE:
        return _BARE[kind](path, workspace)
    if kind in _WITH_TRACKS:
        medium = assemble(path, kind, _WITH_TRACKS[kind](path, workspace), workspace)
        used = companions_of(path, kind).found() if kind in SHEETS else []
        return replace(medium, originals=[path, *used])
    if kind in _COMPRESSED:
        content = _COMPRESSED[kind](path, workspace)
        if isinstance(content, Layout):
            return assemble(path, kind, content, workspace)
        inner = image_kind(read_at(content, 0, HEAD), content.stat().st_size)
        if inner is None:
            raise BadInput(
                f"{path}: not a disc image: the {kind.upper()} file holds no file system "
                "of a CD, DVD or floppy"
            )
        medium = _BARE[inner](content, workspace)
        return replace(medium, name=file_name(path), container=kind, originals=[path])
    raise BadInput(f"{path}: not a disc image: {_why_not(path)}")


def _why_not(path: Path) -> str:
    head = read_at(path, 0, 32)
    for magic, what in _OTHER_FORMATS.items():
        if head.startswith(magic):
            return f"it is {what}"
    return _BY_SUFFIX.get(
        path.suffix.lower(), "it has the signature of no known container or file system"
    )


def _archive(path: Path, kind: str, workspace: Workspace) -> list[Unpacked]:
    media = unpack_members(path, *archives.extract(path, kind, workspace), "ZIP", workspace)
    return [
        replace(medium, container=f"{kind}+{medium.container}", originals=[path])
        for medium in media
    ]


def unpack_members(
    path: Path, folder: Path, files: list[Path], names: list[str], called: str, workspace: Workspace
) -> list[Unpacked]:
    """The media among the files that were taken out of the archive `path` into `folder`."""
    groups = [
        members for members in group(files) if outer_kind(members[0]) not in archives.ARCHIVES
    ]
    if not groups:
        largest = max(files, key=lambda file: file.stat().st_size)
        raise BadInput(f"{path}: not a disc image: {_why_not(largest)}")
    used = {file for members in groups for file in members}
    try:
        checked = checksum_files.check(used, (), workspace.progress)
        media = [_medium(members[0], workspace) for members in groups]
    except BadInput as error:
        raise BadInput(f"{path}: {str(error).replace(f'{folder}{os.sep}', '')}") from error
    media[0].warnings.extend(checked.warnings)
    used.update(filter(checksum_files.is_checksum_file, files))
    if others := [file_name(Path(name)) for name in names if folder / name not in used]:
        listed = ", ".join(others[:5]) + (f" and {len(others) - 5} more" if others[5:] else "")
        media[0].warnings.append(
            f"The {called} also holds files that are part of no disc: {listed}."
        )
    return media
