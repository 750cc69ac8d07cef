"""Rendering pages."""

import functools
from typing import Any

import jinja2
from aiohttp import web

from eaas.base import resources
from eaas.emulation.registry import emulator_descriptions
from eaas.web.addresses import own_path, root_of
from eaas.web.localisation import (
    APPEARANCE,
    accepted_languages,
    language_of,
    mark_language,
    template_filters,
    template_functions,
)
from eaas.web.request_context import INSTALLATION
from eaas.workflows.accounts import User
from eaas.workflows.appearance.languages import ENGLISH, Language
from eaas.workflows.environments.readiness import without_advice

# The rest are for staff, and stay in English.
VISITORS_PAGES = {
    "account.html",
    "catalogue.html",
    "copies.html",
    "embed.html",
    "kiosk.html",
    "kiosk_chooser.html",
    "login.html",
    "own_page.html",
    "play.html",
    "problem.html",
    "sign_in.html",
    "sign_in_link.html",
    "sign_on.html",
    "statistics.html",
    "watch.html",
}


@functools.lru_cache(maxsize=100)
def _templates(root: str, language: Language) -> jinja2.Environment:
    """The root and the language are globals, since imported macros see nothing else."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resources.FRONTEND / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(template_filters(language))
    templates.filters["without_advice"] = without_advice
    templates.globals.update(
        template_functions(language), root=root, emulators=emulator_descriptions()
    )
    return templates


def render(
    request: web.Request, user: User | None, template: str, *, status: int = 200, **values: Any
) -> web.Response:
    is_for_visitors = template in VISITORS_PAGES
    language = language_of(request) if is_for_visitors else ENGLISH
    appearance = request.app[APPEARANCE]
    accepted = accepted_languages(request) if is_for_visitors else language.tag

    def own_asset(name: str) -> str | None:
        version = appearance.versions.get(name)
        return version and f"{root_of(request)}/site/{name}?v={version}"

    html = (
        _templates(root_of(request), language)
        .get_template(template)
        .render(
            settings=request.app[INSTALLATION].settings,
            own_asset=own_asset,
            own_texts=appearance.texts,
            footer=appearance.text("footer", accepted),
            user=user,
            curator=user is not None and user.is_curator,
            administrator=user is not None and user.is_administrator,
            path=own_path(request),
            **values,
        )
    )
    response = web.Response(text=html, content_type="text/html", status=status)
    return mark_language(response, language.tag)
