"""Which environments suit an artifact, and why."""

from collections.abc import Callable, Iterable
from typing import Protocol

from eaas.base.models import Model
from eaas.emulation.suits import Suits
from eaas.media.reading import FAMILIES, FAMILY_NAMES, Family, Reading, Startable
from eaas.workflows.access import STAFF
from eaas.workflows.artifacts import find
from eaas.workflows.environments import EnvironmentStatus, statuses
from eaas.workflows.installation import Installation
from eaas.workflows.needs.following import followed_graph
from eaas.workflows.needs.gaps import Judge, examples_of
from eaas.workflows.needs.names import artifact_module
from eaas.workflows.needs.records import Lack

_BOOTS = 1000
_OFF_ITS_OWN_SYSTEM = 12
_FOR_EACH_YEAR_EARLY = 8
_FOR_EACH_YEAR_LATE = 5


class Overrides(Protocol):
    """What a curator has said, which counts for more than what was found."""

    @property
    def platforms(self) -> list[Family]: ...
    @property
    def year(self) -> int | None: ...
    @property
    def program(self) -> str: ...


class Choice(Model):
    id: str
    name: str
    program: str | None
    """What to start in it."""
    needs: list[str]
    """What it needs on this machine before it can run anything."""
    lacks: list[Lack]
    """What the work needs and it does not have."""
    reasons: list[str]


class Proposal(Model):
    platforms: list[Family]
    year: int | None
    program: str | None
    reasons: list[str]
    """What the media show, whatever a curator has said since."""
    environments: list[Choice]
    """The best first."""


async def propose_for(installation: Installation, id: str) -> Proposal:
    judge = Judge(await followed_graph(installation))
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, STAFF)
        environments = await statuses(transaction, installation)
        examples = await examples_of(transaction, artifact.id)
    stated = judge.stated(artifact_module(artifact.id))
    return propose(
        Reading.model_validate(artifact.reading),
        environments,
        artifact,
        lambda environment: judge.lacks(stated, environment, examples),
    )


def propose(
    reading: Reading,
    environments: Iterable[EnvironmentStatus],
    said: Overrides,
    lacks_in: Callable[[str], list[Lack]] = lambda _: [],
) -> Proposal:
    reading = reading.model_copy(
        update={"platforms": said.platforms or reading.platforms, "year": said.year or reading.year}
    )
    rated = [
        rating
        for status in environments
        if (rating := _rate(reading, status, said.program, lacks_in))
    ]
    choices = [choice for _, choice in sorted(rated, key=lambda pair: pair[0], reverse=True)]
    found = choices[0].program if choices else next((p.path for p in reading.programs), None)
    return Proposal(
        platforms=reading.platforms,
        year=reading.year,
        program=said.program or found,
        reasons=reading.reasons,
        environments=choices,
    )


def program_for(reading: Reading, suits: Suits) -> Startable | None:
    """The likeliest program that an environment can start."""
    for program in reading.programs:
        if set(program.runs_on) & set(suits.runs) or (program.director and suits.director):
            return program
    return None


def _rate(
    reading: Reading, status: EnvironmentStatus, chosen: str, lacks_in: Callable[[str], list[Lack]]
) -> tuple[tuple[bool, bool, int, float], Choice] | None:
    """A key that sorts higher for a better environment, or None for one that does not suit."""
    suits = status.environment.suits
    program = program_for(reading, suits)
    dependable = True
    if suits.boots and suits.boots == reading.boots:
        score, reasons, program = float(_BOOTS), ["The medium boots by itself."], None
    elif suits.director and program and program.director:
        version = float((program.director.version or "0").split(".")[0])
        dependable = version <= suits.director
        score = program.likelihood - 3 * _OFF_ITS_OWN_SYSTEM
        reasons = [f"{program.reason}.", "It plays Director works without their original system."]
        if not dependable:
            reasons.append(f"Works made after Director {suits.director} play in part, if at all.")
    elif (system := _rate_system(reading, suits, program)) is not None:
        score, reasons = system
    else:
        return None
    if lacks := lacks_in(status.id):
        reasons.append(f"It lacks {' and '.join(lack.name for lack in lacks)}.")
    reasons.append("It is not ready yet." if status.needs else "It is ready.")
    return (dependable, not status.needs, -len(lacks), score), Choice(
        id=status.id,
        name=status.environment.name,
        program=chosen or (program.path if program else None),
        needs=status.needs,
        lacks=lacks,
        reasons=reasons,
    )


def _rate_system(
    reading: Reading, suits: Suits, program: Startable | None
) -> tuple[float, list[str]] | None:
    if not suits.runs:
        return None
    own = FAMILIES[suits.runs[0]]
    families = {FAMILIES[platform] for platform in program.runs_on} if program else {own}
    if not families & set(reading.platforms):
        return None
    if program:
        place = min(suits.runs.index(p) for p in program.runs_on if p in suits.runs)
        score = float(program.likelihood - place - _OFF_ITS_OWN_SYSTEM * (own not in families))
        reasons = [f"{program.reason}."]
    elif any(FAMILIES[p] == own for other in reading.programs for p in other.runs_on):
        return None
    else:
        score, reasons = -100.0, [f"The work is for {FAMILY_NAMES[own]}."]
    if reading.year and suits.years:
        first, last = suits.years
        score -= _FOR_EACH_YEAR_EARLY * min(max(first - reading.year, 0), 12)
        score -= _FOR_EACH_YEAR_LATE * min(max(reading.year - last, 0), 12)
        if first <= reading.year <= last:
            reasons.append(f"It was the usual system in {reading.year}.")
        else:
            side = "earlier" if reading.year < first else "later"
            reasons.append(f"It is a system of {first} to {last}, and the work is {side}.")
    return score, reasons
