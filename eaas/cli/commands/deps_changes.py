"""The commands of `eaas deps` that change the graph."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from eaas.cli.commands import deps
from eaas.cli.commands.deps import Module, Modules, Needed, Types, report, show_module
from eaas.cli.common import Data, Json, agent, run

if TYPE_CHECKING:
    from eaas.graph.graph import Graph

app = typer.Typer()

Profile = Annotated[str, typer.Argument(metavar="PROFILE", help="A profile's id.")]
Kind = Annotated[str | None, typer.Option("--type", help="The module's type.")]
Name = Annotated[str | None, typer.Option(help="What people call it.")]
Version = Annotated[str | None, typer.Option(help="Its version.")]
Risk = Annotated[str | None, typer.Option(help="Why it is at risk; '' if it no longer is.")]
Note = Annotated[str | None, typer.Option(help="A note.")]


@deps.app.command()
def add_module(
    module: Module,
    type: Kind = None,
    name: Name = None,
    version: Version = None,
    risk: Risk = None,
    note: Note = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Add a module."""
    from eaas.base.models import validated
    from eaas.graph import changes
    from eaas.workflows.needs.graph.document import ModuleEntry

    fields = {"type": type, "name": name, "version": version, "risk": risk, "note": note}
    new = validated(ModuleEntry, {"id": module, **fields}).module()
    show_module(_edit(data, changes.add_module, new), new.id, as_json)


@deps.app.command()
def set_module(
    module: Module,
    type: Kind = None,
    name: Name = None,
    version: Version = None,
    risk: Risk = None,
    note: Note = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Describe a module anew, or mark it as at risk."""
    from eaas.base.models import validated
    from eaas.graph import changes
    from eaas.workflows.needs.graph.document import ModuleFields

    fields = {"type": type, "name": name, "version": version, "risk": risk, "note": note}
    given = validated(ModuleFields, fields).given()
    show_module(_edit(data, changes.revise_module, module, given), module, as_json)


@deps.app.command()
def upgrade_module(
    module: Module,
    new_id: Annotated[str, typer.Argument(metavar="NEW", help="The new module's id.")],
    version: Version = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Add a newer version of a module, with the same dependencies."""
    from eaas.base.models import validated
    from eaas.graph import changes
    from eaas.workflows.needs.graph.document import ModuleEntry

    new = validated(ModuleEntry, {"id": new_id, "version": version})
    show_module(_edit(data, changes.upgrade_module, module, new.id, new.version), new.id, as_json)


@deps.app.command()
def remove_module(module: Module, as_json: Json = False, data: Data = None) -> None:
    """Remove a module and its dependencies. Profiles keep what it needed."""
    from eaas.graph import changes

    _edit(data, changes.remove_module, module)
    report(as_json, {"removed": module}, [["Removed", module]])


@deps.app.command()
def add_dependency(
    module: Module, needed: Needed, types: Types = None, as_json: Json = False, data: Data = None
) -> None:
    """Say that one module needs another. A cycle is refused."""
    from eaas.graph import changes

    show_module(_edit(data, changes.add_dependency, module, needed, types or ()), module, as_json)


@deps.app.command()
def remove_dependency(
    module: Module, needed: Needed, types: Types = None, as_json: Json = False, data: Data = None
) -> None:
    """Remove a dependency. Profiles keep all that they had."""
    from eaas.graph import changes

    show_module(
        _edit(data, changes.remove_dependency, module, needed, types or ()), module, as_json
    )


@deps.app.command()
def add_known(profile: Profile, modules: Modules, as_json: Json = False, data: Data = None) -> None:
    """Add modules to a profile, which is made if need be."""
    from eaas.base.models import validated
    from eaas.graph import changes
    from eaas.workflows.needs.graph.document import ProfileEntry

    id = validated(ProfileEntry, {"id": profile}).id
    found = _edit(data, changes.append_known, id, modules).profile(id)
    report(as_json, found._asdict(), [[known] for known in found.modules])


@deps.app.command()
def remove_known(
    profile: Profile, module: Module, as_json: Json = False, data: Data = None
) -> None:
    """Take a module out of a profile, which keeps what that module needs."""
    from eaas.graph import changes

    found = _edit(data, changes.forget_known, profile, module).profile(profile)
    report(as_json, found._asdict(), [[known] for known in found.modules])


@deps.app.command()
def remove_profile(profile: Profile, as_json: Json = False, data: Data = None) -> None:
    """Remove a profile."""
    from eaas.graph import changes

    _edit(data, changes.remove_profile, profile)
    report(as_json, {"removed": profile}, [["Removed", profile]])


def _edit(data: Path | None, operation: Callable[..., Any], *arguments: object) -> "Graph":
    from eaas.workflows.app.installation import Installation
    from eaas.workflows.needs.graph.edit import edit
    from eaas.workflows.needs.sync import catch_up

    async def change(installation: Installation) -> "Graph":
        await catch_up(installation)
        return await edit(installation, lambda graph: operation(graph, *arguments), agent())

    return run(data, change)
