"""Adding, replacing, ordering and removing the media of one artifact."""

import asyncio
import contextlib
from collections.abc import Sequence
from pathlib import Path

from eaas.base.errors import BadInput, Conflict, needing_room
from eaas.base.progress import Progress, in_thread, unwatched
from eaas.base.threads import entered_in_thread
from eaas.catalog.tables.artifacts import Attachment
from eaas.media.arrangement import is_web_archive
from eaas.metadata.records import ArtifactRecord
from eaas.workflows.app.freeing import free_released, release, storing
from eaas.workflows.app.installation import Installation
from eaas.workflows.composition.discs import Changed, Disc, Plan, Seen, carry_out, look_at, plan
from eaas.workflows.composition.web_archives import attach_web_archives
from eaas.workflows.ingest.delivery import Delivery, characterise, receive, validations
from eaas.workflows.ingest.mets_package import add_history
from eaas.workflows.ingest.registration import add_new_originals, file_rows, medium_row
from eaas.workflows.ingest.rights import narrow_access
from eaas.workflows.ingest.second_copy import holder_of


async def add_media(
    installation: Installation,
    id: str,
    paths: Sequence[Path],
    agent: str,
    *,
    replaces: int | None = None,
    keep_old: bool = False,
    based_on: str | None = None,
    progress: Progress = unwatched,
) -> Changed:
    """After its other media, or in the place of one, whose originals `keep_old` attaches."""
    seen = await look_at(installation, id, based_on)
    if replaces is None and all(is_web_archive(path.name) for path in paths):
        return await attach_web_archives(installation, seen, paths, agent, progress)
    old = None if replaces is None else seen.at(replaces)
    async with storing(installation) as lease:
        async with contextlib.AsyncExitStack() as stack:
            stack.enter_context(needing_room(f"{paths[0]}: not added"))
            staging = entered_in_thread(installation.store.staging())
            workspace = await stack.enter_async_context(staging)
            delivery = await in_thread(
                lambda p: receive(installation, paths, workspace, p), progress
            )
            arrived = await in_thread(lambda p: _discs_of(installation, delivery, p), progress)
            discs, notes = _placed(seen, arrived, old)
            wanted = await plan(discs)
            progress("Storing", None)
            await asyncio.to_thread(lease.keep, *delivery.files)
        async with installation.database.write() as transaction:
            artifact = await seen.again(transaction)
            if (holder := await holder_of(transaction, delivery)) and holder is not artifact:
                notes.append(f"“{holder.title}” ({holder.id}) has the same, and stays as it is.")
            if wanted.fingerprint != artifact.fingerprint:
                if old:
                    # So that a scan which meets the old rip again makes no new work of it.
                    artifact.set_aliases("disc", [*artifact.known_as("disc"), old.identity])
                if old and keep_old:
                    artifact.attachments += [
                        Attachment(name=f"replaced/{o.name}", sha256=o.sha256, size=o.size)
                        for o in old.medium.originals
                    ]
                action = "replaced" if old else "added"
                notes += await carry_out(transaction, artifact, wanted, agent, action=action)
            add_new_originals(transaction, artifact, delivery, agent)
            transaction.add_all(validations(delivery, artifact.id, agent))
            release(transaction, (file.sha256 for file in delivery.files))
            notes += await narrow_access(transaction, artifact, delivery.description, agent)
            if delivery.handover:
                await add_history(transaction, artifact, delivery.handover, agent)
    await free_released(installation)
    warnings = [f"{d.medium.name}: {warning}" for d in arrived for warning in d.medium.warnings]
    return Changed(artifact=ArtifactRecord.of(artifact), notes=delivery.warnings + warnings + notes)


def _discs_of(installation: Installation, delivery: Delivery, progress: Progress) -> list[Disc]:
    surveys = characterise(installation, delivery, progress)
    return [
        Disc(medium_row(0, delivered, survey), delivered.identity, survey, file_rows(survey))
        for delivered, survey in zip(delivery.media, surveys, strict=True)
    ]


def _placed(seen: Seen, arrived: list[Disc], old: Disc | None) -> tuple[list[Disc], list[str]]:
    held = {disc.identity: disc for disc in seen.discs}
    notes = [
        f"{disc.medium.name}: the work has this medium already, as {twin.medium.name}."
        for disc in arrived
        if (twin := held.get(disc.identity))
    ]
    if old is None:
        return [*seen.discs, *(disc for disc in arrived if disc.identity not in held)], notes
    if len(arrived) > 1:
        names = ", ".join(disc.medium.name for disc in arrived[:5])
        raise BadInput(f"{names}: {len(arrived)} media, but only one can replace {old.medium.name}")
    if held.get(arrived[0].identity, old) is not old:
        raise Conflict(f"{notes[0]} Remove {old.medium.name} instead.")
    return [arrived[0] if disc is old and not notes else disc for disc in seen.discs], notes


async def reorder_media(
    installation: Installation,
    id: str,
    order: Sequence[int],
    agent: str,
    based_on: str | None = None,
) -> Changed:
    """`order` has the present place of each medium, from 0."""
    seen = await look_at(installation, id, based_on)
    if sorted(order) != list(range(len(seen.discs))):
        raise BadInput(f"Name each of the work's media once. It has {len(seen.discs)}.")
    if list(order) == sorted(order):
        return Changed(artifact=ArtifactRecord.of(seen.artifact), notes=[])
    wanted = await plan([seen.discs[place] for place in order])
    return await _change(installation, seen, wanted, agent, "reordered")


async def remove_medium(
    installation: Installation, id: str, place: int, agent: str, based_on: str | None = None
) -> Changed:
    seen = await look_at(installation, id, based_on)
    removed = seen.at(place)
    wanted = await plan([disc for disc in seen.discs if disc is not removed], [removed])
    return await _change(installation, seen, wanted, agent, "removed")


async def _change(
    installation: Installation, seen: Seen, wanted: Plan, agent: str, action: str
) -> Changed:
    async with installation.database.write() as transaction:
        artifact = await seen.again(transaction)
        notes = await carry_out(transaction, artifact, wanted, agent, action=action)
    await free_released(installation)
    return Changed(artifact=ArtifactRecord.of(artifact), notes=notes)
