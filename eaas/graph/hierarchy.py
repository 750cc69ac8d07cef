"""Types and their subtypes."""

import difflib
from collections.abc import Iterable, Mapping

from eaas.base.errors import BadInput

Parents = Mapping[str, str | None]


class Hierarchy:
    """A tree of types. One that is used without being declared stands directly below the root."""

    def __init__(self, kind: str, root: str, declared: Parents, used: Iterable[str] = ()) -> None:
        self.kind, self.root = kind, root
        self.parents: dict[str, str | None] = {root: None}
        self._children: dict[str, list[str]] = {}
        for name in sorted({*declared, *filter(None, declared.values()), *used} - {root}):
            parent = self.parents[name] = declared.get(name) or root
            self._children.setdefault(parent, []).append(name)

    def with_subtypes(self, names: Iterable[str]) -> set[str]:
        waiting = [self.require(name) for name in names]
        found = set(waiting)
        while waiting:
            new = set(self._children.get(waiting.pop(), ())) - found
            found |= new
            waiting += new
        return found

    def require(self, name: str) -> str:
        if name not in self.parents:
            raise BadInput(f"There is no {self.kind} type “{name}”{hint(name, self.parents)}.")
        return name

    def cycle(self) -> list[str]:
        """Types that are their own subtypes, the first repeated at the end; else nothing."""
        stranded = self.parents.keys() - self.with_subtypes([self.root])
        walked: dict[str, int] = {}
        name = min(stranded, default=None)
        while name is not None and name not in walked:
            walked[name] = len(walked)
            name = self.parents[name]
        return [] if name is None else [*list(walked)[walked[name] :], name]


def hint(name: str, known: Iterable[str]) -> str:
    """The end of a sentence that says `name` is unknown."""
    alike = [other for other in known if other[:2].casefold() == name[:2].casefold()]
    spellings = {other.casefold(): other for other in alike[:2000]}
    close = difflib.get_close_matches(name[:100].casefold(), spellings, n=1, cutoff=0.75)
    return f" (did you mean “{spellings[close[0]]}”?)" if close else ""
