"""The whole collection as one spreadsheet, which `eaas descriptions import` reads back."""

import asyncio

from sqlalchemy import select

from eaas.catalog.tables.artifacts import Artifact
from eaas.metadata.table import csv_document
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description


async def collection_csv(installation: Installation) -> bytes:
    later = ("downloads", "display_date")
    fields = ["id", *(field for field in Description.model_fields if field not in later)]
    async with installation.database.read() as transaction:
        query = select(Artifact).order_by(Artifact.sort_title, Artifact.id)
        artifacts = list(await transaction.scalars(query))
    rows = (
        [
            *(getattr(artifact, field) for field in fields),
            "yes" if artifact.published_at else "no",
            [medium.name for medium in artifact.media],
            sum(medium.size for medium in artifact.media),
            [medium.sha256 for medium in artifact.media if medium.sha256],
            "yes" if artifact.downloads else "no",
            artifact.display_date,
        ]
        for artifact in artifacts
    )
    # A new column comes last, for programs that count them.
    header = [*fields, "published", "media", "bytes", "sha256", *later]
    return await asyncio.to_thread(lambda: csv_document([header, *rows]))
