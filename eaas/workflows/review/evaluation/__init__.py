"""What to expect of an artifact, what failed in its runs, and the rating that follows."""

from eaas.workflows.review.evaluation.ratings import refresh_rating, refresh_stale_ratings
from eaas.workflows.review.evaluation.runs import (
    Findings,
    evaluate,
    evaluations_of,
    list_evaluations,
)
from eaas.workflows.review.evaluation.vocabulary import vocabulary_of

__all__ = [
    "Findings",
    "evaluate",
    "evaluations_of",
    "list_evaluations",
    "refresh_rating",
    "refresh_stale_ratings",
    "vocabulary_of",
]
