"""Mastering a folder of loose files into a disc that DOS, Windows and System 7 can read."""

import tempfile
from pathlib import Path

from eaas.base.errors import BadInput, describe_os_error
from eaas.base.progress import Progress, unwatched
from eaas.base.sandbox import Sandbox
from eaas.base.text import file_name
from eaas.media.containers.medium import Unpacked
from eaas.media.mastering.contents import gather
from eaas.media.mastering.dates import set_volume_date
from eaas.media.mastering.genisoimage import write_image
from eaas.media.mastering.listing import walk
from eaas.media.mastering.staging import stage


def loose_files(folder: Path) -> tuple[list[Path], list[str]]:
    """Every regular file under the folder, sorted, and warnings for what is left out."""
    listing = walk(folder)
    return listing.files, listing.warnings


def master(
    folder: Path,
    workspace: Path,
    sandbox: Sandbox,
    progress: Progress = unwatched,
    *,
    label: str | None = None,
    names: str | None = None,
) -> Unpacked:
    """The same files with the same dates and label always give the same image."""
    listing = walk(folder)
    name = file_name(folder.resolve())
    try:
        contents = gather(folder, listing)
        workspace.mkdir(parents=True, exist_ok=True)
        image = Path(tempfile.mkdtemp(prefix="mastered-", dir=workspace)).resolve() / "disc.iso"
        with tempfile.TemporaryDirectory(dir=image.parent) as scratch:
            staged = stage(contents, Path(scratch) / "disc", names)
            write_image(staged, folder, image, label or name, sandbox, progress)
        set_volume_date(image, staged.newest, hybrid=staged.hybrid)
    except OSError as error:
        raise BadInput(f"{folder}: cannot be mastered: {describe_os_error(error)}") from error
    return Unpacked(
        kind="cdrom",
        name=name,
        container="folder",
        originals=listing.files,
        image=image,
        warnings=[*listing.warnings, *contents.warnings, *staged.warnings],
    )
