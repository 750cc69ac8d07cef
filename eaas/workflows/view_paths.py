"""An environment and media, with every file found."""

import logging
from collections.abc import Sequence

from sqlalchemy import cast, func, select

from eaas.base.errors import Conflict, Unavailable
from eaas.catalog.database import Transaction
from eaas.catalog.store import Store
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.media import Medium, MediumFile
from eaas.emulation.emulator import AudioTrack, Image, MountedMedium, Startup, ViewPath
from eaas.emulation.environment import Environment
from eaas.emulation.work_settings import WorkSettings, apply_settings
from eaas.media.extraction import Extraction
from eaas.media.findings import FoundFile
from eaas.media.reading import Reading, Startable
from eaas.workflows.environments import needs
from eaas.workflows.environments.installed import installed_startup
from eaas.workflows.propose import program_for

log = logging.getLogger(__name__)


async def view_path_of(
    transaction: Transaction, store: Store, artifact: Artifact, environment: Environment
) -> ViewPath:
    view_path = await _as_described(transaction, store, artifact, environment)
    return apply_settings(view_path, WorkSettings.model_validate(artifact.settings))


async def _as_described(
    transaction: Transaction, store: Store, artifact: Artifact, environment: Environment
) -> ViewPath:
    media = [medium for medium in artifact.media if medium.sha256]
    suits = environment.suits
    found: Startable | FoundFile | None = None
    if installed := await installed_startup(store, environment, artifact.program):
        return resolve(store, environment, media, installed)
    if artifact.program and (suits.runs or suits.director):
        place, found = await _chosen_program(transaction, media, artifact.program)
    elif found := program_for(Reading.model_validate(artifact.reading), suits):
        place = media.index(artifact.media[found.medium])
    if found is None:
        return resolve(store, environment, media)
    director = found.director
    startup = Startup(
        medium=place,
        path=found.path,
        short_path=found.short_path,
        format="director" if director else None,
        version=director.version if director else None,
        platform=director.platform if director else None,
        is_document=director is not None and director.role == "movie",
    )
    return resolve(store, environment, media, startup)


def resolve(
    store: Store, environment: Environment, media: Sequence[Medium], startup: Startup | None = None
) -> ViewPath:
    if missing := needs(store, environment):
        problem = f"The environment {environment.id} needs {' and '.join(missing)}."
        log.error("%s", problem)
        raise Unavailable(problem)
    mounted = [_mounted(store, medium) for medium in media]
    layers = environment.system_disk.layers if environment.system_disk else ()
    rom = environment.rom and environment.rom.sha256
    images = [(m.path, list(medium.sessions)) for m, medium in zip(mounted, media, strict=True)]
    return ViewPath(
        environment,
        mounted,
        [Image(store.path(layer.sha256), layer.format) for layer in layers],
        rom=store.path(rom) if rom else None,
        startup=startup,
        extract=Extraction(images),
    )


def _mounted(store: Store, medium: Medium) -> MountedMedium:
    audio = [
        AudioTrack(t["number"], t["start"], t["sectors"], store.path(t["audio"]["sha256"]))
        for t in medium.tracks
        if t["audio"]
    ]
    path = store.path(medium.sha256 or "")
    # Reading the whole of it would hold up every start. That is for `eaas verify`.
    if not (path.is_file() and path.stat().st_size == medium.size):
        log.error("%s, the copy of %s, is missing or damaged: run `eaas verify`", path, medium.name)
        raise Unavailable(f"The archive's copy of {medium.name} is missing or damaged.")
    return MountedMedium(medium.kind, medium.name, path, medium.label, audio)


async def _chosen_program(
    transaction: Transaction, media: Sequence[Medium], path: str
) -> tuple[int, FoundFile]:
    places = {medium.id: place for place, medium in enumerate(media)}
    # With the column's type, so that both sides are put in lower case by the same rules.
    wanted = func.lower(cast(path, MediumFile.path.type))
    file = await transaction.scalar(
        select(MediumFile)
        .where(MediumFile.medium_id.in_(places), func.lower(MediumFile.path) == wanted)
        .order_by(MediumFile.id)
    )
    if file is None:
        raise Conflict(f"The program to start, {path}, is not on this work's media.")
    return places[file.medium_id], FoundFile.model_validate(file.record)
