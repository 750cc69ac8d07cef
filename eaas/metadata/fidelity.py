"""How faithfully an artifact runs, by the rule in docs/reference/rating.md."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from eaas.base.models import Model
from eaas.catalog.tables.evaluations import Level
from eaas.metadata.evaluations import (
    LEVEL_NAMES,
    NOT_EVALUATED,
    Conditions,
    EvaluationRecord,
    Severity,
)
from eaas.metadata.vocabulary import Symptom, Vocabulary
from eaas.streaming.protocol import Figures

_POINTS: dict[Severity, int] = {"minor": 1, "major": 3}
_ESSENTIAL_FACTOR = 2
_MOST_POINTS = 6
_MINOR_FROM, _MAJOR_FROM = 0.5, 2.5
_WARN_FROM_SHARE = 0.25

_EARLIER_REVISION = 0.2
_BY_A_VISITOR = 0.5
_UNLIKE = 0.5
# Added to both round trips, so that 1 ms and 4 ms count as alike.
_IMPERCEPTIBLE_MS = 50
_LATE_MS = 150
_MANY_DROPOUTS = 3


class Caution(Model):
    aspect: str
    text: str


class Fidelity(Model):
    level: Level | None
    """Null where it is not evaluated."""
    name: str
    points: float | None
    """From 0, where nothing failed, to 6."""
    runs: int
    """How many were made in the artifact's environment."""
    current_runs: int
    """How many of those in its current revision."""
    warnings: list[Caution]
    suggest_sound_off: bool


@dataclass(frozen=True)
class Evidence:
    runs: Sequence[EvaluationRecord]
    """Those in the artifact's environment. What failed in another says nothing of this one."""
    revision: int
    essential: Collection[str]


def rate(evidence: Evidence, vocabulary: Vocabulary, visitor: Conditions | None = None) -> Fidelity:
    weights = [_weight(run, evidence.revision, visitor) for run in evidence.runs]
    total = math.fsum(weights)
    shared = [(run, weight / total) for run, weight in zip(evidence.runs, weights, strict=True)]
    points = level = None
    if shared:
        points = round(math.fsum(_points(run, evidence) * share for run, share in shared), 6)
        level = _level(points)
    warnings = _from_runs(shared, vocabulary)
    if visitor and visitor.stream:
        warnings |= _from_connection(visitor.stream, evidence, vocabulary)
    essential_first = sorted(warnings, key=lambda aspect: aspect not in evidence.essential)
    return Fidelity(
        level=level,
        name=LEVEL_NAMES[level] if level else NOT_EVALUATED,
        points=points,
        runs=len(evidence.runs),
        current_runs=sum(run.revision == evidence.revision for run in evidence.runs),
        warnings=[Caution(aspect=aspect, text=warnings[aspect]) for aspect in essential_first],
        suggest_sound_off=any(
            aspect.better_muted and aspect.id in warnings and aspect.id in evidence.essential
            for aspect in vocabulary.aspects
        ),
    )


def _level(points: float) -> Level:
    if points >= _MAJOR_FROM:
        return "major-flaws"
    return "minor-flaws" if points >= _MINOR_FROM else "faithful"


def _points(run: EvaluationRecord, evidence: Evidence) -> int:
    points = sum(
        _POINTS[failure.severity]
        * (_ESSENTIAL_FACTOR if failure.aspect in evidence.essential else 1)
        for failure in run.failures
    )
    return min(points, _MOST_POINTS)


def _weight(run: EvaluationRecord, revision: int, visitor: Conditions | None) -> float:
    weight = 1.0 if run.revision == revision else _EARLIER_REVISION
    if run.source == "visitor":
        weight *= _BY_A_VISITOR
    return weight * _likeness(run.conditions, visitor) if visitor else weight


def _likeness(then: Conditions, now: Conditions) -> float:
    differences = [
        _engine(then.browser) != _engine(now.browser),
        (then.host_load > 1) != (now.host_load > 1),
    ]
    ratio = 1.0
    if now.stream and then.stream:
        differences.append(then.stream.congested != now.stream.congested)
        trips = [stream.round_trip_ms + _IMPERCEPTIBLE_MS for stream in (then.stream, now.stream)]
        ratio = min(trips) / max(trips)
    elif now.stream:
        differences.append(True)
    return ratio * _UNLIKE ** sum(differences)


def _engine(browser: str) -> str:
    """In this order, because Chrome also calls itself Safari."""
    return next((mark for mark in ("Firefox/", "Chrome/", "Safari/") if mark in browser), "")


def _from_runs(
    shared: list[tuple[EvaluationRecord, float]], vocabulary: Vocabulary
) -> dict[str, str]:
    sentences = {aspect.id: aspect.warning for aspect in vocabulary.aspects}
    shares: dict[str, float] = {}
    labels: dict[str, str] = {}
    for run, share in shared:
        labels |= run.wording
        for aspect in {failure.aspect for failure in run.failures}:
            shares[aspect] = shares.get(aspect, 0) + share
    return {
        aspect: sentences.get(aspect) or f"Seen in earlier runs: {labels.get(aspect, aspect)}."
        for aspect in sorted(shares)
        if round(shares[aspect], 6) >= _WARN_FROM_SHARE
    }


def _from_connection(stream: Figures, evidence: Evidence, vocabulary: Vocabulary) -> dict[str, str]:
    def shows(symptom: Symptom, aspect: str) -> bool:
        return {
            # Many works are none the worse for a long round trip.
            "delay": stream.round_trip_ms > _LATE_MS and aspect in evidence.essential,
            "congestion": stream.congested,
            "late-sound": (stream.sound_lag_ms or 0) > _LATE_MS,
            "dropouts": stream.sound_dropouts >= _MANY_DROPOUTS,
        }[symptom]

    return {
        aspect.id: aspect.connection_warning or f"Possible on your connection: {aspect.label}."
        for aspect in vocabulary.aspects
        if any(shows(symptom, aspect.id) for symptom in aspect.suffers_from)
    }
