"""Reading the file names of a medium that is held in another encoding."""

import asyncio
from dataclasses import replace
from pathlib import Path

from sqlalchemy import delete
from sqlalchemy.orm.attributes import flag_modified

from eaas.base.errors import Conflict
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.media import MediumFile
from eaas.media.filesystems import open_image
from eaas.media.filesystems.naming import choose_encodings
from eaas.media.findings import Survey
from eaas.media.name_encodings import WARNING, encoding_named
from eaas.metadata.records import ArtifactRecord
from eaas.workflows.app.installation import Installation
from eaas.workflows.composition.discs import CHANGED_MEANWHILE, Changed, Disc, look_at, plan
from eaas.workflows.ingest.registration import add_files, file_rows, volume_rows


async def set_name_encoding(
    installation: Installation,
    id: str,
    place: int,
    encoding: str | None,
    agent: str,
    based_on: str | None = None,
) -> Changed:
    """With no encoding, it is detected. No file is identified again, so this is quick."""
    given = encoding_named(encoding) if encoding else None
    seen = await look_at(installation, id, based_on)
    disc = seen.at(place)
    if disc.medium.sha256 is None:
        raise Conflict(f"{disc.medium.name} has no files.")
    image = installation.store.path(disc.medium.sha256)
    survey, renamed = await asyncio.to_thread(_read_again, image, disc, given)
    wanted = await plan([replace(d, survey=survey) if d is disc else d for d in seen.discs])
    rows = await asyncio.to_thread(file_rows, survey)
    async with installation.database.write() as transaction:
        artifact = await seen.again(transaction)
        medium, before = artifact.media[place], disc.medium.name_encodings
        if medium.name_encodings != before:
            raise Conflict(CHANGED_MEANWHILE)
        medium.filesystems, medium.label = volume_rows(survey), survey.label
        medium.warnings = [
            w for w in medium.warnings if not w.startswith(WARNING)
        ] + survey.warnings
        if medium.name_encodings != before:
            await transaction.execute(delete(MediumFile).filter_by(medium_id=medium.id))
            await add_files(transaction, medium, rows)
            artifact.program = renamed.get(artifact.program.lower(), artifact.program)
            artifact.reading = wanted.reading.model_dump(mode="json")
            flag_modified(artifact, "reading")
            change = {"medium": medium.name, "from": before, "to": medium.name_encodings}
            detail = {"name_encodings": change}
            transaction.add(
                Event(artifact_id=artifact.id, type="modification", agent=agent, detail=detail)
            )
    if renamed:
        note = f"{medium.name} now has names such as “{next(iter(renamed.values()))}”."
    else:
        note = f"No file name on {medium.name} has changed."
    return Changed(artifact=ArtifactRecord.of(artifact), notes=[note, *survey.warnings])


def _read_again(image: Path, disc: Disc, given: str | None) -> tuple[Survey, dict[str, str]]:
    """With each path that changes, by its old one in lower case."""
    sessions = disc.medium.sessions
    with open_image(image, sessions) as plain:
        encodings, warnings = choose_encodings(plain, given)
    volumes = []
    renamed: dict[str, str] = {}
    with (
        open_image(image, sessions, disc.medium.name_encodings) as old,
        open_image(image, sessions, encodings) as new,
    ):
        sides = zip(disc.survey.filesystems, old.filesystems, new.filesystems, strict=False)
        for held, before, after in sides:
            pairs = zip(before.as_stored, after.as_stored, strict=True)
            entries = {was.path: now for was, now in pairs}
            if entries.keys() != {file.path for file in held.files}:
                raise Conflict(f"{disc.medium.name} does not hold the files listed for it.")
            renamed |= {was.lower(): now.path for was, now in entries.items() if was != now.path}
            files = [
                file.model_copy(update={"path": e.path, "short_path": e.short_path, "link": e.link})
                for file in held.files
                for e in [entries[file.path]]
            ]
            names = {"label": after.label, "name_encoding": after.name_encoding}
            files.sort(key=lambda file: file.path)
            volumes.append(
                held.model_copy(update={**names, "details": after.details, "files": files})
            )
    if len(volumes) != len(disc.survey.filesystems):
        raise Conflict(f"The copy of {disc.medium.name} is damaged; run `eaas verify`.")
    return disc.survey.model_copy(update={"filesystems": volumes, "warnings": warnings}), renamed
