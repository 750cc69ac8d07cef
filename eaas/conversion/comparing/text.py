"""Text: the same characters in the same order, however its lines end."""

from collections import Counter

from eaas.conversion.comparing.properties import Found, found
from eaas.conversion.protocol import File
from eaas.conversion.tools.text import plain_lines, read


def check(file: File) -> None:
    read(file)


def compare(source: File, copy: File) -> list[Found]:
    before, after = (plain_lines(read(file)[0]) for file in (source, copy))
    if before == after:
        return [found("characters", len(before), len(after), 1, None)]
    kept = (Counter(before) & Counter(after)).total()
    shorter = min(len(before), len(after))
    first = next((place for place in range(shorter) if before[place] != after[place]), shorter)
    line = before.count("\n", 0, first) + 1
    loss = (
        f"The text differs from line {line:,}: "
        f"characters missing, {len(before) - kept:,}; new, {len(after) - kept:,}."
    )
    return [found("characters", len(before), len(after), kept / max(len(before), len(after)), loss)]
