"""Finding, describing and publishing artifacts."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, model_validator
from sqlalchemy import select, tuple_

from eaas.base.credits import credit_of, years_in
from eaas.base.dates import now
from eaas.base.errors import Conflict, NotFound
from eaas.base.messages import translatable
from eaas.base.models import AnyCase, Model, Text
from eaas.base.paging import cut_page
from eaas.base.text import printable
from eaas.catalog.database import Transaction
from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.artifacts import Access, Alias, AliasKind, Artifact, ArtifactKind
from eaas.catalog.tables.events import Event, EventType
from eaas.emulation.environment import Identifier
from eaas.emulation.work_settings import WorkSettings
from eaas.media.summary import Family
from eaas.metadata.records import ArtifactRecord
from eaas.workflows.accounts.access import STAFF, Audience
from eaas.workflows.app.installation import Installation

Line = Annotated[Text, Field(max_length=500)]
Paragraphs = Annotated[Text, Field(max_length=50_000)]

SYSTEM_DRIVE = "C:/"
_NUMBER = re.compile(r"\s*[+-]?\d+(\.\d*)?\s*")

_SPELLINGS: dict[Family, str] = {
    "dos": r"(ms|pc)?[ -]?dos\b.*",
    "windows": r"(ms |microsoft )?win.*|pc",
    "mac": r"(apple )?mac.*|apple",
}


def _families(given: Any) -> Any:
    """From text such as “Mac OS 8, Windows 95”, too."""
    if not isinstance(given, str | list):
        return given
    words = re.split(r"[,;/+&|\n]|\band\b", given) if isinstance(given, str) else map(str, given)
    families = [
        next((f for f, known in _SPELLINGS.items() if re.fullmatch(known, word, re.I)), word)
        for word in map(str.strip, words)
        if word
    ]
    return list(dict.fromkeys(families))


def _credit(given: Any) -> Any:
    """From a list of artists, too."""
    is_list = isinstance(given, list) and all(isinstance(name, str) for name in given)
    return credit_of(given) if is_list else given


def _program_path(text: str) -> str:
    path = re.sub(r'^"(.*)"$', r"\1", text).replace("\\", "/")
    drive = SYSTEM_DRIVE if path.upper().startswith(SYSTEM_DRIVE) else ""
    return drive + re.sub(r"^([A-Za-z]:)?/+", "", path)


ProgramPath = Annotated[Line, AfterValidator(_program_path)]


class Description(Model):
    """What a curator says of an artifact. A field that is left out stays as it is."""

    title: Annotated[Text, Field(min_length=1, max_length=500)] = "Untitled"
    artist: Annotated[Line, BeforeValidator(_credit)] = ""
    """Several are separated by semicolons."""
    year: Annotated[int, Field(ge=1900, le=2200)] | None = None
    display_date: Annotated[Text, Field(max_length=100)] = ""
    """The date as written, such as `c. 1997` or `1996-1998`. Without a `year`, it gives one."""
    description: Paragraphs = ""
    instructions: Paragraphs = ""
    """How to interact with it."""
    archival_id: Annotated[Line | None, AfterValidator(lambda text: text or None)] = None
    """The archive's own identifier, which no other artifact has."""
    kind: Annotated[ArtifactKind, AnyCase] = "work"
    """`software` is an installer, kept for preparing environments."""
    rights: Paragraphs = ""
    access: Annotated[Access, AnyCase] = "public"
    """To whom it is open once it is published."""
    downloads: Annotated[bool, AnyCase] = True
    """Whether visitors may take its CD audio, its access copies and files out of a session."""
    platforms: Annotated[list[Family], BeforeValidator(_families)] = []
    program: ProgramPath = ""
    """The path of what to start, with `C:/` before one that is installed in the environment.

    If empty, the likeliest one that the environment runs.
    """
    environment: Identifier | None = None

    @model_validator(mode="before")
    @classmethod
    def _date_gives_year(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        fields = dict(given)
        year = fields.get("year")
        if isinstance(year, str) and not _NUMBER.fullmatch(year) and years_in(year[:200]):
            fields.setdefault("display_date", fields.pop("year"))
        if isinstance(written := fields.get("display_date"), int):
            fields["display_date"] = written = str(written)
        if isinstance(written, str) and (years := years_in(written[:200])):
            fields.setdefault("year", years.start)
        return fields

    def changes_to(self, artifact: Artifact) -> dict[str, dict[str, Any]]:
        """The value of each field that differs, `from` and `to`."""
        wanted = self.model_dump(exclude_unset=True)
        # Pages show the written date, which must not hide a year that contradicts it.
        year = wanted.get("year", artifact.year)
        if year != artifact.year and year not in years_in(artifact.display_date):
            wanted.setdefault("display_date", "")
        return {
            name: {"from": getattr(artifact, name), "to": value}
            for name, value in wanted.items()
            if getattr(artifact, name) != value
        }


def sort_key(title: str) -> str:
    letters = unicodedata.normalize("NFKD", title.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


class Merged(NotFound):
    """The id is that of an artifact which has become part of another."""

    def __init__(self, id: str, successor: Artifact) -> None:
        super().__init__(f"“{id}” has been merged into “{successor.title}” ({successor.id}).")
        self.id, self.successor = id, successor.id


async def by_alias(transaction: Transaction, kind: AliasKind, value: str) -> Artifact | None:
    query = select(Artifact).join(Alias).where(Alias.kind == kind, Alias.value == value)
    return (await transaction.scalars(query)).first()


async def by_archival_id(transaction: Transaction, value: str) -> Artifact | None:
    holder = await transaction.scalar(select(Artifact).filter_by(archival_id=value))
    return holder or await by_alias(transaction, "archival id", value)


async def find(transaction: Transaction, id: str, audience: Audience) -> Artifact:
    """To someone who may not see an artifact, it does not exist."""
    key = printable(id).strip().lower()
    artifact = await transaction.get(Artifact, key)
    successor = None if artifact else await by_alias(transaction, "id", key)
    if successor and audience.may_see(successor):
        raise Merged(id, successor)
    if artifact is None or not audience.may_see(artifact):
        raise NotFound(translatable("There is no artifact “{id}”.", id=id[:100]))
    return artifact


def record_for(artifact: Artifact, audience: Audience) -> ArtifactRecord:
    """Only curators learn what was handed in and how the work is set up."""
    record = ArtifactRecord.of(artifact)
    if audience.curator:
        return record
    media = [medium.model_copy(update={"originals": [], "warnings": []}) for medium in record.media]
    return record.model_copy(
        update={"source": "", "attachments": [], "settings": WorkSettings(), "media": media}
    )


async def get_artifact(installation: Installation, id: str, audience: Audience) -> ArtifactRecord:
    async with installation.database.read() as transaction:
        return record_for(await find(transaction, id, audience), audience)


async def list_artifacts(
    installation: Installation, audience: Audience, *, after: str | None, limit: int
) -> tuple[list[ArtifactRecord], str | None]:
    """A page in order of title, and the `after` that gives the next one."""
    query = select(Artifact).order_by(Artifact.sort_title, Artifact.id).limit(limit + 1)
    query = query.where(audience.condition())
    async with installation.database.read() as transaction:
        if after:
            last = await find(transaction, after, STAFF)
            query = query.where(
                tuple_(Artifact.sort_title, Artifact.id) > (last.sort_title, last.id)
            )
        found = list(await transaction.scalars(query))
    return cut_page([record_for(each, audience) for each in found], limit, lambda each: each.id)


async def list_software(installation: Installation) -> list[ArtifactRecord]:
    query = select(Artifact).where(Artifact.kind == "software").order_by(Artifact.sort_title)
    async with installation.database.read() as transaction:
        return [ArtifactRecord.of(artifact) for artifact in await transaction.scalars(query)]


async def check_description(
    transaction: Transaction, artifact_id: str | None, description: Description
) -> None:
    if description.environment:
        await current_revision(transaction, description.environment)
    if wanted := description.archival_id:
        holder = await by_archival_id(transaction, wanted)
        if holder and holder.id != artifact_id:
            raise Conflict(f"The archival id “{wanted}” belongs to “{holder.title}” ({holder.id}).")


async def apply_description(
    transaction: Transaction, artifact: Artifact, description: Description, agent: str
) -> None:
    """The event keeps each old value, so that nothing a person typed is lost."""
    await check_description(transaction, artifact.id, description)
    changes = description.changes_to(artifact)
    others = artifact.known_as("archival id")
    if description.archival_id in others:
        # One of its other archival ids changes places with the first.
        swapped = [*others, artifact.archival_id or ""]
        await apply_other_archival_ids(
            transaction, artifact, swapped, agent, main=description.archival_id
        )
    for name, change in changes.items():
        setattr(artifact, name, change["to"])
    artifact.sort_title = sort_key(artifact.title)
    if changes:
        transaction.add(
            Event(artifact_id=artifact.id, type="modification", agent=agent, detail=changes)
        )


async def apply_other_archival_ids(
    transaction: Transaction,
    artifact: Artifact,
    values: Iterable[str],
    agent: str,
    *,
    main: str | None,
) -> None:
    """`main` is the archival id that it has, or is about to be given."""
    held, wanted = artifact.known_as("archival id"), sorted(set(values) - {main, ""})
    for value in set(wanted).difference(held):
        await check_description(transaction, artifact.id, Description(archival_id=value))
    if wanted != held:
        artifact.set_aliases("archival id", wanted)
        artifact.updated_at = now()
        detail = {"other_archival_ids": {"from": held, "to": wanted}}
        transaction.add(
            Event(artifact_id=artifact.id, type="modification", agent=agent, detail=detail)
        )


async def set_other_archival_ids(
    installation: Installation, id: str, values: Iterable[str], agent: str
) -> ArtifactRecord:
    async with installation.database.write() as transaction:
        artifact = await find(transaction, id, STAFF)
        main = artifact.archival_id
        await apply_other_archival_ids(transaction, artifact, values, agent, main=main)
    return ArtifactRecord.of(artifact)


def apply_publication(
    transaction: Transaction, artifact: Artifact, published: bool, agent: str
) -> None:
    if published != (artifact.published_at is not None):
        artifact.published_at = now() if published else None
        happened: EventType = "publication" if published else "withdrawal"
        transaction.add(Event(artifact_id=artifact.id, type=happened, agent=agent))


async def describe(
    installation: Installation, id: str, description: Description, agent: str
) -> ArtifactRecord:
    async with installation.database.write() as transaction:
        artifact = await find(transaction, id, STAFF)
        await apply_description(transaction, artifact, description, agent)
    return ArtifactRecord.of(artifact)


async def set_published(
    installation: Installation, id: str, published: bool, agent: str
) -> ArtifactRecord:
    async with installation.database.write() as transaction:
        artifact = await find(transaction, id, STAFF)
        apply_publication(transaction, artifact, published, agent)
    return ArtifactRecord.of(artifact)
