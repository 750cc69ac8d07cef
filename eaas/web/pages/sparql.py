"""A curator's page for SPARQL."""

from aiohttp import web

from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.needs.graph.rdf_writing import PREFIXES

routes = web.RouteTableDef()

EXAMPLES = {
    "Works": """\
SELECT ?title ?artist ?year WHERE {
  ?work dcterms:title ?title .
  OPTIONAL { ?work dcterms:creator ?artist }
  OPTIONAL { ?work dcterms:date ?year }
} ORDER BY ?title""",
    "Commonest formats": """\
SELECT ?format (COUNT(*) AS ?files) (SUM(?size) AS ?bytes) WHERE {
  ?file eaas:formatName ?format ; premis:size ?size .
} GROUP BY ?format ORDER BY DESC(?files)""",
    "Dependencies": """\
SELECT ?module ?type ?needs WHERE {
  ?type rdfs:subPropertyOf* cod:depends .
  ?module ?type ?needs .
}""",
    "Duplicates in folders": """\
SELECT (GROUP_CONCAT(?path; separator=", ") AS ?paths) WHERE {
  ?file eaas:state "present" ; eaas:sha256 ?sum ; eaas:path ?path .
} GROUP BY ?sum HAVING (COUNT(*) > 1)""",
}


@routes.get("/sparql")
async def sparql(request: web.Request) -> web.Response:
    user = (await RequestContext.of(request)).curator()
    query = EXAMPLES.get(request.query.get("example", ""), EXAMPLES["Works"])
    return render(request, user, "sparql.html", query=query, examples=EXAMPLES, prefixes=PREFIXES)
