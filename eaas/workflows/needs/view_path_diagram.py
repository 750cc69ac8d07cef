"""A work's view path, layer by layer, and where its boxes and lines go."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from eaas.workflows.needs import identifiers
from eaas.workflows.needs.gaps import GapFinder, Named

BOX_WIDTH, BOX_HEIGHT = 156, 50
_ACROSS, _DOWN, _LABEL = 170, 88, 104
_LETTERS_IN_A_LINE = 21


@dataclass(frozen=True)
class Box:
    module: Named
    x: int
    y: int
    lines: list[str]
    in_gap: bool


@dataclass(frozen=True)
class Drawing:
    width: int
    height: int
    labels: list[tuple[str, int]]
    boxes: list[Box]
    curves: list[str]
    rows: Sequence[tuple[str, Sequence[Named]]]
    box_width: int = BOX_WIDTH
    box_height: int = BOX_HEIGHT


def draw(
    rows: Sequence[tuple[str, Sequence[Named]]],
    links: Iterable[tuple[str, str]],
    in_gap: set[str],
) -> Drawing:
    """`rows` are labelled, from the top down."""
    rows = [(label, modules) for label, modules in rows if modules]
    widest = max(len(modules) for _, modules in rows)
    boxes = {
        module.id: Box(
            module,
            _LABEL + (widest - len(modules)) * _ACROSS // 2 + column * _ACROSS,
            4 + row * _DOWN,
            textwrap.wrap(module.name, _LETTERS_IN_A_LINE, max_lines=2, placeholder="…"),
            module.id in in_gap,
        )
        for row, (_, modules) in enumerate(rows)
        for column, module in enumerate(modules)
    }
    return Drawing(
        width=_LABEL + widest * _ACROSS,
        height=8 + (len(rows) - 1) * _DOWN + BOX_HEIGHT,
        labels=[(label, 8 + row * _DOWN + BOX_HEIGHT // 2) for row, (label, _) in enumerate(rows)],
        boxes=list(boxes.values()),
        curves=[
            _curve(boxes[upper], boxes[lower])
            for upper, lower in dict.fromkeys(links)
            if upper in boxes and lower in boxes and boxes[upper].y < boxes[lower].y
        ],
        rows=rows,
    )


def _curve(upper: Box, lower: Box) -> str:
    start, end = upper.x + BOX_WIDTH // 2, lower.x + BOX_WIDTH // 2
    top, middle = upper.y + BOX_HEIGHT, (upper.y + BOX_HEIGHT + lower.y) // 2
    return f"M{start} {top}C{start} {middle} {end} {middle} {end} {lower.y}"


def draw_view_path(finder: GapFinder, work: str) -> Drawing:
    graph, stated = finder.graph, finder.stated(work)
    plays_in = next((each.needs for each in stated if each.type == identifiers.PLAYS_IN), None)
    profile = plays_in.removeprefix(identifiers.ENVIRONMENT) if plays_in else ""
    had = finder.known(profile)
    direct = finder.best(finder.ways(stated), had).modules
    in_gap = {each.id for each in finder.to_supply(stated, profile, {})}
    formats = [id for id in direct if finder.is_format(id)]
    links = [(work, id) for id in direct]
    links += [
        (d.module, d.needs) for d in graph.dependencies(formats) if not finder.is_format(d.needs)
    ]
    software = [*dict.fromkeys(needs for _, needs in links if needs not in formats)]
    software += sorted(in_gap - {*software, *formats})
    in_gap |= {id for id in software if id not in had}
    beneath = finder.below(plays_in) if plays_in else {}

    def of_type(*types: str) -> list[str]:
        return [id for id in beneath if graph.modules[id].type in types and id not in software]

    systems, machines = of_type("system"), of_type("machine")
    families = {each.needs for each in graph.dependencies(systems, [identifiers.VERSION_OF])}
    systems = [id for id in systems if id not in families]
    if plays_in:
        links += [(id, plays_in) for id in software or [work] if id not in in_gap]
        links += [(plays_in, id) for id in systems or machines]
        links += [(system, machine) for system in systems for machine in machines]
        links += [(each.module, each.needs) for each in graph.dependencies(machines)]
    rows = {
        "Work": [work],
        "Formats": formats,
        "Needs": software,
        "Environment": of_type("environment"),
        "System": systems,
        "Machine": machines,
        "Emulator": of_type("emulator", "rom"),
    }
    named = [(label, list(map(finder.named, ids))) for label, ids in rows.items()]
    return draw(named, links, in_gap)
