"""What works need: the dependency graph filled from the catalogue, and gaps, losses and risks."""

from eaas.workflows.needs.identifiers import artifact_module, format_module
from eaas.workflows.needs.losses import modules_at_risk

__all__ = ["artifact_module", "format_module", "modules_at_risk"]
