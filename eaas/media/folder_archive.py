"""A folder of loose files as one original: a tar file with their names, dates and bytes."""

import hashlib
import os
import tarfile
from collections.abc import Sequence
from pathlib import Path

from eaas.base.errors import Unavailable
from eaas.base.progress import Progress


def archive_folder(folder: Path, files: Sequence[Path], target: Path, progress: Progress) -> str:
    """Returns a checksum over names and contents, which a copy with other dates shares."""
    advance = progress("Keeping the files", sum(path.stat().st_size for path in files))
    identity = hashlib.sha256()
    with tarfile.open(target, "x", format=tarfile.PAX_FORMAT) as archive:
        for path in sorted(files):
            with path.open("rb") as file:
                status = os.fstat(file.fileno())
                member = tarfile.TarInfo(path.relative_to(folder).as_posix())
                member.size, member.mtime = status.st_size, int(status.st_mtime)
                identity.update(os.fsencode(member.name) + b"\0")
                identity.update(hashlib.file_digest(file, "sha256").digest())
                file.seek(0)
                archive.addfile(member, file)
            advance(member.size)
    return identity.hexdigest()


def identity_of_archive(path: Path) -> str:
    """What `archive_folder` returned when it made this file."""
    identity = hashlib.sha256()
    try:
        with tarfile.open(path, "r:") as archive:
            for member in archive:
                if file := archive.extractfile(member):
                    content = hashlib.sha256()
                    while chunk := file.read(1 << 20):
                        content.update(chunk)
                    identity.update(os.fsencode(member.name) + b"\0" + content.digest())
    except (tarfile.TarError, FileNotFoundError) as error:
        raise Unavailable(f"{path}: missing or damaged; run `eaas verify`") from error
    return identity.hexdigest()
