"""Rendering pages."""

import functools
from typing import Any

import jinja2
from aiohttp import web

from eaas.base import resources
from eaas.base.text import human_size
from eaas.emulation.registry import emulator_descriptions
from eaas.web.addresses import own_path, root_of
from eaas.web.request_context import INSTALLATION
from eaas.workflows.accounts import User
from eaas.workflows.environments.readiness import without_advice


@functools.cache
def _templates(root: str) -> jinja2.Environment:
    """The root is a global, since imported macros see nothing else."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resources.FRONTEND / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["size"] = human_size
    templates.filters["without_advice"] = without_advice
    templates.globals.update(root=root, emulators=emulator_descriptions())
    return templates


def render(
    request: web.Request, user: User | None, template: str, *, status: int = 200, **values: Any
) -> web.Response:
    html = (
        _templates(root_of(request))
        .get_template(template)
        .render(
            settings=request.app[INSTALLATION].settings,
            user=user,
            curator=user is not None and user.is_curator,
            administrator=user is not None and user.is_administrator,
            path=own_path(request),
            **values,
        )
    )
    return web.Response(text=html, content_type="text/html", status=status)
