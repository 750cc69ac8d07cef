"""Ranking paths by what was measured, and cross-validating that advice."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from eaas.conversion.criteria import OBJECT, PROCESS

Values = Mapping[str, float]

# A format's criteria arrive as gains, in which more is always better.
LESS_IS_BETTER = {name for name, c in (PROCESS | OBJECT).items() if c.less_is_better}

Trials = Mapping[str, Sequence[Values]]
"""What was measured for one file, by path."""


class Ranked(NamedTuple):
    path: str
    score: float
    normalised: dict[str, float]


def average(measurements: Iterable[Values]) -> dict[str, float]:
    """Each criterion over the runs that measured it."""
    readings = defaultdict(list)
    for values in measurements:
        for name, value in values.items():
            readings[name].append(value)
    return {name: fmean(values) for name, values in readings.items()}


def rank(
    behaviours: Mapping[str, Values],
    weights: Values,
    less_is_better: Collection[str] = LESS_IS_BETTER,
) -> list[Ranked]:
    """Best first; equals keep their order.

    In each criterion the best path gets 1 and the worst 0. Where all are equal all get 1, and a
    path for which it was never measured gets 0.
    """
    normalised: dict[str, dict[str, float]] = {path: {} for path in behaviours}
    for name in weights:
        sign = -1 if name in less_is_better else 1
        known = {path: sign * b[name] for path, b in behaviours.items() if name in b}
        if not known:
            continue
        worst, best = min(known.values()), max(known.values())
        # Averages of equal readings can differ in their last digit.
        tie = math.isclose(worst, best, rel_tol=1e-12, abs_tol=1e-12)
        for path, row in normalised.items():
            if path not in known:
                row[name] = 0
            else:
                row[name] = 1 if tie else (known[path] - worst) / (best - worst)
    ranked = [
        Ranked(path, math.fsum(weights[name] * value for name, value in row.items()), row)
        for path, row in normalised.items()
    ]
    return sorted(ranked, key=lambda entry: -entry.score)


def rank_history(
    history: Mapping[str, Iterable[Values]], gains: Mapping[str, Values], weights: Values
) -> list[Ranked]:
    """Of the paths in `gains`, those that have ever worked."""
    behaviours = {path: average(history.get(path, ())) | dict(gains[path]) for path in gains}
    return rank({path: b for path, b in behaviours.items() if b.get("stability")}, weights)


class Verdict(NamedTuple):
    best: bool
    """Whether the top advice was best for the file, or as good as the best."""
    chance: float
    """How likely a blind pick was to be."""
    share: float
    """The advised path's score for the file, as a part of the best score."""


def cross_validate(
    files: Sequence[Trials], gains: Mapping[str, Values], weights: Values, folds: int
) -> Iterator[Verdict]:
    """A verdict for each file that some path converts, by advice from the other folds alone."""
    for fold in range(min(folds, len(files))):
        others = [file for number, file in enumerate(files) if number % folds != fold]
        history = {path: [run for file in others for run in file[path]] for path in gains}
        if not (advice := rank_history(history, gains, weights)):
            continue
        for file in files[fold::folds]:
            if scores := {entry.path: entry.score for entry in rank_history(file, gains, weights)}:
                top = max(scores.values())
                winners = {path for path, score in scores.items() if math.isclose(score, top)}
                advised = advice[0].path
                share = scores.get(advised, 0) / top if top else float(advised in scores)
                yield Verdict(advised in winners, len(winners) / len(gains), share)
