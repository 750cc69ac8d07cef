"""Closure and gap on the synthetic graph of the paper's section 7.2.2, beside NetworkX."""

import asyncio
import math
import random
import time

import networkx

from eaas.base.settings import Settings
from eaas.graph import changes
from eaas.graph.facts import Dependency, Module, Profile
from eaas.workflows.app.installation import open_installation
from eaas.workflows.needs.graph.edit import edit
from eaas.workflows.needs.graph.store import replace_derived
from eaas.workflows.needs.sync import followed_graph
from tests.benchmarks.measure import Result


def synthetic(size, chance):
    """Sparse. The paper names no base for its logarithm; e gives closures like its table 4."""
    ids = [f"m{n}" for n in range(size)]
    chance.shuffle(ids)
    pairs = set()
    while len(pairs) < size * math.log(size):
        a, b = chance.randrange(size), chance.randrange(size)
        if a < b:
            pairs.add((a, b))
    profiles = [
        Profile(f"p{n}", tuple(chance.sample(ids, chance.randint(1, math.isqrt(size)))))
        for n in range(round(math.log(size)))
    ]
    return ids, [Dependency(ids[a], ids[b]) for a, b in pairs], profiles


def timed(work, *arguments):
    start = time.thread_time()
    return work(*arguments), time.thread_time() - start


async def stored(folder, ids, dependencies, profiles):
    async with open_installation(folder / "dependencies", Settings()) as installation:
        async with installation.database.write() as transaction:
            await replace_derived(transaction, "paper", map(Module, ids), dependencies, profiles)
        start = time.perf_counter()
        graph = await followed_graph(installation)
        loaded = time.perf_counter()
        reloads = sum([await followed_graph(installation) is not graph for _ in range(100)])
        asked = time.perf_counter()
        await edit(installation, lambda g: changes.remove_dependency(g, *dependencies[0][:2]), "")
        await followed_graph(installation)
        editing = time.perf_counter() - asked
        return graph, loaded - start, reloads, (asked - loaded) / 100, editing


def run(folder, quick):
    size, chance = 20_000 if quick else 100_000, random.Random(7)
    ids, dependencies, profiles = synthetic(size, chance)
    graph, loading, reloads, asking, editing = asyncio.run(
        stored(folder, ids, dependencies, profiles)
    )
    rival = networkx.DiGraph(each[:2] for each in dependencies)
    rival.add_nodes_from(ids)

    def rival_closure(modules):
        return {node for layer in networkx.bfs_layers(rival, list(modules)) for node in layer}

    def rival_gap(id, profile):
        return networkx.descendants(rival, id) - rival_closure(graph.profile(profile).modules)

    # Each profile is asked about once, so that the graph's memory of its closure is no help.
    # Profiles this large have nearly all that lies further down, so gaps there would be empty.
    topmost = ids[: size // 100]
    contests = {
        "Closure": ([([id],) for id in chance.sample(ids, 100)], graph.closure, rival_closure),
        "Gap": ([(chance.choice(topmost), each.id) for each in profiles], graph.gap, rival_gap),
    }
    for name, (questions, ours, theirs) in contests.items():
        own = other = found = 0
        for question in questions:
            answer, seconds = timed(ours, *question)
            expected, rival_seconds = timed(theirs, *question)
            assert set(answer) == expected
            own, other, found = own + seconds, other + rival_seconds, found + len(answer)
        each = 1000 / len(questions)
        detail = f"{own * each:.1f} ms, NetworkX {other * each:.0f} ms"
        detail += f"; {found / len(questions):,.1f} modules on average"
        yield Result(f"{name} among {size:,} modules", other / own, "× faster", detail, at_least=5)
    detail = f"{asking * 1000:.1f} ms each; the first load took {loading:.1f} s"
    yield Result("Graph reloads in 100 requests", reloads, "", detail, at_most=0)
    yield Result("An edit, against the first load", editing / loading, "times", f"{editing:.1f} s")
