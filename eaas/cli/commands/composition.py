"""`eaas media`, `merge`, `split` and `identifiers`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eaas.base.errors import Conflict
from eaas.base.models import validated
from eaas.base.text import human_size, printable
from eaas.cli.common import Data, Id, Json, agent, print_json, print_table, run, tell

if TYPE_CHECKING:
    from eaas.metadata.records import ArtifactRecord
    from eaas.workflows.composition.discs import Changed

app = typer.Typer()
media = typer.Typer(help="List, add, replace, reorder and remove media.", no_args_is_help=True)
app.add_typer(media, name="media")

_NUMBERED = "As `eaas media list` shows it: the number, from 1, or the name."
Medium = Annotated[str, typer.Argument(metavar="MEDIUM", help=_NUMBERED)]
Media = Annotated[list[str], typer.Argument(metavar="MEDIUM...", help=_NUMBERED)]
Paths = Annotated[list[Path], typer.Argument(metavar="PATH...", help="Images, sheets or folders.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")]


@media.command("list")
def list_(id: Id, as_json: Json = False, data: Data = None) -> None:
    """List an artifact's media."""
    artifact, _ = _look_up(id, data)
    if as_json:
        print_json(artifact.media)
    else:
        _print_media(artifact)


@media.command()
def add(id: Id, paths: Paths, as_json: Json = False, data: Data = None) -> None:
    """Add media after those that an artifact has."""
    _report(_take_in(id, paths, data), as_json)


