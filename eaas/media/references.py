"""Which of a volume's files point to which others."""

import posixpath
import re
from collections.abc import Iterator, Sequence

from eaas.media.findings import FoundFile

_IMPLIED_BY_A_COMMAND: tuple[str, ...] = ("", ".com", ".exe", ".bat")
_IMPLIED_BY_A_MOVIE: tuple[str, ...] = ("", ".dir", ".dxr", ".dcr")
_IMPLIED_BY_A_PAGE: tuple[str, ...] = ("", "/index.htm", "/index.html")


class References:
    """Only those that lead to one of `startable`. Letter case does not count."""

    def __init__(self, files: Sequence[FoundFile], startable: Sequence[FoundFile]) -> None:
        self._by_name = {
            name.lower(): file
            for file in startable
            for name in (file.short_path, file.path)
            if name
        }
        self._targets = {file.path: list(self._named_by(file)) for file in files}
        self._pointed_to = {t.path for file in startable for t in self._targets[file.path]}

    def find(self, path: str, source: FoundFile) -> FoundFile | None:
        """Beside the file that names it, or else from the root."""
        if source.director:
            # Director takes the protected movie where a script names the open one.
            path, endings = re.sub(r"(?i)\.(dir|dxr|dcr)$", "", path), _IMPLIED_BY_A_MOVIE
        elif "markup" in source.metadata:
            endings = _IMPLIED_BY_A_PAGE
        else:
            endings = _IMPLIED_BY_A_COMMAND
        folders = [posixpath.dirname(source.path)]
        folders += [] if "markup" in source.metadata else [""]
        for folder in folders:
            for ending in endings:
                name = posixpath.normpath(posixpath.join("/", folder, path + ending))
                if found := self._by_name.get(name.lstrip("/").lower()):
                    return found
        return None

    def targets(self, file: FoundFile) -> list[FoundFile]:
        return self._targets[file.path]

    def is_pointed_to(self, file: FoundFile) -> bool:
        """By another file that can be started."""
        return file.path in self._pointed_to

    def reach(self, file: FoundFile) -> int:
        """The number of other files to which it leads, in any number of steps."""
        seen, waiting = {file.path}, [file]
        while waiting:
            for target in self.targets(waiting.pop()):
                if target.path not in seen:
                    seen.add(target.path)
                    waiting.append(target)
        return len(seen) - 1

    def _named_by(self, file: FoundFile) -> Iterator[FoundFile]:
        seen = {file.path}
        for path in named_paths(file):
            if (target := self.find(path, file)) and target.path not in seen:
                seen.add(target.path)
                yield target


def named_paths(file: FoundFile) -> list[str]:
    named = file.metadata.get("opens") or file.metadata.get("mentions")
    return [path for path in named if isinstance(path, str)] if isinstance(named, list) else []
