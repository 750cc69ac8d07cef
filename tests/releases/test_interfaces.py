"""A program written against a release keeps working."""

import inspect
import json

import typer.main

import eaas.client
from eaas.cli import app
from tests.support.site import site_in_process

_LOOSER = {"maximum": max, "maxLength": max, "maxItems": max, "minimum": min, "minLength": min}


def command_line(command, name):
    yield name
    for parameter in command.params:
        yield from (f"{name} {option}" for option in (*parameter.opts, *parameter.secondary_opts))
    for word, inner in getattr(command, "commands", {}).items():
        yield from command_line(inner, f"{name} {word}")


def python_client():
    for name in eaas.client.__all__:
        value, path = getattr(eaas.client, name), f"eaas.client.{name}"
        yield path
        members = inspect.getmembers(value) if inspect.isclass(value) else [("", value)]
        for member, function in members:
            if inspect.isfunction(function):
                yield from (f"{path}.{member}({p})" for p in inspect.signature(function).parameters)


def test_its_commands_options_and_client_are_all_there(release):
    offered = {*command_line(typer.main.get_command(app), "eaas"), *python_client()}
    assert set(json.loads((release / "surface.json").read_text())) - offered == set()


class Comparison:
    """Schemas are compared by their shape, since no program sees a component's name."""

    def __init__(self, then, now):
        self.documents = then, now

    def operations(self):
        then, now = self.documents
        for path, methods in then["paths"].items():
            for method, old in methods.items():
                if new := now["paths"].get(path, {}).get(method):
                    yield from (f"{method} {path}: {fault}" for fault in self.operation(old, new))
                else:
                    yield f"{method} {path} is gone"

    def operation(self, old, new):
        if old.get("x-access") != new.get("x-access"):
            yield f"is for {new['x-access']}"
        yield from self.schema(_parameters(old), _parameters(new), sent=True)
        yield from self.content(old.get("requestBody", {}), new.get("requestBody", {}), sent=True)
        for status, answer in old["responses"].items():
            yield from self.content(answer, new["responses"].get(status, {}), sent=False)

    def content(self, old, new, *, sent):
        for kind, body in old.get("content", {}).items():
            if (later := new.get("content", {}).get(kind)) is None:
                yield f"{kind} is gone"
            else:
                yield from self.schema(body.get("schema", {}), later.get("schema", {}), sent=sent)

    def schema(self, old, new, *, sent, seen=()):
        """What a program `sent` must still be taken, and what it read must still be there."""
        if "$ref" in old and old["$ref"] in seen:
            return
        seen = (*seen, old.get("$ref"))
        olds, news = map(_choices, self.documents, (old, new))
        for one in olds if sent else news:
            pairs = ((one, other) if sent else (other, one) for other in (news if sent else olds))
            yield from min((list(self.shape(*pair, sent, seen)) for pair in pairs), key=len)

    def shape(self, old, new, sent, seen):
        if old.get("type") != new.get("type") and (new if sent else old).get("type"):
            yield from [f"{old.get('type')} became {new.get('type')}"] * 100
            return
        if sent:
            yield from _narrowed(old, new)
        elif optional := set(old.get("required", ())) - set(new.get("required", ())):
            yield f"may lack {sorted(optional)}"
        for name, field in _parts(old).items():
            if name in _parts(new):
                faults = self.schema(field, _parts(new)[name], sent=sent, seen=seen)
                yield from (f"{name}: {fault}" for fault in faults)
            else:
                yield f"{name} is gone"


def _parameters(operation):
    listed = operation.get("parameters", [])
    return {
        "properties": {parameter["name"]: parameter["schema"] for parameter in listed},
        "required": [parameter["name"] for parameter in listed if parameter["required"]],
    }


def _choices(document, schema):
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return _choices(document, document["components"]["schemas"][name])
    choices = schema.get("anyOf") or schema.get("oneOf")
    return [one for part in choices for one in _choices(document, part)] if choices else [schema]


def _parts(schema):
    inner = {name: schema.get(name) for name in ("items", "additionalProperties")}
    return schema.get("properties", {}) | {n: v for n, v in inner.items() if isinstance(v, dict)}


def _narrowed(old, new):
    if demanded := set(new.get("required", ())) - set(old.get("required", ())):
        yield f"demands {sorted(demanded)}"
    values = [one.get("enum") or ([one["const"]] if "const" in one else []) for one in (old, new)]
    if values[1] and (not values[0] or any(value not in values[1] for value in values[0])):
        yield f"takes only {values[1]}"
    for limit, looser in _LOOSER.items():
        if limit in new and (limit not in old or looser(old[limit], new[limit]) != new[limit]):
            yield f"has a stricter {limit}"


async def test_its_routes_take_and_give_what_they_did(release, installation):
    async with site_in_process(installation) as site:
        now = (await site.call("GET", "openapi.json")).json
    then = json.loads((release / "openapi.json").read_text())
    assert sorted(set(Comparison(then, now).operations())) == []


def test_the_comparison_notices_a_break(release):
    then, now = (json.loads((release / "openapi.json").read_text()) for _ in range(2))
    schemas = now["components"]["schemas"]
    del schemas["ArtifactRecord"]["properties"]["title"], now["paths"]["/api/v1/usage"]
    schemas["NewSession"]["required"] = ["new"]
    faults = set(Comparison(then, now).operations())
    assert faults >= {
        "get /api/v1/artifacts: items: items: title is gone",
        "get /api/v1/usage is gone",
        "post /api/v1/sessions: demands ['new']",
    }
