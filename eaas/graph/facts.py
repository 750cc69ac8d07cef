"""What a graph is made of. Each fact has an origin: a curator, or a source that derived it."""

from typing import NamedTuple

CURATOR = "curator"
ANY_MODULE = "module"
"""The type above all module types."""
ANY_DEPENDENCY = "depends"
"""The type above all dependency types."""


class Module(NamedTuple):
    """Anything that can be needed or can need: a work, a format, software, a machine."""

    id: str
    type: str = ANY_MODULE
    name: str = ""
    version: str | None = None
    risk: str | None = None
    """Why it is at risk; None where it is not."""
    note: str | None = None
    """Anything else, such as where these facts are documented."""
    origin: str = CURATOR

    @property
    def at_risk(self) -> bool:
        return self.risk is not None

    @property
    def label(self) -> str:
        """Such as “QuickTime 3”."""
        name = self.name or self.id
        if not self.version or not self.name or name.endswith(f" {self.version}"):
            return name
        return f"{name} {self.version}"


class Dependency(NamedTuple):
    """`module` needs `needs`, for the goal that `type` names."""

    module: str
    needs: str
    type: str = ANY_DEPENDENCY
    origin: str = CURATOR


class Profile(NamedTuple):
    """What a community or an environment has: these modules, and all that they need."""

    id: str
    modules: tuple[str, ...] = ()
    name: str = ""
    origin: str = CURATOR
