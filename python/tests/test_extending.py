from collections import Counter
from pathlib import Path

import fwdm
import numpy
import pytest


@pytest.fixture
def ring():
    """Two demands between neighbours. They fit in two slots only if one goes the long way."""
    return fwdm.Instance.from_rows([("A", "B"), ("B", "C"), ("C", "A")], [("A", "B", 2)] * 2, unit="slots", duplex=True)


def one_hop(program):
    hops = Counter(flow.variable for flow in program.flow_variables)
    program.require(sum(route for route, count in hops.items() if count > 1) == 0, "hops")


def test_an_extended_model_says_nothing_about_the_original_problem(ring):
    assert fwdm.solve(ring).slots == 2
    result = fwdm.solve(ring, solver="ilp-path", extend=one_hop, band=5)
    assert (result.slots, result.status, result.bound) == (4, "feasible", None)
    assert (result.model.status, result.model.bound) == ("optimal", 4)
    too_narrow = fwdm.solve(ring, solver="ilp-path", extend=one_hop, band=3)
    assert (too_narrow.status, too_narrow.model.status) == ("unknown", "infeasible")


@pytest.mark.parametrize(
    "row, least",
    [
        (lambda x, y: 2 * x - 1 >= y, 2),
        (lambda x, y: y <= x * 2 - 1, 2),
        (lambda x, y: 10 - x <= y, 7),
        (lambda x, y: -x / 4 + y == 1, 8),
        (lambda x, y: x + x + x >= 2 * (y + 3), 4),
        (lambda x, y: numpy.float64(6) <= numpy.int64(2) * x + y, 1.5),
        (lambda x, y: sum([x] * 100_000) >= 100_000 * y, 3),
        (lambda x, y: [(shared := x + y) + x, shared - y][1] >= 5, 5),
        (lambda x, y: x == y, 3),
        (lambda x, y: sum([]) <= 1, 0),
        (lambda x, y: sum([]) >= numpy.int64(1), None),
    ],
)
def test_arithmetic_means_what_it_says(ring, row, least):
    def change(program):
        x, y = program.add_variable("x"), program.add_variable("y", lower=3, upper=3)
        program.require(row(x, y))
        program.minimise(program.variable("x") + 100)

    model = fwdm.solve(ring, extend=change, band=4).model
    if least is None:
        assert model.status == "infeasible"
    else:
        assert (model.variables, model.value) == (pytest.approx({"x": least, "y": 3}), pytest.approx(least + 100))


def test_built_in_objectives_can_be_combined(ring):
    def fewest_hops_then_slots(program):
        assert {(one.demand, one.width) for one in program.lightpath_variables} == {(0, 2), (1, 2)}
        program.minimise(10 * program.objective("hops") + program.slots)

    assert fwdm.solve(ring, extend=fewest_hops_then_slots, band=6).model.value == 24


@pytest.mark.parametrize(
    "misuse, error, message",
    [
        (lambda p, x: x * x, TypeError, "not linear"),
        (lambda p, x: 0 <= x <= 1, TypeError, "as two"),
        (lambda p, x: x <= 1, TypeError, "extend returns nothing"),
        (lambda p, x: (x <= 1 for _ in "a"), TypeError, "extend returns nothing"),
        (lambda p, x: x < 1, TypeError, "takes <="),
        (lambda p, x: x != 1, TypeError, "takes <="),
        (lambda p, x: p.require(x), TypeError, "takes a comparison"),
        (lambda p, x: p.require(x == "1"), TypeError, "number"),
        (lambda p, x: p.require(x * float("nan") <= 1), fwdm.InputError, "NaN"),
        (lambda p, x: p.add_variable("x"), fwdm.InputError, "two variables"),
        (lambda p, x: p.variable("z"), fwdm.InputError, "no variable"),
        (lambda p, x: p.objective("km"), fwdm.InputError, "has no km"),
        (lambda p, x: p.drop_family("eq99"), fwdm.InputError, "no_overlap"),
        (lambda p, x: p.minimise(-x), fwdm.InputError, "no lower limit"),
    ],
)
def test_what_is_not_a_linear_model_is_refused(ring, misuse, error, message):
    with pytest.raises(error, match=message):
        fwdm.solve(ring, extend=lambda program: misuse(program, program.add_variable("x")), band=4)


def test_a_plan_that_breaks_the_original_rules_does_not_leave(ring):
    def overlap(program):
        program.drop_family("no_overlap")
        program.minimise(
            program.objective("hops") + sum(one.first_slot * one.variable for one in program.lightpath_variables)
        )

    with pytest.raises(fwdm.SolveError, match="conflict"):
        fwdm.solve(ring, extend=overlap, band=4)


def test_a_program_and_its_variables_end_with_their_solve(ring):
    kept = []
    fwdm.solve(ring, extend=lambda program: kept.extend([program, program.slots]), band=4)
    with pytest.raises(fwdm.InputError, match="only while"):
        kept[0].require(True)
    with pytest.raises(fwdm.InputError, match="another program"):
        fwdm.solve(ring, extend=lambda program: program.require(kept[1] <= 3), band=4)


def test_a_solver_without_a_model_or_without_slots_names_those_that_have_them(ring):
    with pytest.raises(fwdm.InputError, match="an extension needs `solver` ilp-flow"):
        fwdm.solve(ring, solver="search", extend=one_hop)
    with pytest.raises(fwdm.InputError, match="`flow_variables` needs slots.* ilp-path, ilp-flow or ilp-paper"):
        fwdm.solve(ring, solver="auto", extend=one_hop)


def test_an_export_holds_the_added_rows(ring):
    assert "columns" in fwdm.export(ring, "model.lp", solver="ilp-path", extend=one_hop, band=5)
    assert "hops_0" in Path("model.lp").read_text()


def test_a_starts_routes_join_the_candidates_and_an_unused_start_is_named():
    ring = fwdm.Instance.from_rows([("A", "B", 1), ("B", "C", 1), ("C", "A", 1)], [("A", "B", {"slots": 2})] * 2)
    start = fwdm.solve(ring)
    result = fwdm.solve(ring, solver="ilp-path", k=1, extend=lambda program: None, band=3, start=start)
    assert result.slots == start.slots == 2
    with pytest.warns(fwdm.InputWarning, match="the starting plan is not used: it needs 4 slots"):
        assert fwdm.solve(ring, solver="ilp-path", k=1, band=1, start=start).slots is None
