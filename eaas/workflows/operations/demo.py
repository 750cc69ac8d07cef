"""Making a new installation ready to show."""

import asyncio
import logging

from eaas.base import resources
from eaas.base.errors import Unavailable
from eaas.base.yaml_file import read_yaml
from eaas.emulation.drivers import set_up_system
from eaas.emulation.folder_cache import FolderCache
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.pictures import set_thumbnail
from eaas.workflows.artifacts.records import Description, describe, set_published
from eaas.workflows.environments.readiness import list_environments
from eaas.workflows.ingest.intake import ingest

log = logging.getLogger(__name__)

_AGENT = "eaas demo"


async def install_demo_works(installation: Installation) -> None:
    """A work that is there already keeps whatever a curator has done to it."""
    ready = {each.id for each in await list_environments(installation) if not each.needs}
    for path in sorted(resources.ENVIRONMENTS.glob("demo/*/description.yaml")):
        folder = path.parent
        # The browser is optional, and the front page should hold nothing that cannot play.
        if (folder / "pages").is_dir() and "web" not in ready:
            continue
        disc = folder / f"{folder.name}.iso"
        artifact = (await ingest(installation, [disc], Description(), agent=_AGENT)).artifact
        # The thumbnail comes last, so a run that was interrupted is completed by the next.
        if artifact.thumbnail_sha256 is None:
            await describe(installation, artifact.id, read_yaml(path).validate(Description), _AGENT)
            await set_published(installation, artifact.id, True, _AGENT)
            thumbnail = (folder / "thumbnail.png").read_bytes()
            await set_thumbnail(installation, artifact.id, thumbnail, _AGENT)


async def set_up_emulators(installation: Installation) -> None:
    sandbox, cache = (
        installation.sandbox,
        FolderCache.of(installation.folder, installation.settings),
    )
    for status in await list_environments(installation):
        if not status.needs:
            try:
                await asyncio.to_thread(set_up_system, status.environment, sandbox, cache)
            except Unavailable as error:
                log.warning("%s", error)
