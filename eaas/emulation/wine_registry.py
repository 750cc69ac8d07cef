"""Wine's registry files, and the difference between two of them.

Names and values stay as Wine wrote them. A difference has the same format, with regedit's signs
for what is gone: `[-key]` and `"name"=-`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

_KEY = re.compile(r"\[(.*)\]( \d+)?")
_NAME = re.compile(r'@|"(?:[^"\\]|\\.)*"|#(?!time=)\w+')
_GONE = "-"


@dataclass
class Registry:
    header: list[str] = field(default_factory=list)
    keys: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each key, what follows each value's name: `=` and the value."""

    @classmethod
    def parse(cls, text: str) -> "Registry":
        registry, values = cls(), None
        for line in text.replace(",\\\n  ", ",").split("\n"):
            if key := _KEY.fullmatch(line):
                values = registry.keys.setdefault(key[1], {})
            elif values is None:
                registry.header += filter(None, [line])
            elif name := _NAME.match(line):
                values[name[0]] = line[name.end() :]
        return registry

    def __str__(self) -> str:
        lines = [*self.header]
        for key, values in self.keys.items():
            lines += ["", f"[{key}]", *(name + value for name, value in values.items())]
        return "".join(f"{line}\n" for line in lines)

    def difference(self, earlier: "Registry", ignored: Sequence[re.Pattern[str]]) -> "Registry":
        changed = {_GONE + key: dict[str, str]() for key in earlier.keys if key not in self.keys}
        for key, values in self.keys.items():
            if (before := earlier.keys.get(key)) != values:
                gone = {name: f"={_GONE}" for name in before or {} if name not in values}
                changed[key] = gone | {
                    n: v for n, v in values.items() if (before or {}).get(n) != v
                }
        return Registry(
            keys={
                key: values
                for key, values in changed.items()
                if not any(p.match(key.removeprefix(_GONE).replace("\\\\", "/")) for p in ignored)
            }
        )

    def apply(self, difference: "Registry") -> None:
        for key, values in difference.keys.items():
            if key.startswith(_GONE):
                self.keys.pop(key.removeprefix(_GONE), None)
                continue
            merged = self.keys.get(key, {}) | values
            self.keys[key] = {n: value for n, value in merged.items() if value != f"={_GONE}"}
