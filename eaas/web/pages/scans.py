"""A curator's pages for collection folders."""

from aiohttp import web

from eaas.base.models import validated
from eaas.web.api import scans
from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.ingest.scan.files import FileQuery, list_files
from eaas.workflows.ingest.scan.moves import list_moves

routes = web.RouteTableDef()

_MOVES_ON_A_PAGE = 25


@routes.get("/folders")
async def folders(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    user = context.curator()
    return render(request, user, "folders.html", folders=(await scans.list_folders(context)).items)


@routes.get("/folders/{id}")
async def folder(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    user = context.curator()
    record = await scans.get_folder(context, request.match_info["id"])
    given = {name: value for name in FileQuery.model_fields if (value := request.query.get(name))}
    query = validated(FileQuery, given)
    files, after = await list_files(context.installation, record.id, query)
    moves = await list_moves(context.installation, record.id)
    return render(
        request,
        user,
        "folder.html",
        folder=record,
        query=query,
        files=files,
        next_page=context.next_page(after),
        moves=moves[:_MOVES_ON_A_PAGE],
        waiting=len(moves),
        clear=sum(move.to is not None for move in moves),
    )


@routes.get("/scanned-files/{id}")
async def file(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    user = context.curator()
    record = await scans.get_scanned_file(context, request.match_info["id"])
    within = await scans.get_folder(context, record.folder)
    return render(request, user, "scanned_file.html", file=record, folder=within)
