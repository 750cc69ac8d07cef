"""What one call of `unpack` may use: a folder, a sandbox and a number of bytes."""

import os
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.progress import Advance, Progress
from eaas.base.sandbox import Sandbox
from eaas.base.text import human_size

CHUNK = 1 << 20
MAX_EXPANDED = 50 * 10**9
MAX_RATIO = 100
# A CD that is nearly empty shrinks by any ratio.
ANY_RATIO_UP_TO = 10**9

_ZEROS = bytes(CHUNK)


@dataclass
class Workspace:
    folder: Path
    sandbox: Sandbox
    progress: Progress
    source_size: int
    expanded: int = 0
    entries: int = 0
    """Of the archives that `unar` has opened."""
    names: str | None = None
    """The encoding of an archive's names. Without one, `unar` detects it."""

    def new_file(self, suffix: str) -> Path:
        descriptor, name = tempfile.mkstemp(suffix, "", self.folder)
        os.close(descriptor)
        return Path(name)

    def expand(self, path: Path, size: int) -> None:
        """Count decompressed bytes. Containers inside one another share one limit."""
        limit = expansion_limit(self.source_size)
        self.expanded += size
        if self.expanded > limit:
            raise BadInput(
                f"{path}: expands to more than {human_size(limit)}, the limit for a file of "
                f"{human_size(self.source_size)}; if it is genuine, unpack it yourself"
            )


def expansion_limit(source_size: int) -> int:
    return min(MAX_EXPANDED, max(ANY_RATIO_UP_TO, MAX_RATIO * source_size))


def write_sparse(target: Path, chunks: Iterable[bytes], advance: Advance, at: int = 0) -> None:
    """Write into a part of the file that is still empty, leaving holes for zeros."""
    with target.open("r+b") as file:
        file.seek(at)
        for chunk in chunks:
            if _ZEROS.startswith(chunk):
                file.seek(len(chunk), os.SEEK_CUR)
            else:
                file.write(chunk)
            advance(len(chunk))
        end = file.tell()
        if end > file.seek(0, os.SEEK_END):
            file.truncate(end)


def read_at(path: Path, offset: int, size: int) -> bytes:
    """Fewer bytes, or none, where the file ends sooner."""
    with path.open("rb", buffering=0) as file:
        if not 0 <= offset < os.fstat(file.fileno()).st_size:
            return b""
        file.seek(offset)
        return file.read(size)
