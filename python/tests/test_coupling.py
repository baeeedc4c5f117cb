"""Rules that couple demands, written on `route_variables`."""

import pickle
from pathlib import Path

import fwdm
import pytest


@pytest.fixture
def triangle():
    """Four demands from A to B. Each that goes through C saves a slot at the price of 100 km."""
    links = [("A", "B", 100), ("A", "C", 100), ("C", "B", 100)]
    return fwdm.Instance.from_rows(links, [("A", "B", {"slots": 1})] * 4)


def budget(km):
    return lambda program: program.require(sum(x.km * x.variable for x in program.route_variables) <= km, "km")


def fewest_lit_links(program):
    lit = [program.add_variable(f"lit{link.index}", binary=True) for link in program.instance.links]
    for lane, load in program.load.items():
        program.require(load <= program.band * lit[lane.link])
    program.minimise(sum(lit))


def through_c(count):
    routes = ["ACB"] * count + ["AB"] * (4 - count)
    return lambda _: [{"demand": at, "route": list(way), "first_slot": at} for at, way in enumerate(routes)]


def test_a_route_variable_describes_its_lightpath(triangle):
    seen = []
    fwdm.solve(triangle, extend=lambda program: seen.extend(program.route_variables))
    assert [x[:6] for x in seen[:2]] == [
        (0, None, ("A", "B"), (0,), 100, 1),
        (0, None, ("A", "C", "B"), (1, 2), 200, 1),
    ]
    assert len(seen) == 8


@pytest.mark.parametrize("solver", [None, "auto", "ilp-route", "ilp-path"])
def test_one_rule_serves_the_models_with_and_without_slots(triangle, solver):
    result = pickle.loads(pickle.dumps(fwdm.solve(triangle, solver=solver, extend=budget(500))))
    assert (result.status, result.slots, result.model.status, result.model.bound) == ("feasible", 3, "optimal", 3)
    assert (result.to_dict()["solver"], result.model.variables) == (solver or "auto", {})
    assert result.model.all_routes is (None if solver == "ilp-path" else True)


@pytest.mark.parametrize("backend", fwdm.backends())
def test_every_backend_routes(triangle, backend):
    model = fwdm.solve(triangle, extend=fewest_lit_links, backend=backend, max_slots=4).model
    assert (model.status, model.value, model.variables) == ("optimal", 1, {"lit0": 1, "lit1": 0, "lit2": 0})


def test_a_plan_that_meets_the_plain_proof_is_checkably_optimal(triangle):
    result = fwdm.solve(triangle, extend=budget(600))
    assert fwdm.verify(triangle, result).proved_optimal
    cheapest = fwdm.solve(triangle, extend=budget(600), objective="hops", max_slots=3)
    assert (cheapest.status, cheapest.value, cheapest.instance.objective) == ("optimal", 5, "hops")


def test_without_a_solver_the_function_runs_once_and_what_it_asks_for_chooses(triangle):
    def solver(change, **options):
        calls = []
        result = fwdm.solve(triangle, extend=lambda program: change(calls.append(1) or program), **options)
        return result.to_dict()["solver"], len(calls)

    def shortest(program):
        program.minimise(program.objective("km"))

    assert solver(fewest_lit_links) == ("auto", 1)
    assert solver(lambda program: program.occupancy) == solver(shortest) == solver(id) == ("ilp-flow", 1)
    assert solver(shortest, max_nonzeros=150, band=40) == ("auto", 1)
    assert solver(lambda program: (program.band, program.load)) == ("auto", 2)


def test_a_solve_that_ends_before_its_model_gives_its_own_answer(triangle):
    with pytest.raises(fwdm.InputError, match="no backend|nonesuch"):
        fwdm.solve(triangle, extend=budget(500), backend="nonesuch")
    assert fwdm.solve(triangle, extend=budget(500), max_slots=1).status == "infeasible"


def test_the_path_model_ranks_its_routes_by_km_if_asked():
    links = [("A", "B", 900), ("A", "C", 100), ("C", "B", 100)]
    instance = fwdm.Instance.from_rows(links, [("A", "B", {"slots": 1})])
    routes = [fwdm.solve(instance, solver="ilp-path", k=1, metric=by).lightpaths[0]["route"] for by in (None, "km")]
    assert routes == [["A", "B"], ["A", "C", "B"]]


def test_an_export_has_no_slots_and_its_solution_is_packed(triangle):
    assert fwdm.export(triangle, "model.lp", extend=budget(500)).startswith("ilp-route with 9 columns")
    assert "km_0" in Path("model.lp").read_text()
    Path("model.sol").write_text("S 3\nx_d0_route1 1\nx_d1_route0 1\nx_d2_route0 1\nx_d3_route0 1\n")
    assert fwdm.solve(triangle, extend=budget(500), solution="model.sol").slots == 3


def test_a_heuristic_is_checked_against_the_rule_and_gets_the_gap_of_the_changed_problem(triangle):
    kept, broken, own = fwdm.judge_all([through_c(0), through_c(2), "auto"], triangle, extend=budget(500))
    assert (kept.valid, kept.bound, kept.gap_to, kept.gap_percent, kept.certified) == (True, 3, "optimum", 25, False)
    assert (broken.valid, broken.gap_percent) == (False, None)
    assert str(broken.violations[0]) == "extension: it breaks the row km_0"
    assert own.gap_percent == 0
    lit = fwdm.judge(through_c(1), triangle, extend=fewest_lit_links)
    assert (lit.value, lit.bound, lit.excess_percent) == (3, 1, 200)


def test_a_bound_over_some_routes_never_judges_a_heuristic():
    def at_least_twenty_slots(program):
        program.require(program.slots >= 20)

    instance = fwdm.generate("nsfnet", demands=5, slots=1, seed=1)
    too_narrow = fwdm.solve(instance, solver="auto", extend=at_least_twenty_slots, iterations=1000).model
    assert (too_narrow.status, too_narrow.note[-20:]) == ("infeasible", "in a band of 5 slots")
    instance = fwdm.read(instance, max_slots=30)
    judgement = fwdm.judge("kpaths", instance, extend=at_least_twenty_slots, iterations=1000)
    assert (judgement.bound, judgement.best, judgement.gap_to, judgement.certified) == (1, 20, "bound", True)
