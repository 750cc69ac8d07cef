"""Scanned folders, the records of their files, notes and moves.

No route takes a path of the server: folders are registered on the command line or in settings.
"""

from eaas.base.models import Model
from eaas.base.paging import Limit, cut_page
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.ingest.scan import files, folders, moves
from eaas.workflows.ingest.scan.files import record_number
from eaas.workflows.ingest.scan.job import queue_scan
from eaas.workflows.ingest.scan.records import FileRecord, FolderRecord, Move, Verbatim

api = Api()


class NewScan(Model):
    ingest: bool = False
    """Whether to ingest the discs that are found."""


class MovesQuery(Verbatim):
    limit: Limit = 100
    after: str = ""
    """The last `from` of the page before."""


class Destination(Verbatim):
    to: str | None = None
    """A path within the folder. Needed where the move is ambiguous."""


@api.route("GET", "/folders", "curator")
async def list_folders(context: RequestContext) -> Page[FolderRecord]:
    """The collection folders."""
    return Page(items=await folders.list_folders(context.installation))


@api.route("GET", "/folders/{id}", "curator")
async def get_folder(context: RequestContext, id: str) -> FolderRecord:
    """One folder, and how its last scan went."""
    return await folders.get_folder(context.installation, id)


@api.route("POST", "/folders/{id}/scan", "curator", status=202)
async def scan_folder(context: RequestContext, id: str, body: NewScan) -> FolderRecord:
    """Begin a rescan.

    It has ended when the folder's `scanning` is false again.
    """
    return await queue_scan(context.jobs, id, context.curator().name, ingest=body.ingest)


@api.route("GET", "/folders/{id}/files", "curator")
async def list_scanned_files(
    context: RequestContext, id: str, query: files.FileQuery
) -> Page[FileRecord]:
    """The records of a folder's files, in order of path."""
    items, after = await files.list_files(context.installation, id, query)
    return Page(items=items, next=context.next_page(after))


@api.route("GET", "/folders/{id}/moves", "curator")
async def list_moves(context: RequestContext, id: str, query: MovesQuery) -> Page[Move]:
    """The moves that wait for confirmation."""
    rest = [m for m in await moves.list_moves(context.installation, id) if m.source > query.after]
    items, after = cut_page(rest, query.limit, lambda move: move.source)
    return Page(items=items, next=context.next_page(after))


@api.route("POST", "/folders/{id}/moves/confirm", "curator")
async def confirm_clear_moves(context: RequestContext, id: str) -> Page[Move]:
    """Confirm every move that is not ambiguous."""
    return Page(items=await moves.confirm_clear_moves(context.installation, id))


@api.route("GET", "/scanned-files/{id}", "curator")
async def get_scanned_file(context: RequestContext, id: str) -> FileRecord:
    """A file's record."""
    return await files.get_file(context.installation, record_number(id))


@api.route("POST", "/scanned-files/{id}/notes", "curator", status=201)
async def add_file_note(context: RequestContext, id: str, body: files.NewNote) -> FileRecord:
    """Add a note."""
    return await files.add_note(
        context.installation, record_number(id), body, context.curator().name
    )


@api.route("DELETE", "/scanned-files/{id}/notes/{note}", "curator")
async def delete_file_note(context: RequestContext, id: str, note: str) -> FileRecord:
    """Delete a note."""
    return await files.delete_note(context.installation, record_number(id), record_number(note))


@api.route("POST", "/scanned-files/{id}/confirm-move", "curator")
async def confirm_move(context: RequestContext, id: str, body: Destination) -> FileRecord:
    """Confirm that a missing file has moved, and give the record that now holds its notes."""
    return await moves.confirm_move(context.installation, record_number(id), body.to)


@api.route("POST", "/scanned-files/{id}/reject-move", "curator")
async def reject_move(context: RequestContext, id: str) -> FileRecord:
    """Say that a missing file has not moved. Its record and notes are kept."""
    return await moves.reject_move(context.installation, record_number(id))
