"""Runs one query in the sandbox. Prints a line when the data is loaded, then the answer."""

import itertools
import json
import re
import sys
from typing import Any

from pyoxigraph import QueryBoolean, QuerySolutions, RdfFormat, Store

_LONGEST_ANSWER = 20_000_000
_ESCAPED_LETTER = re.compile(r"\\(?:u00|U000000)(4[1-9A-Fa-f]|[57][0-9Aa]|6[1-9A-Fa-f])")


def answer(store: Store, query: str, prefixes: dict[str, str], limit: int) -> dict[str, Any]:
    """In the SPARQL 1.1 results format, with triples as rows of three."""
    # With that word misspelt a query still parses, unless the word was the keyword.
    plain = _ESCAPED_LETTER.sub(lambda letter: chr(int(letter[1], 16)), query)
    misspelt, mentions = re.subn(r"(?i)(servi)c(e)", r"\1z\2", plain)
    try:
        Store().query(misspelt, prefixes=prefixes)
    except SyntaxError as error:
        allowed = "Only SELECT, ASK, CONSTRUCT and DESCRIBE are allowed"
        rule = f"{allowed}, without SERVICE" if mentions else allowed
        return {"error": f"The query cannot be read. {rule}. The parser says: {str(error)[:300]}"}
    found = store.query(query, prefixes=prefixes)
    if isinstance(found, QueryBoolean):
        return {"head": {}, "boolean": bool(found)}
    names = ["subject", "predicate", "object"]
    if isinstance(found, QuerySolutions):
        names = [variable.value for variable in found.variables]
    solutions: Any = iter(found)
    rows: list[dict[str, Any]] = []
    size = 0
    for solution in itertools.islice(solutions, limit + 1):
        row = {n: _term(v) for n, v in zip(names, solution, strict=True) if v is not None}
        size += len(json.dumps(row))
        if len(rows) == limit or size > _LONGEST_ANSWER:
            return {"head": {"vars": names}, "results": {"bindings": rows}, "truncated": True}
        rows.append(row)
    return {"head": {"vars": names}, "results": {"bindings": rows}}


def _term(value: Any) -> dict[str, str]:
    kind = {"NamedNode": "uri", "BlankNode": "bnode"}.get(type(value).__name__, "literal")
    term = {"type": kind, "value": getattr(value, "value", str(value))}
    if language := getattr(value, "language", None):
        term["xml:lang"] = language
    elif (datatype := getattr(value, "datatype", None)) and not datatype.value.endswith("#string"):
        term["datatype"] = datatype.value
    return term


def main() -> None:
    job = json.load(sys.stdin)
    store = Store()
    store.bulk_load(path=sys.argv[1], format=RdfFormat.N_TRIPLES, lenient=True)
    print(flush=True)
    try:
        result = answer(store, **job)
    except (SyntaxError, RuntimeError, OSError, ValueError) as error:
        result = {"error": f"The query failed: {str(error)[:300]}"}
    json.dump(result, sys.stdout)


if __name__ == "__main__":
    main()
