"""The parts of an artifact's pages that belong to one feature each.

A module here may have `for_curator` and `for_visitor`. What they return is `panels.NAME` to the
desk's and the visitor's templates, which include those in templates/panels.
"""

from typing import Any, Literal

from eaas.base.modules import modules_of
from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext


async def panel_values(
    context: RequestContext, artifact: ArtifactRecord, page: Literal["for_curator", "for_visitor"]
) -> dict[str, Any]:
    return {
        module.__name__.rpartition(".")[2]: await getattr(module, page)(context, artifact)
        for module in modules_of(__name__)
        if hasattr(module, page)
    }
