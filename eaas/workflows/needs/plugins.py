"""The plug-ins that a work's pages ask for and its environment's browser does not have."""

from sqlalchemy import Text, and_, cast, false, func, or_, select

from eaas.base.models import Model
from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.media import MediumFile
from eaas.emulation.registry import emulator_descriptions
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find


class MissingPlugin(Model):
    name: str
    example: str
    """The path of a page that embeds it, or else of a file for it."""


async def missing_plugins(installation: Installation, id: str) -> list[MissingPlugin]:
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, STAFF)
        if artifact.environment is None:
            return []
        revision = await current_revision(transaction, artifact.environment)
        emulator = emulator_descriptions().get(revision.description["emulator"])
        path, missing = func.lower(MediumFile.path), []
        for plugin in emulator.x11.missing_plugins if emulator else ():
            record = cast(MediumFile.record, Text)
            types = [record.contains(f'"{each}') for each in plugin.media_types]
            embeds = and_(path.like("%.%htm%"), or_(false(), *types))
            example = await transaction.scalar(
                select(MediumFile.path)
                .where(MediumFile.medium_id.in_(medium.id for medium in artifact.media))
                .where(or_(embeds, path.endswith(plugin.extension)))
                .order_by(embeds.desc(), MediumFile.id)
                .limit(1)
            )
            if example:
                missing.append(MissingPlugin(name=plugin.name, example=example))
    return missing
