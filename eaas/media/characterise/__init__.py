"""What each file is. Content is parsed only in worker processes, by `formats`.

Workers import this package too, and start faster without pydantic: hence the late imports.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from eaas.base.progress import Progress, unwatched

if TYPE_CHECKING:
    from eaas.base.sandbox import Sandbox
    from eaas.media.characterise.loose import Examiner
    from eaas.media.findings import Facts, Survey


def survey_image(
    image: Path,
    sessions: Sequence[int],
    workspace: Path,
    sandbox: Sandbox,
    progress: Progress = unwatched,
    names: str | None = None,
) -> Survey:
    """Characterise every file of every file system. Blocks, and leaves nothing in `workspace`.

    `names` is the encoding of the file names, which is otherwise detected.
    """
    from eaas.media.characterise.disc import survey_contents
    from eaas.media.filesystems import open_image
    from eaas.media.filesystems.naming import choose_encodings

    with contextlib.ExitStack() as opened:
        contents = opened.enter_context(open_image(image, sessions))
        encodings, doubts = choose_encodings(contents, names)
        if any(encodings):
            contents = opened.enter_context(open_image(image, sessions, encodings))
        contents.warnings.extend(doubts)
        return survey_contents(contents, workspace, sandbox, progress)


def characterise_files(
    paths: Iterable[Path], root: Path, sandbox: Sandbox, elsewhere: Examiner | None = None
) -> Iterator[tuple[Path, Facts]]:
    """Characterise loose files under `root`. Blocks, is lazy, and answers in any order."""
    from eaas.media.characterise.loose import characterise_loose

    return characterise_loose(paths, root, sandbox, elsewhere)