@media.command()
def replace(
    id: Id,
    medium: Medium,
    paths: Paths,
    keep_old: Annotated[
        bool, typer.Option("--keep-old", help="Keep the old originals as attachments.")
    ] = False,
    yes: Yes = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Put a better rip in a medium's place, and delete the old one's files."""
    artifact, seen = _look_up(id, data)
    place = _place(artifact, medium)
    name = artifact.media[place].name
    _confirm(f"This deletes the files of {name} from “{artifact.title}”.", yes or keep_old)
    _report(_take_in(id, paths, data, place, keep_old, seen), as_json)


@media.command()
def reorder(id: Id, order: Media, as_json: Json = False, data: Data = None) -> None:
    """Put the media in the order given. Those that are not named follow."""
    from eaas.workflows.composition.editing import reorder_media

    artifact, seen = _look_up(id, data)
    places = [_place(artifact, medium) for medium in order]
    places += [place for place in range(len(artifact.media)) if place not in places]
    _report(run(data, lambda i: reorder_media(i, id, places, agent(), seen)), as_json)


@media.command()
def remove(
    id: Id, medium: Medium, yes: Yes = False, as_json: Json = False, data: Data = None
) -> None:
    """Remove a medium, or a web archive by its name, and delete the files that only it uses."""
    from eaas.media.arrangement import is_web_archive
    from eaas.workflows.composition.editing import remove_medium
    from eaas.workflows.composition.web_archives import remove_web_archive

    artifact, seen = _look_up(id, data)
    if is_web_archive(medium):
        held = {
            file.name: file.sha256 for file in artifact.attachments if is_web_archive(file.name)
        }
        if medium not in held:
            known = ", ".join(held) or "none"
            raise Conflict(f"“{artifact.title}” has no web archive “{medium}”. It has {known}.")
        _confirm(f"This deletes {medium} from “{artifact.title}”.", yes)
        _report(run(data, lambda i: remove_web_archive(i, id, held[medium], agent())), as_json)
        return
    place = _place(artifact, medium)
    name = artifact.media[place].name
    _confirm(f"This deletes the files of {name} from “{artifact.title}”.", yes)
    _report(run(data, lambda i: remove_medium(i, id, place, agent(), seen)), as_json)


@app.command()
def merge(
    id: Annotated[str, typer.Argument(metavar="ID", help="The artifact that stays.")],
    other: Annotated[str, typer.Argument(metavar="OTHER", help="The one that becomes part of it.")],
    yes: Yes = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Make one artifact of two, with the media, identifiers and history of both."""
    from eaas.workflows.composition import merging

    (artifact, seen), (merged, _) = _look_up(id, data), _look_up(other, data)
    _confirm(f"This makes “{merged.title}” part of “{artifact.title}” for good.", yes)
    _report(run(data, lambda i: merging.merge(i, id, other, agent(), seen)), as_json)


@app.command()
def split(
    id: Id,
    leaving: Media,
    title: Annotated[str | None, typer.Option(help="The new artifact's title.")] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Make a new, unpublished artifact of some of an artifact's media."""
    from eaas.workflows.artifacts.records import Description
    from eaas.workflows.composition import merging

    named = None if title is None else validated(Description, {"title": title}).title
    artifact, seen = _look_up(id, data)
    places = [_place(artifact, medium) for medium in leaving]
    done = run(data, lambda i: merging.split(i, id, places, agent(), title=named, based_on=seen))
    _report(done, as_json)
    if not as_json:
        _print_media(done.new)


@app.command()
def identifiers(
    id: Id,
    add: Annotated[list[str] | None, typer.Option(help="Another archival id.")] = None,
    remove: Annotated[list[str] | None, typer.Option(help="One of its other ones.")] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Show an artifact's identifiers, or change its other archival ids."""
    from eaas.workflows.artifacts.records import Description, set_other_archival_ids

    artifact, _ = _look_up(id, data)
    for value in set(remove or []).difference(artifact.other_archival_ids):
        raise Conflict(f"“{value}” is not one of the other archival ids of “{artifact.title}”.")
    if add or remove:
        new = [validated(Description, {"archival_id": v}).archival_id or "" for v in add or []]
        values = {*artifact.other_archival_ids, *new}.difference(remove or [])
        artifact = run(data, lambda i: set_other_archival_ids(i, id, values, agent()))
    if as_json:
        fields = {"id", "former_ids", "archival_id", "other_archival_ids"}
        print_json(artifact.model_dump(include=fields))
        return
    rows = [("id", artifact.id), ("archival id", artifact.archival_id or "none")]
    rows += [("other archival id", value) for value in artifact.other_archival_ids]
    print_table(rows + [("former id", value) for value in artifact.former_ids])


def _look_up(id: str, data: Path | None) -> "tuple[ArtifactRecord, str]":
    """With the fingerprint of its media, which may change while the user is asked."""
    from eaas.workflows.accounts.access import STAFF
    from eaas.workflows.app.installation import Installation
    from eaas.workflows.artifacts.records import get_artifact
    from eaas.workflows.composition.discs import fingerprint_of

    async def both(installation: Installation) -> "tuple[ArtifactRecord, str]":
        fingerprint = await fingerprint_of(installation, id)
        return await get_artifact(installation, id, STAFF), fingerprint

    return run(data, both)


def _place(artifact: "ArtifactRecord", given: str) -> int:
    places = range(len(artifact.media))
    found = [place for place in places if str(place + 1) == given] or [
        place for place in places if artifact.media[place].name.casefold() == given.casefold()
    ]
    if len(found) != 1:
        known = ", ".join(f"{n} ({medium.name})" for n, medium in enumerate(artifact.media, 1))
        how_many = "more than one" if found else "no"
        raise Conflict(f"“{artifact.title}” has {how_many} medium “{given}”. It has {known}.")
    return found[0]


def _take_in(
    id: str,
    paths: list[Path],
    data: Path | None,
    replaces: int | None = None,
    keep_old: bool = False,
    based_on: str | None = None,
) -> "Changed":
    from eaas.cli.progress import progress_bar
    from eaas.media.arrangement import without_companions
    from eaas.workflows.composition.editing import add_media
    from eaas.workflows.ingest.mets_files import without_listed

    with progress_bar() as progress:
        return run(
            data,
            lambda installation: add_media(
                installation,
                id,
                without_companions(without_listed(paths)),
                agent(),
                replaces=replaces,
                keep_old=keep_old,
                based_on=based_on,
                progress=progress,
            ),
        )


def _confirm(consequence: str, confirmed: bool) -> None:
    if confirmed:
        return
    if not sys.stdin.isatty():
        raise Conflict(f"{consequence} Add --yes to go on.")
    typer.confirm(printable(f"{consequence} Go on?"), abort=True, err=True)


def _report(changed: "Changed", as_json: bool) -> None:
    for note in changed.notes:
        tell(note)
    if as_json:
        print_json(changed)
    else:
        _print_media(changed.artifact)


def _print_media(artifact: "ArtifactRecord") -> None:
    print_table([(artifact.id, artifact.title)])
    print_table(
        (f"  {number}", medium.name, medium.kind, medium.label, human_size(medium.size))
        for number, medium in enumerate(artifact.media, 1)
    )
