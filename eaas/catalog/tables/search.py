"""The words and facets by which artifacts are found, rewritten whenever an artifact is."""

import re
import unicodedata
from typing import Any, Literal

from sqlalchemy import Connection, ForeignKey, Index, delete, event, insert, inspect
from sqlalchemy.orm import Mapped, mapped_column

from eaas.base.credits import artists_in
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.base import Base

Facet = Literal["year", "platform", "artist"]
FACET_MARK = " "
"""What a facet's term begins with, and no word does."""

_INDEXED = ("title", "artist", "description", "year", "platforms")
_LONGEST_WORD = 40
_LONGEST_FACET = 500
# Unicode does not take these apart into a letter and an accent.
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "\u0131": "i"}
)
# Chinese and Japanese have no spaces, so each character counts as a word.
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(rf"[{_UNSPACED}]|[^\W_{_UNSPACED}]+")
_SYMBOL = re.compile(r"[^\w\s]|_")


class SearchTerm(Base):
    __tablename__ = "search_terms"
    __table_args__ = (Index(None, "artifact_id", "term"), {"sqlite_with_rowid": False})

    term: Mapped[str] = mapped_column(primary_key=True)
    """In the order of code points, so that the terms with one beginning are a range."""
    artifact_id: Mapped[str] = mapped_column(
        ForeignKey("artifacts.id", ondelete="CASCADE"), primary_key=True
    )


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(c for c in letters if not unicodedata.combining(c)).translate(_PLAIN)


def words(text: str) -> set[str]:
    return {word[:_LONGEST_WORD] for word in _WORD.findall(_folded(text))}


def symbols(text: str) -> set[str]:
    """Some titles have nothing else."""
    return set(_SYMBOL.findall(_folded(text)))


def facet_term(facet: Facet, value: object) -> str:
    return f"{FACET_MARK}{facet}={' '.join(_folded(str(value)).split())[:_LONGEST_FACET]}"


def terms_of(artifact: Artifact) -> set[str]:
    names = f"{artifact.title} {artifact.artist}"
    terms = words(f"{names} {artifact.description}") | symbols(names)
    terms.update(facet_term("platform", platform) for platform in artifact.platforms)
    if artifact.year:
        terms.add(facet_term("year", artifact.year))
    terms.update(facet_term("artist", artist) for artist in artists_in(artifact.artist))
    return terms


@event.listens_for(Artifact, "after_insert")
def _add_terms(_: Any, connection: Connection, artifact: Artifact) -> None:
    if rows := [{"term": term, "artifact_id": artifact.id} for term in terms_of(artifact)]:
        connection.execute(insert(SearchTerm), rows)


@event.listens_for(Artifact, "after_update")
def _replace_terms(mapper: Any, connection: Connection, artifact: Artifact) -> None:
    if any(inspect(artifact).attrs[name].history.has_changes() for name in _INDEXED):
        connection.execute(delete(SearchTerm).where(SearchTerm.artifact_id == artifact.id))
        _add_terms(mapper, connection, artifact)
