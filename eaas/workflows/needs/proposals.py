"""Which environments suit an artifact, and why."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol

from eaas.base.models import Model
from eaas.emulation.suits import PlayedFormat, Suits
from eaas.media.findings import Platform
from eaas.media.playable import Content, playable
from eaas.media.summary import (
    CLOSE_TO_THE_BEST,
    FAMILIES,
    FAMILY_NAMES,
    Family,
    MediaSummary,
    Startable,
)
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find
from eaas.workflows.environments.readiness import EnvironmentStatus, statuses
from eaas.workflows.needs.cd_audio import audio_tracks, is_unheard
from eaas.workflows.needs.gaps import GapFinder, Lack, examples_of
from eaas.workflows.needs.identifiers import artifact_module
from eaas.workflows.needs.sync import followed_graph

_BOOTS = 1000
_OFF_ITS_OWN_SYSTEM = 12
_WITHOUT_ITS_OWN_PROGRAM = 36
_FOR_EACH_YEAR_EARLY = 8
_FOR_EACH_YEAR_LATE = 5
_MOST_YEARS = 12
_USUAL_YEAR = 1998
"""Stands for an unknown one. Its systems also run what was made before."""
_YEARS_OF_SUPPORT = 3
"""For so long after a system's last year, new software still ran on it."""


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
    """What it needs on this machine before it can run the work."""
    lacks: list[Lack]
    """What the work needs and it does not have."""
    reasons: list[str]
    dependable: bool = True
    """False where it would play the work only in part, if at all."""
    stands_in_for: list[Family] = []
    needs_runtime: str | None = None
    """The format for which a runtime has yet to be named."""


class _Rating(NamedTuple):
    choice: Choice
    score: float
    likelihood: int | None
    """Of what it starts, if it starts anything."""
    original: Family | None
    """The system of which it has a copy."""


class Proposal(Model):
    platforms: list[Family]
    year: int | None
    program: str | None
    reasons: list[str]
    """What the media show, whatever a curator has said since."""
    environments: list[Choice]
    """The best first."""


async def propose_for(installation: Installation, id: str) -> Proposal:
    finder = GapFinder(await followed_graph(installation))
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, STAFF)
        environments = await statuses(transaction, installation)
        examples = await examples_of(transaction, artifact.id)
    stated = finder.stated(artifact_module(artifact.id))
    return propose(
        MediaSummary.model_validate(artifact.reading),
        environments,
        artifact,
        lambda environment: finder.to_supply(stated, environment, examples),
        audio_tracks(artifact.media),
    )


def propose(
    reading: MediaSummary,
    environments: Iterable[EnvironmentStatus],
    said: Overrides,
    gap_in: Callable[[str], list[Lack]] = lambda _: [],
    audio: Sequence[int] = (),
) -> Proposal:
    """`audio` has the numbers of the work's CD audio tracks."""
    reading = reading.model_copy(
        update={"platforms": said.platforms or reading.platforms, "year": said.year or reading.year}
    )
    rated = [
        rating
        for status in environments
        if (rating := _rate(reading, status, said.program, gap_in, audio))
    ]
    choices = [each.choice for each in sorted(rated, key=lambda r: _rank(r, rated), reverse=True)]
    found = choices[0].program if choices else next((p.path for p in reading.programs), None)
    return Proposal(
        platforms=reading.platforms,
        year=reading.year,
        program=said.program or found,
        reasons=reading.reasons,
        environments=choices,
    )


def program_for(reading: MediaSummary, suits: Suits) -> Startable | None:
    """The likeliest program or document that an environment can start."""
    program = next((each for each in reading.programs if _runs(suits, each.runs_on)), None)
    for other in reading.programs:
        if other is program:
            break
        if player := player_for(suits, other.runs_on, other.content):
            if program is None:
                return other
            # A projector knows its first movie, and an installer may hold a projector.
            has_its_own = program.content is not None and program.content.format == player.name
            if not (has_its_own or (player.lacks_runtime and program.likelihood > 0)):
                return other
    return program


def player_for(
    suits: Suits, runs_on: list[Platform], content: Content | None
) -> PlayedFormat | None:
    """None for a file that the environment runs as a program, or cannot play."""
    if content is None or _runs(suits, runs_on):
        return None
    return suits.player(content.format, content.version, embedded=content.embedded)


def missing_runtime(content: Content) -> str:
    later = f", version {content.version} or later" if content.version else ""
    return f"a {playable(content.format).name} runtime{later}"


def _runs(suits: Suits, runs_on: list[Platform]) -> bool:
    return not set(runs_on).isdisjoint(suits.runs)


def _rank(rating: _Rating, rated: list[_Rating]) -> tuple[float, ...]:
    """Higher for a better one. A stand-in yields to its original, if that starts the work too."""
    choice, likelihood = rating.choice, rating.likelihood
    yields = any(
        other.original in choice.stands_in_for
        and bool(other.choice.needs) == bool(choice.needs)
        and other.likelihood is not None
        and other.likelihood >= (likelihood or 0) - CLOSE_TO_THE_BEST
        for other in rated
    )
    starts = likelihood is not None
    best = max(other.likelihood or 0 for other in rated)
    leads = likelihood is not None and likelihood >= best - CLOSE_TO_THE_BEST
    ready = not choice.needs
    return choice.dependable, ready, starts, not yields, leads, -len(choice.lacks), rating.score


