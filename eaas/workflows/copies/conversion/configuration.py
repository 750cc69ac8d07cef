"""The institution's own converters, format facts and weights, in `conversion/` of its data."""

from pathlib import Path

from eaas.base.models import Model
from eaas.conversion.criteria import Weights, load_weights
from eaas.conversion.formats import Knowledge, load_knowledge
from eaas.conversion.registry import Registry, load_registry
from eaas.workflows.app.installation import Installation


def _own(installation: Installation, name: str) -> list[Path]:
    path = installation.folder / "conversion" / name
    return [path] if path.exists() else []


def knowledge_of(installation: Installation) -> Knowledge:
    return load_knowledge(_own(installation, "formats.yaml"))


def registry_of(installation: Installation) -> Registry:
    return load_registry(knowledge_of(installation), _own(installation, "converters.yaml"))


def weights_of(installation: Installation, instead: Path | None) -> Weights:
    return load_weights(instead or next(iter(_own(installation, "weights.yaml")), None))


class FormatRisk(Model):
    format: str
    """Our short name, such as `pict`. Several PRONOM formats may share it."""
    name: str
    puids: tuple[str, ...]
    reasons: tuple[str, ...]
    """Whole sentences."""
    source: str
    """Where the judgement comes from: a citation, or `model-labelled`."""


def format_risks(installation: Installation) -> dict[str, FormatRisk]:
    """The formats at risk, by PUID. Blocks on reading small files."""
    return {
        puid: FormatRisk(
            format=format.id,
            name=format.name,
            puids=format.puids,
            reasons=format.risk.reasons,
            source=format.risk.source,
        )
        for format in knowledge_of(installation).formats.values()
        if format.risk
        for puid in format.puids
    }
