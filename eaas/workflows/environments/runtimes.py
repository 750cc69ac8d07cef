"""Runtimes: stub projectors that the institution holds, through which other works' movies play."""

import asyncio
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from sqlalchemy import select, types

from eaas.base.errors import BadInput, Conflict, NotFound
from eaas.base.models import Model, validated
from eaas.base.progress import unwatched
from eaas.base.threads import entered_in_thread
from eaas.catalog.revisions import add_revision, current_revision
from eaas.catalog.store import checksum
from eaas.catalog.tables.artifacts import Artifact
from eaas.emulation.environment import DiskLayer, Environment, Software
from eaas.emulation.file_layers import write_layer
from eaas.emulation.folder_trees import link_file
from eaas.emulation.suits import InstalledRuntime, PlayedFormat
from eaas.media.examination import Source, survey
from eaas.media.filesystems import open_image
from eaas.media.findings import FoundFile
from eaas.media.mastering import master
from eaas.media.playable import Content, content_of, playable
from eaas.media.summary import MediaSummary, Startable
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.freeing import storing
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.files import all_files
from eaas.workflows.artifacts.records import Description, find
from eaas.workflows.environments.readiness import EnvironmentStatus, get_environment, status
from eaas.workflows.environments.revisions import changed

_PLUG_INS = "xtras"
_LIBRARY = re.compile(r".*\.(dll|x16|x32)|lingo\.ini", re.I)


class Projector(Model):
    """One that could serve as a runtime, if it is a stub."""

    artifact: str
    title: str
    path: str
    format: str
    version: str | None


@dataclass(frozen=True)
class _Volume:
    image: Path
    sessions: Sequence[int]
    place: int
    files: Sequence[FoundFile]
    name_encodings: Sequence[str | None]


async def list_projectors(installation: Installation, environment_id: str) -> list[Projector]:
    """Those in the collection that this environment can run, and has a use for."""
    environment = (await get_environment(installation, environment_id)).environment
    if not _formats(environment):
        return []
    query = select(Artifact.id, Artifact.title, Artifact.reading).order_by(Artifact.sort_title)
    query = query.where(Artifact.reading.cast(types.Text).contains("projector"))
    async with installation.database.read() as transaction:
        rows = (await transaction.execute(query)).all()
    return await asyncio.to_thread(
        lambda: [
            Projector(
                artifact=id, title=title, path=each.path, format=its.format, version=its.version
            )
            for id, title, reading in rows
            for each in MediaSummary.model_validate(reading).programs
            if (its := each.content) and _could_serve(environment, each, its)
        ]
    )


async def name_held(
    installation: Installation,
    environment_id: str,
    artifact_id: str,
    path: str,
    opens: str | None,
    agent: str,
) -> EnvironmentStatus:
    """`path` is that of the projector on the artifact's media."""
    async with installation.database.read() as transaction:
        artifact = await find(transaction, artifact_id, STAFF)
    files = await all_files(installation, artifact.id)
    wanted = validated(Description, {"program": path}).program.casefold()
    named = [file for file in files if file.path.casefold() == wanted]
    if not named:
        raise NotFound(f"“{artifact.title}” has no file {path}.")
    projector = named[0]
    medium = artifact.media[projector.medium]
    volume = _Volume(
        installation.store.path(medium.sha256 or ""),
        medium.sessions,
        projector.filesystem,
        [f for f in files if (f.medium, f.filesystem) == (projector.medium, projector.filesystem)],
        medium.name_encodings,
    )
    source = f"{projector.path} of “{artifact.title}” ({artifact.id})"
    return await _install(installation, environment_id, volume, projector, opens, source, agent)


async def name_file(
    installation: Installation, environment_id: str, path: Path, opens: str | None, agent: str
) -> EnvironmentStatus:
    """A projector on this machine. It is examined as a delivery is, in the sandbox."""
    async with entered_in_thread(installation.store.staging()) as workspace:

        def examine() -> _Volume:
            folder, sandbox = _gather(path, workspace / "runtime"), installation.sandbox
            medium = master(folder, workspace, sandbox, unwatched)
            assert medium.image
            found = survey(Source(path, medium), medium.image, workspace, sandbox, unwatched)
            first = found.filesystems[0]
            return _Volume(medium.image, medium.sessions, 0, first.files, [first.name_encoding])

        volume = await asyncio.to_thread(examine)
        projector = next((file for file in volume.files if file.path == path.name), None)
        if projector is None:
            raise BadInput(f"{path}: Windows cannot use this name. Rename the file.")
        return await _install(
            installation, environment_id, volume, projector, opens, path.name, agent
        )


def _gather(projector: Path, folder: Path) -> Path:
    """Its parts and namesakes, and not all else that may lie beside it."""
    if not projector.is_file():
        raise BadInput(f"{projector}: there is no such file. Name the projector itself.")
    home = projector.parent
    for entry in home.iterdir():
        is_namesake = entry.stem.casefold() == projector.stem.casefold()
        for file in entry.rglob("*") if entry.name.lower() == _PLUG_INS else [entry]:
            name = PurePosixPath(file.relative_to(home))
            if file.is_file() and (is_namesake or _is_part(name, projector.name)):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                link_file(file.resolve(), folder / name)
    return folder


