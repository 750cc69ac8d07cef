"""Looking at a disc or a folder without keeping anything."""

import asyncio
import tempfile
from pathlib import Path

from eaas.base.models import Model
from eaas.base.progress import Progress, in_thread
from eaas.base.sandbox import Sandbox
from eaas.base.settings import load_settings
from eaas.catalog.engine_selection import has_catalogue
from eaas.media.arrangement import arrange
from eaas.media.containers.medium import Track
from eaas.media.examination import Source, read_sources, survey, unpack_all
from eaas.media.findings import FoundVolume, Survey
from eaas.workflows.app.installation import open_installation
from eaas.workflows.artifacts.records import Description
from eaas.workflows.environments.readiness import list_environments
from eaas.workflows.ingest.bags import unbag
from eaas.workflows.needs.proposals import Proposal, propose


class InspectedTrack(Track):
    medium: str


class InspectedVolume(FoundVolume):
    medium: str


class Inspection(Model):
    container: str
    """Of the first medium, where there are several."""
    media: list[str]
    tracks: list[InspectedTrack]
    filesystems: list[InspectedVolume]
    warnings: list[str]
    proposal: Proposal


async def inspect(
    data: Path, path: Path, progress: Progress, names: str | None = None
) -> Inspection:
    settings = load_settings(data)
    sandbox = Sandbox.from_settings(settings)
    with tempfile.TemporaryDirectory(prefix="eaas-") as temporary:
        workspace = Path(temporary)
        sources, surveys, warnings = await in_thread(
            lambda told: _examine(path, workspace, sandbox, told, names), progress
        )
        # With no catalogue yet, one that is thrown away knows the shipped environments.
        if not await asyncio.to_thread(has_catalogue, data):
            data, settings = workspace / "data", settings.model_copy(update={"database_url": None})
        async with open_installation(data, settings) as opened:
            environments = await list_environments(opened)
    pairs = [(source.medium, found) for source, found in zip(sources, surveys, strict=True)]
    audio = [t.number for medium, _ in pairs for t in medium.tracks if t.number in medium.audio]
    return Inspection(
        container=sources[0].medium.container,
        media=[medium.name for medium, _ in pairs],
        tracks=[InspectedTrack(medium=m.name, **dict(t)) for m, _ in pairs for t in m.tracks],
        filesystems=[
            InspectedVolume(medium=medium.name, **dict(volume))
            for medium, found in pairs
            for volume in found.filesystems
        ],
        warnings=warnings
        + [
            f"{medium.name}: {warning}" if len(pairs) > 1 else warning
            for medium, found in pairs
            for warning in medium.warnings + found.warnings
        ],
        proposal=propose(read_sources(sources, surveys), environments, Description(), audio=audio),
    )


def _examine(
    path: Path, workspace: Path, sandbox: Sandbox, progress: Progress, names: str | None
) -> tuple[list[Source], list[Survey], list[str]]:
    bags = unbag([path], workspace, progress)
    with bags.naming_origins():
        arrangement = arrange(bags.paths)
        sources = unpack_all(arrangement, workspace, sandbox, progress, names)
        surveys = [survey(s, s.medium.image, workspace, sandbox, progress, names) for s in sources]
    return sources, surveys, bags.warnings + arrangement.warnings
