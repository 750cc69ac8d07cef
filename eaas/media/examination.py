"""From an arrangement to media that are unpacked and characterised."""

from dataclasses import dataclass
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.progress import Progress
from eaas.base.sandbox import Sandbox
from eaas.media.arrangement import Arrangement
from eaas.media.characterise import survey_image
from eaas.media.containers import unpack
from eaas.media.containers.medium import Unpacked, is_mastered
from eaas.media.containers.recognition import sheet_for
from eaas.media.filesystems import TRUNCATED
from eaas.media.findings import Survey
from eaas.media.mastering import master
from eaas.media.summary import MediaSummary, read_media
from eaas.media.unwrapping import master_file, unwrap
from eaas.media.wrappers import is_program_or_movie, needs_unar


@dataclass(frozen=True)
class Source:
    """A medium, and the path that it was handed in as."""

    path: Path
    medium: Unpacked

    @property
    def is_folder(self) -> bool:
        return self.medium.container == "folder"

    @property
    def is_mastered(self) -> bool:
        return is_mastered(self.medium.container)


def unpack_all(
    arrangement: Arrangement,
    workspace: Path,
    sandbox: Sandbox,
    progress: Progress,
    names: str | None = None,
) -> list[Source]:
    return [
        Source(path, medium)
        for path in arrangement.media
        for medium in _media_of(path, workspace, sandbox, progress, names)
    ]


def _media_of(
    path: Path, workspace: Path, sandbox: Sandbox, progress: Progress, names: str | None
) -> list[Unpacked]:
    if path.is_dir():
        return [master(path, workspace, sandbox, progress, names=names)]
    if needs_unar(path):
        return unwrap(path, workspace, sandbox, progress, names)
    if is_program_or_movie(path) and not sheet_for(path):
        return master_file(path, workspace, sandbox, progress)
    return unpack(path, workspace, sandbox, progress)


def survey(
    source: Source,
    image: Path | None,
    workspace: Path,
    sandbox: Sandbox,
    progress: Progress,
    names: str | None = None,
) -> Survey:
    """`image` is the medium's image, or a copy of it. `names` is its file names' encoding."""
    if image is None:
        return Survey()
    try:
        found = survey_image(image, source.medium.sessions, workspace, sandbox, progress, names)
    except BadInput as error:
        cause = str(error).removeprefix(f"{image}: ").removeprefix(f"{image.name}: ")
        raise BadInput(f"{source.path}: {cause}") from error
    has_audio = bool(source.medium.audio)
    if not (found.filesystems or found.boots or has_audio):
        raise BadInput(f"{source.path}: not a usable disc image. {'. '.join(found.warnings)}")
    whole = all(file.sha256 or file.link for volume in found.filesystems for file in volume.files)
    if has_audio and whole:
        # The file system of a mixed-mode disc often counts the audio tracks in its size.
        kept = [warning for warning in found.warnings if not warning.startswith(TRUNCATED)]
        return found.model_copy(update={"warnings": kept})
    return found


def read_sources(sources: list[Source], surveys: list[Survey]) -> MediaSummary:
    audio = [bool(source.medium.audio) for source in sources]
    return read_media(surveys, copied=all(source.is_mastered for source in sources), audio=audio)
