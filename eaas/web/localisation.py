"""The language of a request, and what templates translate with."""

from typing import Any

from aiohttp import web
from markupsafe import Markup, escape

from eaas.base.messages import fill
from eaas.base.text import human_size
from eaas.workflows.appearance.languages import ENGLISH, Language
from eaas.workflows.appearance.site_folder import Appearance

APPEARANCE = web.AppKey("appearance", Appearance)


def accepted_languages(request: web.Request) -> str:
    return ",".join(request.headers.getall("Accept-Language", []))


def language_of(request: web.Request) -> Language:
    """A program that names none is not given even the institution's own English."""
    accepted = accepted_languages(request)
    if not accepted and "/api/" in request.path:
        return ENGLISH
    return request.app[APPEARANCE].language_for(accepted)


def mark_language(response: web.Response, tag: str) -> web.Response:
    response.headers["Content-Language"] = tag
    response.headers["Vary"] = "Accept-Language"
    return response


def template_functions(language: Language) -> dict[str, Any]:
    """Jinja's own gettext would take a translation for HTML. Here only a value can be markup."""

    def filled(text: str, values: dict[str, object]) -> str:
        values = {name: language.spell(value) for name, value in values.items()}
        if any(isinstance(value, Markup) for value in values.values()):
            return Markup(fill(escape(text), {name: escape(v) for name, v in values.items()}))
        return fill(text, values)

    def gettext(id: str, /, **values: object) -> str:
        return filled(language.gettext(id), values)

    def ngettext(id: str, plural: str, count: int, /, **values: object) -> str:
        return filled(language.ngettext(id, plural, count), {"count": count, **values})

    return {"_": gettext, "ngettext": ngettext, "language": language}


def template_filters(language: Language) -> dict[str, Any]:
    def size(count: int) -> str:
        number, unit = human_size(count).split()
        return f"{language.spell(float(number))} {language.gettext(unit)}"

    return {"translated": language.translate, "size": size}
