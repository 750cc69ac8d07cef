"""Training the advisor, and finding out how good its advice is."""

import asyncio
from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean

from eaas.base.errors import BadInput
from eaas.base.models import Model, Text
from eaas.base.progress import Progress, unwatched
from eaas.base.threads import entered_in_thread
from eaas.conversion.advisor import Values, Verdict, cross_validate
from eaas.conversion.criteria import Weights
from eaas.conversion.formats import Format
from eaas.workflows.copies.conversion.advice import candidates, gains_of, try_paths
from eaas.workflows.copies.conversion.converter import Converter
from eaas.workflows.copies.conversion.history import is_complete
from eaas.workflows.copies.conversion.samples import Sample


class Training(Model):
    files: dict[str, int]
    """The sample, by format."""
    runs: int
    problems: list[Text]


class Precision(Model):
    files: int
    top_is_best: float
    """The share of files for which the top advice was the best path."""
    by_chance: float
    """The same for a blind pick."""
    share_of_best_score: float


class Validation(Precision):
    folds: int
    formats: dict[str, Precision]


async def train(
    converter: Converter, samples: Sequence[Sample], progress: Progress = unwatched
) -> Training:
    """Run every path on every sample, but for those that have already worked on it."""
    files: Counter[str] = Counter()
    problems, count = [], 0
    advance = progress("Training", len(samples))
    async with entered_in_thread(converter.installation.store.staging()) as folder:
        for sample in samples:
            sha256 = sample.facts.sha256
            try:
                file = await asyncio.to_thread(sample.as_file, folder / "sample")
                original, _ = await converter.examine(file, sample.name, sample.facts)
                files[original.format.id] += 1
                chains = candidates(converter, original.format, original.puid)
                runs = await converter.history.runs(original.format.id, chains, sha256)
                untried = [chains[key] for key in chains if not any(map(is_complete, runs[key]))]
                outcomes = await try_paths(converter, original, sha256, untried, unwatched())
            except BadInput as error:
                problems.append(str(error))
            else:
                count += len(outcomes)
                problems += [f"{sample.name}: {o.problem}" for o in outcomes if o.problem]
            advance(1)
    return Training(files=files, runs=count, problems=list(dict.fromkeys(problems)))


async def validate(converter: Converter, weights: Weights, folds: int) -> Validation:
    """Over the files on which every path has been tried."""
    verdicts: dict[str, list[Verdict]] = {}
    for id, puids in (await converter.history.formats()).items():
        format = converter.registry.knowledge.formats.get(id) or Format(id=id, name=id)
        # A converter may take only some of a format's versions.
        offers = [candidates(converter, format, puid) for puid in puids]
        chains = {key: chain for key, chain in offers[0].items() if all(key in o for o in offers)}
        files: dict[str, dict[str, list[Values]]] = defaultdict(lambda: defaultdict(list))
        for key, runs in (await converter.history.runs(id, chains)).items():
            for run in runs:
                if run.evaluated and run.source_sha256:
                    files[run.source_sha256][key].append(run.measurements)
        complete = [files[sha256] for sha256 in sorted(files) if len(files[sha256]) == len(chains)]
        judging = cross_validate(complete, gains_of(converter, format, chains), weights, folds)
        if found := await asyncio.to_thread(list[Verdict], judging):
            verdicts[id] = found
    if not verdicts:
        raise BadInput(
            "Cross-validation needs two files of one format on which every path has been tried; "
            "run `eaas converters train` first."
        )
    overall = _precision([verdict for found in verdicts.values() for verdict in found])
    formats = {id: _precision(found) for id, found in verdicts.items()}
    return Validation(**overall.model_dump(), folds=folds, formats=formats)


def _precision(verdicts: Sequence[Verdict]) -> Precision:
    best, chance, share = (round(fmean(column), 4) for column in zip(*verdicts, strict=True))
    return Precision(
        files=len(verdicts), top_is_best=best, by_chance=chance, share_of_best_score=share
    )
