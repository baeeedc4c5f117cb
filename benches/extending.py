"""Rules that couple demands, from Python, under `auto` and `ilp-path`. Usage: extending.py [SOLVER] [PATTERN] [SEED]"""

import math
import re
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import fwdm

Extension = Callable[[fwdm.Program], None]

# For each instance: a budget just above the least km, and a cap that binds at some nodes.
INSTANCES = {"listed5-nsfnet-182-a": (422_501, 24), "listed5-usnet-552-a": (1_671_917, 100)}
# Five times the default, so that `ilp-path` gets to run on the smaller instance.
MOST_NONZEROS = 50_000_000


def km_budget(most: float) -> Extension:
    def rule(program: fwdm.Program) -> None:
        program.require(sum((x.km or 0) * x.variable for x in program.route_variables) <= most)

    return rule


def node_cap(most: int) -> Extension:
    def rule(program: fwdm.Program) -> None:
        through = defaultdict(list)
        for x in program.route_variables:
            for node in x.route[1:-1]:
                through[node].append(x.variable)
        for lightpaths in through.values():
            program.require(sum(lightpaths) <= most)

    return rule


def disjoint_pairs(program: fwdm.Program) -> None:
    """Demands 0 and 1 share no link, nor do 2 and 3, and so on, wherever their routes allow that."""
    crossings, routes = defaultdict(list), defaultdict(list)
    for x in program.route_variables:
        routes[x.demand].append(set(x.links))
        for link in x.links:
            crossings[x.demand // 2, link].append(x.variable)
    can_be_apart = {
        pair: any(not one & other for one in routes[2 * pair] for other in routes[2 * pair + 1])
        for pair in range(len(program.instance.demands) // 2)
    }
    for (pair, _), lightpaths in crossings.items():
        if can_be_apart.get(pair):
            program.require(sum(lightpaths) <= 1)


def fewest_lit_links(program: fwdm.Program) -> None:
    crossings = defaultdict(list)
    for x in program.route_variables:
        for link in x.links:
            crossings[x.demand, link].append(x.variable)
    lit = [program.add_variable(f"lit{link.index}", binary=True, initial=1) for link in program.instance.links]
    for (_, link), lightpaths in crossings.items():
        program.require(sum(lightpaths) <= lit[link])
    program.minimise(sum(lit))


def measured(instance: fwdm.Instance, solver: str, rule: Extension, band: int | None, seconds: int, seed: int) -> str:
    started = time.perf_counter()
    try:
        result = fwdm.solve(
            instance, solver=solver, extend=rule, band=band, time_limit=seconds, seed=seed, max_nonzeros=MOST_NONZEROS
        )
    except fwdm.InputError:
        return "refused | - | -"
    model = result.model
    assert model is not None
    plan = "no plan" if model.value is None else f"{model.value:g}"
    bound = "-" if model.bound is None else f"{model.bound:g}"
    return f"{plan} | {bound} | {time.perf_counter() - started:.1f} s"


def main() -> None:
    solvers, pattern, seed = [*sys.argv[1:], *["auto,ilp-path", "", "1"][len(sys.argv) - 1 :]]
    print("| instance | rule |", " ".join(f"`{solver}` | bound | time |" for solver in solvers.split(",")))
    for name, (budget, cap) in INSTANCES.items():
        instance = fwdm.read(Path(__file__).parents[1] / "instances" / "rules" / f"{name}.json")
        least = fwdm.solve(instance).slots or 0
        cases: list[tuple[str, Extension, int | None, int]] = [
            (f"At most {budget:,} km", km_budget(budget), None, 20),
            (f"At most {cap} lightpaths through a node", node_cap(cap), None, 20),
            ("Pairs of demands on disjoint links", disjoint_pairs, None, 20),
            (f"The fewest lit links in {least * 4 // 3} slots", fewest_lit_links, least * 4 // 3, 30),
        ]
        for title, rule, band, seconds in cases:
            if re.search(pattern, f"{name} {title}"):
                # A model with slots needs a band, and this one holds the plans of every rule here.
                bands = {"auto": band, "ilp-path": band or math.ceil(1.6 * least)}
                cells = (measured(instance, it, rule, bands[it], seconds, int(seed)) for it in solvers.split(","))
                print(f"| `{name}` | {title} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