def _is_part(name: PurePosixPath, projector: str) -> bool:
    """`name` is relative to the projector's folder."""
    if len(name.parts) > 1:
        return name.parts[0].lower() == _PLUG_INS
    own = (projector.casefold(), f"{PurePosixPath(projector).stem}.ini".casefold())
    return name.name.casefold() in own or bool(_LIBRARY.fullmatch(name.name))


def _formats(environment: Environment) -> set[str]:
    return {each.name for each in environment.suits.played if each.needs_runtime}


def _could_serve(environment: Environment, file: FoundFile | Startable, content: Content) -> bool:
    runs = not set(file.runs_on).isdisjoint(environment.suits.runs)
    return runs and content.embedded and content.format in _formats(environment)


async def _install(
    installation: Installation,
    environment_id: str,
    volume: _Volume,
    projector: FoundFile,
    opens: str | None,
    source: str,
    agent: str,
) -> EnvironmentStatus:
    environment = (await get_environment(installation, environment_id)).environment
    if not _formats(environment):
        raise Conflict(f"The environment {environment.id} plays nothing through a runtime.")
    content = content_of(projector)
    if not (content and _could_serve(environment, projector, content)):
        kinds = " or ".join(sorted(playable(format).name for format in _formats(environment)))
        raise BadInput(f"{projector.path}: not a {kinds} projector that {environment.id} can run.")
    path = PurePosixPath(projector.path)
    folder = PurePosixPath("Runtimes", content.format, (projector.sha256 or "")[:8])
    runtime = validated(
        InstalledRuntime,
        {"program": str(folder / path.name), "opens": opens or _movie_of(path, content, volume)},
    )
    async with storing(installation) as lease:
        async with entered_in_thread(installation.store.staging()) as workspace:
            layer = await asyncio.to_thread(_write_parts, volume, path, folder, workspace)
            staged = await asyncio.to_thread(checksum, layer, unwatched("", None))
            await asyncio.to_thread(lease.keep, staged)
        async with installation.database.write() as transaction:
            current = await current_revision(transaction, environment.id)
            revised = _with_runtime(
                Environment.model_validate(current.description), content, runtime, staged.sha256
            )
            note = f"Named {source} as a {playable(content.format).name} runtime"
            revision = await add_revision(transaction, revised, agent, note=note)
    return status(installation, revision)


def _movie_of(projector: PurePosixPath, content: Content, volume: _Volume) -> str:
    for file in volume.files:
        path, its = PurePosixPath(file.path), content_of(file)
        is_movie = its and its.format == content.format and not its.embedded
        if is_movie and str(path.with_suffix("")).lower() == str(projector.with_suffix("")).lower():
            return path.name
    raise BadInput(
        f"{projector}: no movie of the same name lies beside it, so it may not be a stub. "
        "If it is one, say which movie it opens."
    )


def _write_parts(
    volume: _Volume, projector: PurePosixPath, folder: PurePosixPath, workspace: Path
) -> Path:
    parts: dict[str, Path] = {}
    with open_image(volume.image, volume.sessions, volume.name_encodings) as contents:
        for entry in contents.filesystems[volume.place].files:
            path = PurePosixPath(entry.path)
            if entry.link is None and path.is_relative_to(projector.parent):
                name = path.relative_to(projector.parent)
                if _is_part(name, projector.name):
                    parts[str(folder / name)] = copy = workspace / f"part{len(parts)}"
                    with copy.open("wb") as file:
                        file.writelines(entry.data.chunks())
                    # Naming the same projector again gives the same layer.
                    os.utime(copy, (entry.modified.timestamp() if entry.modified else 0,) * 2)
    write_layer(layer := workspace / "runtime.tar", parts)
    return layer


def _with_runtime(
    environment: Environment, content: Content, runtime: InstalledRuntime, sha256: str
) -> Environment:
    """It takes the place of one of the same version. Those of other versions stay."""
    played = environment.suits.formats or ()
    wanted = next(each for each in played if each.name == content.format and each.needs_runtime)
    versions = wanted.versions
    if content.version:
        first = wanted.versions[0] if wanted.versions else "0"
        versions = (min(first, content.version, key=_leading), content.version)
    entry = PlayedFormat.model_validate(dict(wanted) | {"versions": versions, "runtime": runtime})
    kept = [e for e in played if not (e.runtime and (e.name, e.versions) == (entry.name, versions))]
    software = Software(name=f"{playable(content.format).name} runtime", version=content.version)
    disk, layer = environment.system_disk, DiskLayer(sha256=sha256, format="tar")
    return changed(
        environment,
        {
            "suits": dict(environment.suits) | {"formats": [*kept, entry]},
            "software": list(dict.fromkeys([*environment.software, software])),
            "system_disk": {"layers": list(dict.fromkeys([*(disk.layers if disk else ()), layer]))},
        },
    )


def _leading(version: str) -> int:
    return int(version.partition(".")[0])
