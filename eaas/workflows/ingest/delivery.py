"""What was handed in, copied and checksummed beside the store. Everything here blocks."""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.models import validated
from eaas.base.progress import Progress
from eaas.base.text import file_name, read_limited, tidy, unicode_encoding
from eaas.base.yaml_file import read_yaml
from eaas.catalog.store import Staged, checksum, stage
from eaas.media.arrangement import PICTURES, Arrangement, arrange
from eaas.media.examination import Source, survey, unpack_all
from eaas.media.findings import Survey
from eaas.media.folder_archive import archive_folder
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.identities import digest
from eaas.workflows.ingest.mets_package import Handover, open_package

_LONGEST_TEXT = 100_000
_THUMBNAIL_SIZE = (1024, 1024)
_MOST_PIXELS = 80_000_000


def read_description(attachments: Mapping[str, Path], warnings: list[str]) -> Description:
    for name, path in attachments.items():
        if re.fullmatch(r"description\.ya?ml", name, re.I):
            return read_yaml(path).validate(Description)
    texts = _candidates(attachments, {".txt", ".md"}, "descr|about|info|read ?me")
    prose = [name for name in texts if not re.search(r"md5|sha\d|checksum|\blog\b", name, re.I)]
    if not prose:
        return Description()
    try:
        text = _decode(read_limited(attachments[prose[0]], _LONGEST_TEXT), prose[0], warnings)
        return validated(Description, {"description": text})
    except BadInput:
        warnings.append(f"{prose[0]}: kept, but not used as the description: too long, or not text")
        return Description()


def _decode(data: bytes, name: str, warnings: list[str]) -> str:
    try:
        return tidy(data.decode(unicode_encoding(data)))
    except UnicodeDecodeError:
        from_a_mac = b"\r" in data and b"\n" not in data
        encoding = "MacRoman" if from_a_mac else "Windows-1252"
        warnings.append(f"{name}: not Unicode, so read as {encoding}; check its accents")
        return tidy(data.decode(encoding, "replace"))


def read_thumbnail(attachments: Mapping[str, Path], warnings: list[str]) -> bytes | None:
    """As a PNG of a size that a page can show."""
    pictures = _candidates(attachments, PICTURES, "thumb|screen|cover|front")
    if not pictures:
        return None
    from PIL import Image, ImageOps

    formats = ("PNG", "JPEG", "GIF", "TIFF", "BMP", "WEBP")
    try:
        with Image.open(attachments[pictures[0]], formats=formats) as picture:
            if picture.width * picture.height > _MOST_PIXELS:
                raise ValueError(f"more than {_MOST_PIXELS:,} pixels")
            picture.thumbnail(_THUMBNAIL_SIZE)
            png = io.BytesIO()
            ImageOps.exif_transpose(picture).convert("RGB").save(png, "PNG")
            return png.getvalue()
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        warnings.append(f"{pictures[0]}: kept, but not used as the thumbnail: {error}")
        return None


def _candidates(attachments: Mapping[str, Path], suffixes: set[str], preferred: str) -> list[str]:
    words = preferred.split("|")

    def rank(name: str) -> tuple[int, int]:
        matching = (place for place, word in enumerate(words) if re.search(word, name, re.I))
        return next(matching, len(words)), name.count("/")

    fitting = (
        name
        for name, path in attachments.items()
        if path.suffix.lower() in suffixes and not path.name.startswith(".")
    )
    return sorted(fitting, key=rank)


@dataclass(frozen=True)
class DeliveredMedium:
    source: Source
    identity: str
    """The same for the same content, whatever its container or name."""
    image: Staged | None
    audio: dict[int, Staged]
    originals: list[tuple[str, Staged]]


@dataclass(frozen=True)
class Delivery:
    arrangement: Arrangement
    workspace: Path
    media: list[DeliveredMedium]
    attachments: dict[str, Staged]
    description: Description
    thumbnail: Staged | None
    files: list[Staged]
    warnings: list[str]
    handover: Handover | None
    """Of a METS package."""

    @property
    def fingerprint(self) -> str:
        return digest([medium.identity for medium in self.media])


def receive(
    installation: Installation, paths: Sequence[Path], workspace: Path, progress: Progress
) -> Delivery:
    for path in paths:
        if installation.folder.is_relative_to(path.resolve()):
            raise BadInput(f"{path}: holds the data folder, so it cannot be ingested")
    arrangement, handover = open_package(paths, workspace, progress) or (arrange(paths), None)
    warnings = list(arrangement.warnings)
    if handover:
        description = handover.description
    else:
        description = read_description(arrangement.attachments, warnings)
    picture = read_thumbnail(arrangement.attachments, warnings)
    stager = _Stager(workspace, progress)
    sources = unpack_all(arrangement, workspace, installation.sandbox, progress)
    # A sheet and its image, named together, are one medium.
    media = list({(m := stager.medium(source)).identity: m for source in sources}.values())
    attachments = {name: stager.file(path) for name, path in arrangement.attachments.items()}
    thumbnail = stage(picture, workspace) if picture else None
    files = [*stager.staged.values(), *([thumbnail] if thumbnail else [])]
    return Delivery(
        arrangement,
        workspace,
        media,
        attachments,
        description,
        thumbnail,
        files,
        warnings,
        handover,
    )


def characterise(
    installation: Installation, delivery: Delivery, progress: Progress
) -> list[Survey]:
    return [
        survey(
            medium.source,
            medium.image.path if medium.image else None,
            delivery.workspace,
            installation.sandbox,
            progress,
        )
        for medium in delivery.media
    ]


class _Stager:
    def __init__(self, workspace: Path, progress: Progress) -> None:
        self._workspace = workspace
        self._progress = progress
        self.staged: dict[Path, Staged] = {}

    def file(self, path: Path) -> Staged:
        if path not in self.staged:
            size = path.stat().st_size
            if path.is_relative_to(self._workspace):
                self.staged[path] = checksum(path, self._progress("Checksumming", size))
            else:
                advance = self._progress(f"Copying {file_name(path)}", size)
                self.staged[path] = stage(path, self._workspace, advance)
        return self.staged[path]

    def medium(self, source: Source) -> DeliveredMedium:
        unpacked = source.medium
        image = self.file(unpacked.image) if unpacked.image else None
        audio = {number: self.file(path) for number, path in unpacked.audio.items()}
        if source.is_folder:
            archive = self._workspace / f"folder-{len(self.staged)}.tar"
            identity = archive_folder(source.path, unpacked.originals, archive, self._progress)
            originals = [(f"{unpacked.name}.tar", self.file(archive))]
        else:
            identity = digest([part.sha256 for part in (image, *audio.values()) if part])
            originals = [(file_name(path), self.file(path)) for path in unpacked.originals]
        return DeliveredMedium(source, identity, image, audio, originals)
