"""The limits that come with a delivery. They may narrow a work's access, and never widen it."""

from typing import Any

from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Access, Artifact
from eaas.metadata.markup import Element
from eaas.metadata.preservation import NOT_PUBLISHED, OPEN_TO
from eaas.metadata.survey import restrictions
from eaas.workflows.accounts.access import strictest
from eaas.workflows.artifacts.records import Description, apply_description

_LEVELS: dict[str, Access] = {words: level for level, words in OPEN_TO.items() if words}


def limits_in(sections: list[Element], warnings: list[str]) -> dict[str, Any]:
    """The fields of a description that a METS package's rights decide."""
    limits: dict[str, Any] = {}
    if found := [text for text in restrictions.on_showing(sections) if text != NOT_PUBLISHED]:
        limits["access"] = strictest(*(_LEVELS.get(text, "closed") for text in found))
    if foreign := [text for text in found if text not in _LEVELS]:
        warnings.append(f"Its rights restrict showing it ({foreign[0][:200]}), so it is “closed”")
    if copying := next(restrictions.on_copying(sections), None):
        limits["downloads"] = False
        warnings.append(f"Its rights restrict copying it ({copying[:200]}), so downloads are off")
    return limits


async def narrow_access(
    transaction: Transaction, artifact: Artifact, stated: Description, agent: str
) -> list[str]:
    """For a work that is held. Returns what its curator should be told."""
    access, messages = strictest(artifact.access, stated.access), []
    if access != artifact.access:
        messages.append(f"Its access was “{artifact.access}”, and is now “{access}”")
    elif "access" in stated.model_fields_set and access != stated.access:
        messages.append(f"Its access stays “{access}”, which is stricter than “{stated.access}”")
    if artifact.downloads and not stated.downloads:
        messages.append("Its downloads were on, and are now off")
    narrowed = Description(access=access, downloads=artifact.downloads and stated.downloads)
    await apply_description(transaction, artifact, narrowed, agent)
    return messages
