"""The catalogue of works: search, filters and their counts."""

from eaas.base.paging import Limit
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.gallery.facets import Facets, count_facets
from eaas.workflows.gallery.search import Search, find_works
from eaas.workflows.review.playability import ShownArtifact

api = Api()


class CatalogueQuery(Search):
    limit: Limit = 100


@api.route("GET", "/catalogue", "anyone")
async def search_catalogue(context: RequestContext, query: CatalogueQuery) -> Page[ShownArtifact]:
    """The works that match, in order of title."""
    items, after = await find_works(
        context.installation, context.audience, query, limit=query.limit
    )
    return Page(items=items, next=context.next_page(after))


@api.route("GET", "/catalogue/facets", "anyone")
async def get_catalogue_facets(context: RequestContext) -> Facets:
    """The years, platforms, artists and fidelities, with the number of works that each has."""
    return await count_facets(context.installation, context.audience)
