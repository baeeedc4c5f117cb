"""An instance's links, spectrum and routes."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, pairwise
from typing import Any

import networkx as nx

Json = dict[str, Any]
Lane = tuple[str, ...]
Nodes = tuple[str, ...]


def refuse_what_is_not_modelled(instance: Json) -> None:
    links = instance["links"]
    hops = [hop for link in links for hop in hops_of(link)]
    bundles = [link for link in links if link.get("fibres", 1) > 1]
    ranges = [one for link in bundles for one in instance.get("reserved", []) + link.get("reserved", [])]
    for rule, is_present in {
        "versions above 3": instance.get("version", 1) > 3,
        "a demand's own rules on routes": any(
            one.keys() & {"routes", "max_hops", "avoid"} for one in instance["demands"]
        ),
        "a priced objective without max_slots": instance.get("version") == 3 and "max_slots" not in instance,
        "parallel links": len(set(hops)) < len(hops),
        "fixed lightpaths": instance.get("fixed"),
        "ranges reserved on one of several fibres": any("fibre" in one for one in ranges),
    }.items():
        if is_present:
            raise SystemExit(f"this baseline does not model {rule}")


def hops_of(link: Json) -> list[tuple[str, str]]:
    ends = link["from"], link["to"]
    return [ends] if link.get("one_way") else [ends, ends[::-1]]


def cells(first: int, count: int) -> int:
    """A set of cells has a bit for each. A lightpath or a reserved range holds its slots and the guard above."""
    return ((1 << count) - 1) << first


def places(nodes: Nodes, protection: str) -> set[object]:
    """What a route must not share with its mate."""
    return {*map(frozenset, pairwise(nodes)), *(nodes[1:-1] if protection == "node" else ())}


class Network:
    def __init__(self, instance: Json) -> None:
        self.guard: int = instance.get("guard_slots", 0)
        self.duplex: bool = instance.get("duplex", False)
        self.band: float = instance.get("max_slots", math.inf) + self.guard  # In cells.
        self.graph = nx.DiGraph()
        self.fibres: dict[Lane, int] = {}
        self.reserved: dict[Lane, int] = {}
        for link in instance["links"]:
            for hop in hops_of(link):
                self.graph.add_edge(*hop, km=link.get("km", 0))
                [lane] = self.lanes(hop)
                self.fibres[lane] = link.get("fibres", 1)
                self.reserved.setdefault(lane, 0)
                for one in instance.get("reserved", []) + link.get("reserved", []):
                    if one.get("from", hop[0]) == hop[0] and one.get("fibre", 0) == 0:
                        self.reserved[lane] |= cells(one["first_slot"], one["width"] + self.guard)

    def lanes(self, nodes: Nodes) -> tuple[Lane, ...]:
        return tuple(tuple(sorted(hop)) if self.duplex else hop for hop in pairwise(nodes))

    def km(self, nodes: Nodes) -> float:
        return float(nx.path_weight(self.graph, list(nodes), "km"))

    def routes(self, source: str, target: str, k: int, by_km: bool, protection: str | None) -> list[Nodes]:
        """The K shortest. Protection adds the shortest mate of each, and the shortest disjoint pair."""
        weight = "km" if by_km else None
        found: list[Nodes] = []
        with suppress(nx.NetworkXNoPath, nx.NodeNotFound):
            found += map(tuple, islice(nx.shortest_simple_paths(self.graph, source, target, weight), k))
        if found and protection:
            for nodes in found.copy():
                links = [*pairwise(nodes), *pairwise(reversed(nodes))]
                rest = nx.restricted_view(self.graph, nodes[1:-1] if protection == "node" else [], links)
                with suppress(nx.NetworkXNoPath):
                    found.append(tuple(nx.shortest_path(rest, source, target, weight)))
            with suppress(nx.NetworkXUnfeasible):
                found += self.disjoint_pair(source, target, by_km, protection)
        return list(dict.fromkeys(found))

    def disjoint_pair(self, source: str, target: str, by_km: bool, protection: str) -> Iterator[Nodes]:
        """A cheapest flow of two units. Every link costs something, so it has no cycle."""
        split = nx.DiGraph()
        for node in self.graph:
            split.add_edge((node, "in"), (node, "out"), capacity=1 if protection == "node" else 2)
        for a, b, km in self.graph.edges(data="km"):
            split.add_edge((a, "out"), (b, "in"), capacity=1, weight=max(1, round(km)) if by_km else 1)
        split.nodes[source, "out"]["demand"], split.nodes[target, "in"]["demand"] = -2, 2
        flow = nx.min_cost_flow(split)
        for _ in range(2):
            nodes = [source]
            while nodes[-1] != target:
                leaving = flow[nodes[-1], "out"]
                head = max(leaving, key=leaving.get)
                leaving[head] -= 1
                nodes.append(head[0])
            yield tuple(nodes)
