"""What was handed in, copied and checksummed beside the store. Everything here blocks."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.progress import Progress
from eaas.base.text import file_name
from eaas.catalog.store import Staged, checksum, stage
from eaas.catalog.tables.events import Event
from eaas.media.arrangement import Arrangement, arrange
from eaas.media.containers.checksum_files import Checked, Verified, check, is_checksum_file
from eaas.media.examination import Source, survey, unpack_all
from eaas.media.findings import Survey
from eaas.media.folder_archive import archive_folder
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.bags import Unbagged, unbag
from eaas.workflows.ingest.identities import digest, wrapped_identity
from eaas.workflows.ingest.mets_package import Handover, open_package
from eaas.workflows.ingest.papers import read_description, read_thumbnail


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
    bags: Unbagged
    verified: list[Verified]

    @property
    def fingerprint(self) -> str:
        return digest([medium.identity for medium in self.media])


def receive(
    installation: Installation,
    paths: Sequence[Path],
    workspace: Path,
    progress: Progress,
    names: str | None = None,
) -> Delivery:
    for path in paths:
        if installation.folder.is_relative_to(path.resolve()):
            raise BadInput(f"{path}: holds the data folder, so it cannot be ingested")
    bags = unbag(paths, workspace, progress)
    with bags.naming_origins():
        package = open_package(bags.paths, workspace, progress)
        arrangement, handover = package or (arrange(bags.paths), None)
        warnings = bags.warnings + arrangement.warnings
        description = handover.description if handover else read_description(arrangement, warnings)
        sources = unpack_all(arrangement, workspace, installation.sandbox, progress, names)
        # A package's attachments may be far from the files that they once lay beside.
        papers = [] if handover else list(arrangement.attachments.values())
        checked = _check_checksum_files(sources, papers, progress)
    warnings += checked.warnings
    picture = read_thumbnail(arrangement, warnings)
    # Only now, so that no tag is read as the description or the thumbnail.
    bags.attach_tags(arrangement.attachments)
    stager = _Stager(workspace, progress)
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
        bags,
        bags.verified + checked.verified,
    )


def _check_checksum_files(sources: list[Source], papers: list[Path], progress: Progress) -> Checked:
    discs = [file for s in sources if not s.is_folder for file in s.medium.originals]
    loose = [file for s in sources if s.is_folder for file in s.medium.originals]
    # Further down on a disc, a checksum file is part of the work and not about it.
    tops = {source.path for source in sources}
    loose = [file for file in loose if file.parent in tops or not is_checksum_file(file)]
    return check(discs, loose + papers, progress)


def characterise(
    installation: Installation, delivery: Delivery, progress: Progress, names: str | None = None
) -> list[Survey]:
    with delivery.bags.naming_origins():
        return [
            survey(
                medium.source,
                medium.image.path if medium.image else None,
                delivery.workspace,
                installation.sandbox,
                progress,
                names,
            )
            for medium in delivery.media
        ]


def validations(delivery: Delivery, artifact_id: str, agent: str) -> list[Event]:
    """That the checksums which came with it were right."""
    details = ({"outcome": "success", **asdict(verified)} for verified in delivery.verified)
    return [
        Event(artifact_id=artifact_id, type="validation", agent=agent, detail=detail)
        for detail in details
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
            if source.is_mastered:
                checksums = {name: file.sha256 for name, file in originals}
                identity = wrapped_identity(unpacked.name, checksums)
        return DeliveredMedium(source, identity, image, audio, originals)
