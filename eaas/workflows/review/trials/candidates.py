"""Which pairs of program and environment are worth a trial, and which of them is kept."""

from collections.abc import Sequence
from typing import Literal

from sqlalchemy import select

from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.frozen import FrozenState
from eaas.media.summary import CLOSE_TO_THE_BEST, MediaSummary
from eaas.workflows.artifacts.records import Description
from eaas.workflows.environments.readiness import EnvironmentStatus
from eaas.workflows.needs.proposals import propose
from eaas.workflows.review.trials.findings import Attempt, Candidate

AGENT = "trial (automatic)"
MOST_ATTEMPTS = 3
_BOOTS = 1000
"""A medium that boots is likelier the work than any file on it."""

Chosen = list[Literal["environment", "program"]]


async def last_setters(transaction: Transaction, artifact: Artifact) -> dict[str, str]:
    """Who last gave each field its value. One that was found at ingest is absent."""
    query = select(Event).filter_by(artifact_id=artifact.id).order_by(Event.id)
    events = await transaction.scalars(query.where(Event.type.in_(("ingestion", "modification"))))
    return {name: event.agent for event in events for name in event.detail}


async def chosen_by_curator(transaction: Transaction, artifact: Artifact) -> Chosen:
    if await transaction.get(FrozenState, artifact.id):
        return ["environment", "program"]
    setters = await last_setters(transaction, artifact)
    chosen: Chosen = []
    if artifact.environment and setters.get("environment", AGENT) != AGENT:
        chosen.append("environment")
    if artifact.program and setters.get("program") != AGENT:
        chosen.append("program")
    return chosen


def candidates_of(
    artifact: Artifact, environments: Sequence[EnvironmentStatus], chosen: Chosen
) -> list[Candidate]:
    """The likeliest first. Only that one may be in an environment that is not ready."""
    reading = MediaSummary.model_validate(artifact.reading)
    stated = artifact.program if "program" in chosen else ""
    said = Description.model_construct(
        platforms=artifact.platforms, year=artifact.year, program=stated
    )
    if "environment" in chosen:
        environments = [each for each in environments if each.id == artifact.environment]
    choices = propose(reading, environments, said).environments
    # At ingest, what each environment lacks was weighed as well.
    choices.sort(key=lambda c: not (c.id == artifact.environment and c.dependable and not c.needs))
    usual = {choice.id: choice.program for choice in choices}
    pairs = [
        (c.id, c.program) for c in choices if c is choices[0] or (c.dependable and not c.needs)
    ]
    if not pairs and "environment" in chosen:
        pairs = [(each.id, stated or None) for each in environments]
    if not stated and choices and not choices[0].needs:
        pairs += _other_programs(reading, environments, said)
    likelihoods = {each.path: each.likelihood for each in reversed(reading.programs)}
    names = {each.id: each.environment.name for each in environments}
    found = [
        Candidate(
            environment=id,
            environment_name=names[id],
            program=program,
            stated_program=stated or ("" if program == usual.get(id) else program or ""),
            likelihood=likelihoods.get(program, 0) if program else _BOOTS,
        )
        for id, program in dict.fromkeys(pairs)
    ]
    return found[:1] + sorted((c for c in found[1:] if c.program), key=lambda c: -c.likelihood)


def _other_programs(
    reading: MediaSummary, environments: Sequence[EnvironmentStatus], said: Description
) -> list[tuple[str, str | None]]:
    """Without tools, or the films of a work that has a program: any of those would play."""
    works = [each for each in reading.programs if each.is_interactive_work] or [
        each
        for each in reading.programs
        if each.likelihood >= reading.programs[0].likelihood - CLOSE_TO_THE_BEST
    ]
    return [
        (choice.id, choice.program)
        for work in works
        for choice in propose(
            reading.model_copy(update={"programs": [work]}), environments, said
        ).environments
        if choice.program == work.path and choice.dependable and not choice.needs
    ]


def is_worth_trying(candidate: Candidate, attempts: Sequence[Attempt]) -> bool:
    if not attempts:
        return True
    best = best_of(attempts)
    if best.is_lively or len(attempts) >= MOST_ATTEMPTS:
        return False
    # Some extra that happens to play would hide what the work itself needs.
    if any(each.libraries or (each.needs and each.verdict != "plays") for each in attempts):
        return candidate.program == attempts[0].program
    # Many works open with a still picture, so only an equally likely one may beat that.
    margin = {"plays": 0, "unsure": CLOSE_TO_THE_BEST}.get(best.verdict)
    return margin is None or candidate.likelihood >= best.likelihood - margin


def best_of(attempts: Sequence[Attempt]) -> Attempt:
    """Of equals, the likelier."""
    return max(attempts, key=lambda a: (a.verdict == "plays", a.is_lively, a.verdict == "unsure"))
