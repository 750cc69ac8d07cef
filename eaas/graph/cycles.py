"""Finding cycles, and leaving out the dependencies that close them."""

from collections.abc import Sequence

import rustworkx

from eaas.graph.facts import Dependency

_SPELLED = 30


def find_cycle(dependencies: Sequence[Dependency]) -> list[str]:
    """A shortest cycle through the last dependency that is on any, beginning with that one.

    The first module is repeated at the end. Empty where there is no cycle.
    """
    graph, numbers, tangled = _tangle(dependencies)
    if not tangled:
        return []
    module, needs, *_ = dependencies[tangled[-1]]
    if module == needs:
        return [module, module]
    ids, goal = list(numbers), numbers[module]
    back = rustworkx.digraph_dijkstra_shortest_paths(graph, numbers[needs], goal)[goal]
    return [module, *(ids[number] for number in back)]


def without_cycles(dependencies: list[Dependency]) -> list[Dependency]:
    """All but those that would close a cycle with earlier ones."""
    graph, numbers, tangled = _tangle(dependencies)
    graph.clear_edges()
    closing = set()
    for place in tangled:
        tail, head = numbers[dependencies[place].module], numbers[dependencies[place].needs]
        if tail == head or rustworkx.has_path(graph, head, tail):
            closing.add(place)
        else:
            graph.add_edge(tail, head, None)
    return [each for place, each in enumerate(dependencies) if place not in closing]


def spell(cycle: Sequence[str]) -> str:
    if len(cycle) > _SPELLED:
        cycle = [*cycle[: _SPELLED - 5], f"({len(cycle) - _SPELLED:,} more)", *cycle[-5:]]
    return " → ".join(cycle)


def _tangle(
    dependencies: Sequence[Dependency],
) -> "tuple[rustworkx.PyDiGraph[None, None], dict[str, int], list[int]]":
    """The graph, its modules' numbers, and the places of the dependencies that are on a cycle."""
    numbers: dict[str, int] = {}
    number = numbers.setdefault
    pairs = [(number(d.module, len(numbers)), number(d.needs, len(numbers))) for d in dependencies]
    graph: rustworkx.PyDiGraph[None, None] = rustworkx.PyDiGraph()
    graph.extend_from_edge_list(pairs)
    parts = rustworkx.strongly_connected_components(graph)
    part = {node: index for index, nodes in enumerate(parts) for node in nodes}
    return graph, numbers, [n for n, (tail, head) in enumerate(pairs) if part[tail] == part[head]]
