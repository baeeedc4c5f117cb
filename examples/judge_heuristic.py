"""Judges a first fit against the proved optimum, beside two of the paper's heuristics. It needs pandas."""

import fwdm
import pandas


def first_fit(instance: fwdm.Instance) -> fwdm.Occupancy | None:
    occupancy = fwdm.Occupancy(instance)
    for demand in instance.demands:
        for carrier in instance.narrowest_mix(demand):
            routes = instance.routes_of(carrier, k=3, metric="hops")
            fits = {route: slot for route in routes if (slot := occupancy.first_fit(route, carrier.width)) is not None}
            if not fits:
                return None
            route = min(fits, key=lambda route: fits[route])
            occupancy.place(carrier, route, fits[route])
    return occupancy


print(fwdm.judge(first_fit, fwdm.generate("nsfnet", demands=90, seed=1)))
print(fwdm.judge(first_fit, fwdm.generate("nsfnet", demands=90, seed=1), routes="3:hops"))

instances = [fwdm.generate("nsfnet", demands=demands, seed=seed) for demands in (90, 182) for seed in (1, 2, 3)]
table = pandas.DataFrame(fwdm.judge_all([first_fit, "sp", "kpaths"], instances))
print(table.pivot_table("gap_percent", index=["demands", "gap_to"], columns="heuristic").round(1))