def _rate(
    reading: MediaSummary,
    status: EnvironmentStatus,
    chosen: str,
    gap_in: Callable[[str], list[Lack]],
    audio: Sequence[int],
) -> _Rating | None:
    """None for one that does not suit."""
    suits, stand_in = status.environment.suits, status.environment.standing_in
    named = (each for each in reading.programs if each.path.casefold() == chosen.casefold())
    program = next(
        (p for p in named if _runs(suits, p.runs_on) or player_for(suits, p.runs_on, p.content)),
        program_for(reading, suits),
    )
    player = player_for(suits, program.runs_on, program.content) if program else None
    likelihood = program.likelihood if program else None
    dependable, needs, needs_runtime = True, status.needs, None
    if suits.boots and suits.boots == reading.boots:
        score, reasons, program = float(_BOOTS), ["The medium boots by itself."], None
        likelihood = _BOOTS
    elif program and program.content and player:
        score = program.likelihood - _WITHOUT_ITS_OWN_PROGRAM
        doubts = _doubts(reading, program, player, is_chosen=program.path == chosen)
        dependable, reasons = not doubts, [f"{program.reason}.", *(doubts or [_plays(player)])]
        if player.lacks_runtime:
            needs, needs_runtime = [*needs, missing_runtime(program.content)], player.name
    elif (system := _rate_system(reading, suits, program, chosen)) is not None:
        score, reasons = system
        dependable = bool(program or chosen) or not stand_in
        if program and not chosen and reading.is_beside_the_work(program):
            dependable = False
            reasons.append(f"The work probably starts with {reading.programs[0].path}.")
        if suits.years and (reading.earliest_year or 0) > suits.years[1] + _YEARS_OF_SUPPORT:
            dependable = False
            reasons.append(f"The work uses software of {reading.earliest_year}, which may not run.")
    else:
        return None
    systems = list(stand_in.systems) if stand_in else []
    if systems and (reading.platforms or not suits.audio_cds):
        names = " and ".join(FAMILY_NAMES[system] for system in systems)
        reasons.append(f"It stands in for {names}, and is not the original system.")
    if is_unheard(status.environment, audio):
        reasons.append("It cannot play the CD's audio tracks, so the work may lack its music.")
    if lacks := gap_in(status.id):
        reasons.append(f"It lacks {' and '.join(lack.name for lack in lacks)}.")
    reasons.append("It is not ready yet." if needs else "It is ready.")
    choice = Choice(
        id=status.id,
        name=status.environment.name,
        program=chosen or (program.path if program else None),
        needs=needs,
        lacks=lacks,
        reasons=reasons,
        dependable=dependable,
        stands_in_for=systems,
        needs_runtime=needs_runtime,
    )
    original = FAMILIES[suits.runs[0]] if suits.runs and not stand_in else None
    return _Rating(choice, score, likelihood, original)


def _plays(player: PlayedFormat) -> str:
    how = "through a runtime" if player.needs_runtime or player.runtime else "by itself"
    return f"It plays {playable(player.name).name} works {how}."


def _doubts(
    reading: MediaSummary, program: Startable, player: PlayedFormat, *, is_chosen: bool
) -> list[str]:
    doubts, best = [], reading.programs[0]
    if player.versions and not player.is_dependable_for(
        program.content.version if program.content else None
    ):
        span = " to ".join(dict.fromkeys(player.versions))
        name = playable(player.name).name
        doubts.append(f"It is made for {name} {span}, and plays this in part, if at all.")
    work = next((each for each in reading.programs if each.is_interactive_work), None)
    has_projector = any(
        each.content and each.content.embedded and each.content.format == player.name
        for each in reading.programs
    )
    if (
        not (is_chosen or has_projector)
        and best.likelihood - program.likelihood > CLOSE_TO_THE_BEST
    ):
        doubts.append(f"That is probably a part of the work, which starts with {best.path}.")
    elif work and not is_chosen and playable(player.name).is_recording:
        doubts.append(f"That is probably a part of the work, which starts with {work.path}.")
    return doubts


def _rate_system(
    reading: MediaSummary, suits: Suits, program: Startable | None, chosen: str
) -> tuple[float, list[str]] | None:
    if not suits.runs:
        return None
    own = FAMILIES[suits.runs[0]]
    families = {FAMILIES[platform] for platform in program.runs_on} if program else {own}
    is_chosen = program is not None and program.path.casefold() == chosen.casefold()
    if not (is_chosen or families & set(reading.platforms)):
        return None
    if program:
        place = min(suits.runs.index(p) for p in program.runs_on if p in suits.runs)
        score = float(program.likelihood - place - _OFF_ITS_OWN_SYSTEM * (own not in families))
        reasons = [f"{program.reason}."]
    elif any(FAMILIES[p] == own for other in reading.programs for p in other.runs_on):
        return None
    else:
        score, reasons = -100.0, [f"The work is for {FAMILY_NAMES[own]}."]
    if suits.years:
        first, last = suits.years
        year = reading.year or max(reading.earliest_year or 0, _USUAL_YEAR)
        early, late = max(first - year, 0), max(year - last, 0)
        score -= _FOR_EACH_YEAR_EARLY * min(early, _MOST_YEARS)
        score -= _FOR_EACH_YEAR_LATE * min(late, _MOST_YEARS)
        # Of systems that are all far off, the nearest.
        score -= (early + late) / 100
        if not (early or late):
            unknown = "" if reading.year else "The work's year is not known. "
            reasons.append(f"{unknown}It was the usual system in {year}.")
        elif reading.year:
            side = "earlier" if early else "later"
            reasons.append(f"It is a system of {first} to {last}, and the work is {side}.")
    return score, reasons
