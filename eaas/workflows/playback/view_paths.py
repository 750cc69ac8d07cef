"""An environment and media, with every file found."""

import dataclasses
import logging
from collections.abc import Sequence
from pathlib import PurePosixPath

from sqlalchemy import cast, func, select

from eaas.base.errors import Conflict, Unavailable
from eaas.base.messages import translatable
from eaas.catalog.database import Transaction
from eaas.catalog.store import Store
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.media import Medium, MediumFile
from eaas.emulation.emulator import (
    AudioTrack,
    Icon,
    Image,
    MountedMedium,
    Runtime,
    Startup,
    ViewPath,
)
from eaas.emulation.environment import Environment
from eaas.emulation.registry import emulator_descriptions
from eaas.emulation.work_settings import WorkSettings, apply_settings
from eaas.media.arrangement import is_web_archive
from eaas.media.containers.medium import is_mastered
from eaas.media.extraction import Extraction
from eaas.media.findings import FoundFile
from eaas.media.likelihood import PLAUSIBLE
from eaas.media.name_encodings import windows_code_page
from eaas.media.playable import AUDIO_TRACKS, content_of
from eaas.media.summary import MediaSummary
from eaas.workflows.artifacts.records import SYSTEM_DRIVE
from eaas.workflows.environments.installed_files import has_system_folder, installed_startup
from eaas.workflows.environments.readiness import missing_parts
from eaas.workflows.needs.proposals import missing_runtime, player_for, program_for

log = logging.getLogger(__name__)

_LARGEST_SCREEN = {"width": 2560, "height": 1600}


async def view_path_of(
    transaction: Transaction, store: Store, artifact: Artifact, environment: Environment
) -> ViewPath:
    media = [medium for medium in artifact.media if medium.sha256 or environment.suits.audio_cds]
    _require_ready(store, environment)
    startup = await installed_startup(store, environment, artifact.program)
    if not startup and (start := await file_to_start(transaction, artifact, media, environment)):
        place, file = start
        loose = is_mastered(media[place].container)
        startup = dataclasses.replace(_startup(environment, place, file), came_loose=loose)
        if environment.shows_a_desktop and not _is_a_tool(artifact, file):
            startup = dataclasses.replace(startup, icon=icon_of(environment, media[place], file))
        if content_of(file) and emulator_descriptions()[environment.emulator].driver == "x11":
            stages = [file, *await _namesakes(transaction, media[place], file)]
            environment = _with_room_for(environment, stages)
    view_path = resolve(store, environment, media, startup)
    if emulator_descriptions()[environment.emulator].x11.web_archives:
        # The newest comes first, and so answers where several could.
        attached = [each for each in reversed(artifact.attachments) if is_web_archive(each.name)]
        archives = [path for each in attached if (path := store.path(each.sha256)).is_file()]
        view_path = dataclasses.replace(view_path, web_archives=archives)
    settings = WorkSettings.model_validate(artifact.settings)
    return apply_settings(view_path, _with_code_page(settings, environment, media))


def _is_a_tool(artifact: Artifact, file: FoundFile) -> bool:
    """Such as an installer, which may be all that the disc has of a work on the system disk."""
    programs = MediaSummary.model_validate(artifact.reading).programs
    return any(each.path == file.path and each.likelihood < PLAUSIBLE for each in programs)


def icon_of(environment: Environment, medium: Medium, file: FoundFile) -> Icon:
    """On the side of a hybrid that the environment shows."""
    is_mac = any(platform.startswith("mac") for platform in environment.suits.runs)
    sides = sorted(medium.filesystems, key=lambda side: side["kind"].startswith("hfs") != is_mac)
    side = next(iter(sides), {})
    label = side.get("label", medium.label)
    return Icon(label, side.get("name_encoding"), file.mac_type, file.mac_creator)


def _with_code_page(
    settings: WorkSettings, environment: Environment, media: Sequence[Medium]
) -> WorkSettings:
    """A program asks for its files in the code page in which they were named."""
    option = emulator_descriptions()[environment.emulator].options.get("code_page")
    for encoding in (each for medium in media for each in medium.name_encodings if each):
        if option and (page := windows_code_page(encoding)) in option.choices:
            return settings.model_copy(update={"options": {"code_page": page, **settings.options}})
    return settings


def resolve(
    store: Store, environment: Environment, media: Sequence[Medium], startup: Startup | None = None
) -> ViewPath:
    _require_ready(store, environment)
    mounted = [_mounted(store, medium) for medium in media]
    layers = environment.system_disk.layers if environment.system_disk else ()
    rom = environment.rom and environment.rom.sha256
    images = [(m.path, list(medium.sessions)) for m, medium in zip(mounted, media, strict=True)]
    extraction = Extraction(images, {n: m.name_encodings for n, m in enumerate(media)})
    return ViewPath(
        environment,
        mounted,
        [Image(store.path(layer.sha256), layer.format) for layer in layers],
        rom=store.path(rom) if rom else None,
        startup=startup,
        extract=extraction,
        extract_for_dos=extraction.for_dos,
    )


