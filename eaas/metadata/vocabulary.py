"""The terms in which a collection evaluates its artifacts."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from eaas.base.errors import BadInput
from eaas.base.messages import translatable
from eaas.base.models import AnyCase, FieldError, Model, OneOrMany, Text
from eaas.base.yaml_file import Place, read_yaml
from eaas.metadata.evaluations import Failure, Term, Value

SHIPPED = Path(__file__).with_name("vocabulary.yaml")
MOST_TERMS = 200

Id = Annotated[Term, AnyCase]
Sentence = Annotated[Text, Field(max_length=300)]
Label = Annotated[Sentence, Field(min_length=1)]
Symptom = Literal["delay", "congestion", "late-sound", "dropouts"]
_SOME = Field(min_length=1, max_length=MOST_TERMS)


class Named(Model):
    id: Id
    label: Label


class Aspect(Named):
    """Something that can fail in a run."""

    warning: Sentence = ""
    """What a visitor is told where it has failed."""
    essential: bool = False
    """Every artifact depends on it."""
    suffers_from: Annotated[list[Annotated[Symptom, AnyCase]], OneOrMany] = []
    connection_warning: Sentence = ""
    """What a visitor is told whose connection shows one of those symptoms."""
    better_muted: bool = False
    """Where it is essential and fails, silence is better."""


class Choice(Named):
    needs: Annotated[list[Id], OneOrMany] = []
    """The aspects that it makes essential."""


class Feature(Choice):
    """A question of the reference record. Without choices its answer is yes or no."""

    choices: Annotated[list[Choice], Field(max_length=MOST_TERMS)] = []

    @property
    def answers(self) -> dict[Value, Choice]:
        if self.choices:
            return {choice.id: choice for choice in self.choices}
        yes = Choice(id="yes", label=translatable("Yes"), needs=self.needs)
        return {True: yes, False: Choice(id="no", label=translatable("No"))}


class Group(Model):
    label: Label
    features: Annotated[list[Feature], _SOME]


class Vocabulary(Model):
    format: Annotated[int, Field(ge=1, le=1)] = 1
    id: Id
    bases: Annotated[list[Named], _SOME]
    """Where a reference can be known from."""
    aspects: Annotated[list[Aspect], _SOME]
    groups: Annotated[list[Group], _SOME]

    @model_validator(mode="after")
    def _check_ids(self) -> Self:
        features = [
            placed
            for n, group in enumerate(self.groups)
            for placed in _placed(("groups", n, "features"), group.features)
        ]
        for terms in _placed(("bases",), self.bases), _placed(("aspects",), self.aspects), features:
            _refuse_repeats(terms)
        for (place, _), feature in zip(features, self.features.values(), strict=True):
            if feature.choices and feature.needs:
                raise FieldError((*place, "needs"), "give this for each of the choices instead")
            _refuse_repeats(_placed((*place, "choices"), feature.choices))
            self._check_needs(place, feature)
            for n, choice in enumerate(feature.choices):
                self._check_needs((*place, "choices", n), choice)
        return self

    def _check_needs(self, place: Place, choice: Choice) -> None:
        known = [aspect.id for aspect in self.aspects]
        for need in choice.needs:
            if need not in known:
                raise FieldError((*place, "needs"), _not_one_of(need, known))

    @property
    def features(self) -> dict[str, Feature]:
        return {feature.id: feature for group in self.groups for feature in group.features}

    def basis(self, id: str) -> Named:
        bases = {basis.id: basis for basis in self.bases}
        if id not in bases:
            raise BadInput(f"basis: {_not_one_of(id, list(bases))}")
        return bases[id]

    def answers(self, values: Mapping[str, Value]) -> list[tuple[Feature, Choice]]:
        features, answers = self.features, []
        for id, value in values.items():
            if id not in features:
                raise BadInput(f"features: {_not_one_of(id, list(features))}")
            choices = features[id].answers
            # To Python 1 is True, but it would be stored as a number.
            if value not in choices or type(value) is int:
                known = [str(choice).lower() for choice in choices]
                raise BadInput(f"features.{id}: {_not_one_of(str(value), known)}")
            answers.append((features[id], choices[value]))
        return answers

    def essential(self, values: Mapping[str, Value]) -> list[str]:
        needed = {need for _, choice in self.answers(values) for need in choice.needs}
        return [aspect.id for aspect in self.aspects if aspect.essential or aspect.id in needed]

    def wording(self, failures: Sequence[Failure]) -> dict[str, str]:
        labels = {aspect.id: aspect.label for aspect in self.aspects}
        wording: dict[str, str] = {}
        for failure in failures:
            if failure.aspect not in labels:
                raise BadInput(f"failures: {_not_one_of(failure.aspect, list(labels))}")
            if failure.aspect in wording:
                raise BadInput(f"failures: “{failure.aspect}” is given twice")
            wording[failure.aspect] = labels[failure.aspect]
        return wording


@functools.cache
def load_vocabulary(path: Path) -> Vocabulary:
    """Read once, like the settings that name it."""
    return read_yaml(path).validate(Vocabulary)


def _placed(place: Place, terms: Sequence[Named]) -> list[tuple[Place, str]]:
    return [((*place, n), term.id) for n, term in enumerate(terms)]


def _refuse_repeats(terms: list[tuple[Place, str]]) -> None:
    seen = set()
    for place, id in terms:
        if id in seen:
            raise FieldError((*place, "id"), f"“{id}” is given twice")
        seen.add(id)


def _not_one_of(given: str, known: list[str]) -> str:
    return f"“{given[:60]}” is not one of {', '.join(known)}"
