"""Which files of a folder are wanted."""

import re
import unicodedata
from collections.abc import Sequence

from pathspec import PathSpec

from eaas.base.errors import BadInput

MOST_PATTERNS = 200
LONGEST_PATTERN = 500


class Patterns:
    """As in `.gitignore`, but blind to letter case and to how accents are composed.

    A directory's path ends with a slash, and that of the folder itself is empty.
    """

    def __init__(self, include: Sequence[str], exclude: Sequence[str]) -> None:
        self._include = _Matcher(include) if include else None
        self._exclude = _Matcher(exclude) if exclude else None

    def excludes(self, path: str) -> bool:
        return self._exclude is not None and self._exclude.covers(path)

    def admits(self, path: str) -> bool:
        return (self._include is None or self._include.covers(path)) and not self.excludes(path)


class _Matcher:
    def __init__(self, patterns: Sequence[str]) -> None:
        if len(patterns) > MOST_PATTERNS:
            raise BadInput(f"More than the limit of {MOST_PATTERNS} patterns.")
        self._spec = PathSpec([one for pattern in patterns for one in _compile(pattern).patterns])
        self._directories = {"": False}

    def covers(self, path: str) -> bool:
        """Whether it matches, or a directory above it does."""
        directory = path[: path.rfind("/") + 1]
        if directory not in self._directories:
            above = (directory[: end + 1] for end, mark in enumerate(directory) if mark == "/")
            self._directories[directory] = any(map(self._matches, above))
        return self._directories[directory] or (path != directory and self._matches(path))

    def _matches(self, path: str) -> bool:
        return self._spec.match_file(_plain(path))


def _compile(pattern: str) -> PathSpec:  # type: ignore[type-arg]
    if len(pattern) > LONGEST_PATTERN:
        raise BadInput(f"A pattern is longer than the limit of {LONGEST_PATTERN} characters.")
    line = _plain(pattern).removeprefix(".") if pattern.startswith("./") else _plain(pattern)
    # In a file these would begin a comment or an exception; here they begin a name.
    line = f"\\{line}" if line.startswith(("#", "!")) else line
    try:
        spec = PathSpec.from_lines("gitignore", [line])
    except (ValueError, re.error) as error:
        raise BadInput(f"“{pattern}” is not a valid pattern.") from error
    if not any(one.include for one in spec.patterns):
        raise BadInput(f"“{pattern}” is not a valid pattern.")
    return spec


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", text).lower()
