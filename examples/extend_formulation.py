"""A new constraint, and a new objective with variables of its own. Neither mentions slots, so `auto` solves both."""

from collections import defaultdict

import fwdm


def disjoint_routes(program: fwdm.Program) -> None:
    """No demand sends more than one lightpath over a link."""
    crossings = defaultdict(list)
    for x in program.route_variables:
        for link in x.links:
            crossings[x.demand, link].append(x.variable)
    for variables in crossings.values():
        program.require(sum(variables) <= 1)


def fewest_lit_links(program: fwdm.Program) -> None:
    lit = [program.add_variable(f"lit{link.index}", binary=True) for link in program.instance.links]
    for lane, load in program.load.items():
        program.require(load <= lane.fibres * program.band * lit[lane.link])
    program.minimise(sum(lit))


links = [("A", "B"), ("B", "C"), ("C", "D"), ("D", "A"), ("D", "E")]
instance = fwdm.Instance.from_rows(links, [("A", "C", 810), ("D", "E", 100)], duplex=True)
print("unchanged:", repr(fwdm.solve(instance)))
for change in (disjoint_routes, fewest_lit_links):
    result = fwdm.solve(instance, extend=change, band=10)
    print(f"{change.__name__}:", result.model)
