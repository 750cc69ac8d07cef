"""Flash projectors: a player, then the movie, then a mark and the movie's length."""

import re

from eaas.media.characterise.formats.subject import Subject

HEADER = re.compile(rb"[FCZ]WS[\x01-\x32]")
_MARK = 0xFA123456


def read_projector(subject: Subject) -> None:
    """For a file that is known to be a program."""
    data = subject.data
    if data.size < 16 or not subject.facts.get("runs_on"):
        return
    for order in "<>":
        mark, length = data.unpack(f"{order}II", data.size - 8)
        head = data.read(data.size - 8 - length, 4)
        if mark == _MARK and HEADER.match(head):
            subject.note(container="flash", flash_version=head[3])