def _require_ready(store: Store, environment: Environment) -> None:
    if missing := missing_parts(store, environment):
        problem = f"The environment {environment.id} needs {' and '.join(missing)}."
        log.error("%s", problem)
        raise Unavailable(problem)


def _mounted(store: Store, medium: Medium) -> MountedMedium:
    audio = [
        AudioTrack(
            t["number"], t["start"], t["sectors"], store.path(t["audio"]["sha256"]), t["title"]
        )
        for t in medium.tracks
        if t["audio"]
    ]
    if audio and not medium.sha256:
        if not all(track.path.is_file() for track in audio):
            raise Unavailable(
                translatable(
                    "The archive's copy of {name} is missing or damaged.", name=medium.name
                )
            )
        return MountedMedium(medium.kind, medium.name, audio[0].path, medium.label, audio)
    path = store.path(medium.sha256 or "")
    # Reading the whole of it would hold up every start. That is for `eaas verify`.
    if not (path.is_file() and path.stat().st_size == medium.size):
        log.error("%s, the copy of %s, is missing or damaged: run `eaas verify`", path, medium.name)
        raise Unavailable(
            translatable("The archive's copy of {name} is missing or damaged.", name=medium.name)
        )
    return MountedMedium(medium.kind, medium.name, path, medium.label, audio, medium.name_encodings)


async def file_to_start(
    transaction: Transaction, artifact: Artifact, media: Sequence[Medium], environment: Environment
) -> tuple[int, FoundFile] | None:
    """With its medium's place among `media`."""
    suits, path, among = environment.suits, artifact.program.removeprefix(SYSTEM_DRIVE), media
    if not (path and (suits.runs or suits.played)):
        if (found := program_for(MediaSummary.model_validate(artifact.reading), suits)) is None:
            return None
        path, among = found.path, [artifact.media[found.medium]]
    if path == AUDIO_TRACKS and suits.audio_cds:
        return None
    # With the column's type, so that both sides are put in lower case by the same rules.
    wanted = func.lower(cast(path, MediumFile.path.type))
    rows = await transaction.scalars(
        select(MediumFile)
        .where(MediumFile.medium_id.in_(m.id for m in among), func.lower(MediumFile.path) == wanted)
        .order_by(MediumFile.id)
    )
    places = {medium.id: place for place, medium in enumerate(media)}
    files = [(places[row.medium_id], FoundFile.model_validate(row.record)) for row in rows]
    if not files and path != artifact.program:
        if not has_system_folder(environment):
            return None
        raise Conflict(f"The program to start, C:/{path}, is not installed in {environment.name}.")
    if not files:
        raise Conflict(
            translatable("The program to start, {path}, is not on this work's media.", path=path)
        )
    # The two sides of a hybrid may have different files under one name.
    return max(
        files,
        key=lambda each: (
            not set(each[1].runs_on).isdisjoint(suits.runs),
            player_for(suits, each[1].runs_on, content_of(each[1])) is not None,
        ),
    )


def _startup(environment: Environment, medium: int, file: FoundFile) -> Startup:
    if (content := content_of(file)) is None:
        return Startup(medium, file.path, file.short_path)
    player = player_for(environment.suits, file.runs_on, content)
    if player and player.lacks_runtime:
        raise Conflict(f"This work needs {missing_runtime(content)}, and none has been named yet.")
    runtime = player.runtime if player else None
    return Startup(
        medium,
        file.path,
        file.short_path,
        format=content.format,
        version=content.version,
        platform=content.platform,
        is_document=not content.embedded,
        runtime=Runtime(runtime.program, runtime.opens) if runtime else None,
    )


async def _namesakes(transaction: Transaction, medium: Medium, file: FoundFile) -> list[FoundFile]:
    """The documents that a stub projector may open in place of a movie of its own."""
    content, path = content_of(file), PurePosixPath(file.path)
    if not (content and content.embedded):
        return []
    alike = MediumFile.path.istartswith(f"{path.parent / path.stem}.", autoescape=True)
    query = select(MediumFile.record).where(MediumFile.medium_id == medium.id, alike)
    files = map(FoundFile.model_validate, await transaction.scalars(query))
    return [each for each in files if (its := content_of(each)) and its.format == content.format]


def _with_room_for(environment: Environment, files: Sequence[FoundFile]) -> Environment:
    """A stage that is larger than the screen would be cut off."""
    size = {}
    for side, most in _LARGEST_SCREEN.items():
        stages = [n for file in files if isinstance(n := file.metadata.get(side), int)]
        size[side] = min(max([getattr(environment.display, side), *stages]), most)
    return environment.model_copy(update={"display": environment.display.model_copy(update=size)})
