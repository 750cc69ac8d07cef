"""Finding installers and libraries on the collection's discs."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from sqlalchemy import ColumnElement, Select, cast, func, or_, select

from eaas.base.errors import BadInput
from eaas.base.models import Model
from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.media import Medium, MediumFile
from eaas.emulation.emulator import Startup
from eaas.emulation.environment import Environment
from eaas.media.findings import FoundFile
from eaas.media.summary import FAMILIES, Family
from eaas.workflows.environments.installed_files import has_dos_drives
from eaas.workflows.needs.knowledge import Knowledge, Release

_MOST = 500
_SETUP = re.compile(r"(?<!un)(setup|instal|inst(16|32))[^/]*\.exe$", re.I)
_DOS_SETUP = re.compile(r"(?<!un)(setup|inst)[^/]*\.(exe|com|bat)$", re.I)
_PARTS_OF_ONE = re.compile(r"(^|/)(_[^/]*|setup1[^/]*)$", re.I)
_QUICKTIME_2 = re.compile(r"(^|/)qt(w|easy)?((16|32)[^/]*|inst(al)?)\.exe$", re.I)
_QUICKTIME = re.compile(r"(^|/)(qt|quicktime)[\d._ -]*\.exe$", re.I)


class Source(Model):
    """A file on a disc in the collection."""

    artifact: str
    title: str
    file: int
    path: str
    version: str | None = None
    """Of the software that it installs, where its name or its disc's title tells."""


async def own_installers(
    transaction: Transaction, knowledge: Knowledge, artifact: Artifact, environment: Environment
) -> list[str]:
    """The likeliest first, without those of software that only comes with it."""
    for_dos = has_dos_drives(environment)
    named = Artifact.id == artifact.id, _named("setup", "inst")
    rows = await _programs(transaction, *named, family="dos" if for_dos else "windows")
    paths = [row.path for row in rows if (_DOS_SETUP if for_dos else _SETUP).search(row.path)]
    if for_dos:
        # Beside an INSTALL, a SETUP mostly chooses the sound card.
        paths.sort(key=lambda path: "inst" not in PurePosixPath(path).name.lower())
    own = [
        path
        for path in dict.fromkeys(paths)
        if artifact.kind == "software" or not _is_bundled(knowledge, path)
    ]
    return sorted(own, key=lambda path: (bool(_PARTS_OF_ONE.search(path)), path.count("/")))


def _is_bundled(knowledge: Knowledge, path: str) -> bool:
    words = (found[0].lower() for found in knowledge.bundled.finditer(path))
    return any(word not in ("setup", "install") for word in words)


async def installer_of(
    transaction: Transaction, knowledge: Knowledge, wanted: Release, work: str
) -> Source | None:
    """None that is known to be too old. The work's own disc has the one that it was made for."""
    product = wanted.product
    named = _named(*(name.split()[0].lower()[:5] for name in (product.name, *product.also)))
    rows = await _programs(transaction, or_(named, Artifact.kind == "software"), work=work)
    places = {version: place for place, version in enumerate(product.versions)}
    fitting = []
    for row in rows:
        release = _installs(knowledge, row)
        if release and release.product == product:
            place = places.get(release.version or "")
            if place is None or place >= places.get(wanted.version or "", 0):
                fitting.append(row.model_copy(update={"version": release.version}))
    return min(
        fitting,
        key=lambda s: (s.artifact != work, s.version is None, bool(_PARTS_OF_ONE.search(s.path))),
        default=None,
    )


def _installs(knowledge: Knowledge, source: Source) -> Release | None:
    """By the file's name, then its folders', then its disc's title."""
    path = PurePosixPath(source.path)
    # In QT32.EXE and its like, the number is that of the bits.
    if _QUICKTIME_2.search(source.path):
        return knowledge.recognise("QuickTime 2")
    if not (_SETUP.search(source.path) or _QUICKTIME.search(source.path)):
        return None
    names = [re.sub(r"(?i)(full)?(installer|setup)", "", path.stem), *reversed(path.parent.parts)]
    names = [re.sub(r"(?i)^(quicktim|quickt~\d)$", "QuickTime", name) for name in names]
    # QT302 is 3.0.2, and QT32 no version.
    names = [re.sub(r"(?<=[A-Za-z])(16|32)$", "", name) for name in names]
    names = [re.sub(r"(?<=[A-Za-z])\d{2,3}$", lambda n: ".".join(n[0]), name) for name in names]
    found = [r for name in (*names, source.title) if (r := knowledge.recognise(name))]
    found = [release for release in found if release.product.kind == "software"]
    same = [release for release in found if release.product == found[0].product]
    return next((release for release in same if release.version), same[0] if same else None)


async def holder_of(transaction: Transaction, library: str, work: str) -> Source | None:
    """From the work's own disc, an installer's compressed copy will do too."""
    name = library.lower()
    own = (Artifact.id == work) & _called(f"{name[:-1]}_")
    rows = await transaction.execute(_files(work).where(_called(name) | own).limit(1))
    return next((_source(*row) for row in rows), None)


async def startup_on(transaction: Transaction, media: Sequence[Medium], path: str) -> Startup:
    """From the first of the media that holds it."""
    wanted = func.lower(cast(path, MediumFile.path.type))
    for place, medium in enumerate(media):
        query = select(MediumFile.record).filter_by(medium_id=medium.id)
        if found := await transaction.scalar(query.where(func.lower(MediumFile.path) == wanted)):
            file = FoundFile.model_validate(found)
            return Startup(place, file.path, file.short_path)
    raise BadInput(f"program: {path} is on none of the draft's media")


def _named(*parts: str) -> ColumnElement[bool]:
    return or_(*(func.lower(MediumFile.path).contains(part, autoescape=True) for part in parts))


def _called(name: str) -> ColumnElement[bool]:
    path = func.lower(MediumFile.path)
    return (path == name) | path.endswith(f"/{name}", autoescape=True)


def _files(work: str) -> Select[str, str, MediumFile]:
    return (
        select(Artifact.id, Artifact.title, MediumFile)
        .join(Medium, Medium.artifact_id == Artifact.id)
        .join(MediumFile, MediumFile.medium_id == Medium.id)
        .order_by(Artifact.id != work, Artifact.kind != "software", MediumFile.id)
    )


async def _programs(
    transaction: Transaction,
    *conditions: ColumnElement[bool],
    work: str = "",
    family: Family = "windows",
) -> list[Source]:
    ending = _named(".exe", ".com", ".bat") if family == "dos" else _named(".exe")
    query = _files(work).where(MediumFile.category == "program", ending, *conditions)
    return [
        _source(id, title, file)
        for id, title, file in await transaction.execute(query.limit(_MOST))
        if any(FAMILIES[p] == family for p in FoundFile.model_validate(file.record).runs_on)
    ]


def _source(artifact: str, title: str, file: MediumFile) -> Source:
    return Source(artifact=artifact, title=title, file=file.id, path=file.path)
