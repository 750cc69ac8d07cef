"""A disc that is held already: which artifact has it, and what another copy may change there."""

from pathlib import PurePath
from typing import Any

from sqlalchemy import func, select

from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Alias, Artifact
from eaas.catalog.tables.events import Event
from eaas.workflows.app.freeing import release
from eaas.workflows.artifacts.records import Description, apply_other_archival_ids
from eaas.workflows.ingest.delivery import Delivery
from eaas.workflows.ingest.registration import add_new_originals


async def holder_of(transaction: Transaction, delivery: Delivery) -> Artifact | None:
    """One with just these media, or else one to which a curator has given all of them."""
    if same := await transaction.scalar(
        select(Artifact).filter_by(fingerprint=delivery.fingerprint)
    ):
        return same
    identities = {medium.identity for medium in delivery.media}
    with_all = (
        select(Alias.artifact_id)
        .where(Alias.kind == "disc", Alias.value.in_(identities))
        .group_by(Alias.artifact_id)
        .having(func.count() == len(identities))
    )
    oldest = select(Artifact).where(Artifact.id.in_(with_all)).order_by(Artifact.created_at)
    return (await transaction.scalars(oldest.limit(1))).first()


async def take_second_copy(
    transaction: Transaction,
    artifact: Artifact,
    delivery: Delivery,
    asked: Description,
    agent: str,
    *,
    overwrite: bool,
) -> tuple[Description, list[str]]:
    """Returns what to apply of its description, and a message for each value that differs.

    Of two archival ids, the one that is not applied is kept among the artifact's other ones.
    """
    wanted = asked.model_dump(exclude_unset=True)
    stated = delivery.description.model_dump(exclude_unset=True, exclude={"access", "downloads"})
    query = select(Event).filter_by(artifact_id=artifact.id)
    events = list(await transaction.scalars(query.where(Event.type != "fixity check")))
    applied: dict[str, Any] = {}
    declined: dict[str, Any] = {}
    messages = [
        f"{name} is a rip that was replaced, and is not kept. `eaas media replace` brings it back."
        for name in add_new_originals(transaction, artifact, delivery, agent)
    ]
    release(transaction, (file.sha256 for file in delivery.files))
    for name, value in (stated | wanted).items():
        held, field = getattr(artifact, name), name.replace("_", " ")
        if value == held or (name not in wanted and value in (None, "", [], artifact.id)):
            continue
        is_given = _was_given(artifact, name, events)
        # Naming an environment says how to play the work, and does not describe this copy.
        is_asked = overwrite or (name == "environment" and name in wanted)
        if is_asked or (not is_given and (name in wanted or name == "archival_id")):
            applied[name] = value
            messages.append(f"Its {field} was {_shown(held)}, and is now {_shown(value)}.")
        elif is_given:
            declined[name] = value
            if name != "archival_id":
                messages.append(
                    f"It keeps its {field}, {_shown(held)}. This copy's is {_shown(value)}: "
                    "to take that, edit the description or ingest with --overwrite."
                )
    main = applied.get("archival_id", artifact.archival_id)
    offered = (artifact.archival_id, stated.get("archival_id"), wanted.get("archival_id"))
    if others := [id for id in dict.fromkeys(offered) if id and id not in (main, artifact.id)]:
        all_others = [*artifact.known_as("archival id"), *others]
        await apply_other_archival_ids(transaction, artifact, all_others, agent, main=main)
        messages += [f"It has the archival id “{main}”, and also “{id}”." for id in others]
    detail = {"source": delivery.arrangement.source, "not applied": declined}
    if declined and all(event.detail != detail for event in events):
        transaction.add(
            Event(artifact_id=artifact.id, type="ingestion", agent=agent, detail=detail)
        )
    return Description(**applied), [f"{delivery.arrangement.source}: {m}" for m in messages]


def _was_given(artifact: Artifact, name: str, events: list[Event]) -> bool:
    """Whether a person gave this value, and not the discs or their names."""
    value = getattr(artifact, name)
    if value in (None, "", []):
        return False
    if any(e.type in ("ingestion", "modification") and name in e.detail for e in events):
        return True
    if name == "title":
        stem = PurePath(artifact.source).stem
        return value not in (artifact.source, stem, stem.replace("_", " "))
    default = Description.model_fields[name].default
    return name != "environment" and bool(value != artifact.reading.get(name, default))


def _shown(value: Any) -> str:
    text = ", ".join(value) if isinstance(value, list) else str(value or "")
    return f"“{text[:200]}”" if text else "empty"
