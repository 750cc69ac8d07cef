"""What a trial records of a work."""

from typing import Literal

from eaas.base.models import Model

Verdict = Literal["plays", "unsure", "fails"]


class Candidate(Model):
    environment: str
    environment_name: str
    program: str | None
    """None for a medium that boots."""
    stated_program: str
    """The artifact's `program` that gives this: empty where it is the likeliest one anyway."""
    likelihood: int = 0


class Need(Model):
    name: str
    """The same for all works that the same thing would unlock."""
    detail: str = ""
    environment: str | None = None
    """The one that it is to be supplied to."""


class Attempt(Candidate):
    verdict: Verdict
    remark: str
    moves: bool = False
    sounds: bool = False
    libraries: list[str] = []
    """Those that it asked for in vain."""
    needs: list[Need] = []
    picture: str | None = None
    """The id of a capture."""

    @property
    def is_lively(self) -> bool:
        return self.verdict == "plays" and (self.moves or self.sounds)


class Findings(Model):
    attempts: list[Attempt]
    """In the order in which they were made."""
    curator_chose: list[Literal["environment", "program"]] = []
    seconds: float
