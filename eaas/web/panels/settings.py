"""The settings of one work, on the desk."""

from dataclasses import dataclass

from eaas.emulation.environment import Environment
from eaas.emulation.options import Option
from eaas.emulation.registry import emulator_descriptions
from eaas.emulation.work_settings import misfits, settable
from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.environments.readiness import get_environment


@dataclass(frozen=True)
class ForCurator:
    environment: Environment
    options: dict[str, Option]
    settable: list[str]
    ignored: list[str]
    """Those that were set for another environment, and have no effect in this one."""


async def for_curator(context: RequestContext, artifact: ArtifactRecord) -> ForCurator | None:
    if artifact.environment is None:
        return None
    environment = (await get_environment(context.installation, artifact.environment)).environment
    if (emulator := emulator_descriptions().get(environment.emulator)) is None:
        return None
    names, ignored = settable(emulator), list(misfits(artifact.settings, environment))
    return ForCurator(environment, emulator.options, names, ignored) if names or ignored else None
