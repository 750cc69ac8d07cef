"""Exports, and importing them again."""

import asyncio

from aiohttp import web

from eaas.base.errors import BadInput
from eaas.base.models import Model, Text
from eaas.base.progress import unwatched
from eaas.metadata.bag.writing import zip_chunks
from eaas.metadata.export import json_schema
from eaas.web.api.uploads import uploaded_file
from eaas.web.downloads import attachment, send_chunks
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api
from eaas.workflows.archive.export import export_artifact, formats
from eaas.workflows.archive.export.collection import collection_csv
from eaas.workflows.archive.export.profile_bags import pack_gap
from eaas.workflows.archive.importing import Imported, import_artifact

api = Api()


class ExportQuery(Model):
    format: formats.FormatName = "json"
    environment: bool = False
    """Put the system disk and ROM in the bag."""
    frozen: bool = False
    """Put the frozen state in the bag."""
    profile: Text | None = None
    """Put in the bag what this profile, or environment, lacks for the work."""


class NewImport(Model):
    upload: Text
    """An upload of one file: a bag as ZIP, or a JSON export."""


@api.route("GET", "/artifacts/{id}/export", "curator", media_type="*/*")
async def export(context: RequestContext, id: str, query: ExportQuery) -> web.StreamResponse:
    """All that is known of an artifact, in one of the formats.

    A bag comes as a ZIP file. `/api/v1/export.schema.json` describes the JSON.
    """
    if (query.environment or query.frozen) and query.format != "bag":
        raise BadInput("environment and frozen go with format=bag")
    if query.profile and (query.format != "bag" or query.environment or query.frozen):
        raise BadInput("profile goes with format=bag, without environment or frozen")
    record = await export_artifact(context.installation, id)
    id = record.artifact.id
    if document := formats.DOCUMENTS.get(query.format):
        body = await asyncio.to_thread(formats.render, record, query.format)
        headers = attachment(f"{id}-{document.name}", document.media_type)
        return web.Response(body=body, headers=headers)
    packed = await asyncio.to_thread(
        formats.package, record, environment=query.environment, frozen=query.frozen
    )
    gap = await pack_gap(context.installation, record, query.profile) if query.profile else None
    files = await asyncio.to_thread(formats.bag_files, context.installation, packed, gap)
    headers = attachment(f"{id}.zip", "application/zip")
    return await send_chunks(context.request, zip_chunks(files, id, unwatched()), headers)


@api.route("GET", "/export.schema.json", "anyone", media_type="application/schema+json")
async def get_export_schema(context: RequestContext) -> web.Response:
    """The JSON Schema of an artifact's export."""
    schema = await asyncio.to_thread(json_schema)
    return web.json_response(schema, content_type="application/schema+json")


@api.route("GET", "/collection.csv", "curator", media_type="text/csv")
async def export_collection(context: RequestContext) -> web.Response:
    """Every artifact's description, a row each."""
    headers = attachment("collection.csv", "text/csv; charset=utf-8")
    return web.Response(body=await collection_csv(context.installation), headers=headers)


@api.route("POST", "/imports", "curator", status=201)
async def import_export(context: RequestContext, body: NewImport) -> Imported:
    """Rebuild an artifact from its export, or answer 409 with the files that are missing."""
    user = context.curator()
    async with uploaded_file(context, body.upload) as path:
        return await import_artifact(
            context.installation, path, agent=user.name, administrator=user.is_administrator
        )
