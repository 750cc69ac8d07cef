"""Read-only SPARQL, for curators."""

import asyncio
import json

from aiohttp import web

from eaas.web.request_context import RequestContext
from eaas.web.routing import Api
from eaas.workflows.archive.sparql.query import Query, run_query

api = Api()
_RESULTS = "application/sparql-results+json"


@api.route("POST", "/sparql", "curator", media_type=_RESULTS)
async def query_sparql(context: RequestContext, body: Query) -> web.Response:
    """Query the catalogue, the dependency graph and scanned files.

    The answer has `"truncated": true` where rows were left off.
    """
    answer = await run_query(context.installation, body)
    return web.Response(text=await asyncio.to_thread(json.dumps, answer), content_type=_RESULTS)
