"""Which path suits a file best, by what has been measured and what the institution values."""

import asyncio
from collections.abc import Sequence
from pathlib import Path

from eaas.base.errors import BadInput, Unavailable
from eaas.base.models import Model
from eaas.base.progress import Advance, Progress, unwatched
from eaas.conversion.advisor import average, rank_history
from eaas.conversion.broker import Original, Outcome, Task
from eaas.conversion.criteria import FORMAT, Weights
from eaas.conversion.formats import Format
from eaas.conversion.registry import Chain, ids
from eaas.workflows.copies.conversion.converter import Converter
from eaas.workflows.copies.conversion.history import is_complete, key_of


class Option(Model):
    path: list[str]
    """The converters' ids, as `eaas convert --via` takes them."""
    score: float
    format: str
    runs: int
    """How many measurements the score rests on."""
    lossless: bool | None
    """Whether every copy that was compared kept everything."""
    gain: float
    """The weighted gain from the file's format to this one."""
    averages: dict[str, float]
    normalised: dict[str, float]


class Unusable(Model):
    path: list[str]
    problem: str


class Advice(Model):
    source: str
    source_format: str
    source_puid: str | None
    options: list[Option]
    """Best first."""
    unusable: list[Unusable]
    best_possible: float
    """The score of a path that was best in everything."""


def candidates(converter: Converter, format: Format, puid: str | None) -> dict[str, Chain]:
    paths = converter.paths(format, puid)
    return {key_of(chain): chain for chain in paths if chain[-1].target.id != format.id}


def gains_of(
    converter: Converter, format: Format, chains: dict[str, Chain]
) -> dict[str, dict[str, float]]:
    knowledge = converter.registry.knowledge
    return {key: knowledge.gain(format, chain[-1].target) for key, chain in chains.items()}


async def try_paths(
    converter: Converter,
    original: Original,
    sha256: str | None,
    chains: Sequence[Chain],
    advance: Advance,
) -> list[Outcome]:
    async def trial(chain: Chain) -> Outcome:
        outcome = await converter.run(Task(original, chain, None), sha256)
        advance(1)
        return outcome

    trials = [asyncio.ensure_future(trial(chain)) for chain in chains]
    try:
        return await asyncio.gather(*trials)
    finally:
        for unfinished in trials:
            unfinished.cancel()
        await asyncio.gather(*trials, return_exceptions=True)


async def advise(
    converter: Converter,
    file: Path,
    weights: Weights,
    *,
    to: str | None = None,
    progress: Progress = unwatched,
) -> Advice:
    """A path that has never been seen to work and been evaluated is first tried on the file."""
    target = converter.registry.knowledge.named(to) if to else None
    original, facts = await converter.examine(file, str(file), None)
    name, format = original.name, original.format
    chains = candidates(converter, format, original.puid)
    chains = {key: chain for key, chain in chains.items() if target in (None, chain[-1].target)}
    if not chains:
        goal = target.id if target else "another format"
        raise BadInput(f"{name}: no path leads from {format.name} to {goal}")

    runs = await converter.history.runs(format.id, chains)
    untried = [key for key in chains if not any(is_complete(run) for run in runs[key])]
    advance = progress("Trying paths", len(untried))
    tried = await try_paths(
        converter, original, facts.sha256, [chains[k] for k in untried], advance
    )
    failed = {key: outcome for key, outcome in zip(untried, tried, strict=True) if outcome.problem}
    if len(failed) == len(chains):
        first = max(failed.values(), key=lambda outcome: outcome.available)
        raise (BadInput if first.available else Unavailable)(f"{name}: {first.problem}")

    runs = await converter.history.runs(format.id, chains.keys() - failed.keys())
    history = {key: [run.measurements for run in rows] for key, rows in runs.items()}
    gains = gains_of(converter, format, chains)
    ranked = rank_history(history, gains, weights)
    options = []
    for key, score, normalised in ranked:
        averages = average(history[key])
        lossless = averages.pop("lossless", None)
        options.append(
            Option(
                path=ids(chains[key]),
                score=round(score, 4),
                format=chains[key][-1].target.id,
                runs=len(history[key]),
                lossless=None if lossless is None else lossless == 1,
                gain=round(sum(weights[name] * gains[key][name] for name in FORMAT), 4),
                averages=averages,
                normalised=normalised,
            )
        )
    return Advice(
        source=name,
        source_format=format.id,
        source_puid=original.puid,
        options=options,
        unusable=[Unusable(path=ids(chains[k]), problem=o.problem) for k, o in failed.items()],
        best_possible=round(sum(weights[name] for name in ranked[0].normalised), 4),
    )
