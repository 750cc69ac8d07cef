"""Uploaded files become a floppy or a CD in the guest's drive."""

import asyncio
import subprocess
import tempfile
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from eaas.base.errors import BadInput, Conflict, TooMany, Unavailable
from eaas.base.messages import translatable
from eaas.base.models import Model
from eaas.base.programs import debian_program
from eaas.base.sandbox import Sandbox, clean_environment
from eaas.base.text import human_size, printable
from eaas.emulation.emulator import MountedMedium
from eaas.media.mastering import master
from eaas.media.mastering.contents import gather
from eaas.media.mastering.listing import walk
from eaas.media.mastering.names import Namer, shown
from eaas.sessions.session import Session
from eaas.workflows.app.installation import Installation
from eaas.workflows.playback.file_transfer.locks import transfer_lock, workspace
from eaas.workflows.playback.file_transfer.names import uploaded_name

MFORMAT = debian_program("mformat", "mtools")
MCOPY = debian_program("mcopy", "mtools")

_CLUSTER = 512
_CLUSTERS = 2847
_TOP_ENTRIES = 224
_LETTERS_IN_AN_ENTRY = 13


def fits_floppy(files: Sequence[Path]) -> bool:
    clusters = sum(-(-file.stat().st_size // _CLUSTER) for file in files)
    # The label takes an entry, and so may each name's long form.
    entries = 1 + sum(1 + -(-len(file.name) // _LETTERS_IN_AN_ENTRY) for file in files)
    return clusters <= _CLUSTERS and entries <= _TOP_ENTRIES


def write_floppy(image: Path, label: str, files: Sequence[Path], sandbox: Sandbox) -> None:
    """`files` have absolute paths and fit. Blocks."""
    commands: list[list[str | Path]] = [
        [MFORMAT.require(), "-i", image.name, "-C", "-f", "1440", "-v", label, "::"]
    ]
    if files:
        # Left to itself, mcopy asks what to do where a long name equals another's short one.
        commands.append([MCOPY.require(), "-i", image.name, "-D", "a", "-D", "A", *files, "::"])
    for command in commands:
        done = subprocess.run(
            sandbox.wrap(
                command, readable={file.parent for file in files}, writable=[image.parent]
            ),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            cwd=image.parent,
            env=clean_environment(image.parent),
        )
        if done.returncode:
            said = printable(done.stderr.decode(errors="replace")[-300:]).strip()
            raise Unavailable(f"The floppy could not be made: {said}")


MOST_FILES = 500
MOST_MEDIA = 10
MOST_BYTES = 250 * 10**6
"""For all the media that are added to one session."""
_FOLDER_PREFIX = "uploaded-"

Kind = Literal["cdrom", "floppy"]


@dataclass(frozen=True)
class Upload:
    name: str
    chunks: AsyncIterator[bytes]


class AddedMedium(Model):
    medium: int
    """Its place in the session's `media`."""
    kind: Kind
    name: str
    warnings: list[str]


async def add_files(
    installation: Installation,
    session: Session,
    uploads: AsyncIterator[Upload],
    kind: Kind | None = None,
) -> AddedMedium:
    """Without a `kind`, a floppy if it will do, because the work's CD then stays in its drive."""
    with transfer_lock(session, "upload"):
        kinds = _possible_kinds(session, kind)
        async with workspace(installation) as folder:
            files = folder / "files"
            try:
                renamed = await _receive(session, uploads, files)
                chosen, image, warnings = await asyncio.to_thread(
                    _make_medium, files, kinds, installation.sandbox
                )
            except ConnectionError:
                raise
            except OSError as error:
                raise Unavailable(f"The files could not be stored: {error.strerror}") from error
            return await _insert(
                session, chosen, translatable("Your files"), image, renamed + warnings
            )


async def add_blank_floppy(installation: Installation, session: Session) -> AddedMedium:
    with transfer_lock(session, "upload"):
        _possible_kinds(session, "floppy")
        async with workspace(installation) as folder:
            image = folder / "floppy.img"
            await asyncio.to_thread(write_floppy, image, "BLANK", [], installation.sandbox)
            return await _insert(session, "floppy", translatable("Blank floppy"), image, [])


def check_size(size: int, room: int = MOST_BYTES) -> None:
    if size > room:
        raise BadInput(
            translatable(
                "The files are too large: one session takes {most_bytes} in all.",
                most_bytes=human_size(MOST_BYTES),
            )
        )


def _added(session: Session) -> list[MountedMedium]:
    media = session.emulator.view_path.media
    return [medium for medium in media if medium.path.parent.name.startswith(_FOLDER_PREFIX)]


def _possible_kinds(session: Session, wanted: Kind | None) -> set[str]:
    session.require("add-medium")
    if len(_added(session)) >= MOST_MEDIA:
        raise TooMany(
            translatable(
                "No more than {most_media} media can be added to one session.",
                most_media=MOST_MEDIA,
            )
        )
    drives = {drive.kind for drive in session.emulator.view_path.environment.drives}
    kinds = {str(kind) for kind in drives if kind != "disk" and wanted in (None, kind)}
    if not kinds:
        missing = {
            None: translatable("This computer has no CD or floppy drive."),
            "cdrom": translatable("This computer has no CD drive."),
            "floppy": translatable("This computer has no floppy drive."),
        }
        raise Conflict(missing[wanted])
    return kinds


async def _receive(session: Session, uploads: AsyncIterator[Upload], folder: Path) -> list[str]:
    """Returns a warning for each name that was changed."""
    room = MOST_BYTES - sum(medium.path.stat().st_size for medium in _added(session))
    await asyncio.to_thread(folder.mkdir)
    namer, renamed = Namer(hybrid=False), []
    count = size = 0
    async for upload in uploads:
        count += 1
        if count > MOST_FILES:
            raise BadInput(
                translatable(
                    "No more than {most_files} files can be added at a time.", most_files=MOST_FILES
                )
            )
        name = uploaded_name(upload.name)
        name = name if namer.claim(name) else namer.another(name)
        if name != upload.name:
            renamed.append(f"Renamed {shown(upload.name[:200])} to {shown(name)}")
        with (folder / name).open("xb") as file:
            async for chunk in upload.chunks:
                # A long upload is no idleness, and one to a session that has ended is no use.
                session.require()
                size += len(chunk)
                check_size(size, room)
                await asyncio.to_thread(file.write, chunk)
    if not count:
        raise BadInput(translatable("No file was sent."))
    return renamed


def _make_medium(folder: Path, kinds: set[str], sandbox: Sandbox) -> tuple[Kind, Path, list[str]]:
    try:
        listing = walk(folder)
        # FAT cannot hold the resource fork of a Mac file.
        prefers_cd = "cdrom" in kinds and gather(folder, listing).hybrid
        if "floppy" in kinds and not prefers_cd and fits_floppy(listing.files):
            image = folder.with_name("floppy.img")
            write_floppy(image, "FILES", listing.files, sandbox)
            return "floppy", image, []
        if "cdrom" not in kinds:
            raise BadInput(translatable("The files do not fit on a floppy, which holds 1.4 MB."))
        disc = master(folder, folder.parent, sandbox, label="FILES")
    except BadInput as error:
        cause = str(error).replace(str(folder), "The files").replace(f"{folder.parent}/", "")
        raise BadInput(cause) from error
    assert disc.image
    return "cdrom", disc.image, list(disc.warnings)


async def _insert(
    session: Session, kind: Kind, name: str, image: Path, warnings: list[str]
) -> AddedMedium:
    async with session.using("add-medium") as emulator:
        folder = Path(tempfile.mkdtemp(prefix=_FOLDER_PREFIX, dir=emulator.context.folder))
        path = await asyncio.to_thread(image.rename, folder / image.name)
    if earlier := sum(medium.name.startswith(name) for medium in _added(session)):
        name = f"{name} {earlier + 1}"
    await session.add_medium(MountedMedium(kind, name, path))
    place = len(session.emulator.view_path.media) - 1
    return AddedMedium(medium=place, kind=kind, name=name, warnings=warnings)
